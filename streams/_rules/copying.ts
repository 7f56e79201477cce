// The rules for copying to an output. What has been written is consumed, and no more, so a copy that
// fails has lost nothing.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { asNumber, checkCount } from "../_errors/checks.ts";
import { toStreamError } from "../_errors/system_error.ts";
import { isInner } from "../_media/inner_stream.ts";
import { Progress } from "../_media/progress.ts";
import { traitsOf } from "../_support/traits.ts";
import type { SyncSink } from "../types.ts";

export function copyTo(
  buffer: InputBuffer,
  out: SyncSink,
  most: number | bigint = Infinity,
): number {
  if (typeof out?.writeSync !== "function") {
    const advice = "write" in Object(out) || out instanceof WritableStream
      ? "; to copy to a socket or another asynchronous sink, wrap the input in an AsyncInStream"
      : "";
    throw buffer.error("EINVAL", `copyTo needs an OutStream, or a writer with writeSync${advice}`);
  }
  const count = checkCount(buffer.stream, asNumber(most), "count");
  const progress = new Progress(buffer.stream);
  let copied = 0;
  for (let piece; (piece = nextPiece(buffer, count - copied, out)).length > 0;) {
    const size = progress.check(write(buffer, out, piece), piece.length);
    buffer.pos += size | 0;
    copied += size;
    const isDrained = buffer.pos === buffer.end && copied < count && buffer.mayBypass;
    if (isDrained) copied += buffer.feed.copyAside?.(out, count - copied) ?? 0;
  }
  return buffer.trimmed(copied);
}

/** A view of up to `most` bytes that are at hand, for `out`. It is empty at the end. */
export function nextPiece(buffer: InputBuffer, most: number, out: object): Uint8Array {
  if (most > 0) buffer.hasBytes(1);
  const { pos } = buffer, end = Math.min(buffer.end, pos + most);
  return traitsOf(out)?.isSealed ? buffer.bytes.subarray(pos, end) : buffer.expose(pos, end);
}

function write(buffer: InputBuffer, out: SyncSink, piece: Uint8Array): number {
  // What a stream throws is its own, and comes out unchanged.
  if (isInner(out)) return out.writeSync(piece);
  try {
    return out.writeSync(piece);
  } catch (error) {
    throw toStreamError(buffer.stream, error);
  }
}
