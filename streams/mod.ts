/**
 * Buffered streams that read and write lines, fields, numbers and bytes.
 *
 * | Medium               | Input                     | Output                                   |
 * | -------------------- | ------------------------- | ---------------------------------------- |
 * | A file               | {@linkcode InFile}        | {@linkcode OutFile}, {@linkcode LogFile} |
 * | Memory               | {@linkcode InMemory}      | {@linkcode OutMemory}                    |
 * | Standard streams     | {@linkcode pin}           | {@linkcode pout}, {@linkcode perr}       |
 * | A gzip archive       | {@linkcode InGzip}        | {@linkcode OutGzip}                      |
 * | A web or Node stream | {@linkcode AsyncInStream} | {@linkcode AsyncOutStream}               |
 *
 * {@linkcode Cursor} describes the reading calls, and {@linkcode Builder} describes the writing
 * calls. A stream is closed until `open()` is called, and a failure is a {@linkcode StreamError}.
 *
 * ```ts
 * import { InMemory, OutMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * using input = new InMemory("width=80\n").open();
 * using out = new OutMemory().open();
 * const key = input.token("a-z");
 * input.skipToken("=");
 * out.putf("%s is %s", key, input.line());
 * assertEquals(out.text(), "width is 80");
 * ```
 *
 * @module
 */
export * from "./async_in_stream.ts";
export * from "./async_io_base.ts";
export * from "./async_out_stream.ts";
export * from "./build_bytes.ts";
export type * from "./builder.ts";
export * from "./constants.ts";
export type * from "./cursor.ts";
export * from "./in_file.ts";
export * from "./in_gzip.ts";
export * from "./in_memory.ts";
export * from "./in_stream.ts";
export * from "./io_base.ts";
export * from "./log_file.ts";
export type * from "./number_type.ts";
export * from "./open_input.ts";
export * from "./out_file.ts";
export * from "./out_gzip.ts";
export * from "./out_md5.ts";
export * from "./out_memory.ts";
export * from "./out_stream.ts";
export * from "./parse_bytes.ts";
export * from "./run_tool.ts";
export * from "./standard_streams.ts";
export * from "./stream_base.ts";
export * from "./stream_error.ts";
export type * from "./types.ts";
