import type { Hold } from "../_buffer/hold.ts";
import type { InputBuffer, Probe } from "../_buffer/input_buffer.ts";
import { Reruns } from "./reruns.ts";

/**
 * All the state of one asynchronous call that lacks bytes. The call is unwound and run again, and
 * keeps its wait through all of its runs. The feed asks `next()` after each read.
 */
export class Wait {
  /** Present if the call is a parser that was unwound, and so starts over each time. */
  reruns: Reruns | undefined;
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
    this.#buffer.rewind(hold.outermost);
    (this.reruns ??= new Reruns(this.#buffer)).afterRun();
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
    return isLast || this.reruns!.isDue() ? "run" : "sleep";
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
