import { SPACE, ZERO } from "../_ascii.ts";
import type { ByteBuffer } from "../_byte_buffer.ts";
import { openField, putField } from "./field.ts";
import { mismatch, type Spec } from "./spec.ts";

/** Renders `%d %i %u %o %x %X %p`. */
export function putInteger(out: ByteBuffer, spec: Spec, arg: unknown): void {
  const { conversion, precision } = spec;
  const signed = conversion === "d" || conversion === "i";
  const value = wrap(spec, toBigInt(spec, arg), signed);
  let prefix = signed ? (value < 0n ? "-" : spec.plus) : "";
  const isZero = value === 0n;
  if (conversion === "p" && isZero) return putField(out, spec, "", "(nil)", false);

  const base = conversion === "o" ? 8 : "xXp".includes(conversion) ? 16 : 10;
  let digits = isZero && precision === 0 ? "" : (value < 0n ? -value : value).toString(base);
  if (conversion === "X") digits = digits.toUpperCase();
  let zeros = Math.max(precision - digits.length, 0);
  if (conversion === "p") prefix = spec.plus + "0x";
  else if (spec.alternate && base === 16 && !isZero) prefix = "0" + conversion;
  else if (spec.alternate && base === 8 && zeros === 0 && digits !== "0") zeros = 1;

  const owed = openField(out, spec, prefix, zeros + digits.length, precision < 0);
  out.repeat(ZERO, zeros);
  out.putText(digits);
  out.repeat(SPACE, owed);
}

function toBigInt(spec: Spec, arg: unknown): bigint {
  if (typeof arg === "bigint") return arg;
  if (typeof arg === "number" && Number.isFinite(arg)) return BigInt(Math.trunc(arg));
  throw mismatch(spec, "a finite number or a bigint", arg);
}

function wrap(spec: Spec, value: bigint, signed: boolean): bigint {
  if (spec.bits !== 0) return (signed ? BigInt.asIntN : BigInt.asUintN)(spec.bits, value);
  if (signed || value >= 0n) return value;
  return BigInt.asUintN(value >= -0x80000000n && spec.conversion !== "p" ? 32 : 64, value);
}
