import { checkBase, parseDigits, UINT64_MAX } from "./_radix.ts";

/**
 * Reads an unsigned 64-bit integer in a base from 2 to 64, with the digits of
 * {@linkcode itostring}. Case is ignored up to base 38.
 *
 * @example
 * ```ts
 * import { stringtoue } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(stringtoue("ff", 16), 255n);
 * ```
 *
 * @throws {ConversionError} If the text is not such a number, or is out of range.
 * @throws {RangeError} If the base is out of range.
 */
export function stringtoue(text: string, base: number): bigint {
  checkBase(base, 64);
  return parseDigits(text, 0, base, UINT64_MAX);
}
