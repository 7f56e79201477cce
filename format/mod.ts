/**
 * C's `printf` and `scanf`, as {@linkcode sprintf} and {@linkcode sscanf}. The compiler takes the
 * types of the arguments and results from the format.
 *
 * ```ts
 * import { sprintf, sscanf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(sprintf("%-5s|%04x|%.0f", "id", 255, 2.5), "id   |00ff|2");
 * assertEquals(sscanf("id=00ff", "%[a-z]=%x"), ["id", 255]);
 * ```
 *
 * @module
 */
export type * from "./format_args.ts";
export * from "./format_error.ts";
export type * from "./scan_result.ts";
export * from "./sprintf.ts";
export * from "./sscanf.ts";
export * from "./symbols.ts";
export * from "./vsprintf.ts";
