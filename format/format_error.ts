/**
 * A format that cannot be parsed, or an argument that does not suit its specifier.
 *
 * @example
 * ```ts
 * import { FormatError, vsprintf } from "@ptypes/core/format";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(() => vsprintf("%d", ["three"]), FormatError, "%d needs");
 * ```
 */
export class FormatError extends Error {
  /** Always `"FormatError"`. */
  override name = "FormatError";
}
