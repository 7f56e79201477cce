import { renderText } from "./_print/render_text.ts";
import { bytesOf } from "./_print/text.ts";
import type { FORMAT_BYTES } from "./symbols.ts";

/**
 * Like {@linkcode sprintf}, with the arguments in an array that the compiler does not check.
 * The format may be a `PString`, which is read as UTF-8.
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
export function vsprintf(
  format: string | { [FORMAT_BYTES](): Uint8Array },
  args: readonly unknown[],
): string {
  const bytes = typeof format === "string" ? undefined : bytesOf(format);
  if (bytes === undefined) return renderText(format as string, args);
  return renderText(new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes), args);
}
