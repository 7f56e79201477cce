import { STRETCH } from "../_media/seek.ts";
import type { Loan } from "../_rules/loan.ts";
import type { Rule } from "./async_feed.ts";

/** What a taken source needs of the two streams. */
export interface Lending {
  /** Runs `rule` on the parent in its turn. Only `signal` ends the wait. */
  run<T>(rule: Rule<T>, signal: AbortSignal): Promise<T>;
  /** Lets the parent read again, from where the child stopped. Tells whether to skip what is left. */
  handBack(): boolean;
  /** Waits for `work` as a call of the child's does. */
  waitOn(work: Promise<unknown>): Promise<unknown>;
}

/** The source of the stream that `AsyncInStream.take` gives. Each read is a call on the parent. */
export class AsyncTake {
  readonly [STRETCH] = true;
  readonly #loan: Loan;
  readonly #lending: Lending;
  readonly #signal: AbortSignal;

  /** `signal` aborts when the child closes. */
  constructor(loan: Loan, lending: Lending, signal: AbortSignal) {
    this.#loan = loan;
    this.#lending = lending;
    this.#signal = signal;
  }

  read(p: Uint8Array): Promise<number | null> {
    return this.#lending.run((parent) => this.#loan.read(parent, p), this.#signal);
  }

  /** If the child's time runs out, the skip stays first in the parent's line: no later call misreads. */
  async close(): Promise<void> {
    const lending = this.#lending;
    if (!lending.handBack()) return;
    const skip = new AbortController();
    try {
      await lending.waitOn(lending.run((parent) => this.#loan.finish(parent), skip.signal));
    } catch (error) {
      if ((error as { code?: string }).code !== "ECANCELED") throw error;
      skip.abort(error);
    }
  }
}
