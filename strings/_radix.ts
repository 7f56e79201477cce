import { abridge, skipSpace } from "../format/_internal.ts";
import { ConversionError } from "./conversion_error.ts";

export const INT64_MIN = -0x8000_0000_0000_0000n;
export const INT64_MAX = 0x7fff_ffff_ffff_ffffn;
export const UINT64_MAX = 0xffff_ffff_ffff_ffffn;

/** The digits of bases 37 to 64. Smaller bases start at its `0`. */
export const DIGITS_64 = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

export function checkBase(base: number, most: number): void {
  if (!Number.isInteger(base) || base < 2 || base > most) {
    throw new RangeError(`The base must be an integer from 2 to ${most}, not ${base}`);
  }
}

/** `value` as a bigint, or a `RangeError` if it is not an exact signed or unsigned 64-bit integer. */
export function toInt64(value: number | bigint): bigint {
  if (typeof value !== "bigint" && !Number.isSafeInteger(value)) {
    throw new RangeError(`${value} is not a safe integer or a bigint`);
  }
  if (value < INT64_MIN || value > UINT64_MAX) {
    throw new RangeError(`${abridge(String(value))} is outside -2^63 to 2^64-1`);
  }
  return BigInt(value);
}

/** The value of the character `code` as a digit of `base`, or -1. */
function digitValue(code: number, base: number): number {
  let value: number;
  if (code >= 0x2e && code <= 0x39) value = code - 0x2e;
  else if (code >= 0x41 && code <= 0x5a) value = code - 0x41 + 12;
  else if (code >= 0x61 && code <= 0x7a) value = code - 0x61 + (base <= 38 ? 12 : 38);
  else return -1;
  if (base <= 36) value -= 2;
  return value >= 0 && value < base ? value : -1;
}

/** Reads the run of digits at `start`. Above 2^64-1 the value stops growing, so time is linear. */
export function readDigits(
  text: string,
  start: number,
  base: number,
): [value: bigint, end: number] {
  let at = start;
  let digit: number;
  let small = 0;
  for (; small < 2 ** 46 && (digit = digitValue(text.charCodeAt(at), base)) >= 0; at++) {
    small = small * base + digit;
  }
  let value = BigInt(small);
  for (; (digit = digitValue(text.charCodeAt(at), base)) >= 0; at++) {
    if (value <= UINT64_MAX) value = value * BigInt(base) + BigInt(digit);
  }
  return [value, at];
}

/** The value of `text` from `start`, which must be all digits and no more than `most`. */
export function parseDigits(text: string, start: number, base: number, most: bigint): bigint {
  const [value, end] = readDigits(text, start, base);
  if (end === start || end < text.length) {
    throw new ConversionError(`Invalid number: '${abridge(text)}'`);
  }
  if (value > most) throw new ConversionError(`Out of range: '${abridge(text)}'`);
  return value;
}

// C's strtoll and strtoull: they read what they can from the start, and give 0 for nothing.

/** The leading integer. Its size is exact up to 2^64-1, and above that for anything larger. */
function readInteger(text: string, base: number): bigint {
  checkBase(base, 36);
  const at = skipSpace(text);
  const negative = text[at] === "-";
  const rest = text.slice(negative || text[at] === "+" ? at + 1 : at);
  const [value] = readDigits(rest, base === 16 && /^0x/i.test(rest) ? 2 : 0, base);
  return negative ? -value : value;
}

/** `strtoll`, saturating at `least` and `most`. */
export function readSigned(text: string, base: number, least: bigint, most: bigint): bigint {
  const value = readInteger(text, base);
  return value < least ? least : value > most ? most : value;
}

/** `strtoull`: a negative value wraps, and an overflow of either sign saturates. */
export function readUnsigned(text: string, base: number): bigint {
  const value = readInteger(text, base);
  return value > UINT64_MAX || -value > UINT64_MAX ? UINT64_MAX : BigInt.asUintN(64, value);
}
