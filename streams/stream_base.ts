import { checkCount } from "./_errors/checks.ts";
import { failure, notOpen } from "./_errors/failure.ts";
import { unseenLosses } from "./_errors/losses.ts";
import { givenName } from "./_errors/names.ts";
import { toStreamError } from "./_errors/system_error.ts";
import { endUse } from "./_life/uses.ts";
import { checkOffset, MAX_OFFSET_32 } from "./_media/seek.ts";
import { traitsOf } from "./_support/traits.ts";
import { IO_CLOSED, IO_CLOSING, IO_CREATED, IO_OPENED, IO_OPENING } from "./constants.ts";
import type { StreamError } from "./stream_error.ts";
import type { StatusHandler } from "./types.ts";

/**
 * The state that synchronous and asynchronous streams share. A stream is closed until `open()` is
 * called. {@linkcode IOBase} and {@linkcode AsyncIOBase} add the calls that open and close it.
 *
 * @example Watching the status
 * ```ts
 * import { InMemory, IO_CLOSED, IO_CLOSING, IO_OPENED, IO_OPENING } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const seen: number[] = [];
 * const stream = new InMemory("text");
 * stream.onStatus = (_sender, code) => seen.push(code);
 * stream.open().close();
 * assertEquals(seen, [IO_OPENING, IO_OPENED, IO_CLOSING, IO_CLOSED]);
 * ```
 */
export abstract class StreamBase {
  /**
   * Whether the stream was cancelled. `cancel()` sets it, and `open()` clears it. While it is set,
   * closing drops buffered output.
   */
  cancelled: boolean = false;
  /**
   * A function that is called on each change of `status`. By default there is none. If it throws,
   * the call that changed the status is `ECANCELED`.
   */
  onStatus: StatusHandler<this> | undefined = undefined;

  #phase: "unopened" | "active" | "spent" = "unopened";
  #status: number = IO_CREATED;
  #bufSize: number;
  #error: StreamError | undefined;
  /** Whether no call has thrown `#error` yet. */
  #unreported = false;

  /**
   * Makes a closed stream.
   *
   * @param bufSize The first value of the property `bufSize`.
   */
  constructor(bufSize: number = -1) {
    this.#bufSize = checkBufSize({ streamName: new.target.name }, bufSize);
  }

  /** The name that error messages end with: the option `name`, or else `"<stream>"`. */
  get streamName(): string {
    return givenName(this) ?? "<stream>";
  }

  /** Whether the stream is open. */
  get active(): boolean {
    return this.#phase === "active";
  }

  /**
   * What the stream did last: one of the constants from {@linkcode IO_CREATED} to
   * {@linkcode IO_CLOSED}.
   */
  get status(): number {
    return this.#status;
  }

  /**
   * The latest failure of the medium since `open()`, if there was one. `close()` does not throw, so
   * this is where to look for its failure. Reading it stops that failure from being reported at
   * exit.
   */
  get error(): StreamError | undefined {
    if (this.#unreported) unseenLosses.delete(this.#error!);
    return this.#error;
  }

  /**
   * The size of the buffer in bytes. Set it to -1 for the default, or to 0 for no buffer. It starts
   * as the option of that name.
   *
   * @throws {StreamError} `EINVAL` if it is set while the stream is open.
   */
  get bufSize(): number {
    return this.#bufSize === -1 ? this.defaultBufSize : this.#bufSize;
  }

  set bufSize(size: number) {
    if (this.#phase === "active") {
      throw failure(this, "EINVAL", "Cannot change bufSize while the stream is open");
    }
    this.#bufSize = checkBufSize(this, size);
  }

  /**
   * Returns the offset of the next byte. On a pipe or a socket, that is the number of bytes read or
   * written so far.
   *
   * @throws {StreamError} `EBADF` if the stream is not open.
   */
  abstract tellx(): number;

  /**
   * Returns the offset of the next byte, as `tellx()` does, but only while it fits in 31 bits.
   *
   * @throws {StreamError} `EFBIG` if the offset is above 2^31-1.
   */
  tell(): number {
    return checkOffset(this, this.tellx(), MAX_OFFSET_32);
  }

  /** The size that a `bufSize` of -1 stands for. */
  protected get defaultBufSize(): number {
    return 64 * 1024;
  }

  /**
   * The least and the most bytes that one read of the source asks for. They differ only if
   * `bufSize` was left at -1.
   */
  protected get readSizes(): { least: number; most: number } {
    return { least: this.bufSize, most: this.#bufSize === -1 ? 256 * 1024 : this.bufSize };
  }

  /** Whether the stream has been open and is closed. */
  protected get isSpent(): boolean {
    return this.#phase === "spent";
  }

  /** Throws `EBADF` unless the stream is open. */
  protected ensureOpen(): void {
    if (this.#phase !== "active") throw notOpen(this);
  }

  /** Sets `status` to `code`, and calls `onStatus` if that is a change. */
  protected setStatus(code: number): void {
    if (code === this.#status) return;
    this.#status = code;
    if (code === IO_CLOSING) endUse(this);
    try {
      this.onStatus?.(this, code);
    } catch (cause) {
      const text = cause instanceof Error ? cause.message : String(cause);
      throw failure(this, "ECANCELED", `The onStatus callback threw: ${text}`, cause);
    }
  }

  /** Clears `cancelled` and `error`, and sets `status` to `IO_OPENING`. */
  protected markOpening(): void {
    this.cancelled = this.#unreported = false;
    this.#phase = "unopened";
    this.#error = undefined;
    this.setStatus(IO_OPENING);
  }

  /** Makes the stream `active`, and sets `status` to `IO_OPENED`. */
  protected markOpened(): void {
    this.#phase = "active";
    this.setStatus(IO_OPENED);
  }

  /** Makes the stream inactive, and sets `status` to `IO_CLOSED`. It never throws. */
  protected markClosed(): void {
    if (this.#phase === "active") this.#phase = "spent";
    this.quietly(() => this.setStatus(IO_CLOSED));
  }

  /** Records a failure in `error`, and returns it as a `StreamError` for the caller to throw. */
  protected fail(error: unknown): StreamError {
    this.#unreported = false;
    unseenLosses.delete(this.#error = toStreamError(this, error));
    return this.#error;
  }

  /** Records a failure in `error` for `throwDeferred`, unless an earlier one waits to be thrown. */
  protected defer(error: unknown): void {
    const known = this.#error;
    if (this.#unreported || (known && (error === known || error === known.cause))) return;
    this.#error = toStreamError(this, error);
    this.#unreported = true;
    const isLoss = traitsOf(this)?.writesFile && this.#error.code !== "ECANCELED";
    if (isLoss) unseenLosses.add(this.#error);
  }

  /** Runs a step of closing, and passes what it throws to `defer`. */
  protected quietly(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.defer(error);
    }
  }

  /** Throws the failure that `defer` recorded, unless a call has thrown it already. */
  protected throwDeferred(): void {
    if (this.#unreported) throw this.fail(this.#error);
  }
}

function checkBufSize(stream: { streamName: string }, size: number): number {
  return size === -1 ? size : checkCount(stream, size, "bufSize, if not -1,", MAX_OFFSET_32);
}
