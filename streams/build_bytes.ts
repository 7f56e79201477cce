import { checkOptions } from "./_errors/options.ts";
import * as builder from "./_writing/message_builder.ts";
import type { Builder } from "./builder.ts";
import type { OutOptions } from "./types.ts";

/**
 * Runs a function that writes a message, and returns the bytes. The rules are those of
 * {@linkcode OutStream.prototype.putMessage}, so the same function can write to a file or a socket.
 *
 * @example
 * ```ts
 * import { buildBytes } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = buildBytes((out) => out.putFrame("u16be", "hi"));
 * assertEquals(bytes, Uint8Array.of(0, 2, 0x68, 0x69));
 * ```
 *
 * @param build A synchronous function, which runs once. Its error comes out unchanged.
 * @param options How text is written, which is `encoding` and `eol`.
 * @returns An array that shares its memory with nothing.
 * @throws {StreamError} `EINVAL` if `build` returns a promise, or its builder is used after it has
 * returned.
 */
export function buildBytes(
  build: (out: Builder) => void,
  options: OutOptions = {},
): Uint8Array<ArrayBuffer> {
  const about = { streamName: "<memory>", stream: undefined };
  return builder.buildBytes(about, build, checkOptions(buildBytes, options)).slice();
}
