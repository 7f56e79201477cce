// When a timeout passes, data may have come in time and not be seen yet: the process was busy, and
// a runtime finishes only so many reads in one turn of its event loop. No runtime lets one socket
// ask. So a late call waits until the runtime has polled, and for a bounded time while it is busy.

import { afterTurn, atTurnEnd, turnsPerPoll } from "./event_loop.ts";

/** The milliseconds of a turn that show work, which may be I/O that is not this library's. */
const LONG_TURN = 0.2;
/** How many milliseconds such work can delay a late call: after a poll, and even without one. */
const AFTER_POLL = 200, MOST = 450;
/** The most that one turn counts toward those, since nothing can be read while the process hangs. */
const STALL = 50;
/**
 * If this many streams get their first input in one turn, the runtime is catching up, and that time
 * does not count. Each stream has only one first input, so no flood can keep this up.
 */
const MANY = 32;

interface Waiter {
  readonly backlog: Arrivals;
  readonly callback: () => void;
  /** The values of `serial`, `turn` and `delay` when it began to wait. */
  readonly serial: number;
  readonly turn: number;
  readonly delay: number;
}

const waiters = /* @__PURE__ */ new Set<Waiter>();
/** How many waiters there have been, and the serial number of the oldest that still waits. */
let serial = 0, oldest = 0;
/** While any waits: the number of the turn, when that began, and how many first inputs it has had. */
let turn = 0, turnStart: number | undefined, firstInputs = 0;
/** The latest turn that was busy, and the latest in which the runtime was catching up. */
let busyTurn = -Infinity, catchUpTurn = -Infinity;
/** The milliseconds that count toward `AFTER_POLL` and `MOST`. */
let delay = 0;

/** What the system may hold for one stream, and the runtime has not yet shown. */
export class Arrivals {
  /** The value of `serial` at the stream's latest input. */
  #heardAt = serial;
  #waiters = 0;

  /** Notes that a read or write of the stream has finished. */
  noteProgress(): void {
    if (this.#heardAt < oldest) firstInputs++;
    if (this.#waiters > 0) busyTurn = turn;
    this.#heardAt = serial;
  }

  /**
   * Calls `callback` in a task of its own, once what the system holds now has been read. The
   * returned function ends the wait, but not a task that is on its way.
   */
  whenRead(callback: () => void): () => void {
    const waiter = { backlog: this, callback, serial: ++serial, turn, delay };
    if (turnStart === undefined) {
      [turnStart, oldest, firstInputs] = [performance.now(), serial, 0];
      busyTurn = catchUpTurn = -Infinity;
      atTurnEnd(Arrivals.#onTurn);
    }
    waiters.add(waiter);
    this.#waiters++;
    return () => this.#remove(waiter);
  }

  #remove(waiter: Waiter): void {
    if (waiters.delete(waiter)) this.#waiters--;
  }

  static #onTurn(): void {
    const now = performance.now(), took = now - turnStart!;
    if (took > LONG_TURN) busyTurn = turn;
    if (firstInputs >= MANY) catchUpTurn = turn;
    [turnStart, firstInputs] = [now, 0];
    turn++;
    if (isLongAgo(catchUpTurn)) delay += Math.min(took, STALL);
    for (const waiter of waiters) {
      oldest = waiter.serial;
      if (!isDue(waiter)) return atTurnEnd(Arrivals.#onTurn);
      waiter.backlog.#remove(waiter);
      afterTurn(waiter.callback);
    }
    turnStart = undefined;
  }
}

function isDue(waiter: Waiter): boolean {
  const waited = delay - waiter.delay;
  if (waited >= MOST) return true;
  const hasPolled = turn - waiter.turn >= turnsPerPoll() && isLongAgo(catchUpTurn);
  return hasPolled && (isLongAgo(busyTurn) || waited >= AFTER_POLL);
}

/** The runtime fetches events in batches, so one quiet poll may lie between two busy ones. */
function isLongAgo(earlierTurn: number): boolean {
  return turn - earlierTurn > 2 * turnsPerPoll();
}
