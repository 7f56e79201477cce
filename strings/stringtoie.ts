import { INT64_MAX, INT64_MIN, parseDigits } from "./_radix.ts";

/**
 * Reads a signed decimal integer of 64 bits.
 *
 * @example
 * ```ts
 * import { stringtoie } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(stringtoie("-9223372036854775808"), -(2n ** 63n));
 * ```
 *
 * @param text An optional `-` and decimal digits, with no `+` and no spaces.
 * @returns The value, from -2^63 to 2^63-1.
 * @throws {ConversionError} If the text has another form, or the value is out of range.
 */
export function stringtoie(text: string): bigint {
  return text[0] === "-"
    ? -parseDigits(text, 1, 10, -INT64_MIN)
    : parseDigits(text, 0, 10, INT64_MAX);
}
