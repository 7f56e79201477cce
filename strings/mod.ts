/**
 * Sets of characters, conversion of 64-bit integers, and a mutable string of bytes:
 * {@linkcode CSet}, {@linkcode itostring} and {@linkcode PString}.
 *
 * ```ts
 * import { CSet, itostring, PString } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(new CSet("0-9a-f").has("c"), true);
 * assertEquals(itostring(255, 2), "11111111");
 * assertEquals(new PString(" 42 km").asInteger(), 42);
 * ```
 *
 * @module
 */
export * from "./comparison.ts";
export * from "./conversion_error.ts";
export * from "./cset.ts";
export * from "./itostring.ts";
export * from "./lowercase.ts";
export * from "./p_max_index.ts";
export * from "./pcaseless_string.ts";
export * from "./psprintf.ts";
export * from "./pstring.ts";
export * from "./pvsprintf.ts";
export * from "./stringtoi.ts";
export * from "./stringtoie.ts";
export * from "./stringtoue.ts";
