// All that other folders may use of this one, besides its public files.

export { digitOf, isSpace, MINUS, skipSpace } from "./_ascii.ts";
export { BoundedCache } from "./_bounded_cache.ts";
export { ByteBuffer, SHORT } from "./_byte_buffer.ts";
export { decompose } from "./_double.ts";
export { abridge, describe } from "./_messages.ts";
export { render, renderBinary } from "./_print/render.ts";
export { bytesOf } from "./_print/text.ts";
export { strtod } from "./_scan/float.ts";
export { type ScanPlan, scanPlan } from "./_scan/plan.ts";
export { runScan } from "./_scan/run.ts";
export { ScanState, type ScanValue } from "./_scan/state.ts";
