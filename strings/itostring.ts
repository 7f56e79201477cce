import { checkBase, DIGITS_64, toInt64 } from "./_radix.ts";

/**
 * Writes an integer as text, in any base from 2 to 64. Up to base 36, the digits are `0-9A-Z`.
 * Above that, they are `./0-9A-Za-z`.
 *
 * @example
 * ```ts
 * import { itostring } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(itostring(255, 16), "FF");
 * assertEquals(itostring(-42, 10, 5, "0"), "-0042");
 * ```
 *
 * @param value A safe integer, or a `bigint` from -2^63 to 2^64-1. In any base but 10, a negative
 * value wraps to an unsigned one of 64 bits.
 * @param base The default is 10.
 * @param width The least length of the result. Shorter text is padded on the left.
 * @param pad The character to pad with. The default is a space. With `"0"`, a minus sign comes
 * before the padding.
 * @throws {RangeError} If an argument is out of range, or `pad` is not one character.
 */
export function itostring(
  value: number | bigint,
  base: number = 10,
  width: number = 0,
  pad: string = " ",
): string {
  checkBase(base, 64);
  if (!Number.isInteger(width)) throw new RangeError(`The width must be an integer, not ${width}`);
  if (pad.length !== 1) throw new RangeError(`The pad must be one character, not '${pad}'`);
  const exact = toInt64(value);
  if (base !== 10) return unsignedDigits(BigInt.asUintN(64, exact), base).padStart(width, pad);
  if (exact < 0n && pad === "0") return "-" + String(-exact).padStart(width - 1, pad);
  return String(exact).padStart(width, pad);
}

function unsignedDigits(value: bigint, base: number): string {
  if (base <= 36) return value.toString(base).toUpperCase();
  let digits = "";
  do {
    digits = DIGITS_64[Number(value % BigInt(base))] + digits;
    value /= BigInt(base);
  } while (value > 0n);
  return digits;
}
