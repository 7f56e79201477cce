import { MemoryFile } from "./_media/memory_file.ts";
import { encodeText } from "./_writing/output_buffer.ts";
import { InStream } from "./in_stream.ts";
import type { InOptions } from "./types.ts";

/**
 * Reads a string or an array of bytes.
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
  #data: Uint8Array<ArrayBuffer> = new Uint8Array(0);

  /**
   * Makes a closed stream. Bytes are not copied. A string is stored as UTF-8, or as Latin-1 if that
   * is the `encoding`; one that another encoding would misread is `EINVAL`.
   */
  constructor(data: string | Uint8Array, options: InOptions = {}) {
    super(() => new MemoryFile(this.#data), options);
    this.data = data;
  }

  /** The bytes. Setting them closes the stream. */
  get data(): Uint8Array<ArrayBuffer> {
    return this.#data;
  }

  set data(data: string | Uint8Array) {
    this.close();
    this.#data = encodeText(this, data, this.encoding) as Uint8Array<ArrayBuffer>;
  }

  /** Always `"<memory>"`. */
  override get streamName(): string {
    return "<memory>";
  }

  /** No larger than the data needs, so that a stream for each short message is cheap. */
  protected override get defaultBufSize(): number {
    return Math.min(2 * this.#data.length + 8, super.defaultBufSize);
  }
}
