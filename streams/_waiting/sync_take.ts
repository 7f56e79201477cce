import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { STRETCH } from "../_media/seek.ts";
import { SizedSource } from "../_media/sized_source.ts";
import type { Loan } from "../_rules/loan.ts";
import type { SyncSink } from "../types.ts";

/** The source of the stream that `InStream.take` gives. */
export class SyncTake extends SizedSource {
  readonly [STRETCH] = true;
  readonly #loan: Loan;
  readonly #parent: InputBuffer;
  readonly close: () => void;

  constructor(loan: Loan, parent: InputBuffer, close: () => void) {
    super(loan.count);
    this.#loan = loan;
    this.#parent = parent;
    this.close = close;
  }

  copyTo(out: SyncSink, count: number): number {
    return this.#loan.copy(this.#parent, out, count);
  }

  readSync(p: Uint8Array): number | null {
    return this.#loan.read(this.#parent, p);
  }
}
