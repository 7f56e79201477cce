import type { FormatArgs } from "./format_args.ts";
import { vsprintf } from "./vsprintf.ts";

/**
 * Formats values as C's `sprintf` does, with glibc's digits and rounding. If the format is a
 * literal, a missing, extra or wrongly typed argument is a compile error.
 *
 * A specifier is `%[position$][flags][width][.precision][length]conversion`. The flags are `-`,
 * `+`, space, `#`, `0` and `'`, which groups digits with commas. A width or precision of `*` comes
 * from an argument.
 *
 * | Conversion    | Takes                        | Gives                                      |
 * | ------------- | ---------------------------- | ------------------------------------------ |
 * | `d i`         | A `number` or `bigint`       | A decimal integer                          |
 * | `u o x X b B` | A `number` or `bigint`       | An unsigned integer in base 10, 8, 16 or 2 |
 * | `p`           | A `number` or `bigint`       | A pointer, such as `0x1f`                  |
 * | `e E f F g G` | A `number` or `bigint`       | A decimal float, with ties rounded to even |
 * | `a A`         | A `number` or `bigint`       | A hexadecimal float                        |
 * | `a`           | An `IpAddress`               | Its text form                              |
 * | `c`           | A code point or a character  | That character                             |
 * | `s`           | Anything                     | Its text, or the bytes of a `Uint8Array`   |
 * | `t T`         | A `Date` or a Temporal value | `09-Sep-2001 01:46:40`, or C's long form   |
 * | `%`           | Nothing                      | A percent sign                             |
 *
 * The manual's `docs/format.md` has the details.
 *
 * @example
 * ```ts
 * import { sprintf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(sprintf("%d items at %.2f", 3, 0.125), "3 items at 0.12");
 * assertEquals(sprintf("%2$s, %1$s", "world", "hello"), "hello, world");
 * ```
 *
 * @param format Text with specifiers. Never give a user's text as the format: print it with `%s`.
 * @param args One value for each specifier. At run time, extra values are ignored.
 * @returns The format, with each specifier replaced by its value.
 * @throws {FormatError} If the format is malformed, an argument is missing or does not suit its
 * specifier, or a width or precision is above 1,048,576.
 */
export function sprintf<F extends string>(format: F, ...args: FormatArgs<F>): string {
  return vsprintf(format, args);
}
