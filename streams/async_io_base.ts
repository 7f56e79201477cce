import { checkSignal } from "./_errors/checks.ts";
import { cancellation, notOpen } from "./_errors/failure.ts";
import { checkKeys, WAIT_KEYS } from "./_errors/keys.ts";
import { checkOptions } from "./_errors/options.ts";
import { ignore, isThenable } from "./_support/promises.ts";
import { CallQueue, checkTimeout } from "./_life/call_queue.ts";
import { hooksOf } from "./_life/hooks.ts";
import { Lifecycle } from "./_life/lifecycle.ts";
import { checkBody, settle } from "./_life/settle.ts";
import { MAX_OFFSET_32 } from "./_media/seek.ts";
import { IO_BEGIN } from "./constants.ts";
import { StreamBase } from "./stream_base.ts";
import type { SeekMode, WaitOptions } from "./types.ts";

/**
 * Opens, closes and moves an asynchronous stream. It is the base of {@linkcode AsyncInStream} and
 * {@linkcode AsyncOutStream}.
 *
 * Calls that overlap run in the order in which they were made, and each runs whole. However ready
 * the medium is, calls give timers and other sockets a turn every few milliseconds.
 *
 * Any call that returns a promise may reject with a {@linkcode StreamError} that has one of these
 * codes:
 *
 * - `EBADF`: the stream is not open.
 * - `ETIMEDOUT`: the call took longer than `timeout`.
 * - `ECANCELED`: `cancel()` ended the call, or `close()` ended a read. When the `signal` option
 *   aborts, the stream is cancelled, and pending and later calls get this code.
 *
 * @example A read that times out
 * ```ts
 * import { AsyncInStream, StreamError } from "@ptypes/core/streams";
 * import { assertEquals, assertRejects } from "@std/assert";
 *
 * await using silent = await new AsyncInStream(new ReadableStream(), { timeout: 5 }).open();
 * const error = await assertRejects(() => silent.line(), StreamError);
 * assertEquals(error.code, "ETIMEDOUT");
 * ```
 */
export abstract class AsyncIOBase extends StreamBase implements AsyncDisposable {
  readonly #life: Lifecycle;

  /**
   * Makes a closed stream.
   *
   * @throws {StreamError} `EINVAL` if `timeout`, `signal` or `bufSize` is invalid.
   */
  constructor(options: WaitOptions & { bufSize?: number | undefined }) {
    super(checkOptions(new.target, options).bufSize);
    const about = { streamName: new.target.name };
    checkKeys(about, options, WAIT_KEYS);
    const timeout = checkTimeout(about, options.timeout ?? -1);
    this.#life = new Lifecycle(hooksOf(this), timeout, checkSignal(about, options.signal));
  }

  /**
   * Whether the stream is open. Setting it starts to open or to close the stream. Calls made after
   * `active = true` wait for that opening. If the opening fails, they throw its failure, which is
   * also kept in `error`.
   */
  override get active(): boolean {
    return super.active;
  }

  override set active(active: boolean) {
    if (!active) this.close();
    else if (!this.#isInUse) this.#activate();
  }

  /**
   * The most milliseconds that a call may take. It starts as {@linkcode WaitOptions.timeout}.
   * Setting it holds for later calls, and not for pending ones.
   */
  get timeout(): number {
    return this.#life.callOptions.timeout;
  }

  set timeout(timeout: number) {
    this.#life.setTimeout(timeout);
  }

  /**
   * Opens the stream. If it is open already, it is first closed as at the end of an `await using`
   * block.
   *
   * @returns This stream.
   * @throws {StreamError} The medium's failure to open, such as `ENOENT` or `ECONNREFUSED`. The
   * stream stays closed.
   */
  async open(): Promise<this> {
    const disposal = this.#isInUse ? this[Symbol.asyncDispose]() : undefined;
    // A subclass's `close` may still write before it closes, so `open` must wait for it.
    if (this.#isInUse) return await disposal!.then(() => this.open());
    await this.#life.open(disposal);
    return this;
  }

  /**
   * Writes the output of earlier calls, and closes the stream. A pending read is `ECANCELED`, and
   * so is a loop that is waiting for input. A loop whose own body closes the stream ends without an
   * error.
   *
   * The promise never rejects. A failure is kept in {@linkcode StreamBase.prototype.error}. If a
   * file loses output here and the program never looks at `error`, the loss is reported at exit.
   */
  close(): Promise<void> {
    return this.#life.latest?.close() ?? Promise.resolve();
  }

  /**
   * Closes the stream without finishing its work, and sets `cancelled`. Pending calls are
   * `ECANCELED`. An output stream drops its buffered output, and aborts its sink if the sink can be
   * aborted. A sub-stream does not skip the rest of its part. The promise never rejects.
   *
   * A loop over the stream and `atEof()` are `ECANCELED` too, so a watchdog's `cancel()` never looks
   * like the end of the input. Only a handler of `forEachLine` or `parseEach` that cancels before
   * it awaits anything ends its loop quietly.
   */
  cancel(): Promise<void> {
    this.cancelled = true;
    for (let opening = this.#life.latest; opening; opening = opening.previous) opening.cancel();
    return this.close();
  }

  /**
   * Opens the stream unless it is open, runs and awaits `body`, and closes the stream. Unlike an
   * `await using` block, it knows whether `body` threw. It then cancels the stream, so that half an
   * archive or half a response never looks complete.
   *
   * @example A response that its reader sees fail
   * ```ts
   * import { AsyncOutStream } from "@ptypes/core/streams";
   * import { assertRejects } from "@std/assert";
   *
   * const { readable, writable } = new TransformStream<Uint8Array>();
   * const writing = new AsyncOutStream(writable).use(async (out) => {
   *   await out.putLine("first row");
   *   throw new RangeError("The second row is bad");
   * });
   * await assertRejects(() => writing, RangeError);
   * await assertRejects(() => new Response(readable).text(), Error);
   * ```
   *
   * @typeParam T What `body` gives.
   * @param body Gets this stream, open. Its error comes out unchanged.
   * @returns The result of `body`.
   * @throws {StreamError} The failure to open, or the failure that closing met, such as `ENOSPC`.
   */
  async use<T>(body: (stream: this) => T): Promise<Awaited<T>> {
    checkBody(this, body);
    if (!this.#isInUse) await this.open();
    return await settle(() => body(this), () => this[Symbol.asyncDispose](), () => this.cancel());
  }

  /**
   * Moves to an offset. To move beyond the buffer, the medium needs a `seekSync` method, as a
   * `Deno.FsFile` has.
   *
   * @param position The distance in bytes from the place that `mode` names.
   * @param mode {@linkcode IO_BEGIN}, which is the default, `IO_CURRENT` or `IO_END`.
   * @returns The offset after the move.
   * @throws {StreamError} `ESPIPE` if the medium cannot seek.
   * @throws {StreamError} `EINVAL` if the offset is negative, or `position` is not an integer.
   * @throws {StreamError} `EFBIG` if the offset is above 2^53-1.
   */
  seekx(position: number | bigint, mode: SeekMode = IO_BEGIN): Promise<number> {
    return this.doSeek(position, mode, Number.MAX_SAFE_INTEGER);
  }

  /**
   * Moves to an offset, as `seekx` does, but only to one that fits in 31 bits.
   *
   * @throws {StreamError} `EFBIG` if the offset is above 2^31-1. The stream does not move.
   */
  seek(position: number, mode: SeekMode = IO_BEGIN): Promise<number> {
    return this.doSeek(position, mode, MAX_OFFSET_32);
  }

  /**
   * Closes the stream at the end of an `await using` block. It cannot know whether the block threw,
   * so it ends the output as if that were complete. To prevent that, call `use` instead.
   *
   * @throws {StreamError} The failure that closing met, such as `ENOSPC`, unless a call has thrown
   * it already.
   */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
    this.throwDeferred();
  }

  /**
   * Opens the medium, at once or with a promise. Once `signal` aborts, it must not keep the medium.
   */
  protected abstract doOpen(signal: AbortSignal): Promise<void> | undefined;

  /** Lets go of what `doOpen` opened. Work that is not done fails with `reason`. */
  protected abstract release(reason: Error): unknown;

  /**
   * Moves to the offset that `position` and `mode` name, and returns it. An offset above `most` is
   * `EFBIG`.
   */
  protected abstract doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number>;

  /** Writes the output of the calls made so far. It is the first step of `close()`. */
  protected drain(): Promise<void> | undefined {
    return undefined;
  }

  /** Starts the I/O that a waiting call needs. */
  protected demand(): void {}

  /** Forgets the call that was being tried, which has timed out. */
  protected giveUp(): void {}

  /** Whether any call is waiting. */
  protected get isWaiting(): boolean {
    return this.#life.latest?.calls.isEmpty === false;
  }

  /** Whether `close()` has been called and has not finished. */
  protected get isClosing(): boolean {
    const opening = this.#life.current;
    return opening !== undefined && opening.isClosing && opening.state !== "closed";
  }

  /**
   * Whether the stream has been open and is closed, and neither an abort nor a failure closed it.
   */
  protected override get isSpent(): boolean {
    const { latest, signal } = this.#life;
    return super.isSpent && !latest?.isStarting && !latest?.failure && !signal?.aborted;
  }

  /**
   * Throws `ECANCELED` after an abort, the failure that closed the stream if there is one, and
   * otherwise `EBADF` unless the stream is open.
   */
  protected override ensureOpen(): void {
    const { latest, signal } = this.#life;
    if (signal?.aborted) throw cancellation(this, signal.reason);
    const failure = latest?.failure;
    if (failure !== undefined) throw failure === this.error ? this.fail(failure) : failure;
    if (latest?.isStarting) throw notOpen(this);
    super.ensureOpen();
  }

  /**
   * Makes a call. Once the earlier calls are done, `attempt` is tried, and it is tried again after
   * each `advance()` until it returns something other than `undefined`.
   *
   * @param patience A `timeout` for this call alone, and the result to give when that runs out.
   */
  protected call<T>(
    attempt: () => T | undefined,
    patience?: { timeout: number; otherwise: T },
  ): Promise<T> {
    return this.#callsOf(this.#life.latest).run(attempt, patience ?? this.#life.callOptions);
  }

  /** Tries the waiting calls again. */
  protected advance(): void {
    this.#life.current?.calls.advance();
  }

  /** Waits for `work` as a call does, and runs `then` before any later call is tried. */
  protected waitOn(work: unknown, then?: () => void): Promise<unknown> {
    const calls = this.#callsOf(this.#life.current);
    const isDone = isThenable(work) ? calls.attemptFor(() => work.then(() => true)) : () => true;
    if (isThenable(work)) work.then(undefined, ignore);
    return calls.run(() => isDone() && (then?.(), true), this.#life.callOptions);
  }

  /** Whether the stream is open or opening, and `close()` has not been called. */
  get #isInUse(): boolean {
    return this.#life.latest?.isClosing === false;
  }

  /** Opens the stream for `active = true`. No caller awaits that, so later calls get a failure. */
  #activate(): void {
    const life = this.#life, before = life.latest;
    const opened = this.open();
    if (life.latest !== before) life.latest!.keepFailure();
    opened.catch((error) => {
      // A subclass's `open` has refused before there was an opening to keep the failure.
      if (life.latest !== before) return;
      const opening = life.request();
      opening.keepFailure();
      opening.refuse(error);
    });
  }

  /**
   * The queue of `opening`. A stream that was never opened gets an empty one, in which calls fail
   * at their first try.
   */
  #callsOf(opening: { calls: CallQueue } | undefined): CallQueue {
    return opening?.calls ?? new CallQueue(this, { demand: ignore, giveUp: ignore });
  }
}
