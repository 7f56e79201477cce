/**
 * The error of every stream, socket and look-up. Its `code` tells what failed, and its message ends
 * with the name of the stream. If the system or the medium threw an error of its own, that is the
 * `cause`.
 *
 * @example
 * ```ts
 * import { InFile, StreamError } from "@ptypes/core/streams";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const error = assertThrows(() => new InFile("missing.txt").open(), StreamError);
 * assertEquals(error.code, "ENOENT");
 * assertEquals(error.message, "No such file or directory [missing.txt]");
 * ```
 */
export class StreamError extends Error {
  /** Always `"StreamError"`. */
  override name = "StreamError";
  /** The Unix name of the failure, on every system, such as `"ENOENT"` or `"ERANGE"`. */
  readonly code: string;
  /** The stream, socket or server that failed. A look-up such as `phostbyname` has none. */
  declare readonly stream: object | undefined;
  /**
   * The place that the message names, in bytes from the start of `stream`. Every `EBADMSG`,
   * `EILSEQ`, `ENODATA` and `ERANGE` of a reading call has it. For a sub-stream, it counts from the
   * start of that sub-stream.
   *
   * @example
   * ```ts
   * import { InMemory, StreamError } from "@ptypes/core/streams";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * using input = new InMemory("a=1\nb=?\n", { countLines: true }).open();
   * input.skipUntil("b=");
   * const error = assertThrows(() => input.readInteger(), StreamError);
   * assertEquals(error.offset, 6);
   * assertEquals(error.location, { line: 2, column: 3 });
   * ```
   */
  declare readonly offset?: number;
  /** The line and column of `offset`, both counted from 1, if the stream has `countLines` on. */
  declare readonly location?: { line: number; column: number };

  /**
   * Makes an error. For bad input, {@linkcode Cursor.malformed} makes one that names the place.
   *
   * @param code The Unix name of the failure.
   * @param message The whole message. Nothing is added to it.
   * @param options The error's `cause` and `stream`.
   */
  constructor(
    code: string,
    message: string,
    options: ErrorOptions & { stream?: object | undefined } = {},
  ) {
    super(message, options);
    this.code = code;
    // `stream` is not enumerable, so that printing the error does not print the stream.
    Object.defineProperty(this, "stream", { value: options.stream });
  }
}
