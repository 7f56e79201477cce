import { POWERS_OF_TEN } from "../_double.ts";

/** The double nearest to each power of ten, as far as no product or quotient here is subnormal. */
const NEAR_POWERS: readonly number[] = Array.from({ length: 291 }, (_, n) => +`1e${n}`);

/**
 * `value × 10^power`, for a `value` that is not negative, rounded to an integer with ties to even.
 * NaN if that is 2^52 or more, or if doubles cannot tell which way it rounds.
 */
export function roundScaled(value: number, power: number): number {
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
