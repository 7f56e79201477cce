/**
 * The error for a malformed format, or for an argument that does not suit its specifier. The
 * message names the specifier.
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
