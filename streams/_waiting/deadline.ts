import { awaitBacklog, type Latecomer, leaveBacklog } from "./backlog.ts";

/** The longest delay of one timer. */
const MAX_DELAY = 2 ** 31 - 1;
/** How many tries, and how many milliseconds, a late call gets whose source never lets a timer run. */
const LATE_TRIES = 128, LATE_TIME = 10;

/** When a call's time is up: once its timeout has passed, and what came before then has been seen. */
export class Deadline implements Latecomer {
  readonly queue: object;
  readonly #onExpiry: () => void;
  readonly #at: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #lateTries = 0;
  #lateSince = 0;

  /** Calls `onExpiry` when the time of a call in `queue` is up. */
  constructor(queue: object, timeout: number, onExpiry: () => void) {
    this.queue = queue;
    this.#onExpiry = onExpiry;
    this.#at = performance.now() + timeout;
    this.#arm(timeout);
  }

  /** Each call expires in a task of its own, so the program can react before the next one does. */
  onCaughtUp(): void {
    this.#timer = setTimeout(this.#onExpiry);
  }

  /** Notes a try that did not finish the call, and tells whether its time is up without the timer. */
  isOverrun(): boolean {
    const now = performance.now();
    if (now < this.#at) return false;
    if (this.#lateTries++ === 0) this.#lateSince = now;
    return this.#lateTries > LATE_TRIES && now > this.#lateSince + LATE_TIME;
  }

  clear(): void {
    clearTimeout(this.#timer);
    leaveBacklog(this);
  }

  #arm(delay: number): void {
    this.#timer = setTimeout(() => this.#ring(), Math.min(Math.ceil(delay), MAX_DELAY));
  }

  #ring(): void {
    const late = performance.now() - this.#at;
    // A timer may be a millisecond early, which the one that follows makes up for.
    if (late < -1) this.#arm(-late);
    else awaitBacklog(this);
  }
}
