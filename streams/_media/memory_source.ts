import { SIZE_HINT } from "./seek.ts";

/** An array of bytes, read as a file. */
export class MemorySource {
  readonly [SIZE_HINT]: number;
  /** It may be replaced by a copy. */
  bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this[SIZE_HINT] = bytes.length;
    this.bytes = bytes;
  }

  readSync(p: Uint8Array): number | null {
    const { bytes } = this;
    const count = Math.min(bytes.length - this.#at, p.length);
    if (count <= 0) return null;
    p.set(count === bytes.length ? bytes : bytes.subarray(this.#at, this.#at + count));
    this.#at += count;
    return count;
  }

  seekSync(offset: number, whence: number): number {
    return this.#at = [0, this.#at, this.bytes.length][whence]! + offset;
  }
}
