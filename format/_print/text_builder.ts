import { ByteBuffer } from "../_byte_buffer.ts";

const CAPACITY = 1024;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** An argument list of each short length. Up to here, `fromCharCode` beats a call to the decoder. */
const CODE_LISTS: number[][] = Array.from(
  { length: 64 },
  (_, n) => Array.from({ length: n }, () => 0),
);

/**
 * Collects what is put in `out` as a string. Long and non-ASCII text is joined to the result as it is, so
 * it is not encoded only to be decoded, and a lone surrogate survives.
 */
export class TextBuilder {
  readonly out: ByteBuffer = new ByteBuffer(CAPACITY, (text) => {
    this.#head = this.toString() + text;
    this.out.length = 0;
  });
  /** The text that comes before the bytes. */
  #head = "";

  toString(): string {
    return this.#head + decoder.decode(this.out.view());
  }

  /** Empties the builder, and gives back the memory of an unusually long result. */
  clear(): void {
    const { out } = this;
    this.#head = "";
    out.length = 0;
    if (out.bytes.length > CAPACITY) out.bytes = new Uint8Array(CAPACITY);
  }
}

/** The first `length` of `bytes`, which are ASCII, as a string. */
export function asciiText(bytes: Uint8Array, length: number): string {
  if (length >= CODE_LISTS.length) return decoder.decode(bytes.subarray(0, length));
  const codes = CODE_LISTS[length]!;
  for (let i = 0; i < length; i++) codes[i] = bytes[i]!;
  return String.fromCharCode.apply(null, codes);
}
