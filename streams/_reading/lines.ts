// The rules for lines.

import { checkBuffer } from "../_errors/checks.ts";
import { copyInto, sliceOf } from "./bytes.ts";
import type { InputBuffer } from "./input_buffer.ts";
import { done } from "./items.ts";
import { CR, endSizeAt, passLine, scanToEnd, sizeInWindow, UNKNOWN } from "./line_ends.ts";
import { textOf } from "./text.ts";

export function eol(buffer: InputBuffer): boolean {
  buffer.beginText();
  const { codec } = buffer;
  if (!buffer.has(codec.unit)) return buffer.pos === buffer.end;
  return codec.unitAt(buffer.bytes, buffer.pos) === CR || nextEndSize(buffer) > 0;
}

/** Either form of `line`: with a limit, or into an array. */
export function line(buffer: InputBuffer, into?: number | Uint8Array): string | number {
  if (typeof into === "object") return lineInto(buffer, checkBuffer(buffer.stream, into));
  const size = measure(buffer, buffer.limitOr(into));
  const text = textOf(buffer, size);
  passLine(buffer, size);
  return text;
}

/** A step of `lines`. */
export function nextLine(buffer: InputBuffer, limit?: number): IteratorResult<string> {
  const most = buffer.limitOr(limit);
  buffer.beginText();
  return buffer.has(1) ? { done: false, value: line(buffer, most) as string } : done();
}

export function lineBytes(buffer: InputBuffer, limit?: number): Uint8Array<ArrayBuffer> {
  const size = measure(buffer, buffer.limitOr(limit));
  const bytes = sliceOf(buffer, size);
  passLine(buffer, size);
  return bytes;
}

export function skipLine(buffer: InputBuffer): void {
  const size = sizeInWindow(buffer);
  passLine(buffer, size >= 0 ? size : skipToEnd(buffer));
}

export function skipEol(buffer: InputBuffer): void {
  buffer.beginText();
  if (nextEndSize(buffer) > 0) passLine(buffer, 0);
}

/** Stores as much of a line as fits in `buf`, and passes a line end directly after that. */
function lineInto(buffer: InputBuffer, buf: Uint8Array): number {
  const size = sizeInWindow(buffer);
  const fits = size >= 0 && size <= buf.length;
  const count = copyInto(buffer, fits ? size : waitForLine(buffer, buf.length), buf);
  passLine(buffer, 0);
  return count;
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
function skipToEnd(buffer: InputBuffer): number {
  const size = sizeInNextWindow(buffer);
  if (size >= 0) return size;
  buffer.until(() => {
    buffer.pos = scanToEnd(buffer, buffer.pos, buffer.end);
    return endSizeAt(buffer, buffer.pos) !== UNKNOWN;
  });
  return endSizeAt(buffer, buffer.pos) > 0 ? 0 : buffer.end - buffer.pos;
}

/** The size of the line end that is next, or 0. */
function nextEndSize(buffer: InputBuffer): number {
  if (endSizeAt(buffer, buffer.pos) === UNKNOWN) waitForLine(buffer, 0);
  return endSizeAt(buffer, buffer.pos);
}
