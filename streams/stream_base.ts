import { checkCount } from "./_errors/checks.ts";
import { failure, notOpen } from "./_errors/failure.ts";
import { fileWriters, unseenLosses } from "./_errors/losses.ts";
import { givenName } from "./_errors/names.ts";
import { toStreamError } from "./_errors/system_error.ts";
import { endUse } from "./_life/uses.ts";
import { checkOffset, MAX_OFFSET_32 } from "./_media/seek.ts";
import { IO_CLOSED, IO_CLOSING, IO_CREATED, IO_OPENED, IO_OPENING } from "./constants.ts";
import type { StreamError } from "./stream_error.ts";
import type { StatusHandler } from "./types.ts";

/**
 * The state that synchronous and asynchronous streams share. A new stream is closed until `open()`.
 *
 * @example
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
  /** Set by `cancel()` and cleared by `open()`. While it is set, closing drops buffered output. */
  cancelled: boolean = false;
  /** Called on each change of {@linkcode StreamBase.status}. What it throws becomes `ECANCELED`. */
  onStatus: StatusHandler<this> | undefined = undefined;

  #phase: "unopened" | "active" | "spent" = "unopened";
  #status: number = IO_CREATED;
  #bufSize: number;
  #error: StreamError | undefined;
  /** Whether `#error` has yet to be thrown to anyone. */
  #unreported = false;

  /** Makes a closed stream. */
  constructor(bufSize: number = -1) {
    this.#bufSize = checkBufSize({ streamName: new.target.name }, bufSize);
  }

  /** The name that error messages end with. */
  get streamName(): string {
    return givenName(this) ?? "<stream>";
  }

  /** Whether the stream is open. */
  get active(): boolean {
    return this.#phase === "active";
  }

  /** The latest of the `IO_` statuses. */
  get status(): number {
    return this.#status;
  }

  /** The latest failure of the medium since `open()`, including one that `close()` met. */
  get error(): StreamError | undefined {
    if (this.#unreported) unseenLosses.delete(this.#error!);
    return this.#error;
  }

  /** The size of the buffer. Set -1 for the default or 0 for none, while the stream is closed. */
  get bufSize(): number {
    return this.#bufSize === -1 ? this.defaultBufSize : this.#bufSize;
  }

  set bufSize(size: number) {
    if (this.#phase === "active") {
      throw failure(this, "EINVAL", "Cannot change bufSize while the stream is open");
    }
    this.#bufSize = checkBufSize(this, size);
  }

  /** The byte offset in the medium, or the number of bytes moved on a channel. */
  abstract tellx(): number;

  /** Like {@linkcode StreamBase.tellx}, but `EFBIG` above 2^31-1. */
  tell(): number {
    return checkOffset(this, this.tellx(), MAX_OFFSET_32);
  }

  /** What a `bufSize` of -1 stands for. */
  protected get defaultBufSize(): number {
    return 64 * 1024;
  }

  /** How much a read may ask for. Unless the user chose a size, it grows while the source keeps up. */
  protected get readSizes(): { least: number; most: number } {
    return { least: this.bufSize, most: this.#bufSize === -1 ? 256 * 1024 : this.bufSize };
  }

  /** Whether the stream was open and is now closed. */
  protected get isSpent(): boolean {
    return this.#phase === "spent";
  }

  /** Throws `EBADF` unless the stream is open. */
  protected ensureOpen(): void {
    if (this.#phase !== "active") throw notOpen(this);
  }

  /** Changes the status, and tells `onStatus`. */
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

  /** Forgets the last use of the stream, and announces `IO_OPENING`. */
  protected markOpening(): void {
    this.cancelled = this.#unreported = false;
    this.#phase = "unopened";
    this.#error = undefined;
    this.setStatus(IO_OPENING);
  }

  /** Makes the stream active, and announces `IO_OPENED`. */
  protected markOpened(): void {
    this.#phase = "active";
    this.setStatus(IO_OPENED);
  }

  /** Makes the stream inactive, and announces `IO_CLOSED`. Never throws. */
  protected markClosed(): void {
    if (this.#phase === "active") this.#phase = "spent";
    this.quietly(() => this.setStatus(IO_CLOSED));
  }

  /** Records a failure that the caller is about to throw, and returns it as a `StreamError`. */
  protected fail(error: unknown): StreamError {
    this.#unreported = false;
    unseenLosses.delete(this.#error = toStreamError(this, error));
    return this.#error;
  }

  /** Records a failure that cannot be thrown now, unless an earlier one is waiting. */
  protected defer(error: unknown): void {
    const known = this.#error;
    if (this.#unreported || (known && (error === known || error === known.cause))) return;
    this.#error = toStreamError(this, error);
    this.#unreported = true;
    if (fileWriters.has(this) && this.#error.code !== "ECANCELED") unseenLosses.add(this.#error);
  }

  /** Runs a step of closing, and defers what it throws. */
  protected quietly(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.defer(error);
    }
  }

  /** Throws the deferred failure, if there is one. */
  protected throwDeferred(): void {
    if (this.#unreported) throw this.fail(this.#error);
  }
}

function checkBufSize(stream: { streamName: string }, size: number): number {
  return size === -1 ? size : checkCount(stream, size, "bufSize, if not -1,", MAX_OFFSET_32);
}
