// What ends a line, and how it is found. Text calls must have begun.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { findBreak } from "./words.ts";

export const LF = 0x0a;
export const CR = 0x0d;

/** What `endSizeAt` gives if it needs more bytes. */
export const UNKNOWN = -1;

/**
 * The size of the line end at `at`, or 0 for none. Where a CR ends a line, a channel does not wait to
 * look past it, since its peer may be waiting for an answer; but a parser and a tap see what a file
 * shows.
 */
export function endSizeAt(buffer: InputBuffer, at: number): number {
  const { codec, bytes, end } = buffer;
  const { unit } = codec;
  if (at + unit > end) return buffer.isEnded ? 0 : UNKNOWN;
  const code = codec.unitAt(bytes, at);
  if (code !== CR) return code === LF ? unit : 0;
  const alone = crEnds(buffer) ? unit : 0;
  if (at + 2 * unit <= end) return codec.unitAt(bytes, at + unit) === LF ? 2 * unit : alone;
  const isEager = alone > 0 && !buffer.seeker.isFile && buffer.hold === undefined &&
    !buffer.isTapped;
  return buffer.isEnded || isEager ? alone : UNKNOWN;
}

/** Whether a line end is known to start at `at`, though its size may not be. */
export function isEndAt(buffer: InputBuffer, at: number): boolean {
  const { codec, bytes, end } = buffer;
  if (endSizeAt(buffer, at) > 0) return true;
  return crEnds(buffer) && at + codec.unit <= end && codec.unitAt(bytes, at) === CR;
}

/** The size of the line, if its whole end lies in the window; or else -1. */
export function sizeInWindow(buffer: InputBuffer): number {
  const { bytes, pos, windowEnd } = buffer;
  if (pos >= windowEnd) return -1;
  const orCr = crEnds(buffer);
  const stop = buffer.window.findBreak(buffer, pos, orCr);
  if (stop + 1 >= windowEnd && (stop >= windowEnd || bytes[stop] === CR)) return -1;
  return orCr || stop === pos || bytes[stop - 1] !== CR ? stop - pos : stop - 1 - pos;
}

/** The first place from `at` that is or may be a line end; else the last whole unit before `cap`. */
export function scanToEnd(buffer: InputBuffer, at: number, cap: number): number {
  const { codec, bytes } = buffer;
  const { unit } = codec;
  for (; at + unit <= cap; at += unit) {
    if (unit === 1 && (at = findBreak(buffer.view, at, cap)) === cap) break;
    const code = codec.unitAt(bytes, at);
    if ((code === LF || code === CR) && endSizeAt(buffer, at) !== 0) break;
  }
  return at;
}

/** Consumes `size` bytes, and the line end after them if one is there. It must be known. */
export function passLine(buffer: InputBuffer, size: number): void {
  const { bytes, textEnd } = buffer;
  const at = buffer.pos + size;
  if (at < textEnd && bytes[at] === LF) buffer.pos = at + 1;
  else if (at + 1 < textEnd && bytes[at] === CR && bytes[at + 1] === LF) buffer.pos = at + 2;
  else passEnd(buffer, at);
}

/** Whether a CR without an LF ends a line. */
function crEnds(buffer: InputBuffer): boolean {
  return buffer.settings.lineEnd === "any";
}

function passEnd(buffer: InputBuffer, at: number): void {
  const { codec, bytes, end } = buffer;
  const size = endSizeAt(buffer, at);
  buffer.pos = at + size;
  const isLastUnit = size > 0 && at + 2 * codec.unit > end && !buffer.isEnded;
  if (isLastUnit && codec.unitAt(bytes, at) === CR) buffer.oweLf(codec);
}
