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
 * It has the calls of {@linkcode InStream}, most of which are described on {@linkcode Cursor}.
 * These things differ:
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
   * The name of the encoding that text is read in. Setting it is `EINVAL` while a call is pending.
   * See {@linkcode InStream.prototype.encoding}.
   */
  get encoding(): string {
    return encodingName(this.#feed?.buffer.detector.encoding ?? this.#settings.given);
  }

  set encoding(label: string) {
    settings.setEncoding(this.#settable, label);
  }

  /**
   * What a call for text does with invalid bytes. Setting it is `EINVAL` while a call is pending.
   * See {@linkcode InStream.prototype.invalidText}.
   */
  get invalidText(): "throw" | "replace" {
    return this.#settings.invalid;
  }

  set invalidText(invalid: "throw" | "replace") {
    settings.setInvalid(this.#settable, invalid);
  }

  /**
   * What ends a line. Setting it is `EINVAL` while a call is pending. See
   * {@linkcode InStream.prototype.lineEnd}.
   */
  get lineEnd(): "any" | "lf" {
    return this.#settings.lineEnd;
  }

  set lineEnd(lineEnd: "any" | "lf") {
    settings.setLineEnd(this.#settable, lineEnd);
  }

  /** Whether the stream keeps `location`. See {@linkcode InStream.prototype.countLines}. */
  get countLines(): boolean {
    return this.#settings.countLines;
  }

  set countLines(countLines: boolean) {
    settings.setCountLines(this.#settable, countLines);
  }

  /** The line and column of the next character. See {@linkcode Cursor.location}. */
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
   * Tells whether the input has ended. It is also true after `close()`, but after `cancel()` it is
   * `ECANCELED`. See {@linkcode Cursor.eof}.
   */
  atEof(): Promise<boolean> {
    return this.#isDone ? this.#quietEnd(true) : this.#run((buffer) => !place.hasContent(buffer));
  }

  /** Tells whether a line end or the end of the input is next. See {@linkcode Cursor.eol}. */
  atEol(): Promise<boolean> {
    return this.#read(lines.eol);
  }

  /**
   * Waits until a byte or the end of the input is at hand, and consumes nothing.
   *
   * @param timeout The most milliseconds to wait. 0 polls, and -1 waits for ever.
   * @returns False if the time ran out.
   */
  waitFor(timeout: number): Promise<boolean> {
    return this.#run((buffer) => (place.hasMore(buffer), true), { timeout, otherwise: false });
  }

  /** Returns the next character without consuming it. See {@linkcode Cursor.preview}. */
  preview(): Promise<string> {
    return this.#read(characters.preview);
  }

  /** Reads one character. See {@linkcode Cursor.get}. */
  get(): Promise<string> {
    return this.#read(characters.get);
  }

  /**
   * Unreads the character that an awaited `get()` has just read. See {@linkcode Cursor.putBack}.
   */
  putBack(): void {
    characters.putBack(this.#unshared.buffer);
  }

  /** Returns the next `count` characters without consuming them. See {@linkcode Cursor.peek}. */
  peek(count: number): Promise<string> {
    return this.#run((buffer) => blocks.peek(buffer, count));
  }

  /** Returns the next `count` bytes without consuming them. See {@linkcode Cursor.peekBytes}. */
  peekBytes(count: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.peekBytes(buffer, count));
  }

  /** Reads the run of characters that belong to the set `chars`. See {@linkcode Cursor.token}. */
  token(chars: CSet | string, limit?: number): Promise<string>;
  /** Reads as much of a token as fits into `buf`. See {@linkcode Cursor.token}. */
  token(chars: CSet | string, buf: Uint8Array, count?: number): Promise<number>;
  token(
    chars: CSet | string,
    into?: number | Uint8Array,
    count?: number,
  ): Promise<string | number> {
    return this.#run((buffer) => tokens.token(buffer, chars, into, count));
  }

  /** Reads a line, and drops its line end. See {@linkcode Cursor.line}. */
  line(limit?: number): Promise<string>;
  /** Reads as much of a line as fits into `buf`. See {@linkcode Cursor.line}. */
  line(buf: Uint8Array, count?: number): Promise<number>;
  line(into?: number | Uint8Array, count?: number): Promise<string | number> {
    if (into === undefined && count === undefined) return this.#read(lines.line);
    return this.#run((buffer) => lines.line(buffer, into, count));
  }

  /** Reads a line, or gives `null` at the end of the input. See {@linkcode Cursor.nextLine}. */
  nextLine(limit?: number): Promise<string | null> {
    if (limit === undefined) return this.#read(lines.lineOrNull);
    return this.#run((buffer) => lines.lineOrNull(buffer, limit));
  }

  /**
   * Reads a line as bytes, without decoding them. A lone CR ends it too, so read binary data with
   * `readBytesUntil`, or set `lineEnd` to `"lf"`. See {@linkcode Cursor.lineBytes}.
   */
  lineBytes(limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => lines.lineBytes(buffer, limit));
  }

  /** Reads a line, and keeps its line end. See {@linkcode Cursor.rawLine}. */
  rawLine(limit?: number): Promise<string> {
    return this.#run((buffer) => lines.rawLine(buffer, limit));
  }

  /**
   * Iterates over the remaining lines. The `timeout` is for each line. Unlike that of a synchronous
   * stream, this iterator can go on after a `break`. See {@linkcode Cursor.lines}.
   *
   * Closing the stream from the body of the loop ends the loop quietly. Closing it while the loop
   * waits for input is `ECANCELED`, and so is `cancel()` at any time. If the stream is closed
   * before the first line is asked for, that is `EBADF`. The same holds for every other loop over the stream.
   */
  lines(limit?: number): AsyncIterableIterator<string> {
    return iterate(this.#lines(limit));
  }

  /**
   * Calls `handle` with each remaining line, and awaits a promise that `handle` returns. It is
   * faster than a loop over `lines()`, which awaits each line. See
   * {@linkcode InStream.prototype.forEachLine}.
   *
   * @param options `limit` and `timeout` are for each line, and default to those of the stream.
   * `signal` ends this call alone.
   */
  async forEachLine(
    handle: (line: string) => unknown,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<void> {
    messages.checkCallOptions(this, options);
    await forEach(this, this.#lines(options?.limit, options), handle);
  }

  /** Iterates over the fields that `delimiter` separates. See {@linkcode Cursor.split}. */
  split(delimiter: string, limit?: number): AsyncIterableIterator<string> {
    return iterate(this.#items((buffer) => delimiters.nextField(buffer, delimiter, limit)));
  }

  /**
   * Reads values by a format, or gives `null` and consumes nothing. See {@linkcode Cursor.scanf}.
   */
  scanf<F extends string>(format: F): Promise<ScanResult<F> | null> {
    return this.#run((buffer) => scanf(buffer, format));
  }

  /** Consumes `text`, which must come next. See {@linkcode Cursor.expect}. */
  expect(text: string | Uint8Array): Promise<void> {
    return this.#run((buffer) => literals.expect(buffer, text));
  }

  /**
   * Consumes `text` if it comes next, and tells whether it did. See {@linkcode Cursor.skipText}.
   */
  skipText(text: string | Uint8Array): Promise<boolean> {
    return this.#run((buffer) => literals.skipText(buffer, text));
  }

  /** Skips to just after the next `delimiter`. See {@linkcode Cursor.skipUntil}. */
  skipUntil(delimiter: string | Uint8Array): Promise<boolean> {
    return this.#run((buffer) => delimiters.skipUntil(buffer, delimiter));
  }

  /** Skips the rest of the line. See {@linkcode Cursor.skipLine}. */
  skipLine(skipEol?: boolean): Promise<void> {
    return this.#run((buffer) => lines.skipLine(buffer, skipEol));
  }

  /** Skips one line end if one is next. See {@linkcode Cursor.skipEol}. */
  skipEol(): Promise<void> {
    return this.#read(lines.skipEol);
  }

  /** Skips the run of characters in the set `chars`. See {@linkcode Cursor.skipToken}. */
  skipToken(chars: CSet | string): Promise<number> {
    return this.#run((buffer) => tokens.skipToken(buffer, chars));
  }

  /** Skips up to `count` bytes, and returns their number. See {@linkcode Cursor.skip}. */
  skip(count: number | bigint): Promise<number> {
    return this.#run((buffer) => bytes.skip(buffer, count));
  }

  /** Skips exactly `count` bytes. See {@linkcode Cursor.skipBytes}. */
  skipBytes(count: number | bigint): Promise<void> {
    return this.#run((buffer) => bytes.skipBytes(buffer, count));
  }

  /** Reads one byte, or gives -1 at the end of the input. See {@linkcode Cursor.getByte}. */
  getByte(): Promise<number> {
    return this.#run(bytes.getByte);
  }

  /** Waits for `count` bytes, and stores them in `buf`. See {@linkcode Cursor.read}. */
  read(buf: Uint8Array, count: number): Promise<number>;
  /**
   * Stores the bytes that are at hand in `buf`, or gives `null` at the end of the input. See
   * {@linkcode InStream.prototype.read}.
   */
  read(buf: Uint8Array): Promise<number | null>;
  read(buf: Uint8Array, count?: number): Promise<number | null> {
    return this.#run((buffer) => bytes.read(buffer, buf, count));
  }

  /** Reads exactly `count` bytes. See {@linkcode Cursor.readBytes}. */
  readBytes(count: number | bigint): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.readBytes(buffer, count));
  }

  /** Reads exactly `count` bytes as text. See {@linkcode Cursor.readText}. */
  readText(count: number | bigint): Promise<string> {
    return this.#run((buffer) => blocks.readText(buffer, count));
  }

  /** Reads one binary number. See {@linkcode Cursor.readNumber}. */
  readNumber<T extends ScalarType>(type: T): Promise<NumberOf<T>> {
    return this.#run((buffer) => readNumber(buffer, type));
  }

  /** Reads `count` binary numbers into a typed array. See {@linkcode Cursor.readNumbers}. */
  readNumbers<T extends NumberType>(type: T, count: number): Promise<ArrayOf<T>> {
    return this.#run((buffer) => readNumbers(buffer, type, count));
  }

  /** Reads an integer that is written as text. See {@linkcode Cursor.readInteger}. */
  readInteger(base?: number): Promise<number> {
    return this.#run((buffer) => readInteger(buffer, base));
  }

  /**
   * Reads the text before `delimiter`, and drops the delimiter. See {@linkcode Cursor.readUntil}.
   */
  readUntil(delimiter: string, limit?: number): Promise<string> {
    return this.#run((buffer) => delimiters.readUntil(buffer, delimiter, limit));
  }

  /**
   * Reads the bytes before `delimiter`, and drops the delimiter. See
   * {@linkcode Cursor.readBytesUntil}.
   */
  readBytesUntil(delimiter: string | Uint8Array, limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => delimiters.readBytesUntil(buffer, delimiter, limit));
  }

  /** Reads all the bytes up to the end of the input. See {@linkcode Cursor.readAll}. */
  readAll(limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.readAll(buffer, limit));
  }

  /** Reads all the text up to the end of the input. See {@linkcode Cursor.readAllText}. */
  readAllText(limit?: number): Promise<string> {
    return this.#run((buffer) => blocks.readAllText(buffer, limit));
  }

  /**
   * Copies up to `count` bytes to `out`, by default all. The `timeout` is for each read, and not
   * for the whole copy. See {@linkcode InStream.prototype.copyTo}.
   *
   * @param out An output stream of either kind, a socket, a Node `Writable`, or any object whose `write` or
   * `writeSync` method returns the number of bytes that it took.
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
   * Reads one whole message with `parser`, or nothing. After a timeout or an abort nothing is
   * consumed, so the call can be made again. See {@linkcode Cursor.parse}.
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
   * @param options `limit` and `timeout` default to those of the stream. `signal` ends this call
   * alone.
   * @throws {StreamError} `EINVAL` if `parser` uses the stream in place of its cursor, or the
   * cursor is used after the call.
   */
  parse<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<T> {
    const rule: Rule<T> = (buffer) => feedOf(buffer).runParser(messages.parse, parser, options);
    return this.#run(rule, this.#optionsFor(options));
  }

  /**
   * Iterates over the remaining messages. See {@linkcode InStream.prototype.parseAll}.
   *
   * @param options `limit` and `timeout` are for each message, and default to those of the stream.
   * `signal` ends this loop alone.
   */
  parseAll<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined } & WaitOptions,
  ): AsyncIterableIterator<T> {
    return iterate(this.#messages(parser, options));
  }

  /**
   * Calls `handle` with each remaining message, and awaits a promise that `handle` returns. It is
   * faster than a loop over `parseAll`, which awaits each message. See
   * {@linkcode InStream.prototype.parseEach}.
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
   * @param options `limit` and `timeout` are for each message, and default to those of the stream.
   * `signal` ends this call alone.
   */
  parseEach<T>(
    parser: (input: Cursor) => T,
    handle: (message: T) => unknown,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<void> {
    return forEach(this, this.#messages(parser, options), handle);
  }

  /**
   * Waits for the next `size` bytes, and runs `parser` once on them. After a timeout or an abort,
   * nothing is consumed. See {@linkcode Cursor.frame}.
   *
   * @param options `timeout` defaults to that of the stream. `signal` ends this call alone.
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
   * once, and not a promise. See {@linkcode InStream.prototype.take} for the rules of all
   * sub-streams.
   *
   * Closing the sub-stream waits for the rest of its part, and `await using` does so even if its
   * block threw. To give up without waiting, read the sub-stream inside `use`. If closing times out,
   * the parent finishes the skip before its next call. However deep sub-streams lie in each other,
   * a source that stalls costs two timeouts at most, and gives one `ETIMEDOUT`.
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
   * @param options How the sub-stream reads and waits. Only `limit`, `timeout` and `name` default
   * to those of the parent.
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
   * Returns at once a sub-stream that reads the bytes before the next `delimiter`. See
   * {@linkcode InStream.prototype.takeUntil} and {@linkcode AsyncInStream.prototype.take}.
   */
  takeUntil(
    delimiter: string | Uint8Array,
    options: InOptions & WaitOptions & { name?: string | undefined; orEnd?: boolean | undefined } =
      {},
  ): AsyncInStream {
    return this.#take(() => new DelimitedPart(this, delimiter, options), options);
  }

  /**
   * Returns at once a sub-stream that joins chunks. Like any parser, `head` may run more than once
   * for one chunk. See {@linkcode InStream.prototype.takeChunks} and
   * {@linkcode AsyncInStream.prototype.take}.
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
   */
  takeChunks(
    head: (input: Cursor, index: number) => number | null,
    options: InOptions & WaitOptions & { name?: string | undefined } = {},
  ): AsyncInStream {
    return this.#take(() => new ChunkedPart(this, head, parseForPart), options);
  }

  /**
   * Returns at once a sub-stream that decompresses the data that comes next. See
   * {@linkcode InStream.prototype.takeInflated} and {@linkcode AsyncInStream.prototype.take}.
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
   * `socket.out.tap` sees the output. See {@linkcode InStream.prototype.tap}.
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
   * Makes an `EBADMSG` for the caller to throw. It returns the error itself, and not a promise. See
   * {@linkcode Cursor.malformed}.
   */
  malformed(message: string): StreamError {
    const { buffer, opening } = this.#open;
    return buffer.malformed(message, opening.child?.tell() ?? buffer.offset);
  }

  /** Returns the offset of the next byte to be read. It does not wait for pending calls. */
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
