import { cancellation, notOpen } from "./_errors/failure.ts";
import { checkOptions } from "./_errors/options.ts";
import { ignore, isThenable } from "./_errors/promises.ts";
import { CallQueue, checkTimeout } from "./_life/call_queue.ts";
import { hooksOf } from "./_life/hooks.ts";
import { Lifecycle } from "./_life/lifecycle.ts";
import { MAX_OFFSET_32 } from "./_media/seek.ts";
import { IO_BEGIN } from "./constants.ts";
import { StreamBase } from "./stream_base.ts";
import type { SeekMode, WaitOptions } from "./types.ts";

/**
 * The life cycle of an asynchronous stream. Calls that overlap run in call order, each whole.
 *
 * A call that outlasts `timeout` is `ETIMEDOUT`. When the `signal` option aborts, the stream is
 * cancelled, and pending and later calls are `ECANCELED`.
 *
 * @example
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

  /** Makes a closed stream. */
  constructor(options: WaitOptions & { bufSize?: number | undefined }) {
    super(checkOptions(new.target, options).bufSize);
    const timeout = checkTimeout({ streamName: new.target.name }, options.timeout ?? -1);
    this.#life = new Lifecycle(hooksOf(this), timeout, options.signal);
  }

  /**
   * Whether the stream is open. Setting it starts to open or close. Later calls wait for the
   * opening, and if it fails they throw its failure, which is also kept in `error`.
   */
  override get active(): boolean {
    return super.active;
  }

  override set active(active: boolean) {
    if (!active) this.close();
    else if (!this.#isInUse) this.#activate();
  }

  /** The milliseconds that each later call may take. 0 polls; -1 waits for ever. */
  get timeout(): number {
    return this.#life.callOptions.timeout;
  }

  set timeout(timeout: number) {
    this.#life.setTimeout(timeout);
  }

  /** Opens the stream. An open one is closed first, as at the end of an `await using` block. */
  async open(): Promise<this> {
    const disposal = this.#isInUse ? this[Symbol.asyncDispose]() : undefined;
    // A subclass's `close` may have things to say before it closes.
    if (this.#isInUse) return await disposal!.then(() => this.open());
    await this.#life.open(disposal);
    return this;
  }

  /**
   * Delivers the output of earlier calls and closes; a pending read is `ECANCELED`. It never
   * rejects: a failure is kept in {@linkcode StreamBase.error}.
   */
  close(): Promise<void> {
    return this.#life.latest?.close() ?? Promise.resolve();
  }

  /** Drops buffered output, rejects pending calls with `ECANCELED`, closes, and sets `cancelled`. */
  cancel(): Promise<void> {
    this.cancelled = true;
    for (let opening = this.#life.latest; opening; opening = opening.previous) opening.cancel();
    return this.close();
  }

  /** Moves to a byte offset and returns it. Outside the buffer, that takes a `seekSync` method. */
  seekx(position: number | bigint, mode: SeekMode = IO_BEGIN): Promise<number> {
    return this.doSeek(position, mode, Number.MAX_SAFE_INTEGER);
  }

  /** Like {@linkcode AsyncIOBase.seekx}, but `EFBIG`, without moving, above 2^31-1. */
  seek(position: number, mode: SeekMode = IO_BEGIN): Promise<number> {
    return this.doSeek(position, mode, MAX_OFFSET_32);
  }

  /** Closes the stream, and throws what `close()` could not write. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
    this.throwDeferred();
  }

  /** Acquires the medium, at once or in time. Once `signal` aborts, it must not keep it. */
  protected abstract doOpen(signal: AbortSignal): Promise<void> | undefined;

  /** Lets go of whatever `doOpen` acquired, dropping what is left for `reason`. */
  protected abstract release(reason: Error): unknown;

  /** Moves to the offset named, which may not exceed `most`, and returns it. */
  protected abstract doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number>;

  /** Delivers the output of the calls made so far, as the first step of `close()`. */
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

  /** Whether `close()` has been called and is not done. */
  protected get isClosing(): boolean {
    const opening = this.#life.current;
    return opening !== undefined && opening.isClosing && opening.state !== "closed";
  }

  /** Whether the stream was open and has been closed, other than by an abort. */
  protected override get isSpent(): boolean {
    const { latest, signal } = this.#life;
    return super.isSpent && !latest?.isStarting && !latest?.failure && !signal?.aborted;
  }

  /** Throws `ECANCELED` after an abort, and otherwise `EBADF` unless the stream is open. */
  protected override ensureOpen(): void {
    const { latest, signal } = this.#life;
    if (signal?.aborted) throw cancellation(this, signal.reason);
    const failure = latest?.failure;
    if (failure !== undefined) throw failure === this.error ? this.fail(failure) : failure;
    if (latest?.isStarting) throw notOpen(this);
    super.ensureOpen();
  }

  /** In its turn, tries `attempt` after each `advance()` until it gives other than `undefined`. */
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

  /** Whether the stream is open or on its way, and has not been told to close. */
  get #isInUse(): boolean {
    return this.#life.latest?.isClosing === false;
  }

  /** Opens for no caller, so later calls get the failure. */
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

  /** A stream that was never opened has no queue. Its calls fail at their first try. */
  #callsOf(opening: { calls: CallQueue } | undefined): CallQueue {
    return opening?.calls ?? new CallQueue(this, { demand: ignore, giveUp: ignore });
  }
}
