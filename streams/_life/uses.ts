// How a stream that wraps another learns that the inner one was closed under it.

import { failure, type Named } from "../_errors/failure.ts";

/** The mark of each watched stream's present use. Closing takes it away. */
const marks = /* @__PURE__ */ new WeakMap<object, object>();

/** Returns a function that throws `ECANCELED` once `inner` has been closed, even if it opens again. */
export function watchUse(outer: Named, inner: object): () => void {
  const mark = marks.get(inner) ?? {};
  marks.set(inner, mark);
  return () => {
    if (marks.get(inner) !== mark) throw closedBelow(outer);
  };
}

/** Notes that `stream` is closing. */
export function endUse(stream: object): void {
  marks.delete(stream);
}

/** The error of a stream whose source, another stream, was closed before its end. */
export function closedBelow(outer: Named, cause?: unknown): ReturnType<typeof failure> {
  const text = "The stream that this one reads from was closed or cancelled";
  return failure(outer, "ECANCELED", text, cause);
}
