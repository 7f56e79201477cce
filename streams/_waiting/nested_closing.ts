// Closing a stream that reads from another one, after its source has stalled. However deep the
// streams lie, the stall costs the timeout of a read and that of one closing, and is thrown once.

import { errorCode } from "../_errors/system_error.ts";
import { lifecycleOf } from "../_life/lifecycle.ts";
import type { Opening } from "../_life/opening.ts";
import { traitsOf } from "../_support/traits.ts";
import type { AsyncFeed } from "./async_feed.ts";

/** Lets go of the source of `opening`, and tells the stream below of a stall that it shares. */
export function releaseInput({ stream, calls, input }: Opening<AsyncFeed>): unknown {
  const { stall } = calls, below = traitsOf(stream)?.below;
  const lower = stall && below && lifecycleOf(below)?.current;
  if (!lower) return input?.release();
  lower.calls.stall = stall;
  return Promise.resolve(input?.release()).catch((error) => {
    // A call has thrown this timeout already, so it is only recorded. If the closing of a
    // sub-stream timed out too, it is passed on, and is thrown later unless a call has done so.
    if (errorCode(error) !== "ETIMEDOUT" || stall.lateChild !== undefined) throw error;
    stream.fail(error);
  });
}
