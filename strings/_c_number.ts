// C's strtoll, strtoull and strtod: they read what they can from the start, and give 0 for nothing.

import { shiftToEven } from "../format/_internal.ts";
import { skipSpace } from "./_binary.ts";
import { checkBase, readDigits, UINT64_MAX } from "./_radix.ts";

const DECIMAL = /^(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/i;
const HEXADECIMAL = /^0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([-+]?\d+))?/i;

/** Splits off white space and a sign. */
function splitSign(text: string): [negative: boolean, rest: string] {
  const at = skipSpace(text);
  const negative = text[at] === "-";
  return [negative, text.slice(negative || text[at] === "+" ? at + 1 : at)];
}

/** The leading integer. Its size is exact up to 2^64-1, and above that for anything larger. */
function readInteger(text: string, base: number): bigint {
  checkBase(base, 36);
  const [negative, rest] = splitSign(text);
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

/** `strtod`. */
export function readReal(text: string): number {
  const [negative, rest] = splitSign(text);
  const value = readMagnitude(rest);
  return value === undefined ? 0 : negative ? -value : value;
}

function readMagnitude(text: string): number | undefined {
  const hex = HEXADECIMAL.exec(text);
  if (hex) return scale(BigInt("0x" + hex[1] + hex[2]), Number(hex[3] ?? 0) - 4 * hex[2].length);
  const decimal = DECIMAL.exec(text);
  if (decimal) return Number(decimal[0]);
  return /^inf/i.test(text) ? Infinity : /^nan/i.test(text) ? NaN : undefined;
}

/** The double nearest to `mantissa × 2^exponent`, rounded once. */
function scale(mantissa: bigint, exponent: number): number {
  const top = mantissa.toString(2).length + exponent;
  if (mantissa === 0n || top < -1074) return 0;
  if (top > 1024) return Infinity;
  const unit = Math.max(top - 53, -1074);
  return Number(shiftToEven(mantissa, unit - exponent)) * 2 ** unit;
}
