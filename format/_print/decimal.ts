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
  const up = isTie ? Number(kept.slice(-1)) % 2 === 1 : digits[count] >= "5";
  if (!up) return { digits: kept, point };
  const next = (BigInt(kept) + 1n).toString();
  return { digits: next, point: point + next.length - count };
}

/** `value` rounded to `places` digits after the point. */
export function toPlaces(value: number | bigint, places: number): Decimal {
  const exact = expand(value);
  return round(exact, exact.point + places);
}

/** `value` rounded to `count` significant digits. */
export function toSignificant(value: number | bigint, count: number): Decimal {
  // `toExponential` rounds the exact value too, but ties upward. A tie shows as a 5 in the next
  // digit, so with any other digit there its answer is C's.
  if (typeof value === "number" && count <= 100) {
    const longer = value.toExponential(count);
    if (longer[count + 1] !== "5") {
      const text = longer[count + 1] < "5" ? longer : value.toExponential(count - 1);
      const exponent = Number(text.slice(text.lastIndexOf("e") + 1));
      return { digits: text[0] + text.slice(2, count + 1), point: exponent + 1 };
    }
  }
  return round(expand(value), count);
}
