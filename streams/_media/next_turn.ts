/** Resolves in the next turn of the event loop. */
export function nextTurn(): Promise<void> {
  // Deno before 2.4 has the function in the module alone. A timer takes a millisecond at least, so
  // it is for browsers, which have nothing better.
  const soon = globalThis.setImmediate ??
    globalThis.process?.getBuiltinModule?.("node:timers").setImmediate ?? setTimeout;
  return new Promise((resolve) => soon(resolve));
}
