import { render } from "./_print/render.ts";
import { TextBuilder } from "./_print/text_builder.ts";

// One builder serves every call: `render` runs no user code once it has begun to write.
const builder = new TextBuilder();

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
  try {
    render(builder.out, format, args);
    return builder.toString();
  } finally {
    builder.clear();
  }
}
