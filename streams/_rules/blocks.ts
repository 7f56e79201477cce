// The rules for a counted stretch of bytes or text, and for all that is left.

import { codeOf, INCOMPLETE, INVALID, sizeOf } from "../../strings/_internal.ts";
import { checkLength, markBinary, need, sliceOf, take } from "./bytes.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { asNumber } from "../_errors/checks.ts";
import { charAt, firstFault, requireText, takeText, textOf } from "./text.ts";

/**
 * From this size on, a source that can seek is read straight into the result, and not through the
 * buffer.
 */
const DIRECT = 512 * 1024;

export function readBytes(buffer: InputBuffer, count: number | bigint): Uint8Array<ArrayBuffer> {
  const size = checkSize(buffer, asNumber(count));
  const direct = size >= DIRECT ? readDirectly(buffer, size) : undefined;
  if (direct !== undefined) return direct;
  const at = take(buffer, size);
  return buffer.trimmed(buffer.bytes.slice(at, at + size));
}

export function peekBytes(buffer: InputBuffer, count: number): Uint8Array<ArrayBuffer> {
  const size = checkSize(buffer, count);
  return sliceOf(buffer, buffer.hasBytes(size) ? size : buffer.end - buffer.pos);
}

export function readText(buffer: InputBuffer, count: number | bigint): string {
  const { pos, window } = buffer;
  // It is 0 for a count that is no small integer.
  const size = typeof count === "number" && (count | 0) === count ? count | 0 : 0;
  const isFlat = size > 0 && size <= buffer.limit && buffer.isFlatTo(pos + size);
  if (!isFlat || buffer.store.isTranscoded) return readAnyText(buffer, count);
  buffer.pos = pos + size;
  return window.text.slice(pos - window.origin, pos - window.origin + size);
}

export function peek(buffer: InputBuffer, given: number): string {
  const count = checkSize(buffer, given);
  const isFlat = buffer.pos + count <= buffer.flatEnd && count > 0;
  return textOf(buffer, isFlat ? count : measureCharacters(buffer, count));
}

export function readAll(buffer: InputBuffer, limit?: number): Uint8Array<ArrayBuffer> {
  const most = buffer.limitOr(limit);
  buffer.beginBytes();
  const size = measureRemainder(buffer, most);
  return buffer.trimmed(buffer.bytes.slice(buffer.pos, buffer.pos += size));
}

export function readAllText(buffer: InputBuffer, limit?: number): string {
  const most = buffer.limitOr(limit);
  requireText(buffer);
  return takeText(buffer, measureRemainder(buffer, most));
}

/** Has a file read straight into the result. If it cannot give all, nothing is consumed. */
function readDirectly(buffer: InputBuffer, size: number): Uint8Array<ArrayBuffer> | undefined {
  buffer.beginBytes();
  const { seeker, store, feed } = buffer;
  const isLacking = buffer.offset + size > store.endOffset && !store.isEnded;
  if (!isLacking || feed.readAside === undefined || !buffer.mayBypass || !seeker.canSeek) {
    return undefined;
  }
  const start = buffer.offset;
  if (start + size > seeker.size()) return undefined;
  const bytes = new Uint8Array(size);
  bytes.set(buffer.bytes.subarray(buffer.pos, buffer.end));
  if (!feed.readAside(bytes.subarray(buffer.end - buffer.pos))) return undefined;
  markBinary(buffer);
  buffer.restart(start + size);
  return bytes;
}

function readAnyText(buffer: InputBuffer, size: number | bigint): string {
  const count = checkSize(buffer, asNumber(size));
  requireText(buffer);
  buffer.requireRawBytes();
  need(buffer, count);
  try {
    return takeText(buffer, count);
  } catch (error) {
    throw splitCharacter(buffer, count) ?? error;
  }
}

/** Returns `count`, which often comes from the input, if it is valid and within the limit. */
export function checkSize(buffer: InputBuffer, count: number): number {
  const size = checkLength(buffer, count);
  if (size > buffer.limit) throw aboveLimit(buffer, size);
  return size;
}

function aboveLimit(buffer: InputBuffer, count: number): Error {
  const limit = `the limit of ${buffer.limit} bytes`;
  return buffer.errorAt(
    buffer.pos,
    "ERANGE",
    `The count ${count} at ${buffer.where()} is above ${limit}`,
  );
}

/** The size of the next `count` characters, or of as many as are left. */
function measureCharacters(buffer: InputBuffer, count: number): number {
  requireText(buffer);
  const { limit } = buffer;
  let size = 0;
  buffer.until(() => {
    while (count > 0 && size <= limit) {
      const char = charAt(buffer, buffer.pos + size);
      if (char === INCOMPLETE) return false;
      size += sizeOf(char);
      count = codeOf(char) === INVALID ? 0 : count - 1;
    }
    return true;
  });
  if (size > limit) throw buffer.tooLong("text", limit);
  return size;
}

function measureRemainder(buffer: InputBuffer, limit: number): number {
  const isTooLong = buffer.until(() => buffer.end - buffer.pos > limit);
  if (isTooLong) throw buffer.tooLong("rest of the input", limit);
  return buffer.end - buffer.pos;
}

/** The error for `count` bytes whose only fault is that they end inside a character. */
function splitCharacter(buffer: InputBuffer, count: number): Error | undefined {
  const stop = buffer.pos + count;
  const at = firstFault(buffer, stop);
  if (at === stop || buffer.codec.charAt(buffer.bytes, at, stop) !== INCOMPLETE) return undefined;
  const text = `The ${count} bytes at ${buffer.where()} end inside the character at ${
    buffer.where(at)
  }`;
  return buffer.errorAt(
    buffer.pos,
    "EILSEQ",
    `${text}; is the count in bytes, and the encoding right?`,
  );
}
