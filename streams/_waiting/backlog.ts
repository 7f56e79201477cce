// When a deadline passes, data may have come in time and not be seen yet: the process was busy, and
// a runtime finishes only so many reads in a turn of its event loop (Deno, about 128). So a late call
// is failed only after a round in which the runtime has polled, and I/O has all but stopped.
//
// Each queue can hold that up only so often, so a flood cannot put a timeout off for ever.

import { afterPoll, cancelPoll } from "./event_loop.ts";

/** This many arrivals in one round show a backlog. */
const BUSY = 32;
/** How many arrivals count of a queue that has a late call, and of any other. */
const OWN_ARRIVALS = 32, OTHER_ARRIVALS = 4;

/** A timer that is this many milliseconds late was held up; and the most that is allowed for that. */
const STALL = 20, MAX_ALLOWANCE = 250;

/** What waits for the backlog to clear. */
export interface Latecomer {
  /** The queue whose own I/O it waits for. */
  readonly queue: object;
  /** It must not start or end a wait of this kind. */
  onCaughtUp(): void;
}

/** The latecomers that the rounds now under way are for, and those that came during them. */
let current = /* @__PURE__ */ new Set<Latecomer>();
let next = /* @__PURE__ */ new Set<Latecomer>();
/** For `current`: its queues, and how many arrivals each queue has had. */
const lateQueues = /* @__PURE__ */ new Set<object>();
const arrivals = /* @__PURE__ */ new Map<object, number>();
/** The weight of this round's arrivals, and how many quiet rounds are still wanted. */
let weight = 0;
let quietRounds = 0;
/** The milliseconds before the first round for `next`, and the timer of those for `current`. */
let allowance = 0;
let timer: ReturnType<typeof setTimeout> | undefined;

/**
 * Calls `latecomer` back once all that has reached the system by now has been read, and after those
 * that came before it. `late` is how long ago it should have come.
 */
export function awaitBacklog(latecomer: Latecomer, late: number): void {
  if (current.size + next.size === 0) afterPoll(endRound);
  next.add(latecomer);
  // A stall also piles up I/O that is not this library's, and whose arrivals nobody notes.
  if (late >= STALL) allowance = Math.max(allowance, Math.min(late / 4, MAX_ALLOWANCE));
}

/** Undoes `awaitBacklog`. */
export function leaveBacklog(latecomer: Latecomer): void {
  if (!current.delete(latecomer) && !next.delete(latecomer)) return;
  if (current.size + next.size > 0) return;
  cancelPoll(endRound);
  clearTimeout(timer);
  beginRounds();
}

/** Notes that some I/O of `queue` has finished. */
export function noteArrival(queue: object): void {
  if (current.size === 0) return;
  const count = (arrivals.get(queue) ?? 0) + 1;
  arrivals.set(queue, count);
  if (lateQueues.has(queue)) weight += count <= OWN_ARRIVALS ? BUSY : 0;
  else if (count <= OTHER_ARRIVALS) weight++;
}

function endRound(): void {
  // The runtime fetches events from the system in batches, so one quiet round may lie between two.
  quietRounds = weight >= BUSY ? 2 : quietRounds - 1;
  weight = 0;
  if (quietRounds > 0 && current.size > 0) return afterPoll(endRound);
  for (const latecomer of current) latecomer.onCaughtUp();
  current.clear();
  const delay = allowance;
  beginRounds();
  if (current.size === 0) return;
  if (delay === 0) afterPoll(endRound);
  else timer = setTimeout(afterPoll, delay, endRound);
}

function beginRounds(): void {
  [current, next] = [next, current];
  arrivals.clear();
  lateQueues.clear();
  for (const { queue } of current) lateQueues.add(queue);
  weight = allowance = 0;
  quietRounds = 1;
}
