import { checkSignal } from "../_errors/checks.ts";
import { cancellation, failure, type Named, timedOut } from "../_errors/failure.ts";
import { DONE } from "../_support/promises.ts";
import { Arrivals } from "../_time/arrivals.ts";
import { isClockFake } from "../_time/clock.ts";
import { Deadline } from "../_time/deadline.ts";
import { afterLine, isSliceOver, isSliceOverNow, pause } from "../_time/pace.ts";
import { unwatchAbort, watchAbort } from "./abort.ts";

/**
 * A try at a call. It gives the result, or gives `undefined` and consumes nothing if the call must
 * wait. `isLast` says that the call's time is up.
 */
export type Attempt<T> = (isLast?: boolean) => T | undefined;

/** What an attempt gives for a result of `undefined`. */
export const NO_RESULT: unique symbol = /* @__PURE__ */ Symbol("no result");

/** How a call waits. */
export interface CallOptions<T> {
  timeout: number;
  signal?: AbortSignal | undefined;
  /** The result if time runs out. Without one, the call is `ETIMEDOUT`. */
  otherwise?: T;
  /** Whether this is a step of the work whose turn it is. A step goes before every other call. */
  isStep?: boolean;
}

/** The options of a call that only its result can end. */
export const NO_TIMEOUT: CallOptions<never> = { timeout: -1 };

/** The I/O behind a queue. */
export interface QueueIo {
  /** Whether it has let go of its medium. The queue then keeps no timer for a later call. */
  readonly isOver?: boolean;
  /** A call is waiting: start the I/O that it needs, and call `advance()` when that ends. */
  demand(): void;
  /** The first call has timed out or been aborted. Its I/O may still be pending. */
  giveUp(): void;
  /**
   * Only a queue whose calls may finish in any order has this. It tells that no call could finish
   * now, so that none is tried.
   */
  isDry?(): boolean;
}

/** A waiting call, as a link of a list. */
interface Call {
  readonly attempt: Attempt<unknown>;
  readonly options: CallOptions<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
  previous: Call | undefined;
  next: Call | undefined;
  isDone: boolean;
  deadline: Deadline<Call> | undefined;
  onAbort: (() => void) | undefined;
}

/** Returns `timeout` if it is one, and otherwise throws `EINVAL`. */
export function checkTimeout(owner: Named, timeout: number): number {
  if (typeof timeout === "number" && (timeout >= 0 || timeout === -1)) return timeout;
  throw failure(owner, "EINVAL", `A timeout is -1 or a number of milliseconds, not ${timeout}`);
}

/**
 * The calls that wait on one stream or socket, with their timeouts and signals. A call costs the
 * same however many wait with it, and nothing here recurses.
 *
 * Deno cannot cancel a read, so calls never wait on I/O itself. I/O puts its result where calls can
 * find it, and they try again. A call that gives up therefore takes nothing with it.
 *
 * A stream's calls run in order, and this is where they pause when the time slice is over.
 */
export class CallQueue {
  /**
   * Set from a timeout until the next I/O ends. It has `lateChild` if the closing of that
   * sub-stream has timed out meanwhile too.
   */
  stall: { readonly lateChild?: { throwDeferred(): void } } | undefined;

  readonly #owner: Named;
  readonly #io: QueueIo;
  readonly #inOrder: boolean;
  readonly #arrivals = new Arrivals();
  #first: Call | undefined;
  #last: Call | undefined;
  /** The deadline of the latest call that is done. The next call takes it over. */
  #spareDeadline: Deadline<Call> | undefined;
  #isBlocked = false;
  #isPaused = false;
  /** Whether calls are being tried, and whether one of them has meanwhile changed something. */
  #isTrying = false;
  #isStale = false;

  constructor(owner: Named, io: QueueIo) {
    this.#owner = owner;
    this.#io = io;
    this.#inOrder = io.isDry === undefined;
  }

  get isEmpty(): boolean {
    return this.#first === undefined;
  }

  /** Whether it is a new call's turn at once. */
  get isFree(): boolean {
    return this.#first === undefined && !this.#isBlocked;
  }

  /** Counts a step that would go past the queue, and tells whether it must go through it instead. */
  get mustPause(): boolean {
    return isSliceOver();
  }

  /** For a call that has run long: begins a pause if one is due, and tells whether it did. */
  givesWay(): boolean {
    return this.#pausesIf(isSliceOverNow());
  }

  /** Tries `attempt` in its turn, and after each `advance()`, until it gives a result or throws. */
  run<T>(attempt: Attempt<T>, options: CallOptions<T>): Promise<T> {
    const { isStep, signal } = options;
    try {
      checkTimeout(this.#owner, options.timeout);
      if (signal !== undefined && !checkSignal(this.#owner, signal)) {
        options = { ...options, signal: undefined };
      }
      if (signal?.aborted) throw cancellation(this.#owner, signal.reason);
      const isNow = !this.#inOrder || ((isStep || this.isFree) && !this.#pausesIf(isSliceOver()));
      const result = isNow ? attempt() : undefined;
      if (result !== undefined) return Promise.resolve(resultOf(result));
    } catch (error) {
      return Promise.reject(error);
    }
    return new Promise((resolve, reject) => {
      this.#add({
        attempt,
        options,
        resolve,
        reject,
        previous: isStep ? undefined : this.#last,
        next: isStep ? this.#first : undefined,
        isDone: false,
        deadline: undefined,
        onAbort: undefined,
      });
      this.#io.demand();
    });
  }

  /**
   * An attempt that starts `task` in its turn, and is done when that is. No later call comes between
   * the steps of the task.
   */
  attemptFor<T>(task: () => T | PromiseLike<T>): Attempt<T> {
    let outcome: (() => T) | undefined;
    let isStarted = false;
    const settle = (give: () => T): void => {
      outcome = give;
      this.#tryAgain();
    };
    return () => {
      // The task starts in a microtask, by when its call is in the queue.
      if (!isStarted) {
        Promise.resolve().then(task).then(
          (result) => settle(() => result ?? NO_RESULT as T),
          (error) => settle(() => raise(error)),
        );
      }
      isStarted = true;
      return outcome?.();
    };
  }

  /** Tries the waiting calls again, because some I/O has finished. */
  advance(): void {
    this.#arrivals.noteProgress();
    this.stall = undefined;
    this.#tryAgain();
  }

  /** Tries no call but steps, until `unblock()`. The timeouts of the others run meanwhile. */
  block(): void {
    this.#isBlocked = true;
  }

  unblock(): void {
    this.#isBlocked = false;
    if (!this.isEmpty) this.#proceed();
  }

  rejectAll(error: unknown): void {
    while (this.#first !== undefined) this.#remove(this.#first).reject(error);
    this.#spareDeadline?.clearIfIdle();
  }

  #tryAgain(): void {
    if (!this.isEmpty && !this.#pausesIf(this.#inOrder && isSliceOverNow())) this.#proceed();
  }

  /** Begins a pause if `isSliceOver`, and tells whether the calls are paused. */
  #pausesIf(isSliceOver: boolean): boolean {
    if (!isSliceOver || this.#isPaused) return this.#isPaused;
    pause(() => {
      this.#isPaused = false;
      this.#proceed();
    }, () => !this.isEmpty);
    return this.#isPaused = true;
  }

  #add(call: Call): void {
    this.#link(call.previous, call);
    this.#link(call, call.next);
    const { timeout, signal } = call.options;
    if (timeout !== -1 && timeout !== Infinity) {
      call.deadline = this.#spareDeadline ?? this.#newDeadline();
      this.#spareDeadline = undefined;
      call.deadline.start(call, timeout);
    }
    if (signal === undefined) return;
    // The call has been tried once already, and its parser may have aborted the signal.
    if (signal.aborted) this.#abandon(call);
    else watchAbort(signal, call.onAbort = this.#proceed.bind(this, call));
  }

  #newDeadline(): Deadline<Call> {
    return new Deadline(this.#arrivals, (call) => this.#timeOut(call));
  }

  /**
   * Ends a call whose time is up. If the library's own pause has held the call up, it first gets
   * its turn to run.
   */
  #timeOut(call: Call): void {
    if (!this.#isPaused || isClockFake()) return this.#proceed(call);
    afterLine(() => call.isDone || this.#proceed(call));
  }

  /** Ends `spent`, whose time is up or whose signal has aborted, and tries the calls that can be. */
  #proceed(spent?: Call): void {
    if (this.#isTrying) {
      if (spent === undefined) this.#isStale = true;
      else DONE.then(() => spent.isDone || this.#proceed(spent));
      return;
    }
    // If it is not this call's turn, giving it up lets no other call run.
    if (spent !== undefined && !this.#hasTurn(spent)) return this.#abandon(spent);
    this.#isTrying = true;
    try {
      if (spent !== undefined) this.#expire(spent);
      do {
        this.#isStale = false;
        if (this.#inOrder) this.#tryInOrder();
        else this.#tryEach();
      } while (this.#isStale);
    } finally {
      this.#isTrying = false;
    }
    if (!this.isEmpty) this.#io.demand();
  }

  #hasTurn(call: Call): boolean {
    return call === this.#first && (!this.#isBlocked || call.options.isStep === true);
  }

  #tryInOrder(): void {
    for (let call; !this.#isPaused && (call = this.#first) && this.#hasTurn(call);) {
      if (!this.#try(call, false)) return;
      if (!this.isEmpty) this.#pausesIf(isSliceOver());
    }
  }

  #tryEach(): void {
    for (let call = this.#first; call !== undefined; call = call.next) {
      if (this.#io.isDry!()) return;
      if (!call.isDone) this.#try(call, false);
    }
  }

  /** Gives the first call its last try. */
  #expire(call: Call): void {
    if (!this.#try(call, true)) this.#abandon(call);
    else if (this.isEmpty) this.#io.giveUp();
  }

  /** Returns whether the call is done. One whose signal has aborted is never run. */
  #try(call: Call, isLast: boolean): boolean {
    if (call.options.signal?.aborted) return (this.#abandon(call), true);
    try {
      const result = call.attempt(isLast);
      if (result !== undefined) this.#remove(call).resolve(resultOf(result));
    } catch (error) {
      this.#remove(call).reject(error);
    }
    return call.isDone;
  }

  #abandon(call: Call): void {
    const { otherwise, timeout, signal } = call.options;
    const wasFirst = call === this.#first;
    this.#remove(call);
    if (signal?.aborted) call.reject(cancellation(this.#owner, signal.reason));
    else if (otherwise !== undefined) call.resolve(otherwise);
    else {
      this.stall ??= {};
      call.reject(timedOut(this.#owner, timeout));
    }
    if (wasFirst) this.#io.giveUp();
  }

  /**
   * Takes `call` off the list. It keeps its `next`, because a loop over the list may be at this
   * call.
   */
  #remove(call: Call): Call {
    if (call.isDone) return call;
    call.isDone = true;
    this.#link(call.previous, call.next);
    if (call.onAbort !== undefined) unwatchAbort(call.options.signal!, call.onAbort);
    if (call.deadline !== undefined) {
      call.deadline.stop();
      this.#spareDeadline?.clearIfIdle();
      this.#spareDeadline = call.deadline;
      if (this.#io.isOver) call.deadline.clearIfIdle();
    }
    return call;
  }

  #link(before: Call | undefined, after: Call | undefined): void {
    if (before === undefined) this.#first = after;
    else before.next = after;
    if (after === undefined) this.#last = before;
    else after.previous = before;
  }
}

/** What a call gives for an attempt that is done. */
export function resultOf<T>(attempted: T): T {
  return typeof attempted === "symbol" && attempted === NO_RESULT ? undefined as T : attempted;
}

function raise(error: unknown): never {
  throw error;
}
