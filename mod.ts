/**
 * Buffered streams, exact `printf` and `scanf`, byte strings and sockets for Deno: what a log or
 * protocol parser, a command-line tool or a small network service needs beyond the standard library.
 *
 * - **One parser and one writer for files and sockets.** Each is a plain synchronous function, and
 *   the stream runs it on a file, a pipe, a gzip archive or TLS. A message that is cut off is an
 *   error, and a timeout loses nothing.
 * - **Formats that the compiler checks.** The format gives the types of the arguments and results,
 *   and {@linkcode sprintf} equals glibc's byte for byte.
 * - **Lines, fields, numbers and bytes at one position,** in the encodings people save files in.
 *   Invalid text is an error with an offset, and a failed write is never passed over.
 * - **TCP, TLS, UDP and Unix sockets** with timeouts and limits.
 *
 * ```ts
 * import { AsyncInStream, type Cursor, InMemory, OutMemory, sprintf } from "@ptypes/core";
 * import { assertEquals } from "@std/assert";
 *
 * function reading(input: Cursor): string {
 *   const name = input.readText(input.readNumber("u8"));
 *   return sprintf("%s: %.1f", name, input.readNumber("f32be"));
 * }
 *
 * const out = new OutMemory().open(); // or an OutFile, or a socket
 * out.putFrame("u8", "Åland");
 * out.putNumber("f32be", -3.5);
 * const bytes = out.bytes();
 *
 * assertEquals(new InMemory(bytes).open().parse(reading), "Åland: -3.5"); // or an InFile
 *
 * await using web = await new AsyncInStream(new Response(bytes).body!).open(); // or a socket
 * assertEquals(await web.parse(reading, { timeout: 5000 }), "Åland: -3.5");
 * ```
 *
 * ## What to import
 *
 * This module exports all four parts. A short script starts sooner if it imports only its own.
 *
 * | Path                   | Has                                                                      |
 * | ---------------------- | ------------------------------------------------------------------------ |
 * | `@ptypes/core/format`  | {@linkcode sprintf}, {@linkcode sscanf}                                  |
 * | `@ptypes/core/strings` | {@linkcode CSet}, {@linkcode PString}, 64-bit integer conversion         |
 * | `@ptypes/core/streams` | {@linkcode InFile}, {@linkcode OutFile}, {@linkcode AsyncInStream}, gzip |
 * | `@ptypes/core/inet`    | {@linkcode IpStream}, {@linkcode IpMessage}, their servers, look-ups     |
 *
 * ## Permissions
 *
 * Importing needs none. A missing one is a {@linkcode StreamError} that names the flag.
 *
 * | Part                                       | Needs                                             |
 * | ------------------------------------------ | ------------------------------------------------- |
 * | Formats, strings, memory, standard streams | nothing                                           |
 * | Reading a file                             | `--allow-read`                                    |
 * | Writing a file                             | `--allow-write`                                   |
 * | TCP, TLS, look-ups                         | `--allow-net`                                     |
 * | UDP                                        | `--allow-net` and `--unstable-net`                |
 * | Unix sockets                               | `--allow-read`, `--allow-write` and `--allow-net` |
 *
 * ## Where it runs
 *
 * All of it runs on Deno 2.2 and later. Node 22.3 and Bun lack only servers and UDP. A browser has
 * formats, strings, and streams over memory and `fetch`. What a runtime lacks is `ENOTSUP`.
 *
 * The package has no dependency. Its names are those of the C++ libraries PTypes and PTLib, with
 * which it shares no code.
 *
 * @module
 */
export * from "./_io/mod.ts";
export * from "./format/mod.ts";
export * from "./strings/mod.ts";
