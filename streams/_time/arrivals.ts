// When a timeout passes, data may have come in time and not be seen yet: the process was busy, and
// a runtime delivers only so many reads after each poll. No runtime lets one socket ask. The rule
// is this:
//
//   A late call waits for the poll and for input that is still being delivered, and for one second
//   by the clock at most.

import { now } from "./clock.ts";
import { afterTurn, atTurnEnd, hasPolled } from "./event_loop.ts";
import { hasWorkedSince } from "./pace.ts";

/** The longest wait in milliseconds. The rest of the second is for the turns around it. */
const MOST = 900;
/** The milliseconds of a turn that show work. If no stream did it, it may be other code's input. */
const LONG_TURN = 0.2;

interface Waiter {
  readonly arrivals: Arrivals;
  readonly callback: () => void;
  /** When it began to wait, as a `moment`, and when it ends at the latest, by the clock. */
  readonly since: number;
  readonly latest: number;
  /** The turns since it began or last saw input, and how many polls must lie in them. */
  turns: number;
  polls: number;
}

const waiters = /* @__PURE__ */ new Set<Waiter>();
/** Puts events in order. It goes up with each new waiter, and with each turn while any waits. */
let moment = 0;
/** When this turn began, by the clock and as a `moment`. The first is set while any waits. */
let turnStart: number | undefined, turnMoment = 0;
/** Of the streams that had input in this turn, the earliest `moment` of the input before that. */
let silentSince = Infinity;

/** The input that the system may hold for one stream, and that the runtime has not yet delivered. */
export class Arrivals {
  #heardAt = moment;

  /** Notes that a read or write of the stream has finished. */
  noteProgress(): void {
    if (this.#heardAt < silentSince) silentSince = this.#heardAt;
    this.#heardAt = moment;
  }

  /**
   * Calls `callback` in a task of its own, once what the system holds now has been read. The
   * returned function ends the wait, but not a task that is on its way.
   */
  whenRead(callback: () => void): () => void {
    const [since, latest] = [++moment, now() + MOST];
    const waiter = { arrivals: this, callback, since, latest, turns: 0, polls: 1 };
    waiters.add(waiter);
    if (turnStart === undefined) Arrivals.#watchTurn();
    return () => waiters.delete(waiter);
  }

  static #watchTurn(): void {
    [turnStart, turnMoment, silentSince] = [now(), ++moment, Infinity];
    atTurnEnd(Arrivals.#onTurnEnd);
  }

  static #onTurnEnd(): void {
    const time = now();
    const isOurs = silentSince < Infinity || hasWorkedSince(turnStart!);
    const isOthers = !isOurs && time - turnStart! > LONG_TURN;
    for (const waiter of waiters) {
      // Another stream counts only with its first input of the wait, so no flood keeps that up.
      const isFirstInput = silentSince < waiter.since;
      const isOwnInput = waiter.arrivals.#heardAt >= Math.max(turnMoment, waiter.since);
      // The runtime fetches events in batches, so one quiet poll may lie between two busy ones.
      if (isFirstInput || isOwnInput || isOthers) [waiter.turns, waiter.polls] = [0, 2];
      if (!hasPolled(++waiter.turns, waiter.polls) && time < waiter.latest) continue;
      waiters.delete(waiter);
      afterTurn(waiter.callback);
    }
    if (waiters.size > 0) Arrivals.#watchTurn();
    else turnStart = undefined;
  }
}
