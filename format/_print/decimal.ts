import { decompose } from "../_double.ts";

/** The number `0.digits × 10^point`. Digits that are not listed are zeros. */
export interface Decimal {
  digits: string;
  point: number;
}

/** Every decimal digit of `value`. They end, because `2^-n` is `5^n × 10^-n`. */
function expand(value: number | bigint): Decimal {
  const { mantissa, exponent } = decompose(value);
  if (mantissa === 0n) return { digits: "", point: 1 };
  const scaled = exponent >= 0 ? mantissa << BigInt(exponent) : mantissa * 5n ** BigInt(-exponent);
  const digits = scaled.toString();
  return { digits, point: digits.length + Math.min(exponent, 0) };
}

/** Keeps the first `count` digits, rounding ties to even. */
function round(exact: Decimal, count: number): Decimal {
  const { digits, point } = exact;
  if (count >= digits.length) return exact;
  if (count < 0) return { digits: "", point };
  const kept = digits.slice(0, count);
  const isTie = /^50*$/.test(digits.slice(count));
  const up = isTie ? Number(kept.slice(-1)) % 2 === 1 : digits[count]! >= "5";
  if (!up) return { digits: kept, point };
  const next = (BigInt(kept) + 1n).toString();
  return { digits: next, point: point + next.length - count };
}

/**
 * Whether `value` may lie halfway between two multiples of `10^-places`. Twice such a value, times
 * `10^places`, is an odd integer, and powers of five do not make or unmake that of a binary fraction.
 * Anywhere else `toFixed` and `toExponential`, which round the exact value but ties upward, are C's.
 */
function mayBeTie(value: number, places: number): boolean {
  const scaled = value * 2 ** (places + 1);
  return Number.isInteger(scaled) && !Number.isInteger(scaled / 2);
}

/** `value` rounded to `places` digits after the point. */
export function toPlaces(value: number | bigint, places: number): Decimal {
  if (typeof value === "number" && value < 1e21 && places <= 100 && !mayBeTie(value, places)) {
    const text = value.toFixed(places);
    const point = places === 0 ? text.length : text.length - places - 1;
    return { digits: text.slice(0, point) + text.slice(point + 1), point };
  }
  const exact = expand(value);
  return round(exact, exact.point + places);
}

/** `value` rounded to `count` significant digits. */
export function toSignificant(value: number | bigint, count: number): Decimal {
  if (typeof value === "number" && count <= 100) {
    const text = value.toExponential(count - 1);
    const mark = count === 1 ? 1 : count + 1;
    const point = Number(text.slice(mark + 1)) + 1;
    // A tie that carried is tested one place too soon, but it came from a 9, so upward was to even.
    if (!mayBeTie(value, count - point)) return { digits: text[0] + text.slice(2, mark), point };
  }
  return round(expand(value), count);
}
