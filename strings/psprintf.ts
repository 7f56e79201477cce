import type { FormatArgs } from "../format/format_args.ts";
import type { PString } from "./pstring.ts";
import { pvsprintf } from "./pvsprintf.ts";

/**
 * Formats values as `sprintf` does, but returns a {@linkcode PString}.
 * Bytes that are given to `%s` are kept as they are.
 *
 * @example
 * ```ts
 * import { psprintf } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(psprintf("%.3d", 7).toString(), "007");
 * ```
 *
 * @throws {FormatError} If the format is malformed, or an argument does not suit it.
 */
export function psprintf<F extends string>(format: F, ...args: FormatArgs<F>): PString {
  return pvsprintf(format, args);
}
