import type { FormatArgs } from "../format/format_args.ts";
import type { PStringLike } from "../strings/pstring.ts";
import type { NumberOf, NumberType, ScalarType } from "./number_type.ts";

/**
 * What a message is written to: the writing calls of {@linkcode OutStream}, on any medium. One plain
 * synchronous function on a builder serves files, sockets and datagrams.
 *
 * It is for you to call and not to implement, since later versions add members.
 *
 * @example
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
  /** Writes text or bytes. Line ends in them are not translated. */
  put(text: PStringLike): void;
  /** Writes one byte, 0 to 255. */
  putByte(byte: number): void;
  /** Writes a binary number. An integer that is fractional or out of range is `EINVAL`. */
  putNumber<T extends ScalarType>(type: T, value: NumberOf<T>): void;
  /** Writes each of `values` as `putNumber` would, or none of them. */
  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): void;
  /** Writes `text` and a line end. */
  putLine(text: PStringLike): void;
  /** Writes the line end that the `eol` option names. */
  putEol(): void;
  /** Writes what `sprintf` would return. If it throws a `FormatError`, it writes nothing. */
  putf<F extends string>(format: F, ...args: FormatArgs<F>): void;
  /** Like `putf`, with the arguments in an array. */
  vputf(format: string, args: readonly unknown[]): void;
  /** Writes the first `count` bytes of `buf`, by default all, and returns their number. */
  write(buf: Uint8Array, count?: number): number;
  /**
   * Writes the size of `body` in bytes, and then `body`; or nothing, if a function throws. `head` is
   * an integer type, or a function that is called after the body and whose output goes before it.
   * A size that the type cannot hold is `EINVAL`.
   */
  putFrame(
    head: ScalarType | ((size: number, out: Builder) => void),
    body: PStringLike | ((out: Builder) => void),
  ): void;
}
