/**
 * Any failure of a stream or socket. The system's own error, if there is one, is its `cause`.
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
  /** The Unix name of the failure on every system, such as `"ENOENT"` or `"ERANGE"`. */
  readonly code: string;
  /** The stream or socket that failed. */
  declare readonly stream: object | undefined;
  /**
   * The place that the message names, in bytes from the start of `stream`. Every `EBADMSG`,
   * `EILSEQ`, `ENODATA` and `ERANGE` of a reading call has it.
   */
  declare readonly offset?: number;
  /** The line and column of that place, both from 1, if the stream counts lines. */
  declare readonly location?: { line: number; column: number };

  /** Makes an error with the given code and message. */
  constructor(
    code: string,
    message: string,
    options: ErrorOptions & { stream?: object | undefined } = {},
  ) {
    super(message, options);
    this.code = code;
    // Not enumerable, so that printing the error does not print the stream.
    Object.defineProperty(this, "stream", { value: options.stream });
  }
}
