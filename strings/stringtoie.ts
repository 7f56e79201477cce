import { INT64_MAX, INT64_MIN, parseDigits } from "./_radix.ts";

/**
 * Reads a signed 64-bit decimal integer: digits with an optional `-`, and no spaces or `+`.
 *
 * @example
 * ```ts
 * import { stringtoie } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(stringtoie("-9223372036854775808"), -(2n ** 63n));
 * ```
 *
 * @throws {ConversionError} If the text is not such a number, or is out of range.
 */
export function stringtoie(text: string): bigint {
  return text[0] === "-"
    ? -parseDigits(text, 1, 10, -INT64_MIN)
    : parseDigits(text, 0, 10, INT64_MAX);
}
