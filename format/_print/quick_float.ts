// The quick writers of floats. Each scales its number to integers that hold the digits shown.

import { MINUS, PLUS, POINT } from "../_ascii.ts";
import { binaryExponent, POWERS_OF_TEN } from "../_double.ts";
import { DECLINED, plusOf, writeDigits, writeWhole } from "./quick_digits.ts";
import type { Spec } from "./spec.ts";

/** The most significant digits that `writeSignificant` takes: twice their range is below 2^52. */
export const MAX_SIGNIFICANT = 15;

const LOG10_2 = Math.log10(2);

/**
 * The double nearest to each power of ten. The table ends before any product or quotient here could
 * be subnormal.
 */
const NEAR_POWERS: readonly number[] = Array.from({ length: 291 }, (_, n) => +`1e${n}`);

/** `%f` and `%F`. */
export function writeFixed(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  if (typeof arg !== "number") return DECLINED;
  const places = spec.precision < 0 ? 6 : spec.precision;
  // Taking off the whole part is exact. The part that holds the last digit is the one to round.
  const value = Math.abs(arg);
  let whole = places === 0 ? roundScaled(value, 0) : Math.floor(value);
  let fraction = places === 0 ? 0 : roundScaled(value - whole, places);
  if (!(whole < 2 ** 52 && fraction >= 0)) return DECLINED;
  if (fraction === POWERS_OF_TEN[places]) {
    whole++;
    fraction = 0;
  }
  const point = writeWhole(bytes, start, spec, signOf(spec, arg), whole, fractionSize(places));
  return writeFraction(bytes, point, fraction, places);
}

/** How many significant digits `%e` or `%g` shows. */
export function significantOf(spec: Pick<Spec, "conversion" | "precision">): number {
  const precision = spec.precision < 0 ? 6 : spec.precision;
  return isGeneral(spec) ? precision || 1 : precision + 1;
}

/** `%e`, `%g` and their capitals. */
export function writeSignificant(
  bytes: Uint8Array,
  start: number,
  spec: Spec,
  arg: unknown,
): number {
  if (typeof arg !== "number") return DECLINED;
  const count = significantOf(spec);
  const value = Math.abs(arg);
  // This is the decimal exponent or one less. If it is less, or rounding carries, there is a digit
  // too many.
  let exponent = value === 0 ? 0 : Math.floor(binaryExponent(value) * LOG10_2) | 0;
  let digits = roundScaled(value, count - 1 - exponent);
  if (digits >= POWERS_OF_TEN[count]!) digits = roundScaled(value, count - 1 - ++exponent);
  if (Number.isNaN(digits)) return DECLINED;

  let places = count - 1;
  const isFixed = isGeneral(spec) && exponent >= -4 && exponent < count;
  if (isFixed) places -= exponent;
  if (isGeneral(spec)) {
    for (; places > 0 && Number.isInteger(digits / 10); places--) digits /= 10;
  }
  const whole = Math.floor(digits / POWERS_OF_TEN[places]!);
  const exponentSize = isFixed ? 0 : Math.abs(exponent) < 100 ? "e+00".length : "e+000".length;
  let at = writeWhole(
    bytes,
    start,
    spec,
    signOf(spec, arg),
    whole,
    fractionSize(places) + exponentSize,
  );
  at = writeFraction(bytes, at, digits - whole * POWERS_OF_TEN[places]!, places);
  if (!isFixed) {
    // An E, in the case of the conversion.
    bytes[at] = 0x45 | (spec.conversion.charCodeAt(0) & 0x20);
    bytes[at + 1] = exponent < 0 ? MINUS : PLUS;
    writeDigits(bytes, at + 2, at + exponentSize, Math.abs(exponent));
  }
  return at + exponentSize;
}

function fractionSize(places: number): number {
  return places === 0 ? 0 : 1 + places;
}

function writeFraction(bytes: Uint8Array, at: number, fraction: number, places: number): number {
  if (places === 0) return at;
  bytes[at] = POINT;
  writeDigits(bytes, at + 1, at + 1 + places, fraction);
  return at + 1 + places;
}

function isGeneral({ conversion }: Pick<Spec, "conversion">): boolean {
  return conversion === "g" || conversion === "G";
}

function signOf(spec: Spec, value: number): number {
  return value < 0 || Object.is(value, -0) ? MINUS : plusOf(spec);
}

/**
 * `value × 10^power`, for a `value` that is not negative, rounded to an integer with ties to even.
 * NaN if that is 2^52 or more, or if doubles cannot tell which way it rounds.
 */
function roundScaled(value: number, power: number): number {
  if (Math.abs(power) >= NEAR_POWERS.length) return NaN;
  const scaled = power < 0 ? value / NEAR_POWERS[-power]! : value * NEAR_POWERS[power]!;
  if (!(scaled < 2 ** 52)) return NaN;
  if (power >= 0 && power < POWERS_OF_TEN.length) return roundProduct(value, NEAR_POWERS[power]!);
  // The power and the operation each erred by at most 2^-53 of the result.
  const nearest = Math.round(scaled);
  return 0.5 - Math.abs(scaled - nearest) > scaled * 2 ** -51 ? nearest : NaN;
}

/**
 * The exact product, which is below 2^52, rounded to an integer with ties to even.
 *
 * Every half below 2^52 is a double and multiplication rounds monotonically, so the computed product
 * lies on the same side of each half as the exact one, or on it. Only there does its error matter.
 */
function roundProduct(a: number, b: number): number {
  const product = a * b;
  const whole = Math.floor(product);
  const fraction = product - whole;
  // Twice the fraction is exact, and takes no branch that the processor would have to guess.
  return fraction === 0.5 ? breakTie(a, b, whole) : whole + ((fraction * 2) | 0);
}

/** `whole` or the next integer, for a computed product that lies halfway between them. */
function breakTie(a: number, b: number, whole: number): number {
  // Dekker's product: halves of 26 bits multiply exactly, which gives the error.
  const [aHigh, bHigh] = [highHalf(a), highHalf(b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  const error = aHigh * bHigh - (whole + 0.5) + aHigh * bLow + aLow * bHigh + aLow * bLow;
  return error > 0 || (error === 0 && whole % 2 === 1) ? whole + 1 : whole;
}

function highHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}
