import type { ByteBuffer } from "./_byte_buffer.ts";
import { type Decimal, toPlaces, toSignificant } from "./_decimal.ts";
import { countDecimal, POWERS_OF_TEN, putDecimal } from "./_digits.ts";
import { openField, putField, SPACE } from "./_field.ts";
import { hexFloat } from "./_hex_float.ts";
import { mismatch, type Spec } from "./_spec.ts";

const POINT = 0x2e;

/** Renders `%e %f %g %a` and their capitals. */
export function putFloat(out: ByteBuffer, spec: Spec, arg: unknown): void {
  if (typeof arg !== "number" && typeof arg !== "bigint") throw mismatch(spec, "a number", arg);
  const negative = arg < 0 || Object.is(arg, -0);
  const sign = negative ? "-" : spec.plus;
  const value = negative ? -arg : arg;
  const precision = spec.precision < 0 ? 6 : spec.precision;

  if (spec.conversion === "f" && typeof value === "number" && precision < POWERS_OF_TEN.length) {
    const scale = POWERS_OF_TEN[precision];
    if (value * scale < 2 ** 52) {
      return putScaled(out, spec, sign, roundProduct(value, scale), precision);
    }
  }
  putAnyFloat(out, spec, sign, value, precision);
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
  if (fraction !== 0.5) return fraction < 0.5 ? whole : whole + 1;
  // Dekker's product: halves of 26 bits multiply exactly, which gives the error.
  const [aHigh, bHigh] = [highHalf(a), highHalf(b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  const error = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
  return error > 0 || (error === 0 && whole % 2 === 1) ? whole + 1 : whole;
}

function highHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}

/** Writes the integer `scaled` with a point before its last `places` digits. */
function putScaled(
  out: ByteBuffer,
  spec: Spec,
  sign: string,
  scaled: number,
  places: number,
): void {
  const scale = POWERS_OF_TEN[places];
  const whole = Math.floor(scaled / scale);
  const count = countDecimal(whole);
  const hasPoint = places > 0 || spec.alternate;
  const owed = openField(out, spec, sign, hasPoint ? count + 1 + places : count, true);
  putDecimal(out, whole, count);
  if (hasPoint) out.putByte(POINT);
  putDecimal(out, scaled - whole * scale, places);
  out.repeat(SPACE, owed);
}

function putAnyFloat(
  out: ByteBuffer,
  spec: Spec,
  prefix: string,
  value: number | bigint,
  precision: number,
): void {
  const style = spec.conversion.toLowerCase();
  const finite = typeof value === "bigint" || Number.isFinite(value);
  let body: string;
  if (!finite) body = value === Infinity ? "inf" : "nan";
  else if (style === "f") body = fixed(toPlaces(value, precision), precision, spec);
  else if (style === "e") body = exponential(toSignificant(value, precision + 1), precision, spec);
  else if (style === "g") body = general(value, precision || 1, spec);
  else [prefix, body] = [prefix + "0x", hexFloat(value, spec)];
  if (style !== spec.conversion) [prefix, body] = [prefix.toUpperCase(), body.toUpperCase()];
  putField(out, spec, prefix, body, finite);
}

function fixed({ digits, point }: Decimal, places: number, spec: Spec): string {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0";
  if (places === 0) return spec.alternate ? whole + "." : whole;
  const fraction = point >= 0 ? digits.slice(point) : "0".repeat(-point) + digits;
  return whole + "." + fraction.slice(0, places).padEnd(places, "0");
}

function exponential({ digits, point }: Decimal, places: number, spec: Spec): string {
  const exponent = String(Math.abs(point - 1)).padStart(2, "0");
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
