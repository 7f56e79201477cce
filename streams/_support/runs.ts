// A run is a stretch of code with no `await` in it. Nothing else can happen during one.

import { DONE } from "./promises.ts";

let run = 0;
let isWatched = false;

/** A number that stays the same until the code that is running awaits something or returns. */
export function presentRun(): number {
  if (!isWatched) watch();
  return run;
}

function watch(): void {
  isWatched = true;
  DONE.then(() => {
    isWatched = false;
    run++;
  });
}
