// A binary string holds one byte in each character, so the engine's own string search, comparison
// and slicing work on bytes.

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });
const NOT_ASCII = /[\u0080-\uffff]/;

/** The most arguments that are passed to one call of `String.fromCharCode`. */
const CHUNK = 8192;

/** The length of V8's longest string. */
const MAX_LENGTH = 2 ** 29 - 24;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

/** The text of `bytes` if they are all ASCII. The runtime decodes those at the speed of a copy. */
function decodeAscii(bytes: Uint8Array): string | undefined {
  const text = decoder.decode(bytes);
  // Any other byte either shortens the text or becomes U+FFFD.
  return text.length === bytes.length && !text.includes("\ufffd") ? text : undefined;
}

/** The string with one UTF-16 unit for each element. */
export function fromUnits(units: Uint8Array | Uint16Array): string {
  let text = "";
  for (let at = 0; at < units.length; at += CHUNK) {
    text += Reflect.apply(String.fromCharCode, null, units.subarray(at, at + CHUNK));
  }
  return text;
}

export function bytesToBinary(bytes: Uint8Array): string {
  if (bytes.length > MAX_LENGTH) {
    throw new RangeError(`${bytes.length} bytes are more than the ${MAX_LENGTH} of one string`);
  }
  return (bytes.length > 64 ? decodeAscii(bytes) : undefined) ?? fromUnits(bytes);
}

export function binaryToBytes(binary: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(binary.length);
  copyBinary(binary, bytes, 0);
  return bytes;
}

/** Copies `binary` into `bytes`, which has room for it from `at`. */
export function copyBinary(binary: string, bytes: Uint8Array, at: number): void {
  if (binary.length > 64 && isAscii(binary)) encoder.encodeInto(binary, bytes.subarray(at));
  else for (let i = 0; i < binary.length; i++) bytes[at + i] = binary.charCodeAt(i);
}

/** The UTF-8 of `text`. */
export function textToBinary(text: string): string {
  return isAscii(text) ? text : fromUnits(encoder.encode(text));
}

/** Reads `binary` as UTF-8, with U+FFFD for what is not. */
export function binaryToText(binary: string): string {
  return isAscii(binary) ? binary : decoder.decode(binaryToBytes(binary));
}

/** Changes `a-z` to `A-Z`, and nothing else. */
export function uppercase(text: string): string {
  return isAscii(text) ? text.toUpperCase() : text.replace(/[a-z]+/g, (run) => run.toUpperCase());
}
