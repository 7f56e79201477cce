import { failure, type Named } from "../_errors/failure.ts";

const MAX_STALLS = 100;

/** Checks the counts that a source or sink reports, so that a faulty one fails and never spins. */
export class Progress {
  readonly #stream: Named;
  #stalls = 0;

  constructor(stream: Named) {
    this.#stream = stream;
  }

  /** Returns `count`, the result of a read or write of `asked` bytes, if it is credible. */
  check(count: number, asked: number): number {
    if (!Number.isInteger(count) || count < 0 || count > asked) {
      throw failure(this.#stream, "EIO", `The medium reported ${count} bytes of ${asked}`);
    }
    this.#stalls = count === 0 ? this.#stalls + 1 : 0;
    if (this.#stalls < MAX_STALLS) return count;
    this.#stalls = 0;
    throw failure(this.#stream, "EIO", `The medium moved 0 bytes ${MAX_STALLS} times in a row`);
  }
}
