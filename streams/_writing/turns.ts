/** A call that is held back, in a list. */
interface Turn {
  start(): void;
  next: Turn | undefined;
}

/** Starts calls in order, while one of them may hold the rest back. Each is looked at once. */
export class Turns {
  #isStopped = false;
  #first: Turn | undefined;
  #last: Turn | undefined;

  /** Whether a call that is made now would have to wait. */
  get isHeld(): boolean {
    return this.#isStopped || this.#first !== undefined;
  }

  /** Starts `call` now, or else after the calls before it. */
  run<T>(call: () => Promise<T>): Promise<T> {
    if (!this.isHeld) return call();
    return new Promise((resolve, reject) => {
      const start = (): void => {
        try {
          call().then(resolve, reject);
        } catch (error) {
          reject(error);
        }
      };
      const turn: Turn = { start, next: undefined };
      if (this.#last === undefined) this.#first = turn;
      else this.#last.next = turn;
      this.#last = turn;
    });
  }

  /** Starts no more calls until `work` is over. */
  holdUntil(work: Promise<unknown>): void {
    this.#isStopped = true;
    work.then(() => this.#resume(), () => this.#resume());
  }

  #resume(): void {
    this.#isStopped = false;
    for (let turn; !this.#isStopped && (turn = this.#first) !== undefined;) {
      this.#first = turn.next;
      if (turn === this.#last) this.#last = undefined;
      turn.start();
    }
  }
}
