// Turns of the event loop. A timer is no measure of them: it sleeps for a millisecond or two when
// the loop is idle, and a busy Deno runs timers without asking the system about any socket.

import { isDeno } from "../_support/system.ts";
import { PollGauge } from "./poll_gauge.ts";

type Callback = () => void;

/** Deno 2.6 to 2.7.3 run no promise callback between two immediates, so those are not tasks. */
const joinsImmediates =
  /* @__PURE__ */ (() => isDeno && /^2\.(6\.|7\.[0-3]\b)/.test(Deno.version.deno))();

/** The callbacks for the end of this turn. They share one `afterTurn`. */
let batch: Callback[] | undefined;
/** The callbacks that wait for a message, where there is no `setImmediate` to rely on. */
const messaged: Callback[] = [];

/** What the latest turn was made with. A runtime may poll more often for one than for the other. */
let means: "immediate" | "message" = "immediate";
/** For each of those, the turns between two polls that Deno has been seen to take. */
const measured: { immediate?: number; message?: number } = {};
let gauge: PollGauge | undefined;

/** How many turns it should take until the runtime has polled, that is, asked about its sockets. */
export function turnsPerPoll(): number {
  // While it has work, Deno polls once in 61 turns, and Bun once in 10 messages. Others poll in each.
  const isSlow = isDeno || ("Bun" in globalThis && means === "message");
  // The gauge is off by a few turns, and by half if Deno ran other tasks of its own in each.
  const seen = measured[means] ?? 0;
  return seen > 70 ? 2 * seen : isSlow ? 70 : 2;
}

/**
 * Whether the runtime has surely polled `count` times in the last `turns` turns. If not, the caller
 * asks again in the next. On Deno, the first answer takes as long as it takes to measure that.
 */
export function hasPolled(turns: number, count: number = 1): boolean {
  if (turns < count * turnsPerPoll()) return false;
  if (measured[means] !== undefined || !isDeno) return true;
  gauge ??= new PollGauge();
  return false;
}

/** Whether a timer's or an immediate's `handle` is known to be the runtime's own, and no mock's. */
export function isGenuine(handle: unknown): boolean {
  return typeof handle === "object" && handle !== null && "_destroyed" in handle;
}

/** Calls `callback` in a task of its own after this turn, even while a test mocks the timers. */
export function afterTurn(callback: Callback): void {
  const handle = globalThis.setImmediate?.(callback);
  means = isGenuine(handle) && !joinsImmediates ? "immediate" : "message";
  if (means === "immediate") return;
  globalThis.clearImmediate?.(handle);
  // A browser has no `setImmediate`, and in an old Deno it is a timer or is joined with others.
  if (messaged.push(callback) === 1) sendMessage();
}

/** Like `afterTurn`, and cheaper, since all such callbacks share one task. They must not throw. */
export function atTurnEnd(callback: Callback): void {
  if (batch === undefined) afterTurn(endTurn);
  (batch ??= []).push(callback);
}

/** Resolves once the runtime has polled. */
export function nextPoll(): Promise<void> {
  return new Promise((resolve) => {
    let turns = 0;
    atTurnEnd(function onTurn(): void {
      if (hasPolled(++turns)) resolve();
      else atTurnEnd(onTurn);
    });
  });
}

/** Unlike a timer, a message is neither mocked nor slowed down. One at a time keeps them apart. */
function sendMessage(): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    port2.close();
    const callback = messaged.shift()!;
    if (messaged.length > 0) sendMessage();
    callback();
  };
  port2.postMessage(0);
}

function endTurn(): void {
  const callbacks = batch!;
  batch = undefined;
  gauge?.countTurn();
  if (gauge?.result !== undefined) [measured[means], gauge] = [gauge.result, undefined];
  for (const callback of callbacks) callback();
  // The gauge makes no turn itself, which would outlive the streams. The next wait starts another.
  if (batch === undefined) gauge = undefined;
}
