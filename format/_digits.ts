import type { ByteBuffer } from "./_byte_buffer.ts";
import { ZERO } from "./_field.ts";

/** The powers of ten that a double holds exactly. */
export const POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, n) => +`1e${n}`);

const LOWER_HEX = new TextEncoder().encode("0123456789abcdef");
const UPPER_HEX = new TextEncoder().encode("0123456789ABCDEF");

/** The number of decimal digits in `value`, a safe integer that is not negative. */
export function countDecimal(value: number): number {
  let count = 1;
  while (value >= POWERS_OF_TEN[count]) count++;
  return count;
}

/** Writes the low `count` decimal digits of `value`, a safe integer that is not negative. */
export function putDecimal(out: ByteBuffer, value: number, count: number): void {
  if (value > 0x7fffffff) {
    const high = Math.floor(value / 1e9);
    putDecimal(out, high, count - 9);
    value -= high * 1e9;
    count = 9;
  }
  const bytes = out.reserve(count);
  const start = out.length;
  for (let rest = value | 0, at = start + count; at > start;) {
    const next = (rest / 10) | 0;
    bytes[--at] = ZERO + rest - next * 10;
    rest = next;
  }
  out.length = start + count;
}

/** The number of hexadecimal digits in `value`, an unsigned 32-bit integer. */
export function countHex(value: number): number {
  return (35 - Math.clz32(value | 1)) >> 2;
}

/** Writes the low `count` hexadecimal digits of `value`, an unsigned 32-bit integer. */
export function putHex(out: ByteBuffer, value: number, count: number, upper: boolean): void {
  const bytes = out.reserve(count);
  const start = out.length;
  const digits = upper ? UPPER_HEX : LOWER_HEX;
  for (let rest = value | 0, at = start + count; at > start; rest >>>= 4) {
    bytes[--at] = digits[rest & 15];
  }
  out.length = start + count;
}
