// The rules for running a parser.

import { ignore } from "../_media/async_medium.ts";
import type { Cursor } from "../cursor.ts";
import { Hold } from "../_buffer/hold.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { END, type Next } from "./items.ts";
import { hasMore } from "./place.ts";

export type Parser<T> = (input: Cursor) => T;

/** The options that a synchronous and an asynchronous `parse` share. */
export interface MessageOptions {
  limit?: number;
}

/** A call that runs a parser: `parse` or `nextMessage`. */
export type ParserRule<T, R> = (
  buffer: InputBuffer,
  cursor: Cursor,
  parser: Parser<T>,
  options?: MessageOptions,
) => R;

/** Runs `parser` on `cursor`, which reads `buffer`. If it throws, nothing is consumed. */
export function parse<T>(
  buffer: InputBuffer,
  cursor: Cursor,
  parser: Parser<T>,
  options?: MessageOptions,
): T {
  const hold = begin(buffer, checkCall(buffer, parser, options));
  try {
    return resultOf(buffer, parser(cursor));
  } catch (error) {
    hold.rewind(buffer);
    throw error;
  } finally {
    buffer.setHold(hold.outer);
  }
}

/** A step of `parseAll`. */
export function nextMessage<T>(
  buffer: InputBuffer,
  cursor: Cursor,
  parser: Parser<T>,
  options?: MessageOptions,
): Next<T> {
  const limit = checkCall(buffer, parser, options);
  if (!hasMore(buffer)) return END;
  const hold = begin(buffer, limit);
  try {
    const value = resultOf(buffer, parser(cursor));
    if (buffer.offset > hold.start && !isJustPastMark(buffer, hold)) return value;
    throw buffer.error("EINVAL", `The parser of parseAll consumed nothing at ${buffer.where()}`);
  } catch (error) {
    // Only the parser can tell whether a lone byte-order mark is an empty text, or binary data.
    if (isJustPastMark(buffer, hold) && buffer.pos === buffer.end && buffer.isEnded) return END;
    hold.rewind(buffer);
    throw error;
  } finally {
    buffer.setHold(hold.outer);
  }
}

/** Returns the limit of the message. */
function checkCall(buffer: InputBuffer, parser: unknown, options?: MessageOptions): number {
  if (typeof parser !== "function") throw buffer.error("EINVAL", "A parser must be a function");
  buffer.requireBuffer();
  if (options === undefined) return buffer.limit;
  if (typeof options !== "object" || options === null) {
    throw buffer.error("EINVAL", "The options of a parser must be an object, as in { limit: 80 }");
  }
  return buffer.limitOr(options.limit);
}

function begin(buffer: InputBuffer, limit: number): Hold {
  // Transcoding cannot be undone, so it must not start in the middle of a message.
  if (buffer.settings.given?.shifting !== undefined) buffer.beginText();
  const outer = buffer.hold;
  const hold = outer === undefined
    ? buffer.firstHold ??= new Hold()
    : outer.inner ??= new Hold(outer);
  hold.begin(buffer, limit);
  return hold;
}

function resultOf<T>(buffer: InputBuffer, result: T): T {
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
