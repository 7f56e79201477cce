import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { STRETCH } from "../_media/seek.ts";
import { SizedSource } from "../_media/sized_source.ts";
import type { Loan } from "../_rules/loan.ts";

/** The source of the stream that `InStream.take` gives. */
export class SyncTake extends SizedSource {
  readonly [STRETCH] = true;
  readonly #loan: Loan;
  readonly #parent: InputBuffer;
  readonly #handBack: () => boolean;

  /** `handBack` lets the parent read again, and tells whether it is to skip what is left. */
  constructor(loan: Loan, parent: InputBuffer, handBack: () => boolean) {
    super(loan.count);
    this.#loan = loan;
    this.#parent = parent;
    this.#handBack = handBack;
  }

  readSync(p: Uint8Array): number | null {
    return this.#loan.read(this.#parent, p);
  }

  close(): void {
    this.#loan.stop(this.#parent);
    if (this.#handBack()) this.#loan.finish(this.#parent);
  }
}
