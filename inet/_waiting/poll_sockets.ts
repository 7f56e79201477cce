/** While it has work, Deno asks the system about its sockets once in 61 turns of the event loop. */
const TURNS = 70;

/**
 * Resolves once every read or accept that could finish has. A timer would sleep for a millisecond
 * or two, which is far longer than these turns take.
 */
export function pollSockets(): Promise<void> {
  return new Promise((resolve) => {
    let turns = TURNS;
    const turn = (): void => void (turns-- > 0 ? setImmediate(turn) : resolve());
    turn();
  });
}
