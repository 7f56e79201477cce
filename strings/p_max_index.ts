/**
 * What a search in a {@linkcode PString} returns if it finds nothing. As a length or a position, it
 * means "to the end".
 *
 * @example
 * ```ts
 * import { P_MAX_INDEX, PString } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(new PString("abc").find("x"), P_MAX_INDEX);
 * ```
 */
export const P_MAX_INDEX = 2147483647;
