import { digitOf, MINUS, ZERO } from "../_ascii.ts";
import { codeAt, hasHexMark, IS_DIGIT, isSign } from "./digits.ts";
import type { Directive } from "./plan.ts";
import { NO_MATCH, type ScanState } from "./state.ts";

const MARKS: Readonly<Record<number, string>> = { 8: "0o", 10: "", 16: "0x" };

const isZero = (code: number): boolean => code === ZERO;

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

  // The sum is exact while it is a safe integer, and once it has left those it never returns.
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
