import { toStreamError } from "./_errors/system_error.ts";
import { checkBody, settle } from "./_life/settle.ts";
import { MAX_OFFSET_32 } from "./_media/seek.ts";
import { IO_BEGIN, IO_CLOSING } from "./constants.ts";
import { StreamBase } from "./stream_base.ts";
import type { SeekMode } from "./types.ts";

/**
 * Opens, closes and moves a synchronous stream. It is the base of {@linkcode InStream} and
 * {@linkcode OutStream}.
 *
 * Open a stream in a `using` declaration. The end of the block then closes it, and throws if output
 * was lost.
 *
 * @example Seeking from the end
 * ```ts
 * import { InMemory, IO_END } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * using stream = new InMemory("first last").open();
 * assertEquals(stream.seek(-4, IO_END), 6);
 * assertEquals(stream.line(), "last");
 * ```
 */
export abstract class IOBase extends StreamBase implements Disposable {
  /**
   * Whether the stream is open. Setting it to true opens a closed stream, and setting it to false
   * calls `close()`.
   */
  override get active(): boolean {
    return super.active;
  }

  override set active(active: boolean) {
    if (!active) this.close();
    else if (!this.active) this.open();
  }

  /**
   * Opens the stream. If it is open already, it is first closed as at the end of a `using` block.
   *
   * @returns This stream.
   * @throws {StreamError} The medium's failure to open, such as `ENOENT`, `EISDIR` or `EACCES`. The
   * stream stays closed.
   */
  open(): this {
    if (this.active) this[Symbol.dispose]();
    try {
      this.markOpening();
      this.doOpen();
      this.markOpened();
      return this;
    } catch (error) {
      this.close();
      this.markClosed();
      throw this.fail(error);
    }
  }

  /**
   * Flushes buffered output, and closes the stream. On a closed stream it does nothing.
   *
   * It does not throw a failure, but keeps it in {@linkcode StreamBase.prototype.error}. If a file
   * or standard output loses output here, and the program neither reads `error` nor has the failure
   * thrown, the loss is reported at exit: one line on standard error, and a failing exit code.
   * `EPIPE` is not reported.
   */
  close(): void {
    if (!this.active || this.status === IO_CLOSING) return;
    this.quietly(() => this.setStatus(IO_CLOSING));
    const hasFailed = this.error !== undefined;
    try {
      this.doClose();
    } catch (error) {
      // A medium that has failed often fails to close too, so the first failure is kept.
      if (!hasFailed) this.defer(error);
    }
    this.markClosed();
  }

  /**
   * Closes the stream without finishing its work, and sets `cancelled`. An output stream drops its
   * buffered output, and calls `abort` if its sink has that method. A sub-stream does not skip the
   * rest of its part.
   */
  cancel(): void {
    this.cancelled = true;
    this.close();
  }

  /**
   * Opens the stream unless it is open, runs `body`, and closes the stream. Unlike a `using` block,
   * it knows whether `body` threw. It then cancels the stream, so that a sink with `abort` never
   * takes half of the output for the whole.
   *
   * If `body` returns a promise, the closing waits for that promise.
   *
   * @example
   * ```ts
   * import { OutStream } from "@ptypes/core/streams";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * const endings: string[] = [];
   * const upload = new OutStream({
   *   writeSync: (p) => p.length,
   *   close: () => endings.push("commit"),
   *   abort: () => endings.push("roll back"),
   * });
   * upload.use((out) => out.putLine("whole"));
   * assertThrows(() => upload.use((out) => out.putLine(JSON.parse("{"))), SyntaxError);
   * assertEquals(endings, ["commit", "roll back"]);
   * ```
   *
   * @typeParam T What `body` returns.
   * @param body Gets this stream, open. Its error comes out unchanged.
   * @returns The result of `body`.
   * @throws {StreamError} The failure to open, or the failure that closing met, such as `ENOSPC`.
   */
  use<T>(body: (stream: this) => T): T {
    checkBody(this, body);
    if (!this.active) this.open();
    return settle(() => body(this), () => this[Symbol.dispose](), () => this.cancel());
  }

  /**
   * Moves to an offset. It may lie beyond the end of a file. Inside a parser, only offsets within
   * the message are in reach.
   *
   * A pipe or a terminal can move only within the bytes that the buffer happens to hold. Once an
   * input stream has seen the end of a file, a seek makes it read the file anew. So
   * `seekx(0, IO_CURRENT)` goes on in a file that has grown.
   *
   * @param position The distance in bytes from the place that `mode` names.
   * @param mode {@linkcode IO_BEGIN}, which is the default, `IO_CURRENT` or `IO_END`.
   * @returns The offset after the move.
   * @throws {StreamError} `ESPIPE` if the medium cannot seek.
   * @throws {StreamError} `EINVAL` if the offset is negative, or `position` is not an integer.
   * @throws {StreamError} `EFBIG` if the offset is above 2^53-1.
   */
  seekx(position: number | bigint, mode: SeekMode = IO_BEGIN): number {
    return this.#seek(position, mode, Number.MAX_SAFE_INTEGER);
  }

  /**
   * Moves to an offset, as {@linkcode IOBase.prototype.seekx} does, but only to one that fits in 31
   * bits.
   *
   * @throws {StreamError} `EFBIG` if the offset is above 2^31-1. The stream does not move.
   */
  seek(position: number, mode: SeekMode = IO_BEGIN): number {
    return this.#seek(position, mode, MAX_OFFSET_32);
  }

  /**
   * Closes the stream at the end of a `using` block.
   *
   * @throws {StreamError} The failure that closing met, such as `ENOSPC`, unless a call has thrown
   * it already.
   */
  [Symbol.dispose](): void {
    this.close();
    this.throwDeferred();
  }

  /** Opens the medium. If it throws, it must hold nothing. */
  protected abstract doOpen(): void;

  /**
   * Writes buffered output unless `cancelled` is set, and releases the medium even if that fails.
   */
  protected abstract doClose(): void;

  /**
   * Moves to the offset that `position` and `mode` name, and returns it. An offset above `most` is
   * `EFBIG`.
   */
  protected abstract doSeek(position: number | bigint, mode: SeekMode, most: number): number;

  #seek(position: number | bigint, mode: SeekMode, most: number): number {
    this.ensureOpen();
    try {
      return this.doSeek(position, mode, most);
    } catch (error) {
      throw toStreamError(this, error);
    }
  }
}
