/** Whether `error` says that a descriptor, which another process may have made non-blocking, is busy. */
export function isBusy(error: unknown): boolean {
  const { code, name } = Object(error) as { code?: string; name?: string };
  return code === "EAGAIN" || name === "WouldBlock";
}

/** Repeats `call` while its descriptor is busy. A call that throws must have moved no bytes. */
export function blocking<T>(call: () => T): T {
  // A quick peer is waited for briefly, and an idle one cheaply.
  for (let pause = 0.05;; pause = Math.min(2 * pause, 5)) {
    try {
      return call();
    } catch (error) {
      if (!isBusy(error)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}
