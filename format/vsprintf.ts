import { renderText } from "./_print/render_text.ts";

/**
 * Like {@linkcode sprintf}, with the arguments in an array that the compiler does not check.
 *
 * @example
 * ```ts
 * import { vsprintf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(vsprintf("%s=%#x", ["mask", 255]), "mask=0xff");
 * ```
 *
 * @throws {FormatError} If the format is malformed or an argument does not suit it.
 */
export function vsprintf(format: string, args: readonly unknown[]): string {
  return renderText(format, args);
}
