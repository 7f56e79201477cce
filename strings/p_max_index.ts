/**
 * What a search of a {@linkcode PString} returns when it misses; as an argument, "to the end".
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
