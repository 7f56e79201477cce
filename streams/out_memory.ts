import { encodingFor } from "./_encodings/encoding.ts";
import { checkCount } from "./_errors/checks.ts";
import { failure } from "./_errors/failure.ts";
import { checkKeys } from "./_errors/keys.ts";
import { checkOptions } from "./_errors/options.ts";
import { MemoryFile } from "./_media/memory_file.ts";
import { traitsFor } from "./_support/traits.ts";
import { OutStream } from "./out_stream.ts";
import type { OutOptions } from "./types.ts";

/**
 * Collects output in memory, with the calls of {@linkcode OutStream}. By default it has no buffer.
 * Each `open()` starts with no bytes.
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
   * Makes a closed stream.
   *
   * @param options The options of an output stream, and `limit`, which is the most bytes to store.
   * By default there is no limit. As on a full disk, a call that passes the limit stores what fits
   * and is `ENOSPC`. A number in place of the options stands for `limit`, and -1 for no limit.
   * @throws {StreamError} `EINVAL` if `options` is neither an object nor a number, or an option is
   * invalid.
   */
  constructor(options: (OutOptions & { limit?: number | undefined }) | number = {}) {
    if (typeof options === "number") options = options === -1 ? {} : { limit: options };
    const { limit = Infinity } = checkOptions(new.target, options, ", or a number for limit");
    super(() => this.#file = new MemoryFile(limit), options);
    if (new.target === OutMemory) traitsFor(this).isSealed = true;
    checkKeys(this, options, { limit: Infinity });
    checkCount(this, limit, "limit");
  }

  /** The name that error messages end with, which is always `"<memory>"`. */
  override get streamName(): string {
    return "<memory>";
  }

  /**
   * Returns a copy of the bytes written. It leaves the stream open, and also works after `close()`.
   */
  bytes(): Uint8Array<ArrayBuffer> {
    return this.#content().slice();
  }

  /**
   * Returns the bytes written, decoded in the stream's encoding. It leaves the stream open, and
   * also works after `close()`.
   *
   * Bytes that are invalid in the encoding become U+FFFD, with no error. To get an error, read
   * `bytes()` with an {@linkcode InMemory}, or decode them with a `TextDecoder` that has `fatal`
   * set.
   *
   * @throws {StreamError} `ERANGE` if the text is too long for one string.
   */
  text(): string {
    const content = this.#content();
    try {
      return encodingFor(this, this.encoding).codec.decode(content);
    } catch (cause) {
      const text = `${content.length} bytes are too many for one string; use bytes()`;
      throw failure(this, "ERANGE", text, cause);
    }
  }

  /** 0, so that the call that passes `limit` is the one that throws. */
  protected override get defaultBufSize(): number {
    return 0;
  }

  #content(): Uint8Array<ArrayBuffer> {
    if (this.active && this.error === undefined) this.flush();
    return this.#file.content.view();
  }
}
