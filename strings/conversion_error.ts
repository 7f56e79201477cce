/**
 * Text that does not spell the number or address it should.
 *
 * @example
 * ```ts
 * import { ConversionError, stringtoie } from "@ptypes/core/strings";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(() => stringtoie("12a"), ConversionError, "Invalid number: '12a'");
 * ```
 */
export class ConversionError extends Error {
  /** Always `"ConversionError"`. */
  override name = "ConversionError";
}
