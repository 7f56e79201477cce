// All that other folders may use of this one, besides its public files.

export { BoundedCache } from "./_bounded_cache.ts";
export { ByteBuffer } from "./_byte_buffer.ts";
export { decompose } from "./_decimal.ts";
export { shiftToEven } from "./_hex_float.ts";
export { render } from "./_render.ts";
export { abridge } from "./_spec.ts";
export { bytesOf } from "./_text.ts";
