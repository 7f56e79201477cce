import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import type { InputBuffer } from "./_buffer/input_buffer.ts";
import { type ReadSettings, readSettings } from "./_buffer/read_settings.ts";
import { encodingName } from "./_encodings/encoding.ts";
import { asNumber } from "./_errors/checks.ts";
import { cancellation, closedBeforeLoop, notOpen, parentInUse } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { checkOptions } from "./_errors/options.ts";
import { ignore, withValue } from "./_support/promises.ts";
import { toStreamError } from "./_errors/system_error.ts";
import { type Attempt, type CallOptions, NO_TIMEOUT, resultOf } from "./_life/call_queue.ts";
import { type Lifecycle, lifecycleOf } from "./_life/lifecycle.ts";
import { noteNesting } from "./_life/nesting.ts";
import type { Opening } from "./_life/opening.ts";
import { toReader } from "./_media/async_medium.ts";
import { whenOpen } from "./_media/inner_stream.ts";
import { ChunkedPart } from "./_rules/parts/chunked_part.ts";
import { CountedPart } from "./_rules/parts/counted_part.ts";
import { DelimitedPart } from "./_rules/parts/delimited_part.ts";
import { InflatedPart } from "./_rules/parts/inflated_part.ts";
import type { Part } from "./_rules/parts/part.ts";
import { checkParent, opensOnce } from "./_rules/parts/sub_streams.ts";
import * as blocks from "./_rules/blocks.ts";
import * as bytes from "./_rules/bytes.ts";
import * as characters from "./_rules/characters.ts";
import * as delimiters from "./_rules/delimiters.ts";
import { readInteger } from "./_rules/integers.ts";
import { END, type Next, stepOf } from "./_rules/items.ts";
import * as lines from "./_rules/lines.ts";
import * as literals from "./_rules/literals.ts";
import * as messages from "./_rules/messages.ts";
import { readNumber, readNumbers } from "./_rules/numbers.ts";
import * as place from "./_rules/place.ts";
import { scanf } from "./_rules/scanf.ts";
import * as settings from "./_rules/settings.ts";
import { tap } from "./_rules/tapping.ts";
import * as tokens from "./_rules/tokens.ts";
import { stopSignal } from "./_waiting/parser_cursor.ts";
import { type CopyTarget, copyTo } from "./_waiting/async_copy.ts";
import { AsyncFeed, feedOf, type Rule } from "./_waiting/async_feed.ts";
import { forEach, type Items, iterate } from "./_waiting/async_items.ts";
import { AsyncPartSource } from "./_waiting/async_part_source.ts";
import { releaseInput } from "./_waiting/nested_closing.ts";
import { AsyncIOBase } from "./async_io_base.ts";
import type { Cursor } from "./cursor.ts";
import type { ArrayOf, NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { StreamError } from "./stream_error.ts";
import type {
  AsyncSource,
  InOptions,
  SeekMode,
  SyncSink,
  WaitOptions,
  WrapOptions,
} from "./types.ts";

/**
 * Reads lines, fields, numbers and bytes from an asynchronous source, such as a web stream. It is
 * the base of {@linkcode InGzip} and of the sockets.
 *
 * It has the calls of {@linkcode InStream}. These things differ:
 *
 * - A call that may wait returns a promise, and an iterator is asynchronous.
 * - `eof` and `eol` are the calls `atEof()` and `atEol()`.
 * - Calls may overlap, time out and be cancelled, as {@linkcode AsyncIOBase} describes. A read that
 *   timed out has consumed nothing and may be tried again. A skip or a copy keeps its progress, and
 *   if the same call is made again, it goes on and gives the result of the whole.
 * - A parser may run more than once for one message.
 *
 * Any call may fail with the codes that {@linkcode InStream} and {@linkcode AsyncIOBase} list. If
 * the source fails, the bytes that came before the failure can still be read. Every call that needs
 * more throws the failure.
 *
 * @example Reading the body of a response
 * ```ts
 * import { AsyncInStream } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * await using input = await new AsyncInStream(new Response("5\r\nhello").body!).open();
 * assertEquals(await input.line(), "5");
 * assertEquals(await new Response(input.readable).text(), "hello");
 * ```
 */
export class AsyncInStream extends AsyncIOBase {
  readonly #openSource: (signal: AbortSignal) => AsyncSource | Promise<AsyncSource>;
  readonly #settings: ReadSettings;
  readonly #autoClose: boolean;
  readonly #life: Lifecycle<AsyncFeed> = lifecycleOf(this);

  /**
   * Makes a closed stream that reads from `source`.
   *
   * If `source` is another stream of this library, this stream opens it if need be, and goes by its
   * name. Cancelling this stream cancels that one. This stream then cannot seek beyond its buffer.
   * Give the `timeout` to this stream, because a timeout of the inner one is final. It takes the
   * place of one that a sub-stream has only inherited.
   *
   * A Node socket is made half-open. A Node HTTP request is drained on closing, and is not
   * destroyed.
   *
   * @param source An {@linkcode AsyncSource}, or a function that opens one. Each `open()` calls
   * that function, with a signal that aborts when the stream closes or gives up opening.
   * @throws {StreamError} `EINVAL` if an option is invalid, such as an unknown `encoding`.
   */
  constructor(
    source: AsyncSource | ((signal: AbortSignal) => AsyncSource | Promise<AsyncSource>),
    options: InOptions & WrapOptions & WaitOptions = {},
  ) {
    super(options);
    setName(this, options.name);
    this.#openSource = typeof source === "function" ? source : () => source;
    this.#settings = readSettings({ streamName: new.target.name }, options);
    this.#autoClose = options.autoClose ?? true;
  }

  /**
   * The name of the encoding that text is read in. A byte-order mark can change it at the first
   * call for text.
   *
   * Set it to a `TextDecoder` label, for example after a header that names one. That choice is
   * final: it overrides a mark, and holds for every later call and `open()`. Only that encoding's
   * own mark is still skipped.
   *
   * @throws {StreamError} `EINVAL` if it is set to an unknown label, inside a parser, while a call
   * is pending, or after text was read in ISO-2022-JP.
   */
  get encoding(): string {
    return encodingName(this.#feed?.buffer.detector.encoding ?? this.#settings.given);
  }

  set encoding(label: string) {
    settings.setEncoding(this.#settable, label);
  }

  /**
   * What a call for text does with invalid bytes: throw `EILSEQ`, or read U+FFFD. It starts as
   * {@linkcode InOptions.invalid}. Setting it is `EINVAL` while a call is pending.
   */
  get invalidText(): "throw" | "replace" {
    return this.#settings.invalid;
  }

  set invalidText(invalid: "throw" | "replace") {
    settings.setInvalid(this.#settable, invalid);
  }

  /**
   * What ends a line: LF, CR LF or CR with `"any"`, and only the first two with `"lf"`. It starts
   * as {@linkcode InOptions.lineEnd}. Setting it is `EINVAL` while a call is pending.
   */
  get lineEnd(): "any" | "lf" {
    return this.#settings.lineEnd;
  }

  set lineEnd(lineEnd: "any" | "lf") {
    settings.setLineEnd(this.#settable, lineEnd);
  }

  /**
   * Whether the stream keeps `location`. It starts as {@linkcode InOptions.countLines}. Changing it
   * is `EINVAL` once a byte has been consumed.
   */
  get countLines(): boolean {
    return this.#settings.countLines;
  }

  set countLines(countLines: boolean) {
    settings.setCountLines(this.#settable, countLines);
  }

  /**
   * The line and column of the next character, both counted from 1.
   *
   * @throws {StreamError} `EINVAL` if the option `countLines` is off, or after a seek to anywhere
   * but the start or the same offset.
   */
  get location(): { line: number; column: number } {
    return place.location(this.#unshared.buffer);
  }

  /**
   * The rest of the input as a web stream, starting with the bytes in the buffer. Cancelling the
   * web stream closes this stream. So does reading it to its end, except on a socket.
   */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    const feed = this.#open, { opening } = feed;
    // The web stream belongs to `opening`, and must neither read nor close a later one.
    const isCurrent = (): boolean => this.#life.latest === opening;
    return feed.readable ??= new ReadableStream({
      pull: async (controller) => {
        if (!isCurrent()) throw opening.cancellation();
        const chunk = await this.#run(bytes.readChunk).catch(async (error) => {
          if (opening.isClosing) throw error;
          const ended = this.endReading();
          if (opening.isClosing) opening.blame(toStreamError(this, error));
          await ended;
          throw error;
        });
        if (chunk !== null) return controller.enqueue(chunk);
        if (isCurrent()) await this.endReading();
        controller.close();
      },
      cancel: () => isCurrent() ? this.close() : undefined,
    }, { highWaterMark: 0 });
  }

  /**
   * Tells whether the input has ended. It waits for a byte if none has come. It is also true after
   * `close()`.
   *
   * @throws {StreamError} `ECANCELED` after `cancel()`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  atEof(): Promise<boolean> {
    return this.#isDone ? this.#quietEnd(true) : this.#run((buffer) => !place.hasContent(buffer));
  }

  /**
   * Tells whether a line end or the end of the input is next.
   *
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  atEol(): Promise<boolean> {
    return this.#read(lines.eol);
  }

  /**
   * Waits until a byte or the end of the input is at hand, and consumes nothing.
   *
   * @param timeout The most milliseconds to wait. 0 polls, and -1 waits for ever.
   * @returns False if the time ran out. At the end of the input it is true.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  waitFor(timeout: number): Promise<boolean> {
    return this.#run((buffer) => (place.hasMore(buffer), true), { timeout, otherwise: false });
  }

  /**
   * Returns the next character without consuming it.
   *
   * @returns The character, or `EOF_CHAR` at the end of the input. That is `"\0"`, which the input
   * may hold too.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  preview(): Promise<string> {
    return this.#read(characters.preview);
  }

  /**
   * Reads one character.
   *
   * @returns The character, or `EOF_CHAR` at the end of the input. That is `"\0"`, which the input
   * may hold too.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  get(): Promise<string> {
    return this.#read(characters.get);
  }

  /**
   * Unreads the character that an awaited `get()` has just read.
   *
   * @throws {StreamError} `EINVAL` unless the last call that moved the position was a `get()`.
   */
  putBack(): void {
    characters.putBack(this.#unshared.buffer);
  }

  /**
   * Returns the next `count` characters without consuming them.
   *
   * @returns The text, which is shorter only at the end of the input.
   * @throws {StreamError} `ERANGE` if `count`, or the size of the text, is above the stream's
   * `limit`.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  peek(count: number): Promise<string> {
    return this.#run((buffer) => blocks.peek(buffer, count));
  }

  /**
   * Returns the next `count` bytes without consuming them.
   *
   * @returns A copy of the bytes, which is shorter only at the end of the input.
   * @throws {StreamError} `ERANGE` if `count` is above the stream's `limit`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  peekBytes(count: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.peekBytes(buffer, count));
  }

  /**
   * Reads a token: the longest run of characters that belong to a set. The call waits for the
   * character after the run, so it cannot end a message whose sender waits for an answer.
   *
   * {@linkcode Cursor.token} has an example.
   *
   * @param chars A {@linkcode CSet}, or the spec of one, such as `"A-Za-z_"`.
   * @param limit The most bytes that the token may have. The default is the stream's `limit`.
   * @returns The token, which is `""` at the end of the input, or if the next character is not in
   * the set.
   * @throws {StreamError} `ERANGE` if the token is longer than `limit`.
   * @throws {SyntaxError} If `chars` is a malformed spec.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  token(chars: CSet | string, limit?: number): Promise<string>;
  /**
   * Reads the bytes of a token into `buf`. It stores the whole characters that fit, and leaves the
   * rest of the token unread.
   *
   * @returns The number of bytes stored, which is 0 at the end of the input.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  token(chars: CSet | string, buf: Uint8Array, count?: number): Promise<number>;
  token(
    chars: CSet | string,
    into?: number | Uint8Array,
    count?: number,
  ): Promise<string | number> {
    return this.#run((buffer) => tokens.token(buffer, chars, into, count));
  }

  /**
   * Reads a line, and drops its line end. A line ends at LF, CR LF or CR, unless the option
   * `lineEnd` says otherwise.
   *
   * The last line of the input needs no line end. So in a protocol, where a line that was cut off
   * must be an error, call `readUntil("\r\n")` instead.
   *
   * {@linkcode Cursor.line} has more rules.
   *
   * @example
   * ```ts
   * import { AsyncInStream } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * await using input = await new AsyncInStream(new Response("one\r\nlast").body!).open();
   * assertEquals([await input.line(), await input.line()], ["one", "last"]);
   * assertEquals([await input.atEof(), await input.line()], [true, ""]);
   * ```
   *
   * @param limit The most bytes that the line may have, without its line end. The default is the
   * stream's `limit`.
   * @returns The line. It is `""` both for an empty line and at the end of the input, so ask
   * `atEof()` first, or call `nextLine()`.
   * @throws {StreamError} `ERANGE` if the line is longer than `limit`. `skipLine()` moves past it.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  line(limit?: number): Promise<string>;
  /**
   * Reads the bytes of a line into `buf`. If the whole line fits, its line end is dropped.
   * Otherwise the rest of the line stays unread.
   *
   * @returns The number of bytes stored. It is 0 both for an empty line and at the end of the
   * input.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  line(buf: Uint8Array, count?: number): Promise<number>;
  line(into?: number | Uint8Array, count?: number): Promise<string | number> {
    if (into === undefined && count === undefined) return this.#read(lines.line);
    return this.#run((buffer) => lines.line(buffer, into, count));
  }

  /**
   * Reads a line and drops its line end, as `line()` does, but gives `null` at the end of the
   * input.
   *
   * {@linkcode Cursor.nextLine} has an example.
   *
   * @param limit The most bytes that the line may have, without its line end. The default is the
   * stream's `limit`.
   * @returns The line without its line end, or `null` if no line is left.
   * @throws {StreamError} `ERANGE` if the line is longer than `limit`. `skipLine()` moves past it.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  nextLine(limit?: number): Promise<string | null> {
    if (limit === undefined) return this.#read(lines.lineOrNull);
    return this.#run((buffer) => lines.lineOrNull(buffer, limit));
  }

  /**
   * Reads a line as `line()` does, but neither decodes nor checks its bytes.
   *
   * A lone CR ends the line here too, which cuts binary data short. To end only at LF or CR LF, set
   * `lineEnd` to `"lf"`. To keep every byte before an LF, call `readBytesUntil`.
   *
   * @returns The bytes of the line, without its line end. The array is empty both for an empty line
   * and at the end of the input.
   * @throws {StreamError} `ERANGE` if the line is longer than `limit`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  lineBytes(limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => lines.lineBytes(buffer, limit));
  }

  /**
   * Reads a line, and keeps its line end as it stands. The results of all calls join to the text of
   * the input. At a CR, the call waits to see whether an LF follows.
   *
   * @returns The line with its line end. It is `""` only at the end of the input.
   * @throws {StreamError} `ERANGE` if the line is longer than `limit`.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  rawLine(limit?: number): Promise<string> {
    return this.#run((buffer) => lines.rawLine(buffer, limit));
  }

  /**
   * Iterates over the remaining lines, each without its line end. The last line needs no line end.
   * The loop does not close the stream, and the iterator can go on after an error or a `break`.
   *
   * Closing the stream from the body of the loop ends the loop quietly. Closing it while the loop
   * waits for input is `ECANCELED`, and so is `cancel()` at any time. If the stream is closed
   * before the first line is asked for, that is `EBADF`. The same holds for every other loop over
   * the stream.
   *
   * @example
   * ```ts
   * import { AsyncInStream } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * await using input = await new AsyncInStream(new Response("3\n4\n").body!).open();
   * let sum = 0;
   * for await (const line of input.lines()) sum += Number(line);
   * assertEquals(sum, 7);
   * ```
   *
   * @param limit The most bytes that a line may have. The default is the stream's `limit`.
   * @returns An iterator that is done at the end of the input.
   * @throws {StreamError} `ERANGE` if a line is longer than `limit`.
   * @throws {StreamError} `EILSEQ` if a line is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` if one line takes longer than the `timeout`. That line is not
   * consumed.
   */
  lines(limit?: number): AsyncIterableIterator<string> {
    return iterate(this.#lines(limit));
  }

  /**
   * Calls `handle` with each remaining line, without its line end, and awaits a promise that
   * `handle` returns. It is faster than a loop over `lines()`, which awaits each line.
   *
   * The promise resolves at the end of the input. An error from `handle` ends the call, and comes
   * out unchanged. Another call goes on with the next line.
   *
   * @param handle Runs once for each line, after the line is consumed.
   * @param options `limit` and `timeout` are for each line, and default to those of the stream.
   * `signal` ends this call alone.
   * @throws {StreamError} `ERANGE` if a line is longer than `limit`.
   * @throws {StreamError} `EILSEQ` if a line is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` if one line takes longer than the `timeout`. That line is not
   * consumed.
   */
  async forEachLine(
    handle: (line: string) => unknown,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<void> {
    messages.checkCallOptions(this, options);
    await forEach(this, this.#lines(options?.limit, options), handle);
  }

  /**
   * Iterates over the remaining fields, which `delimiter` separates. The last field needs no
   * delimiter, and is left out if it is empty: `"a,"` has one field, `"a,,"` has two, and `""` has
   * none.
   *
   * @returns An iterator that is done at the end of the input.
   * @throws {StreamError} `ERANGE` from the step that meets a field longer than `limit`.
   * @throws {StreamError} `EILSEQ` from the step that meets text which is invalid in the stream's
   * encoding.
   * @throws {StreamError} `ETIMEDOUT` from a step that takes longer than the stream's `timeout`.
   */
  split(delimiter: string, limit?: number): AsyncIterableIterator<string> {
    return iterate(this.#items((buffer) => delimiters.nextField(buffer, delimiter, limit)));
  }

  /**
   * Reads values by a format, as `sscanf` does. A line end is white space like any other, so for
   * rows, call `sscanf` on each line instead.
   *
   * The call waits only while more input could change its result. White space at the end of a
   * format therefore waits for the next other character. On a socket or a terminal, write `" %d"`
   * and not `"%d\n"`.
   *
   * {@linkcode Cursor.scanf} has an example.
   *
   * @returns The values, as a {@linkcode ScanResult}. Unless the whole format matches, the result
   * is `null` and nothing is consumed. That includes a value that is missing at the end of the
   * input.
   * @throws {StreamError} `ERANGE` if the match is longer than the stream's `limit`.
   * @throws {FormatError} If the format is malformed.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  scanf<F extends string>(format: F): Promise<ScanResult<F> | null> {
    return this.#run((buffer) => scanf(buffer, format));
  }

  /**
   * Consumes `text`, which must come next.
   *
   * A string matches in the stream's encoding, so in UTF-8 `"\x89PNG"` stands for five bytes. Give
   * a binary signature as a `Uint8Array`.
   *
   * {@linkcode Cursor.expect} has an example.
   *
   * @param text Text, or raw bytes.
   * @throws {StreamError} `EBADMSG` at the first difference.
   * @throws {StreamError} `ENODATA` if the input ends before all of `text` has matched.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  expect(text: string | Uint8Array): Promise<void> {
    return this.#run((buffer) => literals.expect(buffer, text));
  }

  /**
   * Consumes `text` if it comes next. The call waits only while the input could still match. If it
   * does not match, the position stays as it was, even before a byte-order mark.
   *
   * {@linkcode Cursor.skipText} has an example.
   *
   * @param text Text, which matches in the stream's encoding, or raw bytes.
   * @returns Whether `text` came next. It is false if the input ends before all of `text` has
   * matched.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  skipText(text: string | Uint8Array): Promise<boolean> {
    return this.#run((buffer) => literals.skipText(buffer, text));
  }

  /**
   * Skips to just after the next `delimiter`, in constant memory.
   *
   * @returns Whether there was a delimiter. If not, the position is at the end of the input.
   * @throws {StreamError} `EINVAL` if `delimiter` is empty.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. What was skipped stays skipped,
   * and making the same call again finishes the skip.
   */
  skipUntil(delimiter: string | Uint8Array): Promise<boolean> {
    return this.#run((buffer) => delimiters.skipUntil(buffer, delimiter));
  }

  /**
   * Skips the rest of the line, in constant memory. The text is not checked, so this call moves
   * past a line that was too long or invalid. At the end of the input it does nothing.
   *
   * @throws {StreamError} The source's own failure, such as `EIO`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. What was skipped stays skipped,
   * and making the same call again finishes the skip.
   */
  skipLine(skipEol?: boolean): Promise<void> {
    return this.#run((buffer) => lines.skipLine(buffer, skipEol));
  }

  /**
   * Skips one line end if one is next. Otherwise, and at the end of the input, it does nothing.
   *
   * @throws {StreamError} The source's own failure, such as `EIO`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  skipEol(): Promise<void> {
    return this.#read(lines.skipEol);
  }

  /**
   * Skips the longest run of characters that belong to a set, in constant memory.
   *
   * @returns The number of bytes skipped, which is 0 at the end of the input.
   * @throws {SyntaxError} If `chars` is a malformed spec.
   * @throws {StreamError} `EILSEQ` if the next bytes are invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. What was skipped stays skipped,
   * and making the same call again finishes the skip.
   */
  skipToken(chars: CSet | string): Promise<number> {
    return this.#run((buffer) => tokens.skipToken(buffer, chars));
  }

  /**
   * Skips up to `count` bytes, in constant memory. In a file, a long skip is a seek.
   *
   * @returns The number of bytes skipped. It is less than `count` only at the end of the input.
   * @throws {StreamError} `EINVAL` if `count` is negative.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. What was skipped stays skipped,
   * and making the same call again finishes the skip.
   */
  skip(count: number | bigint): Promise<number> {
    return this.#run((buffer) => bytes.skip(buffer, count));
  }

  /**
   * Skips exactly `count` bytes, in constant memory.
   *
   * {@linkcode Cursor.skipBytes} has an example.
   *
   * @throws {StreamError} `ENODATA` if the input ends first. The bytes up to the end stay skipped.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. What was skipped stays skipped,
   * and making the same call again finishes the skip.
   */
  skipBytes(count: number | bigint): Promise<void> {
    return this.#run((buffer) => bytes.skipBytes(buffer, count));
  }

  /**
   * Reads one byte.
   *
   * @returns The byte, or -1 at the end of the input.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  getByte(): Promise<number> {
    return this.#run(bytes.getByte);
  }

  /**
   * Waits for `count` bytes, and stores them at the start of `buf`.
   *
   * @returns The number of bytes stored. It is less than `count` only at the end of the input.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  read(buf: Uint8Array, count: number): Promise<number>;
  /**
   * Stores the bytes that are at hand in `buf`, as Deno's readers do. It waits only if there are
   * none.
   *
   * @returns The number of bytes stored, or `null` at the end of the input.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  read(buf: Uint8Array): Promise<number | null>;
  read(buf: Uint8Array, count?: number): Promise<number | null> {
    return this.#run((buffer) => bytes.read(buffer, buf, count));
  }

  /**
   * Reads exactly `count` bytes.
   *
   * {@linkcode Cursor.readBytes} has an example.
   *
   * @param count The number of bytes.
   * @returns A new array of that length.
   * @throws {StreamError} `ENODATA` if the input ends first.
   * @throws {StreamError} `ERANGE` if `count` is above the stream's `limit`.
   * @throws {StreamError} `EINVAL` if `count` is negative. The error has the `offset`, since a
   * count often comes from the input.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readBytes(count: number | bigint): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.readBytes(buffer, count));
  }

  /**
   * Reads exactly `count` bytes, and decodes them as text.
   *
   * {@linkcode Cursor.readText} has an example.
   *
   * @param count The size of the text in bytes, not in characters.
   * @returns The text.
   * @throws {StreamError} `ENODATA` if the input ends first.
   * @throws {StreamError} `EILSEQ` if the bytes are invalid text, or end inside a character.
   * @throws {StreamError} `ERANGE` if `count` is above the stream's `limit`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readText(count: number | bigint): Promise<string> {
    return this.#run((buffer) => blocks.readText(buffer, count));
  }

  /**
   * Reads one binary number.
   *
   * {@linkcode Cursor.readNumber} has an example.
   *
   * @typeParam T The name of the type, which decides whether the result is a `bigint`.
   * @param type How the number is stored: a {@linkcode ScalarType}, such as `"u32be"`.
   * @returns A `bigint` for a 64-bit integer, and otherwise a `number`.
   * @throws {StreamError} `ENODATA` if the input ends first.
   * @throws {StreamError} `ERANGE` if the value of a varint is too large for `type`.
   * @throws {StreamError} `EBADMSG` if a varint has more than ten bytes.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readNumber<T extends ScalarType>(type: T): Promise<NumberOf<T>> {
    return this.#run((buffer) => readNumber(buffer, type));
  }

  /**
   * Reads `count` binary numbers of one type.
   *
   * @returns A typed array that suits `type`, such as an `Int16Array`.
   * @throws {StreamError} `ENODATA` if the input ends first.
   * @throws {StreamError} `ERANGE` if the numbers take more bytes than the stream's `limit`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readNumbers<T extends NumberType>(type: T, count: number): Promise<ArrayOf<T>> {
    return this.#run((buffer) => readNumbers(buffer, type, count));
  }

  /**
   * Reads an integer that is written as text: an optional `-`, and then digits of either case. It
   * takes no space, no `+` and no prefix such as `0x`. The call waits for the character after the
   * digits.
   *
   * @throws {StreamError} `EBADMSG` if something else is where the first digit should be.
   * @throws {StreamError} `ENODATA` if the input ends before the first digit.
   * @throws {StreamError} `ERANGE` if the value is not a safe integer, or its text is longer than
   * the stream's `limit`.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readInteger(base?: number): Promise<number> {
    return this.#run((buffer) => readInteger(buffer, base));
  }

  /**
   * Reads the text before the next `delimiter`, and drops the delimiter.
   *
   * {@linkcode Cursor.readUntil} has an example.
   *
   * @param delimiter Plain text that is not empty. It is neither a set nor a pattern, and it
   * matches whole characters.
   * @param limit The most bytes that the text may have, without the delimiter. The default is the
   * stream's `limit`.
   * @returns The text, without the delimiter.
   * @throws {StreamError} `ENODATA` if the input ends before a delimiter.
   * @throws {StreamError} `ERANGE` if the text is longer than `limit`.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readUntil(delimiter: string, limit?: number): Promise<string> {
    return this.#run((buffer) => delimiters.readUntil(buffer, delimiter, limit));
  }

  /**
   * Reads the bytes before the next `delimiter`, and drops the delimiter. The bytes are neither
   * decoded nor checked.
   *
   * @throws {StreamError} `ENODATA` if the input ends before a delimiter.
   * @throws {StreamError} `ERANGE` if more than `limit` bytes come before the delimiter.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readBytesUntil(delimiter: string | Uint8Array, limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => delimiters.readBytesUntil(buffer, delimiter, limit));
  }

  /**
   * Reads all the bytes up to the end of the input. If none are left, the array is empty.
   *
   * @throws {StreamError} `ERANGE` if more than `limit` bytes are left.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readAll(limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.readAll(buffer, limit));
  }

  /**
   * Reads all the text up to the end of the input. If none is left, the result is `""`.
   *
   * @throws {StreamError} `ERANGE` if more than `limit` bytes are left.
   * @throws {StreamError} `EILSEQ` if the text is invalid in the stream's encoding.
   * @throws {StreamError} `ETIMEDOUT` after the stream's `timeout`. Nothing is consumed.
   */
  readAllText(limit?: number): Promise<string> {
    return this.#run((buffer) => blocks.readAllText(buffer, limit));
  }

  /**
   * Copies bytes to `out`, in constant memory. It neither flushes nor closes `out`.
   *
   * @param out An output stream of either kind, a socket, a Node `Writable`, or any object whose
   * `write` or `writeSync` method returns the number of bytes that it took.
   * @param count The most bytes to copy. The default is all that are left.
   * @returns The number of bytes copied. It is less than `count` only at the end of the input.
   * @throws {StreamError} The failure of `out`, such as `ENOSPC`.
   * @throws {StreamError} `ETIMEDOUT` if one read takes longer than the stream's `timeout`, which
   * does not bound the whole copy.
   */
  copyTo(
    out:
      | { write(buf: Uint8Array): number | Promise<number> }
      | SyncSink
      | { write(buf: Uint8Array): boolean; end(): unknown; cork(): unknown },
    count: number | bigint = Infinity,
  ): Promise<number> {
    const { timeout } = this;
    let copying: Attempt<number> | undefined;
    return this.#call(() => {
      if (copying === undefined) {
        const feed = this.#open;
        copying = feed.opening.calls.attemptFor(() =>
          copyTo(feed, out as CopyTarget, count, timeout)
        );
      }
      return copying();
    }, NO_TIMEOUT);
  }

  /**
   * Reads one whole message with `parser`, or nothing. If the parser throws, nothing is consumed,
   * and the error comes out unchanged. After a timeout or an abort nothing is consumed either, so
   * the call can be made again.
   *
   * A parser that runs out of bytes is stopped by a throw. Every later call on its cursor throws
   * too, and whatever that run returns or throws is discarded. At the true end of the input, a
   * parser sees what it would see in a file.
   *
   * The parser runs again from its start, but only once the call that stopped it can finish. A
   * parser that reads a large message in many small calls repeats its work each time. So the stream
   * chooses when to run it:
   *
   * - It runs at once while its runs cost next to nothing.
   * - It runs when the message has doubled. From a fast sender, that makes three passes at most.
   *   The stream reads no further ahead than the size of the message, or one read.
   * - It runs when the sender pauses. After two such runs in vain, the parser gets a fifth of the
   *   time at most, so a peer that trickles cannot keep the processor busy.
   * - It runs once more before a timeout or a failure of the source is reported, if bytes have
   *   come.
   *
   * @example
   * ```ts
   * import { AsyncInStream, type Cursor } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * function bulkString(input: Cursor): string {
   *   input.expect("$");
   *   const size = input.readInteger();
   *   input.expect("\r\n");
   *   return input.readText(size);
   * }
   *
   * await using input = await new AsyncInStream(new Response("$5\r\nhello").body!).open();
   * assertEquals(await input.parse(bulkString, { timeout: 1000 }), "hello");
   * ```
   *
   * @typeParam T The type of the message.
   * @param parser A synchronous function that reads one message from the cursor that it gets. It
   * may run more than once for a message, so it must change nothing outside itself.
   * @param options `limit` and `timeout` default to those of the stream. `signal` ends this call
   * alone.
   * @returns What `parser` returns.
   * @throws {StreamError} `EINVAL` if `parser` returns a promise or uses the stream in place of its
   * cursor, or the cursor is used after the call.
   * @throws {StreamError} `ENODATA` if the input ends before a call such as `readBytes` or
   * `readUntil` has what it needs.
   * @throws {StreamError} `ERANGE` if the message is longer than `limit`.
   * @throws {StreamError} `ETIMEDOUT` if the whole message has not come within the `timeout`.
   */
  parse<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<T> {
    const rule: Rule<T> = (buffer) => feedOf(buffer).runParser(messages.parse, parser, options);
    return this.#run(rule, this.#optionsFor(options));
  }

  /**
   * Iterates over the remaining messages, each as `parse` reads it. The loop ends when the input
   * ends between two messages. After an error, the position is at the start of the bad message.
   *
   * @typeParam T The type of the message.
   * @param parser A synchronous function that reads one message from the cursor that it gets. It
   * may run more than once for a message, so it must change nothing outside itself.
   * @param options `limit` and `timeout` are for each message, and default to those of the stream.
   * `signal` ends this loop alone.
   * @throws {StreamError} `ENODATA` if the input ends inside a message, and the parser needs the
   * rest.
   * @throws {StreamError} `EINVAL` if `parser` consumes nothing, because the loop would never end.
   * @throws {StreamError} `ETIMEDOUT` if one message takes longer than the `timeout`. That message
   * is not consumed.
   */
  parseAll<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined } & WaitOptions,
  ): AsyncIterableIterator<T> {
    return iterate(this.#messages(parser, options));
  }

  /**
   * Calls `handle` with each remaining message, and awaits a promise that `handle` returns. It is
   * faster than a loop over `parseAll`, which awaits each message. The call ends when the input
   * ends between two messages.
   *
   * @example
   * ```ts
   * import { AsyncInStream, type Cursor } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * const word = (input: Cursor) => input.readText(input.readNumber("u8"));
   * await using input = await new AsyncInStream(new Response("\x02to\x03you").body!).open();
   * const words: string[] = [];
   * await input.parseEach(word, (text) => words.push(text), { timeout: 1000 });
   * assertEquals(words, ["to", "you"]);
   * ```
   *
   * @typeParam T The type of the message.
   * @param parser A synchronous function that reads one message from the cursor that it gets. It
   * may run more than once for a message, so it must change nothing outside itself.
   * @param handle Runs once for each message, after the message is consumed.
   * @param options `limit` and `timeout` are for each message, and default to those of the stream.
   * `signal` ends this call alone.
   * @throws {StreamError} `ENODATA` if the input ends inside a message, and the parser needs the
   * rest.
   * @throws {StreamError} `EINVAL` if `parser` consumes nothing, because the loop would never end.
   * @throws {StreamError} `ETIMEDOUT` if one message takes longer than the `timeout`. That message
   * is not consumed.
   */
  parseEach<T>(
    parser: (input: Cursor) => T,
    handle: (message: T) => unknown,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<void> {
    return forEach(this, this.#messages(parser, options), handle);
  }

  /**
   * Waits for the next `size` bytes, and runs `parser` once on them, without a copy. Use it where a
   * length comes before a message.
   *
   * To the parser, the end of the frame is the end of the input. What it leaves unread is skipped.
   * If it throws, nothing is consumed, and the error comes out unchanged.
   *
   * {@linkcode Cursor.frame} has an example.
   *
   * @typeParam T The type of the message.
   * @param size The size of the frame in bytes.
   * @param parser A synchronous function that reads the message from the cursor that it gets.
   * @param options `timeout` defaults to that of the stream. `signal` ends this call alone.
   * @returns What `parser` returns.
   * @throws {StreamError} `ENODATA` if the input ends before the frame does.
   * @throws {StreamError} `EBADMSG` if `parser` needs more than the frame holds.
   * @throws {StreamError} `ERANGE` if `size` is above the stream's `limit`. Nothing has been
   * allocated for the frame.
   * @throws {StreamError} `EINVAL` if `parser` returns a promise, or the encoding is ISO-2022-JP.
   * @throws {StreamError} `ETIMEDOUT` if the frame has not come within the `timeout`. Nothing is
   * consumed.
   */
  frame<T>(size: number | bigint, parser: (input: Cursor) => T, options?: WaitOptions): Promise<T> {
    const rule: Rule<T> = (buffer) => {
      messages.checkCallOptions(this, options);
      return feedOf(buffer).runParser(messages.frame, parser, size);
    };
    return this.#run(rule, this.#optionsFor(options));
  }

  /**
   * Returns a sub-stream that reads the `count` bytes after the calls made so far. It returns at
   * once, and not a promise. The sub-stream is open already, takes constant memory, and counts
   * offsets from its own start. While it is open, reading this stream, its parent, is `EINVAL`.
   *
   * Closing the sub-stream waits for the rest of its part and skips it, and `await using` does so
   * even if its block threw. To give up without waiting, read the sub-stream inside `use`. If
   * closing times out, the parent finishes the skip before its next call. However deep sub-streams
   * lie in each other, a source that stalls costs two timeouts at most, and gives one `ETIMEDOUT`.
   *
   * @example
   * ```ts
   * import { AsyncInStream } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * await using input = await new AsyncInStream(new Response("5\nhellonext").body!).open();
   * {
   *   await using body = input.take(Number(await input.line()));
   *   assertEquals(await body.readAllText(), "hello");
   * }
   * assertEquals(await input.line(), "next");
   * ```
   *
   * @param count The number of bytes.
   * @param options How the sub-stream reads and waits. Only `limit`, `timeout` and `name` default
   * to those of the parent.
   * @returns The sub-stream.
   * @throws {StreamError} `ENODATA` from the sub-stream, if the input ends inside its part.
   * @throws {StreamError} `EINVAL` if `count` is negative, or the call is made inside a parser.
   * @throws {StreamError} `ERANGE` if sub-streams would lie too deep inside each other.
   */
  take(
    count: number | bigint,
    options: InOptions & WaitOptions & { name?: string | undefined } = {},
  ): AsyncInStream {
    const size = asNumber(count);
    return this.#take(
      (buffer) => new CountedPart(this, buffer ? bytes.checkLength(buffer, size) : size),
      options,
    );
  }

  /**
   * Returns at once a sub-stream that reads the bytes before the next `delimiter`, such as a part
   * of a multipart upload. Closing the sub-stream drops the delimiter. The rules and options of
   * {@linkcode AsyncInStream.prototype.take} apply.
   *
   * @throws {StreamError} `ENODATA` from the sub-stream, if the input ends before a delimiter. With
   * the option `orEnd`, a clean end of the input ends the sub-stream instead.
   * @throws {StreamError} `EINVAL` if `delimiter` is empty.
   */
  takeUntil(
    delimiter: string | Uint8Array,
    options: InOptions & WaitOptions & { name?: string | undefined; orEnd?: boolean | undefined } =
      {},
  ): AsyncInStream {
    return this.#take(() => new DelimitedPart(this, delimiter, options), options);
  }

  /**
   * Returns at once a sub-stream that joins chunks, each of which follows a head that tells its
   * size. An example is the chunked body of HTTP. The rules and options of
   * {@linkcode AsyncInStream.prototype.take} apply.
   *
   * @example Gzip inside chunks
   * ```ts
   * import { AsyncInStream } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * const gzip = new Response("one\ntwo\n").body!.pipeThrough(new CompressionStream("gzip"));
   * const chunk = await new Response(gzip).bytes();
   * const wire = new Blob([Uint8Array.of(chunk.length), chunk, Uint8Array.of(0)]).stream();
   *
   * await using input = await new AsyncInStream(wire).open();
   * await using body = input.takeChunks((head) => head.readNumber("u8") || null);
   * await using page = body.takeInflated("gzip");
   * assertEquals(await Array.fromAsync(page.lines()), ["one", "two"]);
   * ```
   *
   * @param head A parser that runs before each chunk, with `index` counting from 0. It returns the
   * size of the chunk, or `null` after the last chunk. Like any parser, it may run more than once
   * for one chunk. Its error comes out of the call on the sub-stream that needed the chunk.
   * @throws {StreamError} `ENODATA` from the sub-stream, if the input ends inside a chunk.
   * @throws {StreamError} `EINVAL` from the sub-stream, if `head` returns something that is no
   * size, or returns 0 and has consumed nothing.
   */
  takeChunks(
    head: (input: Cursor, index: number) => number | null,
    options: InOptions & WaitOptions & { name?: string | undefined } = {},
  ): AsyncInStream {
    return this.#take(() => new ChunkedPart(this, head, parseForPart), options);
  }

  /**
   * Returns at once a sub-stream that decompresses the data that comes next. It finds the end of
   * the compressed data by itself, and consumes no byte after it. The rules and options of
   * {@linkcode AsyncInStream.prototype.take} apply.
   *
   * @param format The format, as `DecompressionStream` names it. `"gzip"` is one member of an
   * archive, and `InGzip` reads all of them.
   * @throws {StreamError} `ENODATA` from the sub-stream if the input ends inside the data, and
   * `EBADMSG` if the data is damaged or has another format.
   * @throws {StreamError} `ENOTSUP` in a browser, or if the data needs a preset dictionary.
   */
  takeInflated(
    format: "deflate" | "deflate-raw" | "gzip",
    options: InOptions & WaitOptions & { name?: string | undefined } = {},
  ): AsyncInStream {
    return this.#take(() => new InflatedPart(this, format), options);
  }

  /**
   * Shows `observer` each byte that the program consumes, until `end()` is called or the stream
   * closes. It returns at once, and not a promise. On a socket it sees the input, and
   * `socket.out.tap` sees the output.
   *
   * Each byte is shown once, in order, and all have been shown when `end()` returns. Skips are
   * shown, but a peek or a parser that failed is not.
   *
   * @param observer A function, or an object with `update`, such as a hash of `node:crypto`. The
   * array is valid only while it runs. If it throws, the stream fails with that error as the cause.
   * @returns The tap, which `end()` or the end of a `using` block ends.
   * @throws {StreamError} `EINVAL` from this call or from `end()` inside a parser, or while a read
   * is pending. This call is also `EINVAL` while a sub-stream is open.
   */
  tap(
    observer: { update(bytes: Uint8Array): unknown } | ((bytes: Uint8Array) => unknown),
  ): { end(): void } & Disposable {
    const { buffer, opening } = this.#unshared, { calls } = opening;
    return tap(buffer, observer, {
      // The skip of a sub-stream whose closing has timed out is no read of the program's.
      isPending: () => !calls.isEmpty && calls.stall?.lateChild === undefined,
      tell: () => opening.child?.tell() ?? buffer.offset,
      fail: (error) => opening.fail(error),
    });
  }

  /**
   * Makes the error for input that breaks a rule of your format. It returns the error itself, and
   * not a promise. The caller throws it.
   *
   * @param message What is wrong. The current position and the stream's name are added to it.
   * @returns An `EBADMSG` that has the `offset`, and with `countLines` also the `location`.
   */
  malformed(message: string): StreamError {
    const { buffer, opening } = this.#open;
    return buffer.malformed(message, opening.child?.tell() ?? buffer.offset);
  }

  /**
   * Returns the offset of the next byte to be read. It does not wait for pending calls.
   *
   * @throws {StreamError} `EBADF` if the stream is not open.
   */
  override tellx(): number {
    const { buffer, opening } = this.#open;
    return opening.child?.tell() ?? place.tell(buffer);
  }

  /** Closes the stream. It is called when `readable` has ended or failed. */
  protected endReading(): Promise<void> {
    return this.close();
  }

  /** Opens the source, and makes the buffer. */
  protected override doOpen(signal: AbortSignal): Promise<void> | undefined {
    const opening = this.#life.current!;
    return withValue(whenOpen(this.#openSource(signal), signal), (source) => {
      const reader = toReader(this, source, this.#autoClose);
      if (signal.aborted) return void Promise.resolve(reader.release()).catch(ignore);
      return void (opening.input = new AsyncFeed(opening, this.#settings, reader, this.#autoClose));
    });
  }

  /** Lets go of the source, and closes it unless `autoClose` is false. */
  protected override release(_reason: Error): unknown {
    return this.#life.current && releaseInput(this.#life.current);
  }

  /**
   * Moves within the buffer if the offset lies there. Otherwise it moves the source, once no read
   * is pending.
   */
  protected override doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number> {
    return this.#run((buffer) => place.seek(buffer, { position, mode, most }));
  }

  /** Starts the read that the waiting call needs, unless one is pending. */
  protected override demand(): void {
    this.#life.current?.input?.demand();
  }

  /** Forgets the progress of the call that has timed out. */
  protected override giveUp(): void {
    this.#life.current?.input?.abandon();
  }

  /** The `AsyncFeed` of the latest opening, while that opening is open. */
  get #feed(): AsyncFeed | undefined {
    const opening = this.#life.latest;
    return opening?.state === "open" ? opening.input : undefined;
  }

  /** `#feed`. If there is none, it throws the reason why the stream cannot be used. */
  get #open(): AsyncFeed {
    if (this.#feed === undefined) this.ensureOpen();
    this.#life.guard.check(this);
    if (this.#feed === undefined) throw notOpen(this);
    return this.#feed;
  }

  /** `#open`, for a call that does not wait for its turn. It throws while a sub-stream is open. */
  get #unshared(): AsyncFeed {
    if (this.#life.latest?.child?.isOpen) throw parentInUse(this);
    return this.#open;
  }

  /** Whether the program has closed the stream, or is closing it. */
  get #isDone(): boolean {
    const { latest, signal } = this.#life;
    const isDraining = latest?.state === "open" && latest.isClosing && !latest.failure;
    return (isDraining && !signal?.aborted) || this.isSpent;
  }

  /** Gives `result` for a stream that `#isDone`, unless it was cancelled under its reader. */
  #quietEnd<T>(result: T): Promise<T> {
    const opening = this.#life.latest!;
    return opening.isInterrupted ? Promise.reject(opening.cancellation()) : Promise.resolve(result);
  }

  get #settable(): settings.Settable {
    const buffer = this.#feed?.buffer;
    return { stream: this, settings: this.#settings, buffer, isPending: this.isWaiting };
  }

  #call<T>(attempt: Attempt<T>, options?: CallOptions<T>): Promise<T> {
    this.#life.guard.check(this);
    if (this.#life.latest?.child?.isOpen) return Promise.reject(parentInUse(this));
    return this.call(attempt, options as { timeout: number; otherwise: T });
  }

  /** Runs `rule` once the earlier calls are done. */
  #run<T>(rule: Rule<T>, options?: CallOptions<T>): Promise<T> {
    const opening = this.#life.latest;
    return this.#call((isLast) => this.#attempt(opening, rule, isLast), options);
  }

  /** Tries `rule` on `opening`, which was the latest when its call was made. */
  #attempt<T>(
    opening: Opening<AsyncFeed> | undefined,
    rule: Rule<T>,
    isLast?: boolean,
  ): T | undefined {
    const result = opening?.state === "open" ? opening.input!.attempt(rule, isLast) : undefined;
    // The state is checked again, because a parser that closed the stream would wait for ever.
    if (result !== undefined || opening?.state === "open") return result;
    this.ensureOpen();
    throw cancellation(this);
  }

  /** A quicker `#run`, for a `rule` that always needs at least one byte. */
  #read<T>(rule: Rule<T>): Promise<T> {
    try {
      const result = idleFeed(this.#life)?.attemptOnBytes(rule);
      if (result !== undefined) return Promise.resolve(resultOf(result));
    } catch (error) {
      return Promise.reject(error);
    }
    return this.#run(rule);
  }

  /**
   * Runs `rule` for each item. The first item checks the arguments, so later ones can take the
   * quick way of `#read`, or the quicker one of `shortcut`, which never waits.
   */
  #items<T>(rule: Rule<Next<T>>, options?: WaitOptions, shortcut?: Rule<T | undefined>): Items<T> {
    const life = this.#life;
    let isProven = false, isFirst = true;
    const inTurn = (): Promise<IteratorResult<T>> => {
      const opening = this.#life.latest;
      if (this.#isDone) {
        return isFirst ? Promise.reject(closedBeforeLoop(this)) : this.#quietEnd(stepOf<T>(END));
      }
      isFirst = false;
      return this.#call((isLast) => {
        const next = this.#attempt(opening, rule, isLast);
        isProven ||= next !== undefined;
        return next === undefined ? undefined : stepOf(resultOf(next));
      }, this.#optionsFor(options));
    };
    return {
      atHand(): Next<T> | undefined {
        const feed = isProven && !options?.signal?.aborted ? idleFeed(life) : undefined;
        return feed && (shortcut?.(feed.buffer) ?? feed.attemptOnBytes(rule));
      },
      inTurn,
      opening: () => life.latest!,
    };
  }

  /** `#items` for lines. `lineAtHand` takes a line that is decoded already, which needs no wait. */
  #lines(limit: number | undefined, options?: WaitOptions): Items<string> {
    const rule: Rule<Next<string>> = (buffer) => lines.nextLine(buffer, limit);
    return this.#items(rule, options, (buffer) => lines.lineAtHand(buffer, limit));
  }

  #messages<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Items<T> {
    const rule: Rule<Next<T>> = (buffer) =>
      feedOf(buffer).runParser(messages.nextMessage, parser, options);
    return this.#items(rule, options);
  }

  #take(
    newPart: (buffer?: InputBuffer) => Part,
    options: InOptions & WaitOptions & { name?: string | undefined },
  ): AsyncInStream {
    const parent = this.#life.latest!;
    const isStarting = parent?.isStarting && !parent.child?.isOpen;
    const buffer = isStarting ? undefined : this.#unshared.buffer;
    const part = newPart(buffer);
    checkParent(this, buffer);
    const source = opensOnce(this, () => new AsyncPartSource(part, parent, child.#life.current!));
    const { limit = this.#settings.limit, timeout = this.timeout, name = this.streamName } =
      checkOptions(AsyncInStream, options);
    const own = { ...options, limit, timeout, name, autoClose: true };
    const child: AsyncInStream = new AsyncInStream(source, own);
    noteNesting(child, this);
    child.#life.isTimeoutInherited = options.timeout === undefined;
    // `open()` fails only if the `signal` option has aborted, and each call then says so.
    child.open().catch(ignore);
    // Whether the sub-stream can seek is known only once this stream has its source.
    if (isStarting) {
      child.#life.latest!.waitFor(parent.calls.run(() => true, NO_TIMEOUT), NO_TIMEOUT).catch(
        ignore,
      );
    }
    return child;
  }

  #optionsFor(options: WaitOptions | undefined): CallOptions<never> | undefined {
    return options
      ? { timeout: options.timeout ?? this.timeout, signal: options.signal }
      : undefined;
  }
}

/** Runs a parser on the parent of a sub-stream. */
function parseForPart<T>(parent: InputBuffer, parser: (input: Cursor) => T): T {
  const result = feedOf(parent).runParser(messages.parse, parser, undefined);
  if (parent.feed.isStopped) throw stopSignal();
  return result;
}

/** The feed of the latest opening, if a call may run at once. Otherwise the call must join the queue. */
function idleFeed({ latest }: Lifecycle<AsyncFeed>): AsyncFeed | undefined {
  return latest !== undefined && latest.isIdle ? latest.input : undefined;
}
