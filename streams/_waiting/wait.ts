import type { Hold } from "../_buffer/hold.ts";
import { rewind } from "../_buffer/holding.ts";
import type { InputBuffer, Probe } from "../_buffer/input_buffer.ts";
import { Rest } from "./rest.ts";

/**
 * All the state of one call that lacks bytes, on either kind of stream. Its feed asks `next()` after
 * each read, and does as it is told.
 *
 * A synchronous call stays where it is meanwhile. An asynchronous one is unwound and run again, and
 * keeps its wait through all of its runs.
 */
export class Wait {
  /** Present if the call is a parser that was unwound, and so starts over each time. */
  rest: Rest | undefined;
  readonly #buffer: InputBuffer;
  #isReady: Probe;
  /** Where that parser stood: its innermost hold, and its offset. */
  #hold: Hold | undefined;
  #offset = 0;

  constructor(buffer: InputBuffer, isReady: Probe) {
    this.#buffer = buffer;
    this.#isReady = isReady;
  }

  /** Notes where a run is stopped, before it is unwound. */
  stop(isReady: Probe): void {
    this.#isReady = isReady;
    this.#hold = this.#buffer.hold;
    this.#offset = this.#buffer.offset;
  }

  /** Undoes the run that was stopped. A parser may have caught the stop, and gone on. */
  unwind(): void {
    const hold = this.#hold;
    if (hold === undefined) return;
    rewind(this.#buffer, hold.outermost);
    (this.rest ??= new Rest(this.#buffer)).afterRun();
  }

  /**
   * What to do now: to run the call; to read, for it cannot get further; or to sleep, for it could,
   * but a run would probably be in vain. `isLast` says that no later chance will come.
   */
  next(isLast: boolean = false): "run" | "read" | "sleep" {
    const { store, end } = this.#buffer;
    const hold = this.#hold;
    if (store.isEnded) return "run";
    if (hold === undefined) return this.#isReady() || end < store.length ? "run" : "read";
    if (store.endOffset > hold.tightest.cap) return "run";
    if (!this.#probeInside(hold)) return "read";
    return isLast || this.rest!.isOver() ? "run" : "sleep";
  }

  /** Asks the probe with the buffer as the parser left it. */
  #probeInside(hold: Hold): boolean {
    const buffer = this.#buffer;
    const { pos } = buffer;
    buffer.pos = buffer.store.indexOf(this.#offset);
    buffer.setHold(hold);
    const isReady = this.#isReady();
    this.#offset = buffer.offset;
    buffer.pos = pos;
    buffer.setHold(undefined);
    return isReady;
  }
}
