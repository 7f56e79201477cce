import type { FormatArgs } from "../format/format_args.ts";
import type { PStringLike } from "../strings/pstring.ts";
import type { NumberOf, NumberType, ScalarType } from "./number_type.ts";

/**
 * The writing calls, as a function that writes a message sees them. An {@linkcode OutStream} is a
 * builder, and an asynchronous stream lends one in {@linkcode AsyncOutStream.prototype.putMessage}.
 * So one plain synchronous function serves files, sockets and datagrams.
 *
 * Every output stream has the same calls, and they are described here. A call that is refused
 * writes nothing. It throws a {@linkcode StreamError}, with a code that the call names or that
 * {@linkcode OutStream} lists for all calls.
 *
 * Do not implement this interface, because later versions may add members.
 *
 * @example One function for memory and for a web stream
 * ```ts
 * import { AsyncOutStream, type Builder, OutMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * function netstring(out: Builder, text: string): void {
 *   out.putFrame((size) => out.putf("%d:", size), text);
 *   out.put(",");
 * }
 *
 * using memory = new OutMemory().open();
 * netstring(memory, "Åland");
 * assertEquals(memory.text(), "6:Åland,");
 *
 * await using web = await new AsyncOutStream(new WritableStream()).open();
 * await web.putMessage((out) => netstring(out, "Åland"));
 * assertEquals(web.tellx(), 9);
 * ```
 */
export interface Builder {
  /**
   * Writes text or bytes. Line ends in them are not translated.
   *
   * @param text A string, which is written in the stream's encoding. A `Uint8Array` or a `PString`
   * is written as it is.
   */
  put(text: PStringLike): void;
  /**
   * Writes one byte.
   *
   * @throws {StreamError} `EINVAL` if `byte` is not an integer from 0 to 255.
   */
  putByte(byte: number): void;
  /**
   * Writes one binary number.
   *
   * @param type How the number is stored: a {@linkcode ScalarType}, such as `"u32be"`.
   * @param value A `bigint` for a 64-bit integer, and otherwise a `number`.
   * @throws {StreamError} `EINVAL` if `type` is an integer type, and `value` is fractional or out
   * of its range.
   */
  putNumber<T extends ScalarType>(type: T, value: NumberOf<T>): void;
  /**
   * Writes binary numbers of one type: all of them, or none.
   *
   * @param type How each number is stored: a {@linkcode NumberType}, such as `"i16be"`.
   * @param values Any array. The typed array that suits `type` is the fastest.
   * @throws {StreamError} `EINVAL` if `putNumber` would refuse one of the values.
   */
  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): void;
  /**
   * Writes `text` as {@linkcode Builder.put} does, and then the line end that
   * {@linkcode OutOptions.eol} names.
   */
  putLine(text: PStringLike): void;
  /** Writes the line end that {@linkcode OutOptions.eol} names. */
  putEol(): void;
  /**
   * Writes formatted text, by the rules of {@linkcode [format].sprintf | sprintf}. Bytes that are
   * given to `%s` are written as they are.
   *
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   */
  putf<F extends string>(format: F, ...args: FormatArgs<F>): void;
  /**
   * Writes formatted text as {@linkcode Builder.putf} does, with the arguments in an array that the
   * compiler does not check.
   *
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   */
  vputf(format: string, args: readonly unknown[]): void;
  /**
   * Writes bytes from the start of `buf`. The caller may change `buf` as soon as the call returns.
   *
   * @param count The number of bytes. The default is the length of `buf`.
   * @returns The number of bytes written, which is always all of them.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   */
  write(buf: Uint8Array, count?: number): number;
  /**
   * Writes the size of `body` in bytes, and then `body`. It is the counterpart of
   * {@linkcode Cursor.frame}. Frames nest, and each follows the rules of
   * {@linkcode OutStream.prototype.putMessage}: if a function throws, nothing is written.
   *
   * @example
   * ```ts
   * import { OutMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using file = new OutMemory().open();
   * file.putFrame("u24be", (out) => out.putFrame("varint", "Åland"));
   * file.putFrame((size, out) => out.putf("%d:", size), "é");
   * assertEquals(file.text(), "\0\0\x07\x06Åland" + "2:é");
   * ```
   *
   * @param head The integer type of the size, or a function that writes the size. That function is
   * called after the body is made, and its output goes before the body.
   * @param body Text, bytes, or a function that writes the body.
   * @throws {StreamError} `EINVAL` if `head` is a floating-point type or cannot hold the size, or a
   * function returns a promise.
   */
  putFrame(
    head: ScalarType | ((size: number, out: Builder) => void),
    body: PStringLike | ((out: Builder) => void),
  ): void;
}
