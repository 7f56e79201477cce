import { ByteBuffer } from "./_byte_buffer.ts";

const CAPACITY = 1024;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/**
 * A buffer whose result is a string. Long and non-ASCII text is joined to the result as it is, so
 * it is not encoded only to be decoded, and a lone surrogate survives.
 */
export class TextBuilder extends ByteBuffer {
  /** The text that comes before the bytes. */
  #head = "";

  constructor() {
    super(CAPACITY);
  }

  protected override encode(text: string): void {
    this.#head = this.toString() + text;
    this.length = 0;
  }

  override toString(): string {
    return this.length === 0 ? this.#head : this.#head + decoder.decode(this.view());
  }

  /** Empties the builder, and gives back the memory of an unusually long result. */
  clear(): void {
    this.#head = "";
    this.length = 0;
    if (this.bytes.length > CAPACITY) this.bytes = new Uint8Array(CAPACITY);
  }
}
