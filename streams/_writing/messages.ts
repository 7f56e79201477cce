// The rules for `putMessage` and `putFrame`. A message is built in place in the output buffer, which
// holds back every flush until the outermost one ends.

import type { PStringLike } from "../../strings/pstring.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { isStrayPromise } from "../_support/promises.ts";
import type { Builder } from "../builder.ts";
import type { ScalarType } from "../number_type.ts";
import { layoutOf } from "./numbers.ts";
import type { OutputBuffer } from "./output_buffer.ts";

export type Build = (out: Builder) => void;
export type Head = ScalarType | ((size: number, out: Builder) => void);
export type Body = PStringLike | Build;

/** Runs `build`, whose `builder` leads to `buffer`. Tells whether the call is to end with a flush. */
export function putMessage(
  buffer: OutputBuffer,
  builder: Builder,
  build: Build,
  flushEol: boolean,
): boolean {
  if (typeof build !== "function") {
    throw failure(buffer.stream, "EINVAL", `A message is a function, not ${typeof build}`);
  }
  const start = buffer.beginMessage();
  try {
    checkDone(buffer.stream, build(builder));
  } catch (error) {
    buffer.dropMessage(start);
    throw error;
  }
  return buffer.endMessage(start, flushEol);
}

/** Like {@linkcode putMessage}, for `head` and then `body`. */
export function putFrame(
  buffer: OutputBuffer,
  builder: Builder,
  head: Head,
  body: Body,
  flushEol: boolean,
): boolean {
  const { stream } = buffer;
  const layout = typeof head === "function" ? undefined : layoutOf(stream, head);
  if (layout?.kind === "f") {
    throw failure(stream, "EINVAL", `The head of a frame is an integer type, not ${head}`);
  }
  // A head of a known size is filled in afterwards. Any other is put after the body, and moved.
  const gap = layout?.size ?? 0;
  const start = buffer.beginMessage();
  try {
    buffer.leaveGap(gap);
    if (typeof body === "function") checkDone(stream, body(builder));
    else buffer.put(body, false);
    const end = buffer.length;
    const size = end - start - gap;
    if (typeof head === "function") checkDone(stream, head(size, builder));
    else if (!buffer.storeAt(gap > 0 ? start : end, head, layout!.isBigInt ? BigInt(size) : size)) {
      throw failure(stream, "EINVAL", `A body of ${size} bytes is too long for a head of ${head}`);
    }
    if (gap === 0) buffer.moveBack(end, start);
  } catch (error) {
    buffer.dropMessage(start);
    throw error;
  }
  return buffer.endMessage(start, flushEol);
}

/**
 * Throws for an `async` function before it is run. Once it ran, nothing could stop what it writes
 * after an `await`.
 */
export function refuseAsync(stream: Named, part: unknown): void {
  if (typeof part !== "function") return;
  if ((part as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === "AsyncFunction") {
    throw notSynchronous(stream);
  }
}

/** Throws if `result`, which a function of the user's returned, is a promise. */
function checkDone(stream: Named, result: unknown): void {
  if (isStrayPromise(result)) throw notSynchronous(stream);
}

function notSynchronous(stream: Named): Error {
  const text = "A function that builds a message must not return a promise; await its data first";
  return failure(stream, "EINVAL", text);
}
