import { cancellation, failure, type Named, timedOut } from "../_errors/failure.ts";

/** The longest delay of one timer. */
const MAX_DELAY = 2 ** 31 - 1;

/**
 * A try at a call: its result, or `undefined`, with nothing consumed, if it must wait. `isLast` says
 * that its time is up.
 */
export type Attempt<T> = (isLast?: boolean) => T | undefined;

/** What an attempt gives for a result of `undefined`. */
export const NO_RESULT: unique symbol = Symbol("no result");

/** How long a call may wait. */
export interface Patience<T> {
  timeout: number;
  signal?: AbortSignal;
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
}

interface Call {
  attempt: Attempt<unknown>;
  patience: Patience<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
  deadline: number;
  /** How many more turns of the event loop it gets after the deadline. */
  grace: number;
  timer?: ReturnType<typeof setTimeout>;
  onAbort?: () => void;
}

/** Returns `timeout` if it is one; otherwise throws `EINVAL`. */
export function checkTimeout(owner: Named, timeout: number): number {
  if (typeof timeout === "number" && (timeout >= 0 || timeout === -1)) return timeout;
  throw failure(owner, "EINVAL", `A timeout is -1 or a number of milliseconds, not ${timeout}`);
}

/**
 * The calls that wait on one stream or socket, with their timeouts and signals.
 *
 * Deno cannot cancel a read, so calls never wait on I/O itself. I/O puts its result where calls can
 * find it, and they try again. A call that gives up therefore takes nothing with it.
 */
export class CallQueue {
  readonly #owner: Named;
  readonly #supplier: Supplier;
  readonly #inOrder: boolean;
  #calls = new Set<Call>();

  /** With `inOrder`, a call is not tried until those before it are done. */
  constructor(owner: Named, supplier: Supplier, inOrder: boolean) {
    this.#owner = owner;
    this.#supplier = supplier;
    this.#inOrder = inOrder;
  }

  get isEmpty(): boolean {
    return this.#calls.size === 0;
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
      this.#add({ attempt, patience, resolve, reject, deadline: Infinity, grace: 1 });
      this.#supplier.demand?.();
    });
  }

  /** Tries the waiting calls again, because something has changed. */
  advance(): void {
    for (const call of this.#calls) {
      if (this.#try(call) || !this.#inOrder) continue;
      // A poll goes on while bytes that have arrived are still being fetched. Any other call must
      // stop on time even if its source never lets a timer run.
      if (call.patience.timeout === 0) call.grace = 2;
      else if (call.deadline < Infinity && call.deadline < performance.now()) {
        return this.#expire(call);
      }
      break;
    }
    if (!this.isEmpty) this.#supplier.demand?.();
  }

  rejectAll(error: unknown): void {
    for (const call of this.#calls) this.#remove(call).reject(error);
  }

  #add(call: Call): void {
    const { timeout, signal } = call.patience;
    if (call.patience.isStep) this.#calls = new Set([call, ...this.#calls]);
    else this.#calls.add(call);
    if (timeout !== -1 && timeout !== Infinity) {
      call.deadline = performance.now() + timeout;
      this.#arm(call, timeout);
    }
    if (signal === undefined) return;
    call.onAbort = () =>
      this.#drop(call, () => call.reject(cancellation(this.#owner, signal.reason)));
    signal.addEventListener("abort", call.onAbort);
  }

  /** Data that has already arrived takes two turns of the event loop to show, hence the grace. */
  #arm(call: Call, delay: number): void {
    call.timer = setTimeout(() => {
      const left = call.deadline - performance.now();
      if (left > 0 || call.grace-- > 0) this.#arm(call, Math.max(left, 0));
      else this.#expire(call);
    }, Math.min(Math.ceil(delay), MAX_DELAY));
  }

  #expire(call: Call): void {
    if (this.#isFirst(call) && this.#try(call, true)) return this.advance();
    const { otherwise, timeout } = call.patience;
    this.#drop(call, () => {
      if (otherwise === undefined) call.reject(timedOut(this.#owner, timeout));
      else call.resolve(otherwise);
    });
  }

  #drop(call: Call, settle: () => void): void {
    const wasFirst = this.#isFirst(call);
    this.#remove(call);
    settle();
    if (!wasFirst) return;
    this.#supplier.giveUp?.();
    this.advance();
  }

  #isFirst(call: Call): boolean {
    return this.#calls.values().next().value === call;
  }

  /** Returns whether the call is done. */
  #try(call: Call, isLast: boolean = false): boolean {
    try {
      const result = call.attempt(isLast);
      if (result === undefined) return false;
      this.#remove(call).resolve(resultOf(result));
    } catch (error) {
      this.#remove(call).reject(error);
    }
    return true;
  }

  #remove(call: Call): Call {
    this.#calls.delete(call);
    if (call.timer !== undefined) clearTimeout(call.timer);
    if (call.onAbort !== undefined) {
      call.patience.signal!.removeEventListener("abort", call.onAbort);
    }
    return call;
  }
}

/** What a call gives for an attempt that is done. */
export function resultOf<T>(attempted: T): T {
  return typeof attempted === "symbol" && attempted === NO_RESULT ? undefined as T : attempted;
}
