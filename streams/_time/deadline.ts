import type { Arrivals } from "./arrivals.ts";
import { now, Timer } from "./clock.ts";
import { atTurnEnd } from "./event_loop.ts";
import { afterLine } from "./pace.ts";

/** The longest delay of one timer. */
const MAX_DELAY = 2 ** 31 - 1;

/**
 * Tells when a call's time is up: its timeout has passed, and what came before then has been read.
 *
 * It serves one call after another with the same timer. A later call only moves `#endsAt`, and a
 * timer that rings too early is set again. So a timeout costs a busy connection next to nothing.
 */
export class Deadline<Call> {
  readonly #arrivals: Arrivals;
  readonly #onExpiry: (call: Call) => void;
  #call: Call | undefined;
  /** When the call's timeout ends and when the timer rings, by `now()`. */
  #endsAt = 0;
  #ringsAt = 0;
  #timer: Timer | undefined;
  #stopWaiting: (() => void) | undefined;

  constructor(arrivals: Arrivals, onExpiry: (call: Call) => void) {
    this.#arrivals = arrivals;
    this.#onExpiry = onExpiry;
  }

  /** Begins to time `call`. */
  start(call: Call, timeout: number): void {
    const time = now();
    this.#call = call;
    this.#endsAt = time + timeout;
    if (!this.#timer?.isOnRealClock || this.#ringsAt > this.#endsAt) this.#setTimer(time, timeout);
  }

  /** Ends the timing. The timer is kept until the end of this turn, in case another call starts. */
  stop(): void {
    this.#call = undefined;
    this.#stopWaiting?.();
    this.#stopWaiting = undefined;
    if (this.#timer?.isOnRealClock) atTurnEnd(this.clearIfIdle);
    else this.clearIfIdle();
  }

  /** Clears the timer, unless a call is being timed. */
  readonly clearIfIdle = (): void => {
    if (this.#call !== undefined) return;
    this.#timer?.clear();
    this.#timer = undefined;
  };

  #setTimer(time: number, wanted: number): void {
    const delay = Math.min(wanted, MAX_DELAY);
    this.#timer?.clear();
    this.#timer = new Timer(() => this.#ring(), delay);
    this.#ringsAt = time + delay;
  }

  #ring(): void {
    const call = this.#call, timer = this.#timer!;
    // On any other clock, the only sign of the time is that the timer has rung.
    const time = timer.isOnRealClock ? now() : this.#ringsAt;
    this.#timer = undefined;
    if (call === undefined) return;
    if (time < this.#endsAt) return this.#setTimer(time, this.#endsAt - time);
    // A fake clock decides alone. Whatever comes after its tick has come too late.
    if (timer.isFake) return this.#onExpiry(call);
    // A stream that is paused may not even have asked for its input.
    afterLine(() => {
      if (this.#call !== call) return;
      this.#stopWaiting = this.#arrivals.whenRead(() =>
        this.#call === call && this.#onExpiry(call)
      );
    });
  }
}
