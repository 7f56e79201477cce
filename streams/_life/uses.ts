// How a stream that wraps another learns that the inner one was closed under it.

import { failure, type Named } from "../_errors/failure.ts";
import { traitsFor, traitsOf } from "../_support/traits.ts";

/** Returns a function that throws `ECANCELED` once `inner` has been closed, even if it opens again. */
export function watchUse(outer: Named, inner: object): () => void {
  const traits = traitsFor(inner);
  const use = traits.use ??= {};
  return () => {
    if (traits.use !== use) throw closedBelow(outer);
  };
}

/** Notes that `stream` is closing. */
export function endUse(stream: object): void {
  if (traitsOf(stream)?.use !== undefined) traitsFor(stream).use = undefined;
}

/** The error of a stream whose source, another stream, was closed before its end. */
export function closedBelow(outer: Named, cause?: unknown): ReturnType<typeof failure> {
  const text = "The stream that this one reads from was closed or cancelled";
  return failure(outer, "ECANCELED", text, cause);
}
