/**
 * The error for text that does not spell the number or the address that it should.
 * {@linkcode stringtoie}, {@linkcode stringtoue} and the constructor of
 * `IpAddress` throw it.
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
