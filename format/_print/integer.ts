import { grouped, mismatch, numberField, type Spec, zeros } from "./spec.ts";

/** The field of `%d %i %u %o %x %X %b %B %p`. */
export function integerField(spec: Spec, arg: unknown): string {
  const { conversion, base, precision } = spec;
  const signed = conversion === "d" || conversion === "i";
  const value = integerOf(spec, arg, signed);
  let digits = base === 10 ? `${value}` : value.toString(base);
  let prefix = signed ? spec.plus : "";
  if (digits[0] === "-") [prefix, digits] = ["-", digits.slice(1)];
  const isZero = digits === "0";
  if (conversion === "p" && isZero) return numberField(spec, "", "(nil)", false);
  if (conversion === "X") digits = digits.toUpperCase();

  // As in glibc, commas count toward the precision, and the zeros that it adds get none.
  digits = isZero && precision === 0 ? "" : grouped(spec, digits);
  digits = zeros(precision - digits.length) + digits;
  if (conversion === "p") prefix = spec.plus + "0x";
  else if (spec.alternate && base === 8) digits = digits[0] === "0" ? digits : "0" + digits;
  else if (spec.alternate && base !== 10 && !isZero) prefix = "0" + conversion;
  return numberField(spec, prefix, digits, precision < 0);
}

/** The value to print, wrapped as the length and the conversion ask. */
function integerOf(spec: Spec, arg: unknown, signed: boolean): number | bigint {
  if (typeof arg === "bigint") return wrap(spec, arg, signed);
  if (typeof arg !== "number" || !Number.isFinite(arg)) {
    throw mismatch(spec, "a finite number or a bigint", arg);
  }
  const value = Math.trunc(arg);
  const most = Number.MAX_SAFE_INTEGER;
  const staysNumber = value <= most && value >= (signed ? -most : 0) && !isShort(spec);
  return staysNumber ? value : wrap(spec, BigInt(value), signed);
}

/** Whether the length wraps even a safe integer. */
export function isShort({ bits }: Pick<Spec, "bits">): boolean {
  return bits !== 0 && bits !== 64;
}

function wrap(spec: Spec, value: bigint, signed: boolean): bigint {
  if (spec.bits !== 0) {
    return signed ? BigInt.asIntN(spec.bits, value) : BigInt.asUintN(spec.bits, value);
  }
  if (signed || value >= 0n) return value;
  return BigInt.asUintN(value >= -0x80000000n && spec.conversion !== "p" ? 32 : 64, value);
}
