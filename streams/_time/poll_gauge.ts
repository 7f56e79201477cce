/** The most turns to count. They take about half a second. */
const MOST = 100_000;

/**
 * Measures in how many turns a busy Deno polls once. That is a setting, which the variable
 * `DENO_TOKIO_EVENT_INTERVAL` changes and which a program cannot read without a permission.
 *
 * Unlike a timer, the timeout of `Atomics.waitAsync` is noticed only at a poll. So the first such
 * alarm shows where a poll is, and a second one that is due at once shows how far off the next is.
 * On an old Deno they ring at once, and the result is too small to be of use.
 */
export class PollGauge {
  /** The number of turns, once it is known. It is 0 if it cannot be measured. */
  result: number | undefined;
  #rings = 0;
  #turns = 0;

  constructor() {
    this.#setAlarm();
  }

  /** Must be called at the end of every turn, with no rest of the event loop between two. */
  countTurn(): void {
    if (++this.#turns === MOST) this.result ??= MOST;
    // Deno has started the second alarm by now, and has rounded its time up to a whole millisecond.
    if (this.#turns === 2 && this.#rings === 1) this.#onCell((cell) => Atomics.wait(cell, 0, 0, 1));
  }

  #setAlarm(): void {
    this.#onCell((cell) => {
      Promise.resolve(Atomics.waitAsync(cell, 0, 0, 0.001).value).then(() => this.#ring());
    });
  }

  #ring(): void {
    if (++this.#rings === 2) this.result ??= this.#turns;
    else this.#setAlarm();
    this.#turns = 0;
  }

  #onCell(wait: (cell: Int32Array) => unknown): void {
    try {
      wait(new Int32Array(new SharedArrayBuffer(4)));
    } catch {
      // A host of Deno may forbid shared memory, or a wait on it.
      this.result = 0;
    }
  }
}
