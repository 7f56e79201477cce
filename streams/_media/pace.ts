/** How many milliseconds of work may pass before the rest of the program gets a turn. */
const SLICE = 10;

/**
 * Gives timers and sockets their turn during work that never has to wait. Awaiting promises that
 * are settled already does not, so no `timeout` or `signal` could end such work.
 */
export class Pace {
  #since = performance.now();
  #isStopped = false;
  #end: (() => void) | undefined;

  /** A pause, if one is due. */
  pause(): Promise<void> | undefined {
    if (this.#isStopped || performance.now() - this.#since < SLICE) return undefined;
    return new Promise((resolve) => {
      const end = this.#end = (): void => {
        cancel();
        this.#since = performance.now();
        resolve();
      };
      const cancel = soon(end);
    });
  }

  /** Ends a pause at once and makes no more, so that no timer outlives a stream. */
  stop(): void {
    this.#isStopped = true;
    this.#end?.();
  }
}

/** Calls `task` in the next turn of the event loop, and returns what cancels that. */
function soon(task: () => void): () => void {
  // A timer takes a millisecond at least, so it is for runtimes that have nothing better.
  if (typeof setImmediate !== "function") {
    const timer = setTimeout(task);
    return () => clearTimeout(timer);
  }
  const immediate = setImmediate(task);
  return () => clearImmediate(immediate);
}
