import { isAscii } from "./_binary.ts";

/**
 * Changes `A-Z` to `a-z`, and nothing else.
 *
 * @example
 * ```ts
 * import { lowercase } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(lowercase("CAFÉ"), "cafÉ");
 * ```
 */
export function lowercase(text: string): string {
  return isAscii(text) ? text.toLowerCase() : text.replace(/[A-Z]+/g, (run) => run.toLowerCase());
}
