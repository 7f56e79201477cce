import { bytesToBinary, copyBinary } from "./_binary.ts";

/**
 * The storage of a `PString` that is changed in place or holds more than its text. Every byte from
 * the terminator to the end of the array is zero.
 */
export class ByteStore {
  /** Set once two strings hold this store. Neither may change it then. */
  frozen = false;
  #bytes: Uint8Array<ArrayBuffer>;
  #size: number;
  /** No byte before this index is NUL. */
  #known = 0;
  #text: string | undefined;

  /** Stores a copy of `content`, and a terminator. */
  constructor(content: string | Uint8Array) {
    this.#size = content.length + 1;
    this.#bytes = new Uint8Array(this.#size);
    if (typeof content === "string") copyBinary(content, this.#bytes, 0);
    else this.#bytes.set(content);
  }

  /** The number of bytes, with the terminator. */
  get size(): number {
    return this.#size;
  }

  /** The number of bytes before the first NUL. */
  get length(): number {
    if (this.#bytes[this.#known] !== 0) this.#known = this.#bytes.indexOf(0, this.#known);
    return this.#known;
  }

  /** The bytes before the first NUL, as a binary string. */
  get text(): string {
    return this.#text ??= bytesToBinary(this.view(this.length));
  }

  /** Part of `text`, at the cost of that part alone. */
  slice(start: number, end: number): string {
    return this.#text?.slice(start, end) ??
      bytesToBinary(this.#bytes.subarray(start, Math.min(end, this.length)));
  }

  /** Up to `count` bytes before the terminator, not copied. */
  view(count: number): Uint8Array<ArrayBuffer> {
    return this.#bytes.subarray(0, Math.min(count, this.#size - 1));
  }

  get(index: number): number {
    return index < this.#size ? this.#bytes[index]! : 0;
  }

  set(index: number, byte: number): void {
    const needed = byte === 0 ? index + 1 : index + 2;
    if (needed > this.#size) this.resize(needed);
    this.#bytes[index] = byte;
    if (byte === 0 && index < this.#known) this.#known = index;
    this.#text = undefined;
  }

  /** Puts `binary`, which holds no NUL, after the text, in place of whatever was there. */
  append(binary: string): void {
    const length = this.length;
    this.resize(length + binary.length + 1);
    copyBinary(binary, this.#bytes, length);
    this.#known = length + binary.length;
  }

  /** Cuts, or grows with zeros. Capacity doubles, so a run of small growths takes linear time. */
  resize(size: number): void {
    if (size > this.#bytes.length) {
      const grown = new Uint8Array(Math.max(size, this.#bytes.length * 2));
      grown.set(this.#bytes);
      this.#bytes = grown;
    } else if (size < this.#size) {
      this.#bytes.fill(0, size - 1, this.#size);
      this.#known = Math.min(this.#known, size - 1);
    }
    this.#size = size;
    this.#text = undefined;
  }
}
