import { afterTurn, nextPoll } from "./event_loop.ts";

/** The milliseconds for which loops may keep the event loop from turning. */
const SLICE = 10;
/** The most steps between two looks at the clock. */
const MAX_STRIDE = 256;

/** When a loop last saw that the event loop had turned, until it turns again. */
let turnedAt: number | undefined;

/** Lets timers and other sockets have their turn during a loop whose source may never wait. */
export class Pace {
  #left = 1;
  #stride = 1;
  #lookedAt = 0;

  /** Counts a step. If the event loop has stood still too long, returns a promise to await. */
  step(): Promise<void> | undefined {
    return --this.#left > 0 ? undefined : this.#look();
  }

  #look(): Promise<void> | undefined {
    const now = performance.now(), before = this.#lookedAt;
    const isQuick = now - before < SLICE / 20;
    this.#left = this.#stride = isQuick ? Math.min(2 * this.#stride, MAX_STRIDE) : 1;
    this.#lookedAt = now;
    if (turnedAt === undefined) {
      turnedAt = now;
      afterTurn(() => turnedAt = undefined);
    }
    // A loop that has only just been woken is not what holds the others up.
    return before >= turnedAt && now > turnedAt + SLICE ? nextPoll() : undefined;
  }
}
