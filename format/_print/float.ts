import type { ByteBuffer } from "../_byte_buffer.ts";
import { type Decimal, toPlaces, toSignificant } from "./decimal.ts";
import { putField } from "./field.ts";
import { hexFloat } from "./hex_float.ts";
import { mismatch, type Spec } from "./spec.ts";

/** Renders `%e %f %g %a` and their capitals. */
export function putFloat(out: ByteBuffer, spec: Spec, arg: unknown): void {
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
