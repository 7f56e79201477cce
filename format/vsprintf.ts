import { renderText } from "./_print/render_text.ts";
import { bytesOf } from "./_print/text.ts";
import type { FORMAT_BYTES } from "./symbols.ts";

/**
 * Formats values as {@linkcode sprintf} does, with the arguments in an array that the compiler does
 * not check.
 *
 * @example
 * ```ts
 * import { vsprintf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(vsprintf("%s=%#x", ["mask", 255]), "mask=0xff");
 * ```
 *
 * @param format A string, or a `PString`, which is read as UTF-8.
 * @throws {FormatError} If the format is malformed, or an argument is missing or does not suit its
 * specifier.
 */
export function vsprintf(
  format: string | { [FORMAT_BYTES](): Uint8Array },
  args: readonly unknown[],
): string {
  const bytes = typeof format === "string" ? undefined : bytesOf(format);
  if (bytes === undefined) return renderText(format as string, args);
  return renderText(new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes), args);
}
