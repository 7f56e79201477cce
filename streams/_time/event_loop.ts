// Turns of the event loop. A timer is no measure of them: it sleeps for a millisecond or two when
// the loop is idle, and a busy Deno runs timers without asking the system about any socket.

type Callback = () => void;

/** The callbacks for the end of this turn. They share one `afterTurn`. */
let batch: Callback[] | undefined;
/** The callbacks that wait for a message, where there is no `setImmediate` to rely on. */
const messaged: Callback[] = [];

/** How many turns it takes until the runtime has surely polled, that is, asked about its sockets. */
export function turnsPerPoll(): number {
  // While it has work, Deno polls once in 61 turns. Other runtimes poll in each.
  return "Deno" in globalThis ? 70 : 2;
}

/** Whether a timer's or an immediate's `handle` is known to be the runtime's own, and no mock's. */
export function isGenuine(handle: unknown): boolean {
  return typeof handle === "object" && handle !== null && "_destroyed" in handle;
}

/** Calls `callback` in a task of its own after this turn, even while a test mocks the timers. */
export function afterTurn(callback: Callback): void {
  const handle = globalThis.setImmediate?.(callback);
  if (isGenuine(handle)) return;
  globalThis.clearImmediate?.(handle);
  // A browser has no `setImmediate`, and in an old Deno it is a timer.
  if (messaged.push(callback) === 1) sendMessage();
}

/** Like `afterTurn`, and cheaper, since all such callbacks share one task. They must not throw. */
export function atTurnEnd(callback: Callback): void {
  if (batch === undefined) afterTurn(endTurn);
  (batch ??= []).push(callback);
}

/** Resolves once the runtime has polled. */
export async function nextPoll(): Promise<void> {
  for (let turns = turnsPerPoll(); turns > 0; turns--) await new Promise<void>(atTurnEnd);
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
  for (const callback of callbacks) callback();
}
