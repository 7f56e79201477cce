import { isAscii } from "./_binary.ts";

/**
 * Returns `text` with the letters `A-Z` in lower case. Unlike `toLowerCase()`, it leaves every
 * other character as it is.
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
