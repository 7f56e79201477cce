import { INT64_MAX, readDigits } from "./_radix.ts";

/**
 * Reads a decimal integer that is not negative, and does not throw on bad text.
 *
 * @example
 * ```ts
 * import { stringtoi } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(stringtoi("8080"), 8080n);
 * assertEquals(stringtoi("80 "), -1n);
 * ```
 *
 * @param text Decimal digits, with no sign and no spaces.
 * @returns The value. It is `-1n` for any other text, and for a value above 2^63-1.
 */
export function stringtoi(text: string): bigint {
  const [value, end] = readDigits(text, 0, 10);
  return end > 0 && end === text.length && value <= INT64_MAX ? value : -1n;
}
