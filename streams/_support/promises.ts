/** Does nothing. It is the handler for a rejection that is reported elsewhere. */
export function ignore(): void {}

/** What a call gives that had nothing to wait for. A loop of ours need not await it. */
export const DONE: Promise<void> = /* @__PURE__ */ Promise.resolve();

/** Whether `await` would wait for `value`. */
export function isThenable<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof value === "object" && typeof (value as PromiseLike<T> | null)?.then === "function";
}

/**
 * Whether a function that must be synchronous has returned a promise. If so, a later rejection of
 * that promise is ignored.
 */
export function isStrayPromise(result: unknown): boolean {
  if (!isThenable(result)) return false;
  // Such a function is likely to fail later, and that would end the program.
  result.then(undefined, ignore);
  return true;
}

/** Gives `use` the value at once, or once it is there if it is a promise. */
export function withValue<T, R>(value: T | PromiseLike<T>, use: (value: T) => R): R | Promise<R> {
  return isThenable(value) ? Promise.resolve(value).then(use) : use(value);
}
