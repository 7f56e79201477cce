import { checkBuffer } from "./_errors/checks.ts";
import { checkOptions } from "./_errors/options.ts";
import type { Cursor } from "./cursor.ts";
import { InMemory } from "./in_memory.ts";
import type { InOptions } from "./types.ts";

/**
 * Runs a parser on a datagram, or on any other whole message, and returns its result.
 *
 * The rules are those of {@linkcode Cursor.frame}. The parser runs once, may seek anywhere in the
 * message, and need not read all of it. The option `binary` is on, so no byte is taken for a
 * byte-order mark.
 *
 * @example
 * ```ts
 * import { parseBytes } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const request = parseBytes(Uint8Array.of(0, 1, 0x68, 0x69, 0), (input) => ({
 *   code: input.readNumber("u16be"),
 *   name: input.readUntil("\0"),
 * }));
 * assertEquals(request, { code: 1, name: "hi" });
 * ```
 *
 * @typeParam T What `parser` returns.
 * @param bytes The message.
 * @param parser A synchronous function that reads from the cursor that it is given. Its error comes
 * out unchanged.
 * @param options How text is read, such as `encoding`.
 * @returns The result of `parser`.
 * @throws {StreamError} `EBADMSG` if the parser needs more bytes than the message has.
 */
export function parseBytes<T>(
  bytes: Uint8Array,
  parser: (input: Cursor) => T,
  options: InOptions = {},
): T {
  checkBuffer({ streamName: "parseBytes" }, bytes);
  const own = { ...checkOptions(parseBytes, options), binary: true, bufSize: -1 };
  const input = new InMemory(bytes, own).open();
  try {
    return input.frame(bytes.length, parser);
  } finally {
    input.close();
  }
}
