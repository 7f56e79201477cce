import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import type { ArrayOf, NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { StreamError } from "./stream_error.ts";
import type { SeekMode } from "./types.ts";

/**
 * The reading calls, as a parser sees them. A parser is a plain synchronous function that reads one
 * message from a cursor. {@linkcode Cursor.parse} runs it, so one function serves files, memory and
 * sockets.
 *
 * Every input stream has the same calls, and they are described here. Calls for text and calls for
 * bytes share one position, so they mix freely. A character is a Unicode code point, and a size or
 * an offset is in bytes. An array that a call returns belongs to the caller.
 *
 * On an asynchronous stream, a parser that runs out of bytes is stopped by a throw. The stream runs
 * it again from its start when more bytes have come. So a parser must change nothing outside
 * itself, and a `catch` in it must rethrow what it does not know.
 *
 * A call that fails consumes nothing, except that a skip keeps its progress. It throws a
 * {@linkcode StreamError}, with a code that the call names or that {@linkcode InStream} lists for
 * all calls. Inside a {@linkcode Cursor.frame}, `EBADMSG` takes the place of `ENODATA`.
 *
 * Do not implement this interface, because later versions may add members.
 *
 * @example One parser for memory and for a web stream
 * ```ts
 * import { AsyncInStream, type Cursor, InMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * function netstring(input: Cursor): string {
 *   const size = input.readInteger();
 *   input.expect(":");
 *   const text = input.readText(size);
 *   input.expect(",");
 *   return text;
 * }
 *
 * assertEquals(new InMemory("5:hello,").open().parse(netstring), "hello");
 * await using web = await new AsyncInStream(new Response("1:a,2:bc,").body!).open();
 * assertEquals(await Array.fromAsync(web.parseAll(netstring)), ["a", "bc"]);
 * ```
 */
export interface Cursor {
  /**
   * Whether the input has ended. It waits for a byte if none has come. Once it is true, it stays
   * true until a seek, even if the file grows.
   *
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  readonly eof: boolean;
  /**
   * Whether a line end or the end of the input is next.
   *
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  readonly eol: boolean;
  /**
   * The line and column of the next character, both counted from 1. Lines are counted whichever
   * call consumed them. A column is one character, even if a call for bytes consumed only a part of
   * it.
   *
   * @throws {StreamError} `EINVAL` if the option `countLines` is off. Outside a parser, it is also
   * `EINVAL` after a seek to anywhere but the start or the same offset.
   */
  readonly location: { line: number; column: number };

  /**
   * Returns the next character without consuming it.
   *
   * @returns The character, or `EOF_CHAR` at the end of the input. That is `"\0"`, which the input
   * may hold too.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   */
  preview(): string;
  /**
   * Reads one character.
   *
   * @returns The character, or `EOF_CHAR` at the end of the input. That is `"\0"`, which the input
   * may hold too.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   */
  get(): string;
  /**
   * Unreads the character that `get()` has just read.
   *
   * @throws {StreamError} `EINVAL` unless the last call that moved the position was a `get()`.
   */
  putBack(): void;
  /**
   * Returns the next `count` characters without consuming them.
   *
   * @returns The text, which is shorter only at the end of the input.
   * @throws {StreamError} `ERANGE` if `count`, or the size of the text, is above the stream's
   * `limit`.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   */
  peek(count: number): string;
  /**
   * Returns the next `count` bytes without consuming them.
   *
   * @returns A copy of the bytes, which is shorter only at the end of the input.
   * @throws {StreamError} `ERANGE` if `count` is above the stream's `limit`.
   */
  peekBytes(count: number): Uint8Array<ArrayBuffer>;

  /**
   * Reads a token: the longest run of characters that belong to a set. The call waits for the
   * character after the run, so it cannot end a message whose sender waits for an answer.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("width = 80").open();
   * assertEquals(input.token("a-z"), "width");
   * assertEquals(input.token("0-9"), ""); // A space is next.
   * input.skipToken(" =");
   * assertEquals(input.token("0-9"), "80");
   * ```
   *
   * @param chars A {@linkcode CSet}, or the spec of one, such as `"A-Za-z_"`.
   * @param limit The most bytes that the token may have. The default is the stream's `limit`.
   * @returns The token, which is `""` at the end of the input, or if the next character is not in
   * the set.
   * @throws {StreamError} `ERANGE` if the token is longer than `limit`.
   * @throws {SyntaxError} If `chars` is a malformed spec.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   */
  token(chars: CSet | string, limit?: number): string;
  /**
   * Reads the bytes of a token into `buf`. It stores the whole characters that fit, and leaves the
   * rest of the token unread.
   *
   * @param count The most bytes to store. The default is the length of `buf`.
   * @returns The number of bytes stored, which is 0 at the end of the input.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   */
  token(chars: CSet | string, buf: Uint8Array, count?: number): number;
  /**
   * Reads a line, and drops its line end. A line ends at LF, CR LF or CR, unless the option
   * `lineEnd` says otherwise.
   *
   * The last line of the input needs no line end. So in a protocol, where a line that was cut off
   * must be an error, call `readUntil("\r\n")` instead.
   *
   * On a pipe, terminal or socket, the call returns at a CR without waiting, and the next call
   * drops an LF that follows. A parser drops such an LF before it starts. Inside a parser, the call
   * waits to see what follows a CR.
   *
   * @param limit The most bytes that the line may have, without its line end. The default is the
   * stream's `limit`.
   * @returns The line. It is `""` both for an empty line and at the end of the input, so ask `eof`
   * first, or call `nextLine()`.
   * @throws {StreamError} `ERANGE` if the line is longer than `limit`. `skipLine()` moves past it.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   */
  line(limit?: number): string;
  /**
   * Reads the bytes of a line into `buf`. If the whole line fits, its line end is dropped.
   * Otherwise the rest of the line stays unread.
   *
   * @param count The most bytes to store. The default is the length of `buf`.
   * @returns The number of bytes stored. It is 0 both for an empty line and at the end of the
   * input.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   */
  line(buf: Uint8Array, count?: number): number;
  /**
   * Reads a line and drops its line end, as `line()` does, but gives `null` at the end of the
   * input.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("one\n\n").open();
   * assertEquals([input.nextLine(), input.nextLine(), input.nextLine()], ["one", "", null]);
   * ```
   *
   * @param limit The most bytes that the line may have, without its line end. The default is the
   * stream's `limit`.
   * @returns The line without its line end, or `null` if no line is left.
   * @throws {StreamError} `ERANGE` if the line is longer than `limit`. `skipLine()` moves past it.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   */
  nextLine(limit?: number): string | null;
  /**
   * Reads a line as `line()` does, but neither decodes nor checks its bytes.
   *
   * A lone CR ends the line here too, which cuts binary data short. To end only at LF or CR LF, set
   * `lineEnd` to `"lf"`. To keep every byte before an LF, call `readBytesUntil`.
   *
   * @param limit The most bytes that the line may have. The default is the stream's `limit`.
   * @returns The bytes of the line, without its line end. The array is empty both for an empty line
   * and at the end of the input.
   * @throws {StreamError} `ERANGE` if the line is longer than `limit`.
   */
  lineBytes(limit?: number): Uint8Array<ArrayBuffer>;
  /**
   * Reads a line, and keeps its line end as it stands. The results of all calls join to the text of
   * the input. At a CR, the call waits to see whether an LF follows.
   *
   * @param limit The most bytes that the line may have, without its line end. The default is the
   * stream's `limit`.
   * @returns The line with its line end. It is `""` only at the end of the input.
   * @throws {StreamError} `ERANGE` if the line is longer than `limit`.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   */
  rawLine(limit?: number): string;
  /**
   * Iterates over the remaining lines, each without its line end. The last line needs no line end.
   * The loop does not close the stream.
   *
   * The iterator can go on after an error, but it is finished after a `break`. Call `lines()` again
   * to read on. The iterators of `split` and `parseAll` go on after a `break` too.
   *
   * @param limit The most bytes that a line may have. The default is the stream's `limit`.
   * @returns An iterator that is done at the end of the input.
   * @throws {StreamError} `ERANGE` from the step that meets a line longer than `limit`.
   * @throws {StreamError} `EILSEQ` from the step that meets text which is invalid in the stream's
   * encoding.
   */
  lines(limit?: number): IterableIterator<string>;
  /**
   * Iterates over the remaining fields, which `delimiter` separates. The last field needs no
   * delimiter, and is left out if it is empty: `"a,"` has one field, `"a,,"` has two, and `""` has
   * none.
   *
   * @param delimiter Plain text that is not empty. It matches whole characters.
   * @param limit The most bytes that a field may have. The default is the stream's `limit`.
   * @returns An iterator that is done at the end of the input.
   * @throws {StreamError} `ERANGE` from the step that meets a field longer than `limit`.
   * @throws {StreamError} `EILSEQ` from the step that meets text which is invalid in the stream's
   * encoding.
   */
  split(delimiter: string, limit?: number): IterableIterator<string>;
  /**
   * Reads values by a format, as `sscanf` does. A line end is white space like any other, so for
   * rows, call `sscanf` on each line instead.
   *
   * The call waits only while more input could change its result. White space at the end of a
   * format therefore waits for the next other character. On a socket or a terminal, write `" %d"`
   * and not `"%d\n"`.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("2 bolts\nno more").open();
   * assertEquals(input.scanf("%d %s"), [2, "bolts"]);
   * assertEquals(input.scanf("%d %s"), null);
   * assertEquals(input.readAllText(), "\nno more");
   * ```
   *
   * @typeParam F The format. If it is a literal, the compiler knows the type of each value.
   * @param format A format of C's `scanf`, such as `" %d %s"`.
   * @returns The values, as a {@linkcode ScanResult}. Unless the whole format matches, the result
   * is `null` and nothing is consumed. That includes a value that is missing at the end of the
   * input.
   * @throws {StreamError} `ERANGE` if the match is longer than the stream's `limit`.
   * @throws {FormatError} If the format is malformed.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   */
  scanf<F extends string>(format: F): ScanResult<F> | null;

  /**
   * Reads one byte.
   *
   * @returns The byte, or -1 at the end of the input.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  getByte(): number;
  /**
   * Waits for `count` bytes, and stores them at the start of `buf`.
   *
   * @returns The number of bytes stored. It is less than `count` only at the end of the input.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   */
  read(buf: Uint8Array, count: number): number;
  /**
   * Reads exactly `count` bytes.
   *
   * @example
   * ```ts
   * import { InMemory, StreamError } from "@ptypes/core/streams";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * using input = new InMemory(Uint8Array.of(1, 2, 3)).open();
   * assertEquals(input.readBytes(2), Uint8Array.of(1, 2));
   * assertEquals(assertThrows(() => input.readBytes(2), StreamError).code, "ENODATA");
   * assertEquals(input.readAll(), Uint8Array.of(3)); // The call that failed has consumed nothing.
   * ```
   *
   * @param count The number of bytes.
   * @returns A new array of that length.
   * @throws {StreamError} `ENODATA` if the input ends first.
   * @throws {StreamError} `ERANGE` if `count` is above the stream's `limit`.
   * @throws {StreamError} `EINVAL` if `count` is negative. The error has the `offset`, since a
   * count often comes from the input.
   */
  readBytes(count: number | bigint): Uint8Array<ArrayBuffer>;
  /**
   * Reads exactly `count` bytes, and decodes them as text.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("\x06Åland!").open();
   * assertEquals(input.readText(input.readNumber("u8")), "Åland"); // `Å` has two bytes.
   * ```
   *
   * @param count The size of the text in bytes, not in characters.
   * @returns The text.
   * @throws {StreamError} `ENODATA` if the input ends first.
   * @throws {StreamError} `EILSEQ` if the bytes are invalid text, or end inside a character.
   * @throws {StreamError} `ERANGE` if `count` is above the stream's `limit`.
   */
  readText(count: number | bigint): string;
  /**
   * Reads one binary number.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory(Uint8Array.of(1, 2, 0xac, 0x02, 0xff, 0xff, 7, 0)).open();
   * assertEquals(input.readNumber("u16be"), 0x0102);
   * assertEquals(input.readNumber("varint"), 300);
   * assertEquals(input.readNumbers("i16le", 2), Int16Array.of(-1, 7));
   * ```
   *
   * @typeParam T The name of the type, which decides whether the result is a `bigint`.
   * @param type How the number is stored: a {@linkcode ScalarType}, such as `"u32be"`.
   * @returns A `bigint` for a 64-bit integer, and otherwise a `number`.
   * @throws {StreamError} `ENODATA` if the input ends first.
   * @throws {StreamError} `ERANGE` if the value of a varint is too large for `type`.
   * @throws {StreamError} `EBADMSG` if a varint has more than ten bytes.
   */
  readNumber<T extends ScalarType>(type: T): NumberOf<T>;
  /**
   * Reads `count` binary numbers of one type.
   *
   * @typeParam T The name of the type, which decides the kind of array.
   * @param type How each number is stored: a {@linkcode NumberType}, such as `"i16be"`.
   * @returns A typed array that suits `type`, such as an `Int16Array`.
   * @throws {StreamError} `ENODATA` if the input ends first.
   * @throws {StreamError} `ERANGE` if the numbers take more bytes than the stream's `limit`.
   */
  readNumbers<T extends NumberType>(type: T, count: number): ArrayOf<T>;
  /**
   * Reads an integer that is written as text: an optional `-`, and then digits of either case. It
   * takes no space, no `+` and no prefix such as `0x`. The call waits for the character after the
   * digits.
   *
   * @param base A base from 2 to 36. The default is 10.
   * @throws {StreamError} `EBADMSG` if something else is where the first digit should be.
   * @throws {StreamError} `ENODATA` if the input ends before the first digit.
   * @throws {StreamError} `ERANGE` if the value is not a safe integer, or its text is longer than
   * the stream's `limit`.
   */
  readInteger(base?: number): number;
  /**
   * Reads the text before the next `delimiter`, and drops the delimiter.
   *
   * @example A line that was cut off is an error
   * ```ts
   * import { InMemory, StreamError } from "@ptypes/core/streams";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * using input = new InMemory("PAY 2500\r\nPAY 25").open();
   * assertEquals(input.readUntil("\r\n"), "PAY 2500");
   * assertEquals(assertThrows(() => input.readUntil("\r\n"), StreamError).code, "ENODATA");
   * assertEquals(input.line(), "PAY 25"); // The call that failed has consumed nothing.
   * ```
   *
   * @param delimiter Plain text that is not empty. It is neither a set nor a pattern, and it
   * matches whole characters.
   * @param limit The most bytes that the text may have, without the delimiter. The default is the
   * stream's `limit`.
   * @returns The text, without the delimiter.
   * @throws {StreamError} `ENODATA` if the input ends before a delimiter.
   * @throws {StreamError} `ERANGE` if the text is longer than `limit`.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   */
  readUntil(delimiter: string, limit?: number): string;
  /**
   * Reads the bytes before the next `delimiter`, and drops the delimiter. The bytes are neither
   * decoded nor checked.
   *
   * @param delimiter Text, which matches whole characters in the stream's encoding, or raw bytes.
   * It may not be empty.
   * @param limit The most bytes that may come before the delimiter. The default is the stream's
   * `limit`.
   * @throws {StreamError} `ENODATA` if the input ends before a delimiter.
   * @throws {StreamError} `ERANGE` if more than `limit` bytes come before the delimiter.
   */
  readBytesUntil(delimiter: string | Uint8Array, limit?: number): Uint8Array<ArrayBuffer>;
  /**
   * Reads all the bytes up to the end of the input. If none are left, the array is empty.
   *
   * @param limit The most bytes that may be left. The default is the stream's `limit`.
   * @throws {StreamError} `ERANGE` if more than `limit` bytes are left.
   */
  readAll(limit?: number): Uint8Array<ArrayBuffer>;
  /**
   * Reads all the text up to the end of the input. If none is left, the result is `""`.
   *
   * @param limit The most bytes that may be left. The default is the stream's `limit`.
   * @throws {StreamError} `ERANGE` if more than `limit` bytes are left.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   */
  readAllText(limit?: number): string;

  /**
   * Consumes `text`, which must come next.
   *
   * A string matches in the stream's encoding, so in UTF-8 `"\x89PNG"` stands for five bytes. Give
   * a binary signature as a `Uint8Array`.
   *
   * @example
   * ```ts
   * import { InMemory, StreamError } from "@ptypes/core/streams";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * using input = new InMemory("HTTP/1.1 200").open();
   * assertEquals(assertThrows(() => input.expect("SSH-"), StreamError).code, "EBADMSG");
   * input.expect("HTTP/1.1 ");
   * assertEquals(input.readInteger(), 200);
   * ```
   *
   * @param text Text, or raw bytes.
   * @throws {StreamError} `EBADMSG` at the first difference.
   * @throws {StreamError} `ENODATA` if the input ends before all of `text` has matched.
   */
  expect(text: string | Uint8Array): void;
  /**
   * Consumes `text` if it comes next. The call waits only while the input could still match. If it
   * does not match, the position stays as it was, even before a byte-order mark.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("-ERR no such key").open();
   * assertEquals([input.skipText("+OK"), input.skipText("-ERR ")], [false, true]);
   * assertEquals(input.line(), "no such key");
   * ```
   *
   * @param text Text, which matches in the stream's encoding, or raw bytes.
   * @returns Whether `text` came next. It is false if the input ends before all of `text` has
   * matched.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  skipText(text: string | Uint8Array): boolean;
  /**
   * Skips to just after the next `delimiter`, in constant memory.
   *
   * @param delimiter Text, which matches whole characters in the stream's encoding, or raw bytes.
   * It may not be empty.
   * @returns Whether there was a delimiter. If not, the position is at the end of the input.
   * @throws {StreamError} `EINVAL` if `delimiter` is empty.
   */
  skipUntil(delimiter: string | Uint8Array): boolean;
  /**
   * Skips the rest of the line, in constant memory. The text is not checked, so this call moves
   * past a line that was too long or invalid. At the end of the input it does nothing.
   *
   * @param skipEol Whether to skip the line end too. The default is true.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  skipLine(skipEol?: boolean): void;
  /**
   * Skips one line end if one is next. Otherwise, and at the end of the input, it does nothing.
   *
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  skipEol(): void;
  /**
   * Skips the longest run of characters that belong to a set, in constant memory.
   *
   * @param chars A {@linkcode CSet}, or the spec of one.
   * @returns The number of bytes skipped, which is 0 at the end of the input.
   * @throws {SyntaxError} If `chars` is a malformed spec.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   */
  skipToken(chars: CSet | string): number;
  /**
   * Skips up to `count` bytes, in constant memory. In a file, a long skip is a seek.
   *
   * @param count The number of bytes. `Infinity` skips to the end of the input.
   * @returns The number of bytes skipped. It is less than `count` only at the end of the input.
   * @throws {StreamError} `EINVAL` if `count` is negative.
   */
  skip(count: number | bigint): number;
  /**
   * Skips exactly `count` bytes, in constant memory.
   *
   * @example
   * ```ts
   * import { InMemory, StreamError } from "@ptypes/core/streams";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * using input = new InMemory("padding:data").open();
   * input.skipBytes(8);
   * assertEquals(input.peek(4), "data");
   * assertEquals(assertThrows(() => input.skipBytes(5), StreamError).code, "ENODATA");
   * ```
   *
   * @throws {StreamError} `ENODATA` if the input ends first. The bytes up to the end stay skipped.
   */
  skipBytes(count: number | bigint): void;
  /**
   * Makes the error for input that breaks a rule of your format. The caller throws it.
   *
   * @example
   * ```ts
   * import { type Cursor, InMemory, StreamError } from "@ptypes/core/streams";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * function flag(input: Cursor): boolean {
   *   const byte = input.readNumber("u8");
   *   if (byte > 1) throw input.malformed("Bad flag");
   *   return byte === 1;
   * }
   *
   * using input = new InMemory(Uint8Array.of(7)).open();
   * const error = assertThrows(() => input.parse(flag), StreamError);
   * assertEquals([error.code, error.message], ["EBADMSG", "Bad flag at offset 1 [<memory>]"]);
   * ```
   *
   * @param message What is wrong. The current position and the stream's name are added to it.
   * @returns An `EBADMSG` that has the `offset`, and with `countLines` also the `location`.
   */
  malformed(message: string): StreamError;

  /**
   * Returns the offset of the next byte. Inside a parser or a frame, this offset and `location` are
   * still those of the stream.
   */
  tellx(): number;
  /**
   * Moves to an offset inside the message that is being parsed. That works on pipes and sockets
   * too. For a seek outside a parser, see the stream's own `seekx`.
   *
   * The seek reaches back to the start of the outermost `parse` or `frame`. It reaches ahead to the
   * end of the innermost frame, which is `IO_END`. Without a frame, it reaches ahead to the
   * furthest offset that the parser has consumed.
   *
   * @param position The distance in bytes from the place that `mode` names.
   * @param mode The default is `IO_BEGIN`, which is the start of the stream and not of the message.
   * @returns The offset after the move.
   * @throws {StreamError} `EINVAL` if the offset is out of reach.
   */
  seekx(position: number | bigint, mode?: SeekMode): number;
  /**
   * Reads one whole message with `parser`, or nothing. If the parser throws, the position goes back
   * to the start of the message, and the error comes out unchanged. Calls of `parse` and `frame`
   * nest, so a parser can try one form and then another.
   *
   * The message is held in memory. For a large body, parse only its head, and read the body with
   * the stream's `take`.
   *
   * @example Trying one form and then another
   * ```ts
   * import { type Cursor, InMemory, StreamError } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * function pair(input: Cursor): number[] {
   *   const first = input.readInteger();
   *   input.expect("-");
   *   return [first, input.readInteger()];
   * }
   *
   * function pairOrSingle(input: Cursor): number[] {
   *   try {
   *     return input.parse(pair);
   *   } catch (error) {
   *     if (error instanceof StreamError && error.code === "EBADMSG") return [input.readInteger()];
   *     throw error; // This may be the throw that stops a parser until more bytes come.
   *   }
   * }
   *
   * assertEquals(new InMemory("3-5;").open().parse(pairOrSingle), [3, 5]);
   * assertEquals(new InMemory("3;").open().parse(pairOrSingle), [3]);
   * ```
   *
   * @typeParam T The type of the message.
   * @param parser A synchronous function that reads the message from the cursor that it gets.
   * @param options `limit` is the most bytes that the message may span. It replaces the stream's
   * `limit` inside the parser, and a nested call can only lower it. Unlike a frame, a limit does
   * not end the input.
   * @returns What `parser` returns.
   * @throws {StreamError} `ENODATA` if the input ends before a call such as `readBytes` or
   * `readUntil` has what it needs. Each call in the parser meets the end as it would outside.
   * @throws {StreamError} `ERANGE` if the message is longer than `limit`.
   * @throws {StreamError} `EINVAL` if `parser` returns a promise.
   */
  parse<T>(parser: (input: Cursor) => T, options?: { limit?: number | undefined }): T;
  /**
   * Waits for the next `size` bytes, and runs `parser` once on them, without a copy. Use it where a
   * length comes before a message.
   *
   * To the parser, the end of the frame is the end of the input. What it leaves unread is skipped.
   * If it throws, nothing is consumed, and the error comes out unchanged.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("\x05a,b,crest").open();
   * const size = input.readNumber("u8");
   * assertEquals(input.frame(size, (list) => [...list.split(",")]), ["a", "b", "c"]);
   * assertEquals(input.line(), "rest");
   * ```
   *
   * @typeParam T The type of the message.
   * @param size The size of the frame in bytes.
   * @param parser A synchronous function that reads the message from the cursor that it gets.
   * @returns What `parser` returns.
   * @throws {StreamError} `ENODATA` if the input ends before the frame does.
   * @throws {StreamError} `EBADMSG` if `parser` needs more than the frame holds.
   * @throws {StreamError} `ERANGE` if `size` is above the stream's `limit`. Nothing has been
   * allocated for the frame.
   * @throws {StreamError} `EINVAL` if `parser` returns a promise, or the encoding is ISO-2022-JP.
   */
  frame<T>(size: number | bigint, parser: (input: Cursor) => T): T;
}
