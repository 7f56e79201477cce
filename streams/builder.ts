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
   * @example
   * ```ts
   * import { OutMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using out = new OutMemory().open();
   * out.put("é");
   * out.put(Uint8Array.of(0xff));
   * assertEquals(out.bytes(), Uint8Array.of(0xc3, 0xa9, 0xff));
   * ```
   *
   * @param text A string, which is written in the stream's encoding. A `Uint8Array` or a `PString`
   * is written as it is.
   * @throws {StreamError} `EINVAL` if `text` has another type, such as a number.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  put(text: PStringLike): void;
  /**
   * Writes one byte.
   *
   * @throws {StreamError} `EINVAL` if `byte` is not an integer from 0 to 255.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  putByte(byte: number): void;
  /**
   * Writes one binary number.
   *
   * @example
   * ```ts
   * import { OutMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using out = new OutMemory().open();
   * out.putNumber("u16be", 0x0102);
   * out.putNumber("varint", 300);
   * assertEquals(out.bytes(), Uint8Array.of(1, 2, 0xac, 0x02));
   * ```
   *
   * @typeParam T The name of the type, which decides whether `value` is a `bigint`.
   * @param type How the number is stored: a {@linkcode ScalarType}, such as `"u32be"`.
   * @param value A `bigint` for a 64-bit integer, and otherwise a `number`.
   * @throws {StreamError} `EINVAL` if `type` is an integer type, and `value` is fractional or out
   * of its range.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  putNumber<T extends ScalarType>(type: T, value: NumberOf<T>): void;
  /**
   * Writes binary numbers of one type: all of them, or none.
   *
   * @typeParam T The name of the type, which decides whether each value is a `bigint`.
   * @param type How each number is stored: a {@linkcode NumberType}, such as `"i16be"`.
   * @param values Any array. The typed array that suits `type` is the fastest.
   * @throws {StreamError} `EINVAL` if `putNumber` would refuse one of the values.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): void;
  /**
   * Writes `text` and then a line end. The option `eol` names the line end, which by default is CR
   * LF on Windows and LF elsewhere. So set it for a protocol.
   *
   * @example
   * ```ts
   * import { OutMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using out = new OutMemory({ eol: "\r\n" }).open();
   * out.putLine("QUIT");
   * assertEquals(out.text(), "QUIT\r\n");
   * ```
   *
   * @param text A string, which is written in the stream's encoding. A `Uint8Array` or a `PString`
   * is written as it is.
   * @throws {StreamError} `EINVAL` if `text` has another type, such as a number.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  putLine(text: PStringLike): void;
  /**
   * Writes the line end that the option `eol` names. By default that is CR LF on Windows and LF
   * elsewhere.
   *
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  putEol(): void;
  /**
   * Writes formatted text, by the rules of `sprintf`. Bytes that are given to `%s` are written as
   * they are.
   *
   * @example
   * ```ts
   * import { OutMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using out = new OutMemory().open();
   * out.putf("%-5s %d %6.2f\n", "bolt", 12, 0.5);
   * assertEquals(out.text(), "bolt  12   0.50\n");
   * ```
   *
   * @typeParam F The format. If it is a literal, the compiler checks the arguments against it.
   * @param format A format of C's `printf`, such as `"%-8s %d\n"`.
   * @param args The values for the format's specifiers.
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  putf<F extends string>(format: F, ...args: FormatArgs<F>): void;
  /**
   * Writes formatted text as `putf` does, with the arguments in an array that the compiler does not
   * check.
   *
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  vputf(format: string, args: readonly unknown[]): void;
  /**
   * Writes bytes from the start of `buf`. The caller may change `buf` as soon as the call returns.
   *
   * @param count The number of bytes. The default is the length of `buf`.
   * @returns The number of bytes written, which is always all of them.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  write(buf: Uint8Array, count?: number): number;
  /**
   * Writes the size of `body` in bytes, and then `body`. It is the counterpart of the reading call
   * `frame`. Frames nest. If a function throws, nothing is written, and the error comes out
   * unchanged.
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
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  putFrame(
    head: ScalarType | ((size: number, out: Builder) => void),
    body: PStringLike | ((out: Builder) => void),
  ): void;
}
