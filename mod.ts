/**
 * Buffered streams, an exact `printf`, byte strings and sockets for Deno, behind the classes of the
 * C++ libraries PTypes and PTLib. This module exports all four parts; each can be imported alone.
 *
 * ```ts
 * import { InMemory, sprintf, stringtoi } from "@ptypes/core";
 * import { assertEquals } from "@std/assert";
 *
 * using input = new InMemory("255 bottles").open();
 * assertEquals(sprintf("%#x", stringtoi(input.token("0-9"))), "0xff");
 * ```
 *
 * @module
 */
export * from "./format/mod.ts";
export * from "./inet/mod.ts";
export * from "./streams/mod.ts";
export * from "./strings/mod.ts";
