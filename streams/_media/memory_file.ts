import { ByteBuffer } from "../../format/_internal.ts";

/** A file in memory. As in a real one, a write after a seek past the end leaves zeros between. */
export class MemoryFile {
  readonly content: ByteBuffer = new ByteBuffer(0);
  readonly #limit: number;
  #at = 0;

  /** Starts empty, and grows to at most `limit` bytes. */
  constructor(limit: number = Infinity) {
    this.#limit = limit;
  }

  writeSync(p: Uint8Array): number {
    const { content } = this;
    const end = Math.min(this.#at + p.length, this.#limit);
    if (end <= this.#at) {
      const error = new Error(`No space left: the limit is ${this.#limit} bytes`);
      throw Object.assign(error, { code: "ENOSPC" });
    }
    const count = end - this.#at;
    content.reserve(end - content.length).set(
      count < p.length ? p.subarray(0, count) : p,
      this.#at,
    );
    content.length = Math.max(content.length, end);
    this.#at = end;
    return count;
  }

  seekSync(offset: number, whence: number): number {
    return this.#at = [0, this.#at, this.content.length][whence]! + offset;
  }
}
