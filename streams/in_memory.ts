import { MemorySource } from "./_media/memory_source.ts";
import { smallUtf8 } from "./_buffer/pool.ts";
import { encodeText } from "./_writing/output_buffer.ts";
import { InStream } from "./in_stream.ts";
import type { InOptions } from "./types.ts";

const EMPTY = /* @__PURE__ */ new Uint8Array(0);

/**
 * Reads a string or an array of bytes, with the calls of {@linkcode InStream}. Each `open()` starts
 * at the first byte.
 *
 * @example
 * ```ts
 * import { InMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * using input = new InMemory("one\r\ntwo\rthree").open();
 * assertEquals([...input.lines()], ["one", "two", "three"]);
 * ```
 */
export class InMemory extends InStream {
  #data: Uint8Array<ArrayBuffer> = EMPTY;
  /**
   * Whether `#data` lies in the pool of `smallUtf8`. If so, the getter `data` must copy it first.
   */
  #isShared = false;
  #source: MemorySource | undefined;

  /**
   * Makes a closed stream.
   *
   * @param data Bytes, which are not copied, or a string. A string is stored as UTF-8, or as
   * Latin-1 if the option `encoding` names that.
   * @throws {StreamError} `EINVAL` if an option is invalid, or `data` is a string that `encoding`
   * would misread.
   */
  constructor(data: string | Uint8Array, options: InOptions = {}) {
    super(() => this.#source = new MemorySource(this.#data), options);
    this.data = data;
  }

  /** The bytes that the stream reads. Setting them, to bytes or to a string, closes the stream. */
  get data(): Uint8Array<ArrayBuffer> {
    if (!this.#isShared) return this.#data;
    this.#isShared = false;
    this.#data = this.#data.slice();
    if (this.#source !== undefined) this.#source.bytes = this.#data;
    return this.#data;
  }

  set data(data: string | Uint8Array) {
    this.close();
    const { encoding } = this;
    const small = typeof data === "string" && encoding === "utf-8" ? smallUtf8(data) : undefined;
    this.#data = small ?? encodeText(this, data, encoding) as Uint8Array<ArrayBuffer>;
    this.#isShared = small !== undefined;
    this.#source = undefined;
  }

  /** The name that error messages end with, which is always `"<memory>"`. */
  override get streamName(): string {
    return "<memory>";
  }

  /** A size that follows that of `data`, so that a stream for each short message is cheap. */
  protected override get defaultBufSize(): number {
    return Math.min(2 * this.#data.length + 8, super.defaultBufSize);
  }
}
