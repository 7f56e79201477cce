import { decompose, shiftToEven } from "../_double.ts";
import { grouped, mismatch, numberField, type Spec, zeros } from "./spec.ts";

/** The field of `%e %f %g %a` and their capitals. */
export function floatField(spec: Spec, arg: unknown): string {
  if (typeof arg !== "number" && typeof arg !== "bigint") throw mismatch(spec, "a number", arg);
  const negative = arg < 0 || Object.is(arg, -0);
  let prefix = negative ? "-" : spec.plus;
  const value = negative ? -arg : arg;
  const precision = spec.precision < 0 ? 6 : spec.precision;
  const style = spec.conversion.toLowerCase();
  const finite = typeof value === "bigint" || Number.isFinite(value);
  let body: string;
  if (!finite) body = value === Infinity ? "inf" : "nan";
  else if (style === "f") body = fixed(toPlaces(value, precision), precision, spec);
  else if (style === "e") body = exponential(toSignificant(value, precision + 1), precision, spec);
  else if (style === "g") body = general(value, precision || 1, spec);
  else [prefix, body] = [prefix + "0x", hexFloat(value, spec)];
  if (style !== spec.conversion) [prefix, body] = [prefix.toUpperCase(), body.toUpperCase()];
  return numberField(spec, prefix, body, finite);
}

function fixed({ digits, point }: Decimal, places: number, spec: Spec): string {
  const whole = point > 0
    ? grouped(spec, digits.slice(0, point) + zeros(point - digits.length))
    : "0";
  if (places === 0) return spec.alternate ? whole + "." : whole;
  const fraction = (point >= 0 ? digits.slice(point) : zeros(-point) + digits).slice(0, places);
  return whole + "." + fraction + zeros(places - fraction.length);
}

function exponential({ digits, point }: Decimal, places: number, spec: Spec): string {
  const size = Math.abs(point - 1);
  const exponent = size < 10 ? `0${size}` : `${size}`;
  return fixed({ digits, point: 1 }, places, spec) + (point > 0 ? "e+" : "e-") + exponent;
}

/** `%g`: the style follows the exponent after rounding, and only `#` keeps trailing zeros. */
function general(value: number | bigint, count: number, spec: Spec): string {
  const rounded = toSignificant(value, count);
  const { digits, point } = rounded;
  let shown = count;
  if (!spec.alternate) {
    shown = Math.max(digits.length, 1);
    while (shown > 1 && digits[shown - 1] === "0") shown--;
  }
  return point > count || point < -3
    ? exponential(rounded, shown - 1, spec)
    : fixed(rounded, Math.max(shown - point, 0), spec);
}

/**
 * `%a` of a finite `value` that is not negative, after the `0x`. As in glibc on x86-64, a double
 * leads with one bit (0 for a subnormal), and a long double with four.
 */
function hexFloat(value: number | bigint, spec: Spec): string {
  const { mantissa, exponent } = decompose(value);
  const isDouble = typeof value === "number" && !spec.longDouble;
  const fractionBits = isDouble ? 52 : mantissa.toString(2).length - (spec.longDouble ? 4 : 1);
  const exactPlaces = Math.max(Math.ceil(fractionBits / 4), 0);
  const places = spec.precision < 0 ? exactPlaces : Math.min(spec.precision, exactPlaces);

  const rounded = shiftToEven(mantissa, fractionBits - 4 * places);
  const digits = rounded.toString(16).padStart(places + 1, "0");
  // Rounding 0xf.f up gives 0x10.0, which is shown as 0x1.0 with a larger exponent.
  const carry = digits.length - places - 1;
  const power = mantissa === 0n ? 0 : exponent + fractionBits + 4 * carry;

  let fraction = digits.slice(1, places + 1);
  fraction = spec.precision < 0
    ? fraction.replace(/0+$/, "")
    : fraction.padEnd(spec.precision, "0");
  const point = fraction !== "" || spec.alternate ? "." : "";
  return `${digits[0]}${point}${fraction}p${power < 0 ? "" : "+"}${power}`;
}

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
 * Whether `value` may lie exactly halfway between two multiples of `10^-places`. Only there do
 * `toFixed` and `toExponential` differ from C, since they round a tie upward. At a tie,
 * `2 × value × 10^places` is an odd integer. The powers of five in it are odd, so it is enough to
 * test `value × 2^(places + 1)`.
 */
function mayBeTie(value: number, places: number): boolean {
  const scaled = value * 2 ** (places + 1);
  return Number.isInteger(scaled) && !Number.isInteger(scaled / 2);
}

/** `value` rounded to `places` digits after the point. */
function toPlaces(value: number | bigint, places: number): Decimal {
  if (typeof value === "number" && value < 1e21 && places <= 100 && !mayBeTie(value, places)) {
    const text = value.toFixed(places);
    const point = places === 0 ? text.length : text.length - places - 1;
    return { digits: text.slice(0, point) + text.slice(point + 1), point };
  }
  const exact = expand(value);
  return round(exact, exact.point + places);
}

/** `value` rounded to `count` significant digits. */
function toSignificant(value: number | bigint, count: number): Decimal {
  if (typeof value === "number" && count <= 100) {
    const text = value.toExponential(count - 1);
    const mark = count === 1 ? 1 : count + 1;
    const point = Number(text.slice(mark + 1)) + 1;
    // If rounding carried into a new digit, this tests the wrong place. That does no harm: the
    // digit was a 9, so rounding up is also rounding to even.
    if (!mayBeTie(value, count - point)) return { digits: text[0] + text.slice(2, mark), point };
  }
  return round(expand(value), count);
}
