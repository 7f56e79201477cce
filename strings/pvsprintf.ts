import { PString } from "./pstring.ts";

/**
 * Like {@linkcode psprintf}, with the arguments in an array that the compiler does not check.
 * The format may be a `PString`, whose bytes are kept as they are.
 *
 * @example
 * ```ts
 * import { pvsprintf } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(pvsprintf("%s:%d", ["port", 80]).toString(), "port:80");
 * ```
 */
export function pvsprintf(format: string | PString, args: readonly unknown[]): PString {
  return new PString().vsprintf(format, args);
}
