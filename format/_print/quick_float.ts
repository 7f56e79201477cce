// The quick writers of floats. Each scales its number to integers that hold the digits shown.

import { MINUS, PLUS, POINT } from "../_ascii.ts";
import { binaryExponent, POWERS_OF_TEN } from "../_double.ts";
import { DECLINED, plusOf, writeDigits, writeWhole } from "./quick_digits.ts";
import { roundScaled } from "./round_scaled.ts";
import type { Spec } from "./spec.ts";

/** The most significant digits that `writeSignificant` takes: twice their range is below 2^52. */
export const MAX_SIGNIFICANT = 15;

const LOG10_2 = Math.log10(2);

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
