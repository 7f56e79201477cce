import { encodingFor } from "./_encodings/encoding.ts";
import { checkCount } from "./_errors/checks.ts";
import { failure } from "./_errors/failure.ts";
import { checkOptions } from "./_errors/options.ts";
import { MemoryFile } from "./_media/memory_file.ts";
import { OutStream } from "./out_stream.ts";
import type { OutOptions } from "./types.ts";

/**
 * Collects output in memory. Each `open()` starts afresh.
 *
 * @example
 * ```ts
 * import { OutMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * using out = new OutMemory().open();
 * out.putf("%.1f%%", 99.95);
 * assertEquals(out.text(), "100.0%");
 * ```
 */
export class OutMemory extends OutStream {
  #file: MemoryFile = new MemoryFile();

  /**
   * Makes a closed stream. Like a disk, it stores up to `limit` bytes, and then is `ENOSPC`. As in
   * C++, a number stands for `limit`, and -1 for none.
   */
  constructor(options: (OutOptions & { limit?: number | undefined }) | number = {}) {
    if (typeof options === "number") options = options === -1 ? {} : { limit: options };
    const { limit = Infinity } = checkOptions(new.target, options, ", or a number for limit");
    super(() => this.#file = new MemoryFile(limit), options);
    checkCount(this, limit, "limit");
  }

  /** Always `"<memory>"`. */
  override get streamName(): string {
    return "<memory>";
  }

  /** A copy of the bytes written. It also works after `close()`. */
  bytes(): Uint8Array<ArrayBuffer> {
    return this.#content().slice();
  }

  /** The bytes written, decoded. It also works after `close()`. */
  text(): string {
    const content = this.#content();
    try {
      return encodingFor(this, this.encoding).codec.decode(content);
    } catch (cause) {
      const text = `${content.length} bytes are too many for one string; use bytes()`;
      throw failure(this, "ERANGE", text, cause);
    }
  }

  /** None, so that the call that passes `limit` is the one that throws. */
  protected override get defaultBufSize(): number {
    return 0;
  }

  #content(): Uint8Array<ArrayBuffer> {
    if (this.active && this.error === undefined) this.flush();
    return this.#file.content.view();
  }
}
