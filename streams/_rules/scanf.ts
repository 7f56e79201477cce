// The rule for scanf, which runs the engine of `sscanf` on as much text as that needs.

import {
  runScan,
  type ScanPlan,
  scanPlan,
  ScanState,
  type ScanValue,
} from "../../format/_internal.ts";
import type { ScanResult } from "../../format/scan_result.ts";
import { codeOf, INCOMPLETE, INVALID, sizeOf } from "../../strings/_internal.ts";
import { isPairAt, letterOf } from "../_encodings/pairs.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { LF } from "./line_ends.ts";
import { charAt, invalidAt, lookForText, requireText, textOf } from "./text.ts";

/** How many bytes that are at hand are decoded beyond those that a scan is known to need. */
const SPARE = 256;

const state = /* @__PURE__ */ new ScanState();

export function scanf<F extends string>(buffer: InputBuffer, format: F): ScanResult<F> | null {
  const plan = scanPlan(format);
  const values = scanWindow(buffer, plan);
  return (values === undefined ? scanAny(buffer, plan) : values) as ScanResult<F> | null;
}

function scanAny(buffer: InputBuffer, plan: ScanPlan): ScanValue[] | null {
  const rule = (): ScanValue[] | null => {
    requireText(buffer);
    const values = buffer.slideWindow() ? scanWindow(buffer, plan) : undefined;
    return values === undefined ? scanGrowing(buffer, plan) : values;
  };
  return lookForText(buffer, rule, (values) => values !== null);
}

/** Scans the part of the window that is within the limit. Only a flat one is quickly cut there. */
function scanWindow(buffer: InputBuffer, plan: ScanPlan): ScanValue[] | null | undefined {
  const { pos, windowEnd, limit, window } = buffer;
  const stop = limit < windowEnd - pos ? pos + limit : windowEnd;
  const text = pos < windowEnd ? window.textTo(stop) : undefined;
  if (text === undefined) return undefined;
  const from = window.indexOf(buffer, pos);
  // A window never holds one of Big5's characters of two code points.
  state.isPairAt = undefined;
  const values = from < 0 ? undefined : runScan(plan, text, from, false, state);
  if (values) buffer.pos = window.byteOf(buffer, state.end);
  return values;
}

/** Scans a text that grows until the engine can decide. */
function scanGrowing(buffer: InputBuffer, plan: ScanPlan): ScanValue[] | null {
  for (let size = 0;; size = waitForRun(buffer, size)) {
    state.isPairAt = buffer.codec.hasPair && isPairAt;
    size = withSpare(buffer, size);
    const stop = buffer.pos + size;
    const text = textOf(buffer, size);
    const values = runScan(plan, text, 0, stop === buffer.end && buffer.isEnded, state);
    if (values === null) return null;
    if (values !== undefined) return takeMatch(buffer, values);
    if (size > buffer.limit) throw buffer.tooLong("match", buffer.limit);
    if (codeOf(charAt(buffer, stop)) !== INVALID) continue;
    // Invalid bytes may end a field, as any character that does not belong to it would. If the
    // match would include them, that is an error.
    const before = runScan(plan, text + "\ufffd", 0, false, state);
    if (!before || state.end > text.length) throw invalidAt(buffer, stop);
    return takeMatch(buffer, before);
  }
}

/**
 * Adds to `size` the valid characters at hand, up to the first of the next line. That settles most
 * formats, whether they take a line end before their fields or after them.
 */
function withSpare(buffer: InputBuffer, size: number): number {
  const { bytes, pos, textEnd } = buffer;
  const most = pos + Math.min(size + SPARE, buffer.limit);
  let at = pos + size;
  for (let hasText = false, isPastEnd = false; at <= most;) {
    let code = at < textEnd ? bytes[at]! : 0x80;
    if (code < 0x80) at++;
    else {
      const char = charAt(buffer, at);
      if (char === INCOMPLETE || (code = codeOf(char)) === INVALID) break;
      at += sizeOf(char);
    }
    if (isPastEnd) break;
    if (code > 0x20) hasText = true;
    else isPastEnd = hasText && code === LF;
  }
  return at - pos;
}

/** Adds to `size` the run in which the engine stopped, and one more character if it is valid. */
function waitForRun(buffer: InputBuffer, size: number): number {
  const { limit } = buffer;
  const { run } = state;
  let { room } = state;
  buffer.until(() => {
    while (room > 0 && size <= limit) {
      const char = charAt(buffer, buffer.pos + size);
      if (char === INCOMPLETE) return false;
      if (codeOf(char) === INVALID) break;
      size += sizeOf(char);
      room = run?.(letterOf(codeOf(char))) ? room - 1 : 0;
    }
    return true;
  });
  return size;
}

/** Consumes the characters that the engine has just matched. */
function takeMatch(buffer: InputBuffer, values: ScanValue[]): ScanValue[] {
  const { bytes, textEnd } = buffer;
  let at = buffer.pos;
  for (let units = state.end; units > 0; units--) {
    if (at < textEnd && bytes[at]! < 0x80) at++;
    else {
      const char = charAt(buffer, at);
      at += sizeOf(char);
      if (codeOf(char) > 0xffff) units--;
    }
  }
  if (at - buffer.pos > buffer.limit) throw buffer.tooLong("match", buffer.limit);
  buffer.pos = at;
  return buffer.trimmed(values);
}
