import type { ByteBuffer } from "./_byte_buffer.ts";
import { countDecimal, countHex, putDecimal, putHex } from "./_digits.ts";
import { openField, putField, SPACE, ZERO } from "./_field.ts";
import { mismatch, type Spec } from "./_spec.ts";

/** Renders `%d %i %u %o %x %X %p`. */
export function putInteger(out: ByteBuffer, spec: Spec, arg: unknown): void {
  const { conversion } = spec;
  const signed = conversion === "d" || conversion === "i";
  const value = toInteger(spec, arg, signed);
  const negative = value < 0;
  const magnitude = negative ? -value : value;
  const prefix = signed ? (negative ? "-" : spec.plus) : "";

  // The usual fields go straight into the buffer: only precision and `#` change the digits.
  if (typeof magnitude === "number" && spec.precision < 0 && !spec.alternate) {
    if (signed || conversion === "u") {
      const count = countDecimal(magnitude);
      const owed = openField(out, spec, prefix, count, true);
      putDecimal(out, magnitude, count);
      return out.repeat(SPACE, owed);
    }
    if ((conversion === "x" || conversion === "X") && magnitude <= 0xffffffff) {
      const count = countHex(magnitude);
      const owed = openField(out, spec, "", count, true);
      putHex(out, magnitude, count, conversion === "X");
      return out.repeat(SPACE, owed);
    }
  }
  putAnyInteger(out, spec, prefix, magnitude);
}

/** The value to print, wrapped as the specifier asks. A `number` result is a safe integer. */
function toInteger(spec: Spec, arg: unknown, signed: boolean): number | bigint {
  if (typeof arg === "number" && Number.isFinite(arg)) {
    const value = Math.trunc(arg);
    const wraps = (spec.bits !== 0 && spec.bits !== 64) || (value < 0 && !signed);
    return wraps || !Number.isSafeInteger(value) ? wrap(spec, BigInt(value), signed) : value;
  }
  if (typeof arg === "bigint") return wrap(spec, arg, signed);
  throw mismatch(spec, "a finite number or a bigint", arg);
}

function wrap(spec: Spec, value: bigint, signed: boolean): bigint {
  if (spec.bits !== 0) return (signed ? BigInt.asIntN : BigInt.asUintN)(spec.bits, value);
  if (signed || value >= 0n) return value;
  return BigInt.asUintN(value >= -0x80000000n && spec.conversion !== "p" ? 32 : 64, value);
}

function putAnyInteger(out: ByteBuffer, spec: Spec, prefix: string, value: number | bigint): void {
  const { conversion, precision } = spec;
  const isZero = value === 0 || value === 0n;
  if (conversion === "p" && isZero) return putField(out, spec, "", "(nil)", false);

  const base = conversion === "o" ? 8 : "xXp".includes(conversion) ? 16 : 10;
  let digits = isZero && precision === 0 ? "" : value.toString(base);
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
