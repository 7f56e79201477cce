import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import type { ArrayOf, NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { StreamError } from "./stream_error.ts";
import type { SeekMode } from "./types.ts";

/**
 * What a parser reads from: the reading calls of {@linkcode InStream}, on any medium.
 *
 * On an asynchronous stream, a parser that runs out of bytes is stopped by a throw and is run again
 * from its start. So it must change nothing outside itself, and a `catch` in it must rethrow what it
 * does not know.
 *
 * It is for calling, and not for implementing: later versions may add members.
 *
 * @example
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
  /** Whether nothing is left to read. It waits for a byte if need be. */
  readonly eof: boolean;
  /** Whether a line end is next, or nothing. */
  readonly eol: boolean;
  /** The line and column of the next character, both from 1. It needs `countLines`. */
  readonly location: { line: number; column: number };

  /** The next character, left unread; {@linkcode EOF_CHAR} at the end. */
  preview(): string;
  /** Reads one character; {@linkcode EOF_CHAR} at the end. */
  get(): string;
  /** Unreads the character that `get` has just read; otherwise `EINVAL`. */
  putBack(): void;
  /** The next `count` characters, left unread; fewer only at the end. */
  peek(count: number): string;
  /** The next `count` bytes, left unread; fewer only at the end. */
  peekBytes(count: number): Uint8Array<ArrayBuffer>;

  /** Reads the run of characters in `chars`, which may be empty, of at most `limit` bytes. */
  token(chars: CSet | string, limit?: number): string;
  /** Stores the whole characters of the run that fit in `count` bytes, and returns their size. */
  token(chars: CSet | string, buf: Uint8Array, count?: number): number;
  /** Reads a line of at most `limit` bytes, and drops its end. Returns `""` at the end. */
  line(limit?: number): string;
  /** Stores up to `count` bytes of the line, and returns their number. The rest stays unread. */
  line(buf: Uint8Array, count?: number): number;
  /** Like `line`, but returns the bytes without decoding or checking them. */
  lineBytes(limit?: number): Uint8Array<ArrayBuffer>;
  /** Reads a line of at most `limit` bytes, and its end as it stands. It is `""` only at the end. */
  rawLine(limit?: number): string;
  /** Yields the remaining lines. */
  lines(limit?: number): IterableIterator<string>;
  /** Yields the text before each `delimiter`, and then any that is left. */
  split(delimiter: string, limit?: number): IterableIterator<string>;
  /** Reads by the rules of `sscanf`. Without a match it is `null`, and consumes nothing. */
  scanf<F extends string>(format: F): ScanResult<F> | null;

  /** Reads one byte; -1 at the end. */
  getByte(): number;
  /** Reads `count` bytes into `buf`. It returns fewer, or 0, only at the end. */
  read(buf: Uint8Array, count: number): number;
  /** Reads `count` bytes, or is `ENODATA`. */
  readBytes(count: number): Uint8Array<ArrayBuffer>;
  /** Reads the text in `count` bytes, or is `ENODATA`. */
  readText(count: number): string;
  /** Reads a binary number, or is `ENODATA`. */
  readNumber<T extends ScalarType>(type: T): NumberOf<T>;
  /** Reads `count` binary numbers into a typed array of their own, or is `ENODATA`. */
  readNumbers<T extends NumberType>(type: T, count: number): ArrayOf<T>;
  /** Reads an optional `-` and digits in `base`, by default 10. No digit is `EBADMSG`. */
  readInteger(base?: number): number;
  /** Reads the text before `delimiter` and drops that, or is `ENODATA`. */
  readUntil(delimiter: string, limit?: number): string;
  /** Like `readUntil`, but returns the bytes without decoding or checking them. */
  readBytesUntil(delimiter: string | Uint8Array, limit?: number): Uint8Array<ArrayBuffer>;
  /** Reads all the bytes that are left. */
  readAll(limit?: number): Uint8Array<ArrayBuffer>;
  /** Reads all the text that is left. */
  readAllText(limit?: number): string;

  /** Skips `text`, or those bytes. Anything else is `EBADMSG`, and too little is `ENODATA`. */
  expect(text: string | Uint8Array): void;
  /** Skips `text` if it is next, and tells whether it was. */
  skipText(text: string | Uint8Array): boolean;
  /** Skips past `delimiter`. If there is none, skips to the end and returns false. */
  skipUntil(delimiter: string | Uint8Array): boolean;
  /** Skips the rest of the line, and its end unless `skipEol` is false. */
  skipLine(skipEol?: boolean): void;
  /** Skips one line end, if one is next. */
  skipEol(): void;
  /** Skips the run of characters in `chars`, and returns its size in bytes. */
  skipToken(chars: CSet | string): number;
  /** Skips `count` bytes, or as many as are left, and returns their number. */
  skip(count: number): number;
  /** Skips `count` bytes, or is `ENODATA`. */
  skipBytes(count: number): void;
  /** Makes an `EBADMSG` that names the position and the stream, for the caller to throw. */
  malformed(message: string): StreamError;

  /** The offset of the next byte. */
  tellx(): number;
  /**
   * Moves to an offset from the start of the outermost `parse` or frame, up to the end of the
   * innermost frame or else the furthest offset read.
   */
  seekx(position: number | bigint, mode?: SeekMode): number;
  /** Runs `parser` on at most `limit` bytes. If it throws, nothing is consumed. */
  parse<T>(parser: (input: Cursor) => T, options?: { limit?: number | undefined }): T;
  /** Runs `parser` on the next `size` bytes, which are the whole input to it, and skips the rest. */
  frame<T>(size: number, parser: (input: Cursor) => T): T;
}
