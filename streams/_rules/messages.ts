// The rules for running a parser.

import type { Hold } from "../_buffer/hold.ts";
import { holdFrame, holdMessage } from "../_buffer/holding.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { HEAD_SIZE } from "../_encodings/encoding.ts";
import { asNumber } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { CALL_KEYS, checkKeys } from "../_errors/keys.ts";
import { ignore } from "../_support/promises.ts";
import type { Cursor } from "../cursor.ts";
import { checkSize } from "./blocks.ts";
import { markBinary, need } from "./bytes.ts";
import { END, type Next } from "./items.ts";
import { hasMore } from "./place.ts";

export type Parser<T> = (input: Cursor) => T;

/** The options that a synchronous and an asynchronous `parse` share. */
export interface MessageOptions {
  limit?: number | undefined;
}

/** A call that runs a parser, with its other argument: `parse`, `nextMessage` or `frame`. */
export type ParserRule<T, A, R> = (
  buffer: InputBuffer,
  cursor: Cursor,
  parser: Parser<T>,
  argument: A,
) => R;

/** Runs `parser` on `cursor`, which reads `buffer`. If it throws, nothing is consumed. */
export function parse<T>(
  buffer: InputBuffer,
  cursor: Cursor,
  parser: Parser<T>,
  options: MessageOptions | undefined,
): T {
  const hold = begin(buffer, checkCall(buffer, parser, options));
  try {
    return end(buffer, hold, checkResult(buffer, parser(cursor)));
  } catch (error) {
    throw undo(buffer, hold, error);
  }
}

/** A step of `parseAll`. */
export function nextMessage<T>(
  buffer: InputBuffer,
  cursor: Cursor,
  parser: Parser<T>,
  options: MessageOptions | undefined,
): Next<T> {
  const limit = checkCall(buffer, parser, options);
  if (!hasMore(buffer)) return END;
  const hold = begin(buffer, limit);
  try {
    const value = checkResult(buffer, parser(cursor));
    if (buffer.offset > hold.start && !isJustPastMark(buffer, hold)) {
      return end(buffer, hold, value);
    }
    throw buffer.error(
      "EINVAL",
      `The parser consumed nothing at ${buffer.where()}, and would never end`,
    );
  } catch (error) {
    // Only the parser can tell whether a lone byte-order mark is an empty text, or binary data.
    const isEmpty = isJustPastMark(buffer, hold) && buffer.pos === buffer.end && buffer.isEnded;
    if (isEmpty) return end(buffer, hold, END);
    undo(buffer, hold, error);
    // The result of a rule that was stopped is ignored. So this returns, because a throw costs more
    // than parsing ten messages.
    if (hold.outer === undefined && buffer.feed.isStopped) return END;
    throw error;
  }
}

/** Runs `parser` on the next `size` bytes, and consumes them all; or, if it throws, none. */
export function frame<T>(
  buffer: InputBuffer,
  cursor: Cursor,
  parser: Parser<T>,
  size: number | bigint,
): T {
  const count = checkSize(buffer, asNumber(size));
  // Past the first bytes, nothing about the encoding is left to wait for.
  const isAtHand = buffer.pos > HEAD_SIZE && buffer.pos + count <= buffer.byteEnd &&
    buffer.settings.given?.shifting === undefined;
  if (!isAtHand || typeof parser !== "function") awaitFrame(buffer, parser, count);
  const hold = holdFrame(buffer, count);
  try {
    if (!isAtHand) markBinary(buffer);
    const value = checkResult(buffer, parser(cursor));
    buffer.pos = buffer.end;
    buffer.forgetGet();
    return end(buffer, hold, value);
  } catch (error) {
    throw undo(buffer, hold, error);
  }
}

/** Refuses `options` that are no object or are misspelt, for they would be ignored. */
export function checkCallOptions(stream: Named, options: unknown): void {
  if (options === undefined) return;
  if (typeof options === "object" && options !== null) return checkKeys(stream, options, CALL_KEYS);
  throw failure(stream, "EINVAL", "The options of a call must be an object, as in { limit: 80 }");
}

/** Returns the limit of the message. */
function checkCall(buffer: InputBuffer, parser: unknown, options?: MessageOptions): number {
  if (typeof parser !== "function") throw buffer.error("EINVAL", "A parser must be a function");
  buffer.requireBuffer();
  if (options === undefined) return buffer.limit;
  checkCallOptions(buffer.stream, options);
  return buffer.limitOr(options.limit);
}

/** Does all the waiting that a frame needs, since none is done inside it. */
function awaitFrame(buffer: InputBuffer, parser: unknown, size: number): void {
  checkCall(buffer, parser);
  if (buffer.detector.plain.shifting !== undefined) {
    throw buffer.error("EINVAL", "A frame counts bytes, which iso-2022-jp does not allow");
  }
  buffer.beginBytes();
  need(buffer, size);
  if (buffer.seeker.isFile && buffer.offset > 0) buffer.sniff();
}

function begin(buffer: InputBuffer, limit: number): Hold {
  // Transcoding cannot be undone, so it must not start in the middle of a message.
  if (buffer.settings.given?.shifting !== undefined) buffer.beginText();
  return holdMessage(buffer, limit);
}

function end<T>(buffer: InputBuffer, hold: Hold, result: T): T {
  buffer.setHold(hold.outer);
  return buffer.trimmed(result);
}

function undo(buffer: InputBuffer, hold: Hold, error: unknown): unknown {
  buffer.rewind(hold);
  buffer.setHold(hold.outer);
  return error;
}

function checkResult<T>(buffer: InputBuffer, result: T): T {
  // A message may be any other object, even one that has a `then`.
  if (typeof result === "object" && result instanceof Promise) throw refusal(buffer, result);
  return result;
}

function refusal(buffer: InputBuffer, result: Promise<unknown>): Error {
  result.catch(ignore);
  return buffer.error("EINVAL", "A parser must not return a promise; write it without async");
}

/** Whether text calls have consumed the byte-order mark and nothing else. */
function isJustPastMark(buffer: InputBuffer, hold: Hold): boolean {
  return hold.start === 0 && buffer.isTextBegun && buffer.offset === buffer.detector.encoding.mark;
}
