import { ByteBuffer } from "../_byte_buffer.ts";

const CAPACITY = 1024;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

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
