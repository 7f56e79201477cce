import { checkBase, parseDigits, UINT64_MAX } from "./_radix.ts";

/**
 * Reads an unsigned integer of 64 bits, in any base from 2 to 64.
 *
 * @example
 * ```ts
 * import { stringtoue } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(stringtoue("ff", 16), 255n);
 * ```
 *
 * @param text The digits that {@linkcode itostring} writes, with no sign and no spaces. Up to base
 * 38, their case is ignored.
 * @returns The value, from 0 to 2^64-1.
 * @throws {ConversionError} If the text has another form, or the value is out of range.
 * @throws {RangeError} If the base is not from 2 to 64.
 */
export function stringtoue(text: string, base: number): bigint {
  checkBase(base, 64);
  return parseDigits(text, 0, base, UINT64_MAX);
}
