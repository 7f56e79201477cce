/**
 * A `printf` that equals C's byte for byte, and whose arguments the compiler checks.
 *
 * ```ts
 * import { sprintf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(sprintf("%-5s|%04x|%.0f", "id", 255, 2.5), "id   |00ff|2");
 * ```
 *
 * @module
 */
export * from "./format_args.ts";
export * from "./format_error.ts";
export * from "./sprintf.ts";
export * from "./symbols.ts";
export * from "./vsprintf.ts";
