import { isGenuine } from "./event_loop.ts";

/** A `setTimeout` that can still be cleared after a test has swapped the clock. */
export class Timer {
  readonly #set = setTimeout;
  readonly #clear = clearTimeout;
  readonly #handle: ReturnType<typeof setTimeout>;

  constructor(callback: () => void, delay: number) {
    this.#handle = setTimeout(callback, delay);
  }

  /** Whether this timer, and one that is set now, are known to follow `performance.now()`. */
  get isOnRealClock(): boolean {
    return this.#set === setTimeout && isGenuine(this.#handle);
  }

  clear(): void {
    const clear = this.#clear;
    try {
      clear(this.#handle);
    } catch {
      // The fake clock that set the timer is gone, and its timers with it.
    }
  }
}
