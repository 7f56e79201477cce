/**
 * Buffered streams, `printf` and `scanf`, byte strings and sockets for Deno, Node and Bun. Use them
 * to parse logs and protocols, and to write command-line tools and small network services.
 *
 * - **One parser serves files and sockets.** A parser is a plain synchronous function. The stream
 *   runs it on a file, a pipe, a gzip archive or a TLS connection.
 * - **Text and bytes share one position.** Read a line, then a binary number, then another line.
 * - **Bad input is an error.** A message that was cut off never looks complete, and invalid text is
 *   reported with its offset. A read that timed out can be tried again.
 * - **The compiler checks formats.** A format gives the types of its arguments or results, and
 *   {@linkcode sprintf} prints numbers as the C library does.
 *
 * This program writes a message. It then reads the message from memory and from a web stream, with
 * the same parser:
 *
 * ```ts
 * import { AsyncInStream, type Cursor, InMemory, OutMemory, sprintf } from "@ptypes/core";
 * import { assertEquals } from "@std/assert";
 *
 * function measurement(input: Cursor): string {
 *   const size = input.readNumber("u8");
 *   const place = input.readText(size);
 *   return sprintf("%s: %.1f", place, input.readNumber("f32be"));
 * }
 *
 * using out = new OutMemory().open(); // or an OutFile
 * out.putFrame("u8", "Åland"); // the size in one byte, and then the text
 * out.putNumber("f32be", -3.5);
 *
 * using memory = new InMemory(out.bytes()).open(); // or an InFile
 * assertEquals(memory.parse(measurement), "Åland: -3.5");
 *
 * const body = new Response(out.bytes()).body!;
 * await using web = await new AsyncInStream(body).open(); // or an IpStream
 * assertEquals(await web.parse(measurement, { timeout: 5000 }), "Åland: -3.5");
 * ```
 *
 * A stream is closed until `open()` is called, and `using` closes it at the end of the block. For
 * output that must be whole or visibly cut off, call the stream's `use` instead. A failure is a
 * {@linkcode StreamError}, whose `code` is a name such as `"ENOENT"`.
 *
 * ## Where to start
 *
 * | To                                | Use                                                   |
 * | --------------------------------- | ----------------------------------------------------- |
 * | Read or write a file              | {@linkcode InFile}, {@linkcode OutFile}               |
 * | Write a command-line tool         | {@linkcode runTool}, {@linkcode openInput}            |
 * | Use standard input and output     | {@linkcode pin}, {@linkcode pout}                     |
 * | Read or write a web stream        | {@linkcode AsyncInStream}, {@linkcode AsyncOutStream} |
 * | Read or write gzip                | {@linkcode InGzip}, {@linkcode OutGzip}               |
 * | Connect or serve by TCP or TLS    | {@linkcode IpStream}, {@linkcode IpStreamServer}      |
 * | Send or receive by UDP            | {@linkcode IpMessage}, {@linkcode IpMessageServer}    |
 * | Format or scan a string           | {@linkcode sprintf}, {@linkcode sscanf}               |
 * | Look up a reading or writing call | {@linkcode Cursor}, {@linkcode Builder}               |
 *
 * This module exports everything. A short script starts sooner if it imports only the part that it
 * needs: `@ptypes/core/streams`, `@ptypes/core/inet`, `@ptypes/core/format` or
 * `@ptypes/core/strings`. The manual is in the `docs` folder of the repository.
 *
 * ## Where it runs
 *
 * The package runs on Deno 2.2 and later, on Node 22.3 and later, and on Bun. In a browser it has
 * formats, strings, and streams over memory and web streams. A call that the runtime cannot make
 * fails with `ENOTSUP`.
 *
 * Importing needs no permission. If a call lacks one, its error names the flag. The manual's
 * `docs/runtimes.md` lists the permissions, and the differences between the runtimes.
 *
 * The package has no dependency. Its names come from the C++ libraries PTypes and PTLib, with which
 * it shares no code.
 *
 * @module
 */
export * from "./_io/mod.ts";
export * from "./format/mod.ts";
export * from "./strings/mod.ts";
