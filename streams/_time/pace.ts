// Fairness. A source or sink that is always ready answers without a turn of the event loop, so a
// loop over it would starve timers and other sockets. All streams therefore share one time slice.
// Once that is used up, their calls pause until the runtime has polled.

import { atTurnEnd, turnsPerPoll } from "./event_loop.ts";
import { Timer } from "./timer.ts";

/** The milliseconds for which streams may keep the event loop from turning. */
const SLICE = 6;
/** The most calls between two looks at the clock, and the time in which they count as quick. */
const MAX_STRIDE = 32, QUICK = SLICE / 20;

/** How many calls pass between two looks at the clock, and how many are left until the next. */
let stride = 1, left = 1;
let lookedAt = 0;
/** When this half of the slice began. Only the second half pays for watching the event loop. */
let halfStart: number | undefined;
let isSecondHalf = false;
let paused: { resume: () => void; isAwaited: () => boolean }[] = [];

/** Counts a call, and tells whether it must pause. It looks at the clock only now and then. */
export function isSliceOver(): boolean {
  return --left <= 0 && isSliceOverNow();
}

/** Like `isSliceOver`, for a read or a write. Those can mean much work, so it always looks. */
export function isSliceOverNow(): boolean {
  const now = performance.now();
  left = stride = now - lookedAt < QUICK ? Math.min(2 * stride, MAX_STRIDE) : 1;
  // A fake clock may have been set back.
  if (halfStart === undefined || now < lookedAt) halfStart = now;
  lookedAt = now;
  if (now < halfStart + SLICE / 2) return false;
  if (isSecondHalf) return (left = 0, true);
  isSecondHalf = true;
  halfStart = now;
  atTurnEnd(beginSlice);
  return false;
}

/**
 * Calls `resume` when timers and other sockets have had their turn. A pause that nobody awaits any
 * longer ends sooner, so that a closed stream leaves nothing running.
 */
export function pause(resume: () => void, isAwaited: () => boolean = () => true): void {
  // Streams that have just been woken get a few calls, since they did not use up the slice.
  left = stride;
  if (paused.push({ resume, isAwaited }) > 1) return;
  const latest = performance.now() + SLICE;
  let turnsLeft = turnsPerPoll();
  const end = (): void => {
    turnsLeft = 0;
    timer?.clear();
    resumeAll();
  };
  const onTurn = (): void => {
    if (turnsLeft === 0) return;
    // Where other work makes the turns long, that work has had its share before the poll comes.
    const isOver = --turnsLeft === 0 || performance.now() > latest;
    if (isOver || !paused.some(({ isAwaited }) => isAwaited())) end();
    else atTurnEnd(onTurn);
  };
  atTurnEnd(onTurn);
  // A simulated clock moves only by its timers. A real timer would be a leak to a test that ends now.
  const timer = Object.hasOwn(performance, "now") ? new Timer(end, SLICE) : undefined;
}

/** For a loop of reads or writes: a promise to await, if the slice is over. */
export function giveWay(isAwaited?: () => boolean): Promise<void> | undefined {
  return isSliceOverNow() ? new Promise((resume) => pause(resume, isAwaited)) : undefined;
}

function beginSlice(): void {
  isSecondHalf = false;
  halfStart = undefined;
}

/** The first to pause has used up the slice, so it goes last. */
function resumeAll(): void {
  const [first, ...others] = paused;
  paused = [];
  for (const { resume } of others) resume();
  first?.resume();
}
