import { PString } from "./pstring.ts";

/**
 * Formats values as {@linkcode psprintf} does, with the arguments in an array that the compiler
 * does not check.
 *
 * @example
 * ```ts
 * import { pvsprintf } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(pvsprintf("%s:%d", ["port", 80]).toString(), "port:80");
 * ```
 *
 * @param format A string, or a `PString`, whose bytes are kept as they are.
 * @throws {FormatError} If the format is malformed, or an argument does not suit it.
 */
export function pvsprintf(format: string | PString, args: readonly unknown[]): PString {
  return new PString().vsprintf(format, args);
}
