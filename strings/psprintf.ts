import type { FormatArgs } from "../format/format_args.ts";
import type { PString } from "./pstring.ts";
import { pvsprintf } from "./pvsprintf.ts";

/**
 * Formats into a new {@linkcode PString}. Bytes given to `%s` arrive unchanged.
 *
 * @example
 * ```ts
 * import { psprintf } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(psprintf("%03d", 7).toString(), "007");
 * ```
 */
export function psprintf<F extends string>(format: F, ...args: FormatArgs<F>): PString {
  return pvsprintf(format, args);
}
