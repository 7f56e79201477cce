// C's strtod. As for integers, a field lies before `stop`, unless it goes on into the `room`
// characters that may yet follow there. Each reader puts its number in `state.value`, and returns
// the end of it, `NO_MATCH` or `NEEDS_MORE`.

import { MINUS, POINT, skipSpace, ZERO } from "../_ascii.ts";
import { POWERS_OF_TEN, shiftToEven } from "../_double.ts";
import { codeAt, hasHexMark, IS_DIGIT, isSign, skipRun } from "./integer.ts";
import { NO_MATCH, ScanState } from "./state.ts";

const LOWER_E = 0x65;
const LOWER_P = 0x70;

const isNanChar = (code: number): boolean => code < 0x80 && /\w/.test(String.fromCharCode(code));

/** The number that starts `text`, after any white space, or 0 if there is none. */
export function strtod(text: string): number {
  const state = new ScanState();
  return readFloat(text, skipSpace(text), text.length, 0, state) < 0 ? 0 : state.value as number;
}

/** Reads the longest number at `at`, correctly rounded. */
export function readFloat(
  text: string,
  at: number,
  stop: number,
  room: number,
  state: ScanState,
): number {
  const sign = codeAt(text, at, stop);
  if (isSign(sign)) at++;
  let end = hasHexMark(text, at, stop) ? readHex(text, at + 2, stop, room, state) : NO_MATCH;
  if (end === NO_MATCH) end = readDecimal(text, at, stop, room, state);
  if (end === NO_MATCH) end = readWord(text, at, stop, room, state);
  if (end >= 0 && sign === MINUS) state.value = -(state.value as number);
  return end;
}

function readDecimal(
  text: string,
  start: number,
  stop: number,
  room: number,
  state: ScanState,
): number {
  let at = start;
  let point = -1;
  let mantissa = 0;
  for (; at < stop; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) mantissa = mantissa * 10 + (code - ZERO);
    else if (code === POINT && point < 0) point = at;
    else break;
  }
  if (at === stop && room > 0) return state.wait(IS_DIGIT[10], room);
  if (at === (point < 0 ? start : start + 1)) return NO_MATCH;

  let end = at;
  let exponent = point < 0 ? 0 : point + 1 - at;
  if ((codeAt(text, at, stop) | 0x20) === LOWER_E) {
    end = readExponent(text, at, stop, room, state);
    if (end < 0) return end;
    exponent += state.value as number;
  }
  // When both operands are exact, the one operation rounds correctly.
  if (mantissa > Number.MAX_SAFE_INTEGER || Math.abs(exponent) >= POWERS_OF_TEN.length) {
    state.value = Number(text.slice(start, end));
  } else if (exponent < 0) state.value = mantissa / POWERS_OF_TEN[-exponent]!;
  else state.value = mantissa * POWERS_OF_TEN[exponent]!;
  return end;
}

/** Reads what follows a `0x`. */
function readHex(text: string, at: number, stop: number, room: number, state: ScanState): number {
  const point = skipRun(text, at, stop, IS_DIGIT[16]!);
  const hasPoint = codeAt(text, point, stop) === POINT;
  let end = hasPoint ? skipRun(text, point + 1, stop, IS_DIGIT[16]!) : point;
  if (end === stop && room > 0) return state.wait(IS_DIGIT[16], room);
  const fraction = text.slice(point + 1, end);
  const digits = text.slice(at, point) + fraction;
  if (digits === "") return NO_MATCH;

  let exponent = -4 * fraction.length;
  if ((codeAt(text, end, stop) | 0x20) === LOWER_P) {
    end = readExponent(text, end, stop, room, state);
    if (end < 0) return end;
    exponent += state.value as number;
  }
  state.value = scale(BigInt("0x" + digits), exponent);
  return end;
}

/** Reads the exponent whose letter is at `mark`. One with no digit is 0, and takes no text. */
function readExponent(
  text: string,
  mark: number,
  stop: number,
  room: number,
  state: ScanState,
): number {
  const sign = codeAt(text, mark + 1, stop);
  const first = isSign(sign) ? mark + 2 : mark + 1;
  let at = first;
  let value = 0;
  for (; at < stop; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) break;
    value = value * 10 + digit;
  }
  if (at === stop && room > 0) return state.wait(IS_DIGIT[10], room);
  state.value = sign === MINUS ? -value : value;
  return at === first ? mark : at;
}

/** Reads `inf`, `infinity`, `nan` or `nan(chars)`, in either case. */
function readWord(text: string, at: number, stop: number, room: number, state: ScanState): number {
  const isNan = (codeAt(text, at, stop) | 0x20) === 0x6e;
  const word = isNan ? "nan" : "infinity";
  let size = 0;
  while ((codeAt(text, at + size, stop) | 0x20) === word.charCodeAt(size)) size++;
  const missing = (size < 3 ? 3 : word.length) - size;
  if (at + size === stop && missing > 0 && missing <= room) return state.wait(undefined, room);
  if (size < 3) return NO_MATCH;

  state.value = isNan ? NaN : Infinity;
  if (isNan) return skipNanChars(text, at + 3, stop, room, state);
  return at + (missing === 0 ? size : 3);
}

/** The index after the `(chars)` at `at`, or `at` if they are not all there. */
function skipNanChars(
  text: string,
  at: number,
  stop: number,
  room: number,
  state: ScanState,
): number {
  if (at === stop) return room >= "()".length ? state.wait(undefined, room) : at;
  if (text[at] !== "(") return at;
  const close = skipRun(text, at + 1, stop, isNanChar);
  if (close === stop) return room > 0 ? state.wait(isNanChar, room) : at;
  return text[close] === ")" ? close + 1 : at;
}

/** The double nearest to `mantissa × 2^exponent`, rounded once. */
function scale(mantissa: bigint, exponent: number): number {
  const top = mantissa.toString(2).length + exponent;
  if (mantissa === 0n || top < -1074) return 0;
  if (top > 1024) return Infinity;
  const unit = Math.max(top - 53, -1074);
  return Number(shiftToEven(mantissa, unit - exponent)) * 2 ** unit;
}
