// Strings that begin with their length: one byte for Pascal, two for Basic.

import { binaryToBytes } from "./_binary.ts";

/** The content of a counted string, not copied. */
export function readCounted(bytes: Uint8Array, kind: "Pascal" | "Basic"): Uint8Array {
  const start = kind === "Pascal" ? 1 : 2;
  if (bytes.length < start) {
    throw new RangeError(`The ${kind} string is truncated: it has no length`);
  }
  const length = kind === "Pascal" ? bytes[0]! : bytes[0]! | (bytes[1]! << 8);
  if (start + length > bytes.length) {
    throw new RangeError(
      `The ${kind} string is truncated: it has ${bytes.length - start} of ${length} bytes`,
    );
  }
  return bytes.subarray(start, start + length);
}

export function writePascal(binary: string): Uint8Array<ArrayBuffer> {
  if (binary.length > 255) {
    throw new RangeError(`A Pascal string holds at most 255 bytes, not ${binary.length}`);
  }
  return binaryToBytes(String.fromCharCode(binary.length) + binary);
}
