import { cancellation } from "../_errors/failure.ts";
import { ignore, isThenable } from "../_support/promises.ts";
import { toStreamError } from "../_errors/system_error.ts";
import { IO_CLOSING } from "../constants.ts";
import { StreamError } from "../stream_error.ts";
import { unwatchAbort, watchAbort } from "./abort.ts";
import { type CallOptions, CallQueue } from "./call_queue.ts";
import type { Guard } from "./guard.ts";
import type { AsyncHooks } from "./hooks.ts";

/** How far an opening has come with its medium. CONTRIBUTING.md has the transitions. */
export type State = "waiting" | "opening" | "open" | "releasing" | "closed";

/** What an opening needs of its `Lifecycle`. */
export interface Owner {
  readonly stream: AsyncHooks;
  readonly guard: Guard;
  /** The stream's option `signal`. */
  readonly signal: AbortSignal | undefined;
}

/** What takes an opening's output. It exists before the medium does, so that calls can put. */
export interface Outlet {
  /** Whether there is something to deliver, for which even a closed opening must get its medium. */
  readonly hasOutput: boolean;
  /** Drops what is left, because of `reason`. */
  abort(reason: Error): unknown;
}

/** A sub-stream that reads from an opening. */
export interface Child {
  /** Whether it is still open. The opening takes no reading call of its own meanwhile. */
  readonly isOpen: boolean;
  /** The opening's offset of the first byte that the sub-stream has not consumed. */
  tell(): number;
  /** Closes it, because the opening has ended under it. */
  cutOff(cause: Error): unknown;
}

/**
 * One use of an asynchronous stream, from an `open()` to the end of its closing. It owns all that
 * belongs to that use. The next `open()` makes a new one, so nothing has to be reset, and nothing
 * that ends late can reach a later use.
 */
export class Opening<Input = unknown, Output extends Outlet = Outlet> {
  readonly stream: AsyncHooks;
  readonly guard: Guard;
  readonly calls: CallQueue;
  /** What reads the medium, and what takes the output. The stream's class sets them. */
  input: Input | undefined;
  outlet: Output | undefined;
  /** Present while a sub-stream has the position. */
  child: Child | undefined;
  /** Whether `cancel()` ended it while it was in use, so that a loop must not take that for the end. */
  isInterrupted = false;

  readonly #streamSignal: AbortSignal | undefined;
  readonly #onAbort: (() => void) | undefined;
  readonly #controller = new AbortController();
  #state: State = "waiting";
  #isCancelled = false;
  #failure: StreamError | undefined;
  /** Why it could not get its medium, and whether later calls throw that in place of `EBADF`. */
  #refusal: StreamError | undefined;
  #keepsRefusal = false;
  #previous: Opening | undefined;
  /** Present from the call that closes it. It resolves in the state "closed". */
  #closing: PromiseWithResolvers<void> | undefined;

  /** Makes an opening that takes calls, and blocks them until `start()`. */
  constructor({ stream, guard, signal }: Owner, previous?: Opening) {
    this.stream = stream;
    this.guard = guard;
    this.calls = new CallQueue(stream, this);
    this.calls.block();
    this.#previous = previous?.state === "closed" ? undefined : previous;
    this.#streamSignal = signal;
    if (signal !== undefined) watchAbort(signal, this.#onAbort = () => void stream.cancel());
  }

  /** The opening before this one, while this one waits for that to close. */
  get previous(): Opening | undefined {
    return this.#previous;
  }

  get state(): State {
    return this.#state;
  }

  /** Whether it does not have its medium yet. */
  get isStarting(): boolean {
    return this.#state === "waiting" || this.#state === "opening";
  }

  /** Whether it has let go of its medium, or never will have one. */
  get isOver(): boolean {
    return this.#state === "releasing" || this.#state === "closed";
  }

  /** Whether it has been told to close. It may still be delivering output. */
  get isClosing(): boolean {
    return this.#closing !== undefined;
  }

  /** Whether it is open, and a new call may run at once. */
  get isIdle(): boolean {
    return this.#state === "open" && this.#closing === undefined && this.child === undefined &&
      this.calls.isFree && this.guard.inside === undefined && !this.calls.mustPause;
  }

  /** Resolves when it has closed. It is present once `isClosing`. */
  get closed(): Promise<void> | undefined {
    return this.#closing?.promise;
  }

  get isCancelled(): boolean {
    return this.#isCancelled;
  }

  /** Why it ended, if the program did not close it. Every later call throws this. */
  get failure(): StreamError | undefined {
    return this.#failure ?? (this.#keepsRefusal ? this.#refusal : undefined);
  }

  /** Aborts when it lets go of its medium, or gives up on getting one. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Makes later calls throw a failure to open. It is for an opening that nobody awaits. */
  keepFailure(): void {
    this.#keepsRefusal = true;
  }

  /** Acquires the medium, at once if that takes no wait, and lets the calls run or fails them. */
  async start(timeout: number): Promise<void> {
    const { stream } = this;
    try {
      this.#state = "opening";
      this.#previous = undefined;
      stream.markOpening();
      stream.cancelled ||= this.#streamSignal?.aborted ?? false;
      if (stream.cancelled || this.isOver) throw this.cancellation();
      const work = stream.doOpen(this.signal);
      if (isThenable(work)) await this.waitFor(work, { timeout, isStep: true });
      if (this.isOver) throw this.cancellation();
      this.#state = "open";
      stream.markOpened();
      this.calls.unblock();
    } catch (cause) {
      throw await this.refuse(cause);
    }
  }

  /** Ends an opening that cannot get its medium, and gives `cause` as its failure. */
  async refuse(cause: unknown): Promise<StreamError> {
    let error = this.fail(cause);
    if (this.#state === "waiting" && this.#keepsRefusal && this.calls.isEmpty) {
      // The previous closing lost output, and no call is waiting to be told. So the error is kept
      // for a later call to throw.
      const { code, message, stream } = error;
      this.stream.defer(error = new StreamError(code, message, { stream, cause: error }));
    }
    if (!this.isOver) this.#refusal = error;
    this.#closing ??= Promise.withResolvers();
    this.#release(error);
    await this.closed;
    return error;
  }

  /** Delivers the output and lets go of the medium. With nothing to deliver, it lets go at once. */
  close(): Promise<void> {
    if (this.#closing !== undefined) return this.#closing.promise;
    const { stream } = this;
    const { promise } = this.#closing = Promise.withResolvers<void>();
    if (this.#state !== "waiting") {
      stream.quietly(() => stream.setStatus(IO_CLOSING));
      this.#isCancelled ||= stream.cancelled;
    }
    const drains = !this.#isCancelled && (this.#state !== "waiting" || this.outlet?.hasOutput);
    const draining = drains ? stream.drain() : undefined;
    if (draining === undefined) this.#release();
    else draining.catch((error) => this.isOver || stream.defer(error)).then(() => this.#release());
    return promise;
  }

  /** Rejects the calls, and has closing drop the output. A closing that is under way ends at once. */
  cancel(reason?: Error): void {
    if (this.#state === "closed") return;
    this.#isCancelled = true;
    this.isInterrupted ||= !this.isClosing;
    if (!this.calls.isEmpty) this.calls.rejectAll(reason ?? this.cancellation());
    if (this.isClosing) this.#release();
  }

  /** Cancels and closes this one opening, whatever has been asked of the stream since. */
  drop(reason: Error): Promise<void> {
    if (!this.isOver && this.#state !== "waiting") this.stream.cancelled = true;
    this.cancel(reason);
    return this.close();
  }

  /** Closes it for a reason that is not the program's. Later calls throw `failure`. */
  end(failure: StreamError): Promise<void> {
    if (this.#closing !== undefined) return this.#closing.promise;
    this.blame(failure);
    this.calls.rejectAll(failure);
    return this.stream.close();
  }

  /** Notes that it is closing because of `failure`, so that no later loop takes that for the end. */
  blame(failure: StreamError): void {
    this.#failure ??= failure;
  }

  /** Waits for `work` as a call does. */
  waitFor<T>(work: PromiseLike<T>, options: CallOptions<T>): Promise<T> {
    // The call may be given up before its turn comes.
    work.then(undefined, ignore);
    return this.calls.run(this.calls.attemptFor(() => work), options);
  }

  /** Records a failure that is about to be thrown, unless the stream belongs to another opening. */
  fail(error: unknown): StreamError {
    const isCurrent = this.#state !== "closed" && (this.#previous?.state ?? "closed") === "closed";
    return isCurrent ? this.stream.fail(error) : toStreamError(this.stream, error);
  }

  /** The error of a call that closing or cancelling has ended. */
  cancellation(): StreamError {
    return cancellation(this.stream, this.#streamSignal?.reason);
  }

  /** As the `QueueIo` of `calls`. An opening that still waits has no I/O to start. */
  demand(): void {
    if (this.#state !== "waiting") this.stream.demand();
  }

  giveUp(): void {
    if (this.#state !== "waiting") this.stream.giveUp();
  }

  #release(failure?: StreamError): void {
    if (this.isOver) return;
    const wasStarted = this.#state !== "waiting";
    const reason = failure ?? this.cancellation();
    this.#state = "releasing";
    this.#controller.abort(reason);
    this.calls.rejectAll(reason);
    this.calls.unblock();
    const childClosed = this.child?.cutOff(reason);
    const released = wasStarted ? this.#releaseMedium(reason) : this.outlet?.abort(reason);
    Promise.all([childClosed, released, this.#previous?.closed]).catch(ignore).then(() => {
      if (this.#onAbort !== undefined) unwatchAbort(this.#streamSignal!, this.#onAbort);
      this.#state = "closed";
      this.#previous = this.input = this.outlet = undefined;
      this.#closing!.resolve();
    });
  }

  #releaseMedium(reason: Error): Promise<unknown> {
    const { stream } = this;
    const released = new Promise((resolve) => resolve(stream.release(reason)));
    stream.markClosed();
    // A medium that has failed often fails to close too, so the first failure is kept.
    return released.catch((error) => stream.error ?? stream.defer(error));
  }
}
