// The rules for lines.

import { checkBuffer, checkChoice } from "../_errors/checks.ts";
import { copyInto, sliceOf } from "./bytes.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { END, type Next } from "./items.ts";
import {
  CR,
  endSizeAt,
  isEndAt,
  LF,
  passLine,
  scanToEnd,
  sizeInWindow,
  UNKNOWN,
} from "./line_ends.ts";
import { takeText, textOf } from "./text.ts";

export function eol(buffer: InputBuffer): boolean {
  buffer.beginText();
  if (isEndAt(buffer, buffer.pos)) return true;
  if (endSizeAt(buffer, buffer.pos) === UNKNOWN) waitForEol(buffer);
  return buffer.pos === buffer.end || isEndAt(buffer, buffer.pos);
}

/** Either form of `line`: with a limit, or into an array. */
export function line(
  buffer: InputBuffer,
  into?: number | Uint8Array,
  count?: number,
): string | number {
  return (into === undefined && count === undefined ? lineAtHand(buffer) : undefined) ??
    anyLine(buffer, into, count);
}

/** A step of `lines`. */
export function nextLine(buffer: InputBuffer, limit?: number): Next<string> {
  return lineAtHand(buffer, limit) ?? lineIfAny(buffer, buffer.limitOr(limit));
}

/** The rule of the call `nextLine`. */
export function lineOrNull(buffer: InputBuffer, limit?: number): string | null {
  const next = nextLine(buffer, limit);
  return typeof next === "string" ? next : null;
}

/** Takes a line that lies in the window with its whole end, and so is valid and needs no wait. */
export function lineAtHand(buffer: InputBuffer, limit?: number): string | undefined {
  const { bytes, pos, window } = buffer;
  const size = sizeInWindow(buffer);
  if (size < 0 || size > buffer.limitOr(limit)) return undefined;
  const stop = pos + size;
  const text = stop <= buffer.flatEnd
    ? window.text.slice(pos - window.origin, stop - window.origin)
    : window.between(buffer, pos, stop) ?? textOf(buffer, size);
  buffer.pos = bytes[stop] === CR && bytes[stop + 1] === LF ? stop + 2 : stop + 1;
  return text;
}

function lineIfAny(buffer: InputBuffer, limit: number): Next<string> {
  buffer.beginText();
  return buffer.has(1) ? anyLine(buffer, limit) as string : END;
}

function anyLine(buffer: InputBuffer, into?: number | Uint8Array, count?: number): string | number {
  if (typeof into === "object" || count !== undefined) return lineInto(buffer, into, count);
  const size = measure(buffer, buffer.limitOr(into));
  const text = textOf(buffer, size);
  passLine(buffer, size);
  return buffer.trimmed(text);
}

export function rawLine(buffer: InputBuffer, limit?: number): string {
  const size = measure(buffer, buffer.limitOr(limit));
  const { codec, bytes, pos, end } = buffer;
  // A channel ends a line at a CR before it knows whether an LF belongs to that end.
  const isCr = pos + size + codec.unit <= end && codec.unitAt(bytes, pos + size) === CR;
  if (isCr) buffer.has(size + 2 * codec.unit);
  return takeText(buffer, size + endSizeAt(buffer, buffer.pos + size));
}

export function lineBytes(buffer: InputBuffer, limit?: number): Uint8Array<ArrayBuffer> {
  const size = measure(buffer, buffer.limitOr(limit));
  const bytes = sliceOf(buffer, size);
  passLine(buffer, size);
  return buffer.trimmed(bytes);
}

export function skipLine(buffer: InputBuffer, skipsEol: boolean = true): void {
  if (skipsEol !== true) {
    checkChoice(buffer.stream, skipsEol, "argument of skipLine", [true, false]);
  }
  let size = sizeInWindow(buffer);
  if (size < 0) size = skipToEnd(buffer, skipsEol);
  if (skipsEol) passLine(buffer, size);
  else buffer.pos += size;
}

export function skipEol(buffer: InputBuffer): void {
  buffer.beginText();
  if (endSizeAt(buffer, buffer.pos) === UNKNOWN) waitForLine(buffer, 0);
  passLine(buffer, 0);
}

/** Stores as much of a line as fits in `buf`, and passes a line end directly after that. */
function lineInto(buffer: InputBuffer, into: unknown, most?: number): number {
  const buf = checkBuffer(buffer.stream, into as Uint8Array, most);
  const size = sizeInWindow(buffer);
  const fits = size >= 0 && size <= buf.length;
  const count = copyInto(buffer, fits ? size : waitForLine(buffer, buf.length), buf);
  passLine(buffer, 0);
  return buffer.trimmed(count);
}

/** The size of the line, or `ERANGE`. */
function measure(buffer: InputBuffer, limit: number): number {
  const size = sizeInWindow(buffer);
  return size >= 0 && size <= limit ? size : measureSlowly(buffer, limit);
}

function measureSlowly(buffer: InputBuffer, limit: number): number {
  let size = sizeInNextWindow(buffer);
  if (size < 0) size = waitForLine(buffer, limit);
  const stop = buffer.pos + size;
  if (size > limit || (stop < buffer.end && endSizeAt(buffer, stop) === 0)) {
    throw buffer.tooLong("line", limit);
  }
  return size;
}

function sizeInNextWindow(buffer: InputBuffer): number {
  buffer.beginText();
  return buffer.has(1) && buffer.slideWindow() ? sizeInWindow(buffer) : -1;
}

/** The size of the line, cut at `most`, once it is known whether a line end follows that. */
function waitForLine(buffer: InputBuffer, most: number): number {
  buffer.beginText();
  let size = 0;
  buffer.until(() => {
    const { pos, end } = buffer;
    size = scanToEnd(buffer, pos + size, Math.min(end, pos + most)) - pos;
    return endSizeAt(buffer, pos + size) !== UNKNOWN;
  });
  // Half a unit at the very end belongs to the last line.
  const rest = buffer.end - buffer.pos;
  return rest - size < buffer.codec.unit && rest <= most ? rest : size;
}

/** Consumes the line as it comes, and returns the size of what is still before its end. */
function skipToEnd(buffer: InputBuffer, needsWholeEnd: boolean): number {
  const size = sizeInNextWindow(buffer);
  if (size >= 0) return size;
  buffer.until(() => {
    const at = buffer.pos = scanToEnd(buffer, buffer.pos, buffer.end);
    return endSizeAt(buffer, at) !== UNKNOWN || (!needsWholeEnd && isEndAt(buffer, at));
  });
  return isEndAt(buffer, buffer.pos) ? 0 : buffer.end - buffer.pos;
}

function waitForEol(buffer: InputBuffer): void {
  buffer.until(() => endSizeAt(buffer, buffer.pos) !== UNKNOWN || isEndAt(buffer, buffer.pos));
}
