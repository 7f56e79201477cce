/**
 * The key of a method by which an object gives its bytes to `%s`, `put` and `send`, as a `PString`
 * does. The method returns a `Uint8Array`, which the library neither changes nor keeps.
 *
 * @example
 * ```ts
 * import { FORMAT_BYTES, sprintf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * const magic = { [FORMAT_BYTES]: () => Uint8Array.of(0x50, 0x4b) };
 * assertEquals(sprintf("%4s", magic), "  PK");
 * ```
 */
export const FORMAT_BYTES: unique symbol = /* @__PURE__ */ Symbol.for("@ptypes/core/format.bytes");

/**
 * The key of a method by which an object gives its text to `%a`, as an `IpAddress` does. The method
 * returns a string.
 *
 * @example
 * ```ts
 * import { FORMAT_ADDRESS, sprintf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * const mac = { [FORMAT_ADDRESS]: () => "00:00:5e:00:53:01" };
 * assertEquals(sprintf("[%a]", mac), "[00:00:5e:00:53:01]");
 * ```
 */
export const FORMAT_ADDRESS: unique symbol = /* @__PURE__ */ Symbol.for(
  "@ptypes/core/format.address",
);
