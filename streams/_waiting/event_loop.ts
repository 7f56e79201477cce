// Turns of the event loop. A timer is no measure of them: it sleeps for a millisecond or two when
// the loop is idle, and when it is busy Deno runs timers without asking the system about any socket.

/** While it has work, Deno asks once in 61 turns. Other runtimes ask in each. */
const DENO_TURNS = 70, OTHER_TURNS = 2;

/** The callbacks that wait, with the turn at which each is due. All share one chain of turns. */
const waiting = /* @__PURE__ */ new Map<() => void, number>();
let turn = 0;
let cancelTurn: (() => void) | undefined;
/** When the latest turn of the chain began, and the longest since anyone asked. */
let turnStart = 0;
let longest = 0;

/** Calls `callback` once the runtime has asked the system about its sockets, and run due timers. */
export function afterPoll(callback: () => void): void {
  waiting.set(callback, turn + ("Deno" in globalThis ? DENO_TURNS : OTHER_TURNS));
  if (cancelTurn !== undefined) return;
  turnStart = performance.now();
  cancelTurn = afterTurn(onTurn);
}

/** Undoes `afterPoll`. */
export function cancelPoll(callback: () => void): void {
  if (!waiting.delete(callback) || waiting.size > 0) return;
  cancelTurn?.();
  cancelTurn = undefined;
}

/** `afterPoll`, as a promise. */
export function nextPoll(): Promise<void> {
  return new Promise(afterPoll);
}

/** The milliseconds of the longest turn that `afterPoll` has seen since the latest call of this. */
export function longestTurn(): number {
  const found = longest;
  longest = 0;
  return found;
}

/** Calls `callback` in the next turn, unless the function that is returned is called first. */
export function afterTurn(callback: () => void): () => void {
  // Before Deno 2.4 it is no global, and a browser has none.
  const timers = "setImmediate" in globalThis
    ? globalThis
    : (globalThis as { process?: typeof process }).process?.getBuiltinModule?.("node:timers");
  if (timers === undefined) return clearTimeout.bind(undefined, setTimeout(callback));
  const immediate = timers.setImmediate(callback);
  return () => timers.clearImmediate(immediate);
}

function onTurn(): void {
  const now = performance.now();
  longest = Math.max(longest, now - turnStart);
  turnStart = now;
  turn++;
  for (const [callback, due] of waiting) {
    if (due > turn) break;
    waiting.delete(callback);
    callback();
  }
  cancelTurn?.();
  cancelTurn = waiting.size > 0 ? afterTurn(onTurn) : undefined;
}
