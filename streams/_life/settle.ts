// The rule of `use`, for synchronous and asynchronous streams alike.

import { failure, type Named } from "../_errors/failure.ts";
import { isThenable, withValue } from "../_support/promises.ts";

/** Throws `EINVAL` unless `body` is a function. It is asked before a file is opened and emptied. */
export function checkBody(stream: Named, body: unknown): void {
  if (typeof body !== "function") throw failure(stream, "EINVAL", "The body must be a function");
}

/**
 * Runs `body`, and then `finish`; or, if `body` throws, `giveUp`. It gives what `body` gave. If one
 * of the three returns a promise, so does this.
 */
export function settle<T>(body: () => T, finish: () => unknown, giveUp: () => unknown): T {
  const onResult = (result: T): unknown => withValue(finish(), () => result);
  const onError = (error: unknown): unknown =>
    withValue(giveUp(), () => {
      throw error;
    });
  let result: T;
  try {
    result = body();
  } catch (error) {
    return onError(error) as T;
  }
  return (isThenable(result)
    ? Promise.resolve(result).then(onResult, onError)
    : onResult(result)) as T;
}
