import { toStreamError } from "./_errors/system_error.ts";
import { MAX_OFFSET_32 } from "./_media/seek.ts";
import { IO_BEGIN, IO_CLOSING } from "./constants.ts";
import { StreamBase } from "./stream_base.ts";
import type { SeekMode } from "./types.ts";

/**
 * The life cycle and position of a synchronous stream.
 *
 * @example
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
  /** Whether the stream is open. Setting it opens or closes. */
  override get active(): boolean {
    return super.active;
  }

  override set active(active: boolean) {
    if (!active) this.close();
    else if (!this.active) this.open();
  }

  /** Opens the stream. An open one is closed first, as at the end of a `using` block. */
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

  /** Flushes and closes. It never throws: a failure is kept in {@linkcode StreamBase.error}. */
  close(): void {
    if (!this.active || this.status === IO_CLOSING) return;
    this.quietly(() => this.setStatus(IO_CLOSING));
    const hasFailed = this.error !== undefined;
    try {
      this.doClose();
    } catch (error) {
      // A medium that has failed may well fail to close, which is no news.
      if (!hasFailed) this.defer(error);
    }
    this.markClosed();
  }

  /** Drops buffered output, closes the stream and sets `cancelled`. */
  cancel(): void {
    this.cancelled = true;
    this.close();
  }

  /** Moves to a byte offset and returns it. Outside the buffer, a channel is `ESPIPE`. */
  seekx(position: number | bigint, mode: SeekMode = IO_BEGIN): number {
    return this.#seek(position, mode, Number.MAX_SAFE_INTEGER);
  }

  /** Like {@linkcode IOBase.seekx}, but `EFBIG`, without moving, above 2^31-1. */
  seek(position: number, mode: SeekMode = IO_BEGIN): number {
    return this.#seek(position, mode, MAX_OFFSET_32);
  }

  /** Closes the stream, and throws what `close()` could not write. */
  [Symbol.dispose](): void {
    this.close();
    this.throwDeferred();
  }

  /** Acquires the medium. If it throws, it holds nothing. */
  protected abstract doOpen(): void;

  /** Writes what is buffered unless `cancelled`, and releases the medium whatever happens. */
  protected abstract doClose(): void;

  /** Moves to the offset named, which may not exceed `most`, and returns it. */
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
