// `copyTo` on an asynchronous stream.

import { asNumber, checkCount } from "../_errors/checks.ts";
import { isThenable } from "../_support/promises.ts";
import { toStreamError } from "../_errors/system_error.ts";
import { toWriter } from "../_media/async_medium.ts";
import { isInner } from "../_media/inner_stream.ts";
import { Progress } from "../_media/progress.ts";
import { nextPiece } from "../_rules/copying.ts";
import type { AsyncSink, SyncSink } from "../types.ts";
import type { AsyncFeed, Rule } from "./async_feed.ts";

/** An output stream of either kind, a socket, or a plain writer. */
export type CopyTarget = { write(buf: Uint8Array): number | Promise<number> } | SyncSink;

type Write = (piece: Uint8Array) => number | Promise<number>;

/** Copies `most` bytes, or all that are left. Its call must have the turn. */
export async function copyTo(
  feed: AsyncFeed,
  out: CopyTarget,
  most: number | bigint,
  timeout: number,
): Promise<number> {
  const { stream, seeker } = feed.buffer;
  const { write, writeSync, releaseLock } = Object(out);
  // The writer of a web stream tells no count.
  if (typeof (write ?? writeSync) !== "function" || releaseLock !== undefined) {
    const text = "copyTo needs an OutStream, an AsyncOutStream, a socket or a writer";
    throw feed.buffer.error("EINVAL", text);
  }
  const count = checkCount(stream, asNumber(most), "count");
  if (isInner(out) && "write" in out) {
    const writeAll: Write = (piece) => {
      const result = out.write(piece);
      return isThenable(result) ? result.then(() => piece.length) : piece.length;
    };
    // A copy is needed only if the bytes can move before `out` takes them. That needs a file, which
    // is read ahead, and an asynchronous `write`, which a subclass may delay.
    const isSafe = writeSync !== undefined || !seeker.canSeek;
    return await pump(feed, isSafe ? writeAll : onOwnCopy(writeAll), out, count, timeout);
  }
  const writer = toWriter(stream, out as AsyncSink, false);
  const writeSome: Write = write === undefined
    ? (piece) => (out as SyncSink).writeSync(piece)
    : onOwnCopy(writer.write);
  try {
    return await pump(
      feed,
      writeSome,
      out,
      count,
      timeout,
      (error) => toStreamError(stream, error),
    );
  } finally {
    await writer.end();
  }
}

async function pump(
  feed: AsyncFeed,
  write: Write,
  out: object,
  count: number,
  timeout: number,
  explain: (error: unknown) => unknown = (error) => error,
): Promise<number> {
  const { buffer, opening } = feed;
  const progress = new Progress(buffer.stream);
  const options = { timeout, isStep: true };
  const hasByte: Rule<boolean> = () => buffer.hasBytes(1);
  const attempt = (isLast?: boolean): boolean | undefined => feed.attempt(hasByte, isLast);
  // A copy that timed out and is tried again goes on with its count, as a skip does.
  buffer.beginSkip(`copy ${count}`);
  let copied = buffer.skipped;
  while (copied < count && !feed.isClosed) {
    const isAtHand = opening.calls.mustPause ? undefined : attempt();
    if (!(isAtHand ?? await opening.calls.run(attempt, options)) || feed.isClosed) break;
    const piece = nextPiece(buffer, count - copied, out);
    try {
      const result = write(piece);
      const size = progress.check(isThenable(result) ? await result : result, piece.length);
      if (!feed.isClosed) buffer.passOver(size | 0);
      copied += size;
    } catch (error) {
      buffer.endSkip();
      throw explain(error);
    }
  }
  buffer.endSkip();
  return copied;
}

/** Gives `write` a copy of each piece, because a read may move the bytes while they are written. */
function onOwnCopy(write: Write): Write {
  let own = new Uint8Array(0);
  /** The part of `own` that the latest write has left, which is how the next piece begins. */
  let left = own;
  return async (piece) => {
    if (left.length === 0) {
      const fits = piece.length <= own.length && piece.length >= own.length / 64;
      if (!fits) own = new Uint8Array(piece.length);
      own.set(piece);
      left = own.subarray(0, piece.length);
    }
    const size = await write(left);
    left = left.subarray(size);
    return size;
  };
}
