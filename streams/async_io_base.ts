import { unwatchAbort, watchAbort } from "./_waiting/abort.ts";
import { CallQueue, checkTimeout } from "./_waiting/call_queue.ts";
import { cancellation } from "./_errors/failure.ts";
import { checkOptions } from "./_errors/options.ts";
import { ignore } from "./_media/async_medium.ts";
import { MAX_OFFSET_32 } from "./_media/seek.ts";
import { IO_BEGIN, IO_CLOSING } from "./constants.ts";
import { StreamBase } from "./stream_base.ts";
import type { StreamError } from "./stream_error.ts";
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
  #patience: { timeout: number };
  readonly #signal: AbortSignal | undefined;
  #onAbort: (() => void) | undefined;
  readonly #calls = new CallQueue(this, {
    demand: () => this.demand(),
    giveUp: () => this.giveUp(),
  }, true);
  /** Present from `open()` until the medium has been released. */
  #use: AbortController | undefined;
  #closing: PromiseWithResolvers<void> | undefined;
  /** Present while the stream opens because `active` was set, with no caller to reject. */
  #activation: object | undefined;
  /** Why that failed. Calls throw it in place of `EBADF`. */
  #unopened: StreamError | undefined;

  /** Makes a closed stream. */
  constructor(options: WaitOptions & { bufSize?: number | undefined }) {
    super(checkOptions(new.target, options).bufSize);
    this.#patience = {
      timeout: checkTimeout({ streamName: new.target.name }, options.timeout ?? -1),
    };
    this.#signal = options.signal;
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
    else if (this.#use === undefined || this.isClosing) this.#activate();
  }

  /** The milliseconds that each later call may take. 0 polls; -1 waits for ever. */
  get timeout(): number {
    return this.#patience.timeout;
  }

  set timeout(timeout: number) {
    this.#patience = { timeout: checkTimeout(this, timeout) };
  }

  /** Opens the stream. An open one is closed first, as at the end of an `await using` block. */
  async open(): Promise<this> {
    while (this.#use !== undefined) await this[Symbol.asyncDispose]();
    const use = this.#use = new AbortController();
    this.#unopened = undefined;
    if (this.#signal) watchAbort(this.#signal, this.#onAbort ??= () => void this.cancel());
    try {
      this.markOpening();
      this.cancelled ||= this.#signal?.aborted ?? false;
      if (this.cancelled || use.signal.aborted) throw this.#cancellation();
      await this.waitOn(this.doOpen(use.signal), () => this.markOpened());
      return this;
    } catch (cause) {
      const error = this.fail(cause);
      if (this.#use !== use) throw error;
      if (this.#activation !== undefined && !use.signal.aborted) {
        this.#calls.rejectAll(this.#unopened = error);
      }
      await this.#close(false);
      throw error;
    }
  }

  /**
   * Delivers the output of earlier calls and closes; a pending read is `ECANCELED`. It never
   * rejects: a failure is kept in {@linkcode StreamBase.error}.
   */
  close(): Promise<void> {
    this.#activation = undefined;
    return this.#close(true);
  }

  /** Drops buffered output, rejects pending calls with `ECANCELED`, closes, and sets `cancelled`. */
  cancel(): Promise<void> {
    this.cancelled = true;
    this.#calls.rejectAll(this.#cancellation());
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
    return !this.#calls.isEmpty;
  }

  /** Whether `close()` has been called and is not done. */
  protected get isClosing(): boolean {
    return this.#closing !== undefined;
  }

  /** Whether the stream was open and has been closed, other than by an abort. */
  protected override get isSpent(): boolean {
    return super.isSpent && !this.#signal?.aborted && this.#unopened === undefined;
  }

  /** Throws `ECANCELED` after an abort, and otherwise `EBADF` unless the stream is open. */
  protected override ensureOpen(): void {
    if (this.#signal?.aborted) throw this.#cancellation();
    if (this.#unopened !== undefined) throw this.#unopened;
    super.ensureOpen();
  }

  /** In its turn, tries `attempt` after each `advance()` until it gives other than `undefined`. */
  protected call<T>(
    attempt: () => T | undefined,
    patience?: { timeout: number; otherwise: T },
  ): Promise<T> {
    return this.#calls.run(attempt, patience ?? this.#patience);
  }

  /** Tries the waiting calls again. */
  protected advance(): void {
    this.#calls.advance();
  }

  /** Waits for `work` as a call does, and runs `then` before any later call is tried. */
  protected waitOn(work: unknown, then?: () => void): Promise<unknown> {
    let outcome: (() => void) | undefined;
    const settle = (next: () => void): void => {
      outcome = next;
      this.advance();
    };
    if (!(work instanceof Promise)) outcome = () => then?.();
    else {
      work.then(() => settle(() => then?.()), (error) =>
        settle(() => {
          throw error;
        }));
    }
    return this.call(() => outcome && (outcome(), true));
  }

  /** Opens for no caller, once a close in progress is done, unless another has been asked for. */
  async #activate(): Promise<void> {
    const activation = this.#activation = {};
    try {
      if (this.#closing !== undefined) {
        await this.#closing.promise;
        if (this.#activation !== activation || this.#use !== undefined) return;
        this.throwDeferred();
      }
      const opening = this.open();
      // Holds later calls back until `open()` has succeeded, or has handed them its failure.
      if (!this.#calls.isEmpty) {
        this.#calls.run(() => this.active || undefined, { timeout: -1 }).catch(ignore);
      }
      await opening;
    } catch (error) {
      if (this.#activation === activation) this.#unopened = this.fail(error);
    } finally {
      if (this.#activation === activation) this.#activation = undefined;
    }
  }

  #close(wasOpened: boolean): Promise<void> {
    if (this.#use === undefined) return Promise.resolve();
    if (this.#closing !== undefined) return this.#closing.promise;
    const closing = this.#closing = Promise.withResolvers();
    if (wasOpened) this.quietly(() => this.setStatus(IO_CLOSING));
    this.#shut(wasOpened && !this.cancelled ? this.drain() : undefined).then(closing.resolve);
    return closing.promise;
  }

  /** With nothing to drain, the stream is closed before this returns. */
  async #shut(draining: Promise<void> | undefined): Promise<void> {
    if (draining !== undefined) {
      await draining.catch((error) => this.cancelled || this.defer(error));
    }
    const reason = this.#cancellation();
    if (this.#signal) unwatchAbort(this.#signal, this.#onAbort!);
    this.#use!.abort(reason);
    this.#calls.rejectAll(reason);
    const released = new Promise((resolve) => resolve(this.release(reason)))
      // A medium that has failed may well fail to close, which is no news.
      .catch((error) => this.error ?? this.defer(error));
    this.markClosed();
    await released;
    this.#use = this.#closing = undefined;
  }

  #cancellation(): Error {
    return cancellation(this, this.#signal?.reason);
  }
}
