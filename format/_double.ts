// What printing and scanning both know of doubles.

/** The powers of ten that a double holds exactly. */
export const POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, n) => +`1e${n}`);

const bits = new DataView(new ArrayBuffer(8));

/** The exponent of the highest bit of a positive `value`; -1023 if it is subnormal. */
export function binaryExponent(value: number): number {
  bits.setFloat64(0, value);
  return (bits.getUint16(0) >> 4) - 1023;
}

/** Splits a finite `value` that is not negative into `mantissa × 2^exponent`, exactly. */
export function decompose(value: number | bigint): { mantissa: bigint; exponent: number } {
  if (typeof value === "bigint") return { mantissa: value, exponent: 0 };
  const top = binaryExponent(value);
  bits.setFloat64(0, value);
  const fraction = BigInt.asUintN(52, bits.getBigUint64(0));
  return top === -1023
    ? { mantissa: fraction, exponent: -1074 }
    : { mantissa: fraction | (1n << 52n), exponent: top - 52 };
}

/** `value / 2^count`, rounded with ties to even. */
export function shiftToEven(value: bigint, count: number): bigint {
  const shift = BigInt(count);
  const kept = value >> shift;
  if (count <= 0) return kept;
  return (value + (1n << (shift - 1n)) - 1n + (kept & 1n)) >> shift;
}
