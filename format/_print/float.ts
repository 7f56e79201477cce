import { type Decimal, toPlaces, toSignificant } from "./decimal.ts";
import { grouped, numberField, zeros } from "./field.ts";
import { hexFloat } from "./hex_float.ts";
import { mismatch, type Spec } from "./spec.ts";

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
