import type { FormatArgs } from "./format_args.ts";
import { vsprintf } from "./vsprintf.ts";

/**
 * Formats `args` as C's `sprintf` does. With a literal format, a missing or wrongly typed argument
 * is a compile error.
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
 * @throws {FormatError} If the format is malformed or an argument does not suit it.
 */
export function sprintf<F extends string>(format: F, ...args: FormatArgs<F>): string {
  return vsprintf(format, args);
}
