// Fairness. A source or sink that is always ready answers without a turn of the event loop, so a
// loop over it would starve timers and other sockets. The rule is this:
//
//   The library's own work never keeps the runtime from polling. Once the slice is used up, all
//   streams wait for a poll. Only time that other code spent may cut that wait short.
//
// The streams wait in one line, and those in it share the next slice.

import { isClockFake, now } from "./clock.ts";
import { afterTurn, atTurnEnd, turnsPerPoll } from "./event_loop.ts";

/** The milliseconds for which streams may keep the runtime from polling. */
const SLICE = 6;
/** The most calls between two looks at the clock, and the time in which they count as quick. */
const MAX_STRIDE = 32, QUICK = SLICE / 20;

/** How many calls pass between two looks at the clock, and how many are left until the next. */
let stride = 1, left = 1;
let lookedAt = 0;
/** When the work that is running must pause, if that is settled; and else since when it may have run. */
let stopAt: number | undefined, since: number | undefined;
/** Whether the line is being served. It settles `stopAt` meanwhile. */
let isServing = false;
/** The streams that are paused. `after` has the callbacks of `afterLine` that came next. */
const line: { resume(): void; isAwaited(): boolean; after: (() => void)[] }[] = [];
/** How many streams to resume in one turn. It follows how many the slice had time for. */
let batch = MAX_STRIDE;

/** Counts a call, and tells whether it must pause. It looks at the clock only now and then. */
export function isSliceOver(): boolean {
  return --left <= 0 && isSliceOverNow();
}

/** Like `isSliceOver`, for a read or a write. Those can mean much work, so it always looks. */
export function isSliceOverNow(): boolean {
  const time = now();
  left = stride = time - lookedAt < QUICK ? Math.min(2 * stride, MAX_STRIDE) : 1;
  lookedAt = time;
  if (stopAt === undefined) return watchTurn(time);
  // A pause would let a test advance its fake clock before the next timeout is set, so it is rare.
  if (time < stopAt || (isClockFake() && time < stopAt + 100 * SLICE)) return false;
  left = 0;
  return true;
}

/** Whether any stream has been seen to work since `time`. */
export function hasWorkedSince(time: number): boolean {
  return lookedAt >= time;
}

/**
 * Calls `resume` when timers, other sockets and the streams ahead in the line have had their turn. A
 * pause that nobody awaits any longer ends sooner, so that a closed stream leaves nothing running.
 */
export function pause(resume: () => void, isAwaited: () => boolean = () => true): void {
  line.push({ resume, isAwaited, after: [] });
  if (!isServing) waitForPoll();
}

/** Calls `callback` once the streams that are paused now have had their share. */
export function afterLine(callback: () => void): void {
  if (line.length === 0) callback();
  else line.at(-1)!.after.push(callback);
}

/** For a loop of reads or writes that is no call: a promise to await, if the slice is over. */
export function giveWay(isAwaited?: () => boolean): Promise<void> | undefined {
  return isSliceOverNow() ? new Promise((resume) => pause(resume, isAwaited)) : undefined;
}

/** A slice ends with its turn. To watch for that has a price, which only the second half pays. */
function watchTurn(time: number): false {
  if (time < (since ??= time) + SLICE / 2) return false;
  stopAt = time + SLICE / 2;
  atTurnEnd(() => isServing || beginSlice());
  return false;
}

function beginSlice(): void {
  isServing = false;
  stopAt = since = undefined;
}

/** No stream works during this wait, so all of its time is spent by other code. */
function waitForPoll(): void {
  const start = stopAt = now();
  let turnsLeft = turnsPerPoll();
  isServing = true;
  left = 0;
  atTurnEnd(function onTurn(): void {
    const goesOn = --turnsLeft > 0 && now() < start + SLICE;
    if (goesOn && line.some(({ isAwaited }) => isAwaited())) atTurnEnd(onTurn);
    else serve(SLICE);
  });
}

/**
 * Resumes the line for `timeLeft` milliseconds, a batch in each turn. Each stream gets a task of its
 * own, so that all of its awaits fall within its share.
 */
function serve(timeLeft: number): void {
  const share = Math.max(SLICE / line.length, QUICK);
  let end: number | undefined, resumed = 0;
  const resumeFirst = (): void => {
    lookedAt = now();
    if (lookedAt >= (end ??= lookedAt + timeLeft)) return;
    stopAt = lookedAt + share;
    left = stride = 1;
    resumed++;
    const { resume, after = [] } = line.shift() ?? {};
    if (after.length > 0) afterTurn(() => after.forEach((callback) => callback()));
    resume?.();
  };
  for (let n = Math.min(batch, line.length); n > 0; n--) afterTurn(resumeFirst);
  afterTurn(() => {
    const rest = (end ?? 0) - now();
    batch = 2 * resumed + MAX_STRIDE;
    if (line.length === 0) beginSlice();
    else if (rest > 0) serve(rest);
    else waitForPoll();
  });
}
