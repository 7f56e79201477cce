import type { Hold } from "../_buffer/hold.ts";
import type { InputBuffer, Probe } from "../_buffer/input_buffer.ts";

/** How many times the length of its last run a parser rests. The timer may be a little late. */
const REST = 8;
/** A timer cannot wait for less than this many milliseconds. */
const TICK = 1;

/**
 * Where a rule ran out of bytes, and when it is worth running again. A parser starts over each time,
 * so it also rests between runs: a long message in small pieces cannot keep the processor busy.
 */
export class Stop {
  readonly #buffer: InputBuffer;
  readonly #isReady: Probe;
  readonly #hold: Hold | undefined;
  /** Where the call that stopped a parser stands. */
  #offset: number;
  #restsUntil = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(buffer: InputBuffer, isReady: Probe) {
    this.#buffer = buffer;
    this.#isReady = isReady;
    this.#hold = buffer.hold;
    this.#offset = buffer.offset;
  }

  get isInParser(): boolean {
    return this.#hold !== undefined;
  }

  /** Undoes the run of a parser. */
  rewind(): void {
    this.#hold?.outermost.rewind(this.#buffer);
  }

  /** Sets the rest that follows a run from `start` until now. */
  restAfter(start: number): void {
    const now = performance.now();
    const rest = REST * (now - start);
    if (rest >= TICK) this.#restsUntil = now + rest;
  }

  /** Whether to run the rule now. If it only has to rest, `wake` is called afterwards. */
  isOver(isUrgent: boolean, wake: () => void): boolean {
    const { store } = this.#buffer;
    const hold = this.#hold;
    if (hold === undefined) return this.#isReady() || store.isEnded;
    if (store.isEnded || store.endOffset > hold.tightest.cap) return true;
    if (!this.#probeInside(hold)) return false;
    const left = this.#restsUntil - performance.now();
    if (isUrgent || left < TICK) return true;
    this.#timer ??= setTimeout(() => {
      this.#restsUntil = 0;
      wake();
    }, left);
    return false;
  }

  clear(): void {
    if (this.#timer !== undefined) clearTimeout(this.#timer);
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
