import { cancellation, failure, type Named, timedOut } from "../_errors/failure.ts";
import { unwatchAbort, watchAbort } from "./abort.ts";
import { noteArrival } from "./backlog.ts";
import { Deadline } from "./deadline.ts";

/**
 * A try at a call: its result, or `undefined`, with nothing consumed, if it must wait. `isLast` says
 * that its time is up.
 */
export type Attempt<T> = (isLast?: boolean) => T | undefined;

/** What an attempt gives for a result of `undefined`. */
export const NO_RESULT: unique symbol = /* @__PURE__ */ Symbol("no result");

/** How long a call may wait. */
export interface Patience<T> {
  timeout: number;
  signal?: AbortSignal | undefined;
  /** The result if time runs out. Without one, that is `ETIMEDOUT`. */
  otherwise?: T;
  /** Whether this is a step of the call whose turn it is, and so goes before every other. */
  isStep?: boolean;
}

/** The I/O behind a queue. */
export interface Supplier {
  /** A call is waiting: start the I/O that it needs, and call `advance()` when that ends. */
  demand?(): void;
  /** The first call has timed out or been aborted. Its I/O may still be pending. */
  giveUp?(): void;
  /** For a queue that is not in order: whether no call could finish now, so that none is tried. */
  isDry?(): boolean;
}

/** A waiting call, as a link of a list. */
interface Call {
  readonly attempt: Attempt<unknown>;
  readonly patience: Patience<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
  previous: Call | undefined;
  next: Call | undefined;
  isDone: boolean;
  deadline: Deadline | undefined;
  onAbort: (() => void) | undefined;
}

/** Returns `timeout` if it is one; otherwise throws `EINVAL`. */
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
 */
export class CallQueue {
  readonly #owner: Named;
  readonly #supplier: Supplier;
  readonly #inOrder: boolean;
  #first: Call | undefined;
  #last: Call | undefined;
  /** Whether calls are being tried, and whether one of them has meanwhile changed something. */
  #isTrying = false;
  #isStale = false;

  /** With `inOrder`, a call is not tried until those before it are done. */
  constructor(owner: Named, supplier: Supplier, inOrder: boolean) {
    this.#owner = owner;
    this.#supplier = supplier;
    this.#inOrder = inOrder;
  }

  get isEmpty(): boolean {
    return this.#first === undefined;
  }

  /** Tries `attempt` now, and again after each `advance()`, until it gives a result or throws. */
  run<T>(attempt: Attempt<T>, patience: Patience<T>): Promise<T> {
    try {
      checkTimeout(this.#owner, patience.timeout);
      if (patience.signal?.aborted) throw cancellation(this.#owner, patience.signal.reason);
      const mustQueue = this.#inOrder && !this.isEmpty && !patience.isStep;
      const result = mustQueue ? undefined : attempt();
      if (result !== undefined) return Promise.resolve(resultOf(result));
    } catch (error) {
      return Promise.reject(error);
    }
    return new Promise((resolve, reject) => {
      this.#add({
        attempt,
        patience,
        resolve,
        reject,
        previous: patience.isStep ? undefined : this.#last,
        next: patience.isStep ? this.#first : undefined,
        isDone: false,
        deadline: undefined,
        onAbort: undefined,
      });
      this.#supplier.demand?.();
    });
  }

  /** Tries the waiting calls again, because some I/O has finished. */
  advance(): void {
    noteArrival(this);
    if (!this.isEmpty) this.#proceed();
  }

  rejectAll(error: unknown): void {
    while (this.#first !== undefined) this.#remove(this.#first).reject(error);
  }

  #add(call: Call): void {
    this.#link(call.previous, call);
    this.#link(call, call.next);
    const { timeout, signal } = call.patience;
    if (timeout !== -1 && timeout !== Infinity) {
      call.deadline = new Deadline(this, timeout, () => this.#proceed(call));
    }
    if (signal === undefined) return;
    // The parser of a first try may have aborted it.
    if (signal.aborted) this.#abandon(call);
    else watchAbort(signal, call.onAbort = () => this.#proceed(call));
  }

  /** Ends `spent`, whose time is up or whose signal has aborted, and tries the calls that can be. */
  #proceed(spent?: Call): void {
    if (this.#isTrying) {
      if (spent === undefined) this.#isStale = true;
      else queueMicrotask(() => spent.isDone || this.#proceed(spent));
      return;
    }
    // A call further back holds up nothing.
    if (spent !== undefined && spent !== this.#first) return this.#abandon(spent);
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
    if (!this.isEmpty) this.#supplier.demand?.();
  }

  #tryInOrder(): void {
    for (let call = this.#first; call !== undefined; call = this.#first) {
      if (this.#try(call, false)) continue;
      if (!call.deadline?.isOverrun()) return;
      this.#expire(call);
    }
  }

  #tryEach(): void {
    for (let call = this.#first; call !== undefined; call = call.next) {
      if (this.#supplier.isDry?.()) return;
      if (!call.isDone) this.#try(call, false);
    }
  }

  /** Gives the first call its last try. */
  #expire(call: Call): void {
    if (!this.#try(call, true)) this.#abandon(call);
    else if (this.isEmpty) this.#supplier.giveUp?.();
  }

  /** Returns whether the call is done. One whose signal has aborted is never run. */
  #try(call: Call, isLast: boolean): boolean {
    if (call.patience.signal?.aborted) return (this.#abandon(call), true);
    try {
      const result = call.attempt(isLast);
      if (result !== undefined) this.#remove(call).resolve(resultOf(result));
    } catch (error) {
      this.#remove(call).reject(error);
    }
    return call.isDone;
  }

  #abandon(call: Call): void {
    const { otherwise, timeout, signal } = call.patience;
    const wasFirst = call === this.#first;
    this.#remove(call);
    if (signal?.aborted) call.reject(cancellation(this.#owner, signal.reason));
    else if (otherwise === undefined) call.reject(timedOut(this.#owner, timeout));
    else call.resolve(otherwise);
    if (wasFirst) this.#supplier.giveUp?.();
  }

  /** Takes `call` off the list. It keeps its `next`, for a walk that stands on it. */
  #remove(call: Call): Call {
    if (call.isDone) return call;
    call.isDone = true;
    this.#link(call.previous, call.next);
    call.deadline?.clear();
    if (call.onAbort !== undefined) unwatchAbort(call.patience.signal!, call.onAbort);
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
