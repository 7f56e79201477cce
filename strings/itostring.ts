import { checkBase, DIGITS_64, toInt64 } from "./_radix.ts";

/**
 * Writes an integer from -2^63 to 2^64-1 in a base from 2 to 64, padded on the left to `width`.
 *
 * Up to base 36 the digits are `0-9A-Z`; above, `./0-9A-Za-z`. In any base but 10 a negative value
 * is read as unsigned 64-bit. With the pad `"0"` the sign comes first.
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
 * @throws {RangeError} If an argument is out of range, or `value` is not a safe integer or bigint.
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
