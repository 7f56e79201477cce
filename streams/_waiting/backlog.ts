// When a deadline passes, data may have come in time and not be seen yet: the process was busy, and
// a runtime finishes only so many reads in a turn of its event loop (Deno, about 128). So a late call
// is failed only after a round in which the runtime has polled, and I/O has all but stopped.
//
// Each queue can hold that up only so often, so a flood cannot put a timeout off for ever.

import { afterPoll, cancelPoll, longestTurn } from "./event_loop.ts";

/** This many arrivals in one round show a backlog. */
const BUSY = 32;
/** How many arrivals count of a queue that has a late call, and of any other. */
const OWN_ARRIVALS = 32, OTHER_ARRIVALS = 4;
/**
 * I/O that is not this library's shows only in the milliseconds that a turn takes. So does other
 * work, and such a turn is therefore a backlog only for this many milliseconds in all.
 */
const LONG_TURN = 0.2, BENEFIT_OF_DOUBT = 200;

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
/** When this round began, and the weight of its arrivals. */
let roundStart = 0;
let weight = 0;
/** How many quiet rounds are still wanted, and how much time is left for doubtful ones. */
let quietRounds = 0;
let doubtLeft = 0;

/** Calls `latecomer` back, after those before it, once all that the system holds has been read. */
export function awaitBacklog(latecomer: Latecomer): void {
  if (current.size + next.size === 0) afterPoll(endRound);
  next.add(latecomer);
}

/** Undoes `awaitBacklog`. */
export function leaveBacklog(latecomer: Latecomer): void {
  if (!current.delete(latecomer) && !next.delete(latecomer)) return;
  if (current.size + next.size > 0) return;
  cancelPoll(endRound);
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
  const now = performance.now();
  const isDoubtful = longestTurn() > LONG_TURN && weight < BUSY;
  if (isDoubtful) doubtLeft -= now - roundStart;
  // The runtime fetches events from the system in batches, so one quiet round may lie between two.
  quietRounds = weight >= BUSY || (isDoubtful && doubtLeft > 0) ? 2 : quietRounds - 1;
  weight = 0;
  roundStart = now;
  if (quietRounds <= 0 || current.size === 0) {
    for (const latecomer of current) latecomer.onCaughtUp();
    current.clear();
    beginRounds();
  }
  if (current.size > 0) afterPoll(endRound);
}

function beginRounds(): void {
  [current, next] = [next, current];
  arrivals.clear();
  lateQueues.clear();
  for (const { queue } of current) lateQueues.add(queue);
  weight = 0;
  quietRounds = 1;
  doubtLeft = BENEFIT_OF_DOUBT;
}
