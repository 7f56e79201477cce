// What the sub-streams of synchronous and asynchronous streams have in common.

import type { InputBuffer } from "../../_buffer/input_buffer.ts";
import { failure, type Named } from "../../_errors/failure.ts";
import { depthOf, MAX_DEPTH } from "../../_life/nesting.ts";
import { closedBelow } from "../../_life/uses.ts";
import type { StreamError } from "../../stream_error.ts";
import type { Part } from "./part.ts";

/** Throws unless `parent` can give a sub-stream. It has no `buffer` while it is still opening. */
export function checkParent(parent: Named, buffer: InputBuffer | undefined): void {
  if (buffer?.hold !== undefined) throw buffer.error("EINVAL", "A parser cannot take; use a frame");
  buffer?.requireBuffer();
  buffer?.requireRawBytes();
  if (depthOf(parent) < MAX_DEPTH) return;
  const text = `would lie more than ${MAX_DEPTH} streams deep`;
  throw buffer?.errorAt(buffer.pos, "ERANGE", `The part at ${buffer.where()} ${text}`) ??
    failure(parent, "ERANGE", `The part ${text}`);
}

/** The failure of a sub-stream whose parent ends under it. It has none if it was read to its end. */
export function failureOnCutOff(part: Part, cause?: unknown): StreamError | undefined {
  const { child } = part;
  // The last bytes may have been given, and still be on their way into the buffer.
  const isWhole = part.isEnded && child.pos === child.end && !child.store.isFilling;
  return isWhole ? undefined : closedBelow(child.stream, cause);
}

/** A function for a sub-stream's constructor, which gives `source` to the first `open()` alone. */
export function opensOnce<Source>(parent: Named, source: () => Source): () => Source {
  let isSpent = false;
  return () => {
    if (isSpent) throw failure(parent, "EINVAL", "A stream from take() opens once; take another");
    isSpent = true;
    return source();
  };
}
