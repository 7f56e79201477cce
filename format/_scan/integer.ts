// Integers, and what floats share with them. Each function looks only at the text before `stop`.

import { digitOf, MINUS, PLUS, ZERO } from "../_ascii.ts";
import type { Directive } from "./plan.ts";
import { type CharTest, NO_MATCH, type ScanState } from "./state.ts";

/** The test for the digits of each base. */
export const IS_DIGIT: Readonly<Record<number, CharTest>> = {
  8: (code) => digitOf(code) < 8,
  10: (code) => digitOf(code) < 10,
  16: (code) => digitOf(code) < 16,
};

const MARKS: Readonly<Record<number, string>> = { 8: "0o", 10: "", 16: "0x" };

const isZero = (code: number): boolean => code === ZERO;

/** The unit at `at`, or 0, which is in no number, from `stop` on. */
export function codeAt(text: string, at: number, stop: number): number {
  return at < stop ? text.charCodeAt(at) : 0;
}

export function isSign(code: number): boolean {
  return code === PLUS || code === MINUS;
}

/** Whether `0x` or `0X` stands at `at`. */
export function hasHexMark(text: string, at: number, stop: number): boolean {
  return codeAt(text, at, stop) === ZERO && (codeAt(text, at + 1, stop) | 0x20) === 0x78;
}

/** The index after the run of characters at `at` that pass `test`. */
export function skipRun(text: string, at: number, stop: number, test: CharTest): number {
  while (at < stop && test(text.charCodeAt(at))) at++;
  return at;
}

/**
 * Reads `%d %i %u %o %x %X` from `at` into `state.value`, and returns its end. The field lies before
 * `stop`, unless it goes on into the `room` characters that may yet follow there.
 */
export function readInteger(
  text: string,
  at: number,
  stop: number,
  room: number,
  directive: Directive,
  state: ScanState,
): number {
  const sign = codeAt(text, at, stop);
  if (sign === MINUS && !directive.isSigned) return NO_MATCH;
  if (isSign(sign)) at++;

  let { base } = directive;
  if ((base === 0 || base === 16) && hasHexMark(text, at, stop)) {
    if (at + 2 === stop && room > 0) return state.wait(undefined, room);
    // With no digit after it, the number is the 0 alone.
    if (digitOf(codeAt(text, at + 2, stop)) < 16) {
      base = 16;
      at += 2;
    }
  }
  if (base === 0) base = codeAt(text, at, stop) === ZERO ? 8 : 10;

  // The sum is exact while it is a safe integer. Once it is larger, it stays larger, so one check
  // at the end is enough.
  const first = at;
  let value = 0;
  for (; at < stop; at++) {
    const digit = digitOf(text.charCodeAt(at));
    if (digit >= base) break;
    value = value * base + digit;
  }
  const isSafe = value <= Number.MAX_SAFE_INTEGER;
  const mustBeSafe = directive.isKept && !directive.isBig;
  if (mustBeSafe && !isSafe) return NO_MATCH;
  if (at === stop && room > 0) {
    if (at === first) return state.wait(undefined, room);
    return mustBeSafe ? waitInRange(value, base, room, state) : state.wait(IS_DIGIT[base], room);
  }
  if (at === first) return NO_MATCH;

  if (mustBeSafe) state.value = sign === MINUS ? 0 - value : value;
  else if (directive.isKept) {
    const big = BigInt(isSafe ? value : MARKS[base] + text.slice(first, at));
    state.value = sign === MINUS ? -big : big;
  }
  return at;
}

/** Waits no further than the first digit that could make `value` unsafe, and so settle the scan. */
function waitInRange(value: number, base: number, room: number, state: ScanState): number {
  if (value === 0) return state.wait(isZero, room);
  let count = 1;
  for (let bound = (value + 1) * base; bound <= 2 ** 53; bound *= base) count++;
  return state.wait(IS_DIGIT[base], Math.min(count, room));
}
