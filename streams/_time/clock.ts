// The real clock. A test may put a fake one in the global scope. That decides a user's own timeout,
// and no other wait depends on it.

import { atTurnEnd, isGenuine } from "./event_loop.ts";

/** These are the runtime's own, unless a fake clock was there before the library. */
const firstSetTimeout = /* @__PURE__ */ keep("setTimeout");
const firstClearTimeout = /* @__PURE__ */ keep("clearTimeout");
const realNow = /* @__PURE__ */ (() => {
  const isReal = globalThis.Performance && performance instanceof Performance;
  return isReal ? performance.now.bind(performance) : () => performance.now();
})();

/** The latest `clearTimeout` that stood in for the first, and whether it belongs to a fake clock. */
let standIn: { clear: unknown; isFake: boolean } | undefined;

/** The milliseconds since some fixed moment. */
export function now(): number {
  return realNow();
}

/** Whether the global timers are those of a fake clock. A tracer that wraps them is none. */
export function isClockFake(): boolean {
  if (clearTimeout === firstClearTimeout()) return false;
  if (standIn?.clear !== clearTimeout) {
    const handle = setTimeout(() => {}, 0);
    clearTimeout(handle);
    standIn = { clear: clearTimeout, isFake: !isGenuine(handle) && !wrapsFirstClock() };
  }
  return standIn.isFake;
}

/** Whether the global `setTimeout` passes its calls on to the first, which numbers them in order. */
function wrapsFirstClock(): boolean {
  try {
    const [before, handle, after] = [firstSetTimeout(), setTimeout, firstSetTimeout()]
      .map((set) => set(() => {}, 0));
    clearTimeout(handle);
    for (const own of [before, after]) firstClearTimeout()(own);
    // A mock that has taken over the first gives objects that lack some of a timer's methods.
    const isWhole = typeof before === "number" || "close" in Object(before);
    return isWhole && Number(before) < Number(handle) && Number(handle) < Number(after);
  } catch {
    // The first was a fake clock's, and that is gone.
    return false;
  }
}

/** A `setTimeout` on whichever clock is in the global scope. It can be cleared after a swap. */
export class Timer {
  readonly isFake: boolean = isClockFake();
  readonly #set = setTimeout;
  readonly #clear = clearTimeout;
  readonly #handle: ReturnType<typeof setTimeout>;
  #isCleared = false;

  constructor(callback: () => void, delay: number) {
    // An old Deno still runs a timer that was cleared after it had become due.
    this.#handle = setTimeout(() => this.#isCleared || callback(), Math.ceil(delay));
  }

  /** Whether this timer, and one that is set now, are known to follow `now()`. */
  get isOnRealClock(): boolean {
    return this.#set === setTimeout && isGenuine(this.#handle);
  }

  clear(): void {
    const clear = this.#clear;
    this.#isCleared = true;
    // A mock that came later may swallow the clearing. The timer must not hold the process then.
    if (isGenuine(this.#handle)) Object(this.#handle).unref?.();
    try {
      clear(this.#handle);
    } catch {
      // The fake clock that set the timer is gone, and its timers with it.
    }
  }
}

/** Calls `callback` after `delay` real milliseconds. The returned function calls that off. */
export function afterDelay(delay: number, callback: () => void): () => void {
  if (!isClockFake()) {
    const timer = new Timer(callback, delay);
    return () => timer.clear();
  }
  // Some mocks take over even a `setTimeout` that was saved, so this watches the clock instead.
  const end = now() + delay;
  let isOff = false;
  const look = (): unknown => isOff || (now() < end ? atTurnEnd(look) : callback());
  atTurnEnd(look);
  return () => isOff = true;
}

/** Resolves after `delay` real milliseconds, or as soon as `signal` aborts. */
export function sleep(delay: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const end = (): void => {
      callOff();
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const callOff = afterDelay(delay, end);
    signal?.addEventListener("abort", end);
  });
}

/**
 * Returns a function that gives the global `name` as it is now. Deno's timers are behind a getter
 * that takes milliseconds to load them, so a script that sets no timer must not call it.
 */
function keep<Name extends "setTimeout" | "clearTimeout">(
  name: Name,
): () => typeof globalThis[Name] {
  const get = Object.getOwnPropertyDescriptor(globalThis, name)?.get;
  let value = get === undefined ? globalThis[name] : undefined;
  return () => value ??= get!.call(globalThis);
}
