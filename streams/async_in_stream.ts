import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import type { InputBuffer } from "./_buffer/input_buffer.ts";
import { type ReadSettings, readSettings } from "./_buffer/read_settings.ts";
import { encodingName } from "./_encodings/encoding.ts";
import { cancellation, notOpen } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { checkOptions } from "./_errors/options.ts";
import { ignore, withValue } from "./_errors/promises.ts";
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
import { checkParent, opensOnce, parentInUse } from "./_rules/parts/sub_streams.ts";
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
import * as tokens from "./_rules/tokens.ts";
import { isSliceOver } from "./_time/pace.ts";
import { copyTo } from "./_waiting/async_copy.ts";
import { AsyncFeed, feedOf, type Rule } from "./_waiting/async_feed.ts";
import { forEach, type Items, iterate } from "./_waiting/async_items.ts";
import { AsyncPartSource } from "./_waiting/async_part_source.ts";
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
 * Reads lines, tokens, characters and bytes from a reader, a web stream or an async iterable, by
 * the rules of {@linkcode InStream}. A read that timed out consumes nothing, but a skip keeps its
 * progress.
 *
 * @example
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
   * Wraps `source`. A function is called by each `open()`, which is all that a new medium needs; its
   * signal aborts when the stream closes or gives up.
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
   * The name of the encoding in use. A byte-order mark can change it at the first text call, unless
   * it has been set: that is final, and holds for every later call and `open()`.
   */
  get encoding(): string {
    return encodingName(this.#feed?.buffer.detector.encoding ?? this.#settings.given);
  }

  set encoding(label: string) {
    settings.setEncoding(this.#settable, label);
  }

  /** Whether invalid text is `EILSEQ` or reads as U+FFFD: the option `invalid`. */
  get invalidText(): "throw" | "replace" {
    return this.#settings.invalid;
  }

  set invalidText(invalid: "throw" | "replace") {
    settings.setInvalid(this.#settable, invalid);
  }

  /** What ends a line. With `"lf"`, a CR that no LF follows is data. */
  get lineEnd(): "any" | "lf" {
    return this.#settings.lineEnd;
  }

  set lineEnd(lineEnd: "any" | "lf") {
    settings.setLineEnd(this.#settable, lineEnd);
  }

  /** Whether `location` is kept: the option. It can be set until the first byte is consumed. */
  get countLines(): boolean {
    return this.#settings.countLines;
  }

  set countLines(countLines: boolean) {
    settings.setCountLines(this.#settable, countLines);
  }

  /** The line and column of the next character, both from 1. It needs `countLines`. */
  get location(): { line: number; column: number } {
    return place.location(this.#unshared.buffer);
  }

  /** The rest of the bytes, those in the buffer first. Its end or cancellation closes the stream. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    const feed = this.#open, { opening } = feed;
    // It belongs to this opening, and must not read from a later one or close that.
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

  /** Whether nothing is left to read. It waits for a byte if need be, and is true once closed. */
  atEof(): Promise<boolean> {
    return this.#isDone ? Promise.resolve(true) : this.#run((buffer) => !place.hasContent(buffer));
  }

  /** Whether a line end is next, or nothing. */
  atEol(): Promise<boolean> {
    return this.#read(lines.eol);
  }

  /** Whether data or the end is at hand within `timeout` milliseconds. It consumes nothing. */
  waitFor(timeout: number): Promise<boolean> {
    return this.#run((buffer) => (place.hasMore(buffer), true), { timeout, otherwise: false });
  }

  /** The next character, left unread; {@linkcode EOF_CHAR} at the end. */
  preview(): Promise<string> {
    return this.#read(characters.preview);
  }

  /** Reads one character; {@linkcode EOF_CHAR} at the end. */
  get(): Promise<string> {
    return this.#read(characters.get);
  }

  /** Unreads the character that an awaited `get()` has just read; otherwise throws `EINVAL`. */
  putBack(): void {
    characters.putBack(this.#unshared.buffer);
  }

  /** The next `count` characters, left unread; fewer only at the end. */
  peek(count: number): Promise<string> {
    return this.#run((buffer) => blocks.peek(buffer, count));
  }

  /** The next `count` bytes, left unread; fewer only at the end. */
  peekBytes(count: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.peekBytes(buffer, count));
  }

  /** Reads the run of characters in `chars`, which may be empty, of at most `limit` bytes. */
  token(chars: CSet | string, limit?: number): Promise<string>;
  /** Stores the whole characters of the run that fit in `count` bytes, and returns their size. */
  token(chars: CSet | string, buf: Uint8Array, count?: number): Promise<number>;
  token(
    chars: CSet | string,
    into?: number | Uint8Array,
    count?: number,
  ): Promise<string | number> {
    return this.#run((buffer) => tokens.token(buffer, chars, into, count));
  }

  /** Reads a line of at most `limit` bytes, and drops its end. Returns `""` at the end. */
  line(limit?: number): Promise<string>;
  /** Stores up to `count` bytes of the line, and returns their number. The rest stays unread. */
  line(buf: Uint8Array, count?: number): Promise<number>;
  line(into?: number | Uint8Array, count?: number): Promise<string | number> {
    if (into === undefined && count === undefined) return this.#read(lines.line);
    return this.#run((buffer) => lines.line(buffer, into, count));
  }

  /** Like {@linkcode AsyncInStream.line}, but returns the bytes without decoding or checking them. */
  lineBytes(limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => lines.lineBytes(buffer, limit));
  }

  /** Reads a line of at most `limit` bytes, and its end as it stands. It is `""` only at the end. */
  rawLine(limit?: number): Promise<string> {
    return this.#run((buffer) => lines.rawLine(buffer, limit));
  }

  /** Yields the remaining lines. It does not close the stream, and can go on after an error. */
  lines(limit?: number): AsyncIterableIterator<string> {
    return iterate(this.#lines(limit));
  }

  /** Calls `handle` with each remaining line, as {@linkcode AsyncInStream.parseEach} does. */
  async forEachLine(
    handle: (line: string) => unknown,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<void> {
    messages.checkCallOptions(this, options);
    await forEach(this, this.#lines(options?.limit, options), handle);
  }

  /** Yields the text before each `delimiter`, and then any that is left. */
  split(delimiter: string, limit?: number): AsyncIterableIterator<string> {
    return iterate(this.#items((buffer) => delimiters.nextField(buffer, delimiter, limit)));
  }

  /** Reads by the rules of `sscanf`. Without a match it is `null`, and consumes nothing. */
  scanf<F extends string>(format: F): Promise<ScanResult<F> | null> {
    return this.#run((buffer) => scanf(buffer, format));
  }

  /** Skips `text`, or those bytes. Anything else is `EBADMSG`, and too little is `ENODATA`. */
  expect(text: string | Uint8Array): Promise<void> {
    return this.#run((buffer) => literals.expect(buffer, text));
  }

  /** Skips `text` if it is next, and tells whether it was. It waits only while that is in doubt. */
  skipText(text: string | Uint8Array): Promise<boolean> {
    return this.#run((buffer) => literals.skipText(buffer, text));
  }

  /** Skips past `delimiter`, in constant memory. If there is none, it is false and at the end. */
  skipUntil(delimiter: string | Uint8Array): Promise<boolean> {
    return this.#run((buffer) => delimiters.skipUntil(buffer, delimiter));
  }

  /** Skips the rest of the line, in constant memory, and its end unless `skipEol` is false. */
  skipLine(skipEol?: boolean): Promise<void> {
    return this.#run((buffer) => lines.skipLine(buffer, skipEol));
  }

  /** Skips one line end, if one is next. */
  skipEol(): Promise<void> {
    return this.#read(lines.skipEol);
  }

  /** Skips the run of characters in `chars`, and returns its size in bytes. */
  skipToken(chars: CSet | string): Promise<number> {
    return this.#run((buffer) => tokens.skipToken(buffer, chars));
  }

  /** Skips `count` bytes, or as many as are left, and returns their number. */
  skip(count: number): Promise<number> {
    return this.#run((buffer) => bytes.skip(buffer, count));
  }

  /** Skips `count` bytes, or is `ENODATA`. */
  skipBytes(count: number): Promise<void> {
    return this.#run((buffer) => bytes.skipBytes(buffer, count));
  }

  /** Reads one byte; -1 at the end. */
  getByte(): Promise<number> {
    return this.#run(bytes.getByte);
  }

  /** Reads `count` bytes. It returns fewer, or 0, only at the end. */
  read(buf: Uint8Array, count: number): Promise<number>;
  /** Reads whatever is at hand, as Deno's readers do; `null` at the end. */
  read(buf: Uint8Array): Promise<number | null>;
  read(buf: Uint8Array, count?: number): Promise<number | null> {
    return this.#run((buffer) => bytes.read(buffer, buf, count));
  }

  /** Reads `count` bytes. If the input ends first, it is `ENODATA`. */
  readBytes(count: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.readBytes(buffer, count));
  }

  /** Reads the text in `count` bytes, or is `ENODATA`. Ending inside a character is `EILSEQ`. */
  readText(count: number): Promise<string> {
    return this.#run((buffer) => blocks.readText(buffer, count));
  }

  /** Reads a binary number, or is `ENODATA`. */
  readNumber<T extends ScalarType>(type: T): Promise<NumberOf<T>> {
    return this.#run((buffer) => readNumber(buffer, type));
  }

  /** Reads `count` binary numbers into a typed array of their own, or is `ENODATA`. */
  readNumbers<T extends NumberType>(type: T, count: number): Promise<ArrayOf<T>> {
    return this.#run((buffer) => readNumbers(buffer, type, count));
  }

  /**
   * Reads an optional `-` and digits in `base`, 2 to 36 and by default 10. No digit is `EBADMSG`, and
   * a value beyond the safe integers `ERANGE`.
   */
  readInteger(base?: number): Promise<number> {
    return this.#run((buffer) => readInteger(buffer, base));
  }

  /** Reads up to `limit` bytes of text before `delimiter` and drops that, or is `ENODATA`. */
  readUntil(delimiter: string, limit?: number): Promise<string> {
    return this.#run((buffer) => delimiters.readUntil(buffer, delimiter, limit));
  }

  /** Like `readUntil`, but returns the bytes without decoding or checking them. */
  readBytesUntil(delimiter: string | Uint8Array, limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => delimiters.readBytesUntil(buffer, delimiter, limit));
  }

  /** Reads all the bytes that are left, of which there may be `limit`. */
  readAll(limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#run((buffer) => blocks.readAll(buffer, limit));
  }

  /** Reads all the text that is left, of at most `limit` bytes. */
  readAllText(limit?: number): Promise<string> {
    return this.#run((buffer) => blocks.readAllText(buffer, limit));
  }

  /**
   * Writes `count` bytes, by default all, to an output stream of either kind, a socket or a plain
   * writer. Returns their number: fewer only at the end. The `timeout` is for each read.
   */
  copyTo(
    out: { write(buf: Uint8Array): number | Promise<number> } | SyncSink,
    count: number = Infinity,
  ): Promise<number> {
    const { timeout } = this;
    let copying: Attempt<number> | undefined;
    return this.#call(() => {
      if (copying === undefined) {
        const feed = this.#open;
        copying = feed.opening.calls.attemptFor(() => copyTo(feed, out, count, timeout));
      }
      return copying();
    }, NO_TIMEOUT);
  }

  /**
   * Runs `parser` on at most `limit` bytes. If it throws, times out or is aborted, nothing is
   * consumed. It may be run several times: see {@linkcode Cursor}.
   */
  parse<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<T> {
    const rule: Rule<T> = (buffer) => feedOf(buffer).runParser(messages.parse, parser, options);
    return this.#run(rule, this.#optionsFor(options));
  }

  /**
   * Yields what `parser` makes of each message, until the end. The `timeout` is for each message,
   * and the iterator can go on after an error.
   */
  parseAll<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined } & WaitOptions,
  ): AsyncIterableIterator<T> {
    return iterate(this.#messages(parser, options));
  }

  /**
   * Calls `handle` with each message, as a loop over {@linkcode AsyncInStream.parseAll} would, but
   * with no `await` for those that are at hand. `handle` may use the stream, and a promise that it
   * returns is awaited. Timers and other sockets get their turn however fast the source is.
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
   */
  parseEach<T>(
    parser: (input: Cursor) => T,
    handle: (message: T) => unknown,
    options?: { limit?: number | undefined } & WaitOptions,
  ): Promise<void> {
    return forEach(this, this.#messages(parser, options), handle);
  }

  /**
   * Waits for `size` bytes, runs `parser` once on them, and skips what it leaves. They are the whole
   * input to it. If it throws, times out or is aborted, nothing is consumed.
   */
  frame<T>(size: number, parser: (input: Cursor) => T, options?: WaitOptions): Promise<T> {
    const rule: Rule<T> = (buffer) => {
      messages.checkCallOptions(this, options);
      return feedOf(buffer).runParser(messages.frame, parser, size);
    };
    return this.#run(rule, this.#optionsFor(options));
  }

  /**
   * An open stream of the `count` bytes that follow the calls made so far, in constant memory. Until
   * it is closed, reading this one is `EINVAL`. Closing it skips what is left, and `cancel()` does
   * not. If this stream ends first, that is `ENODATA`.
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
   */
  take(
    count: number,
    options: InOptions & WaitOptions & { name?: string | undefined } = {},
  ): AsyncInStream {
    return this.#take(
      (buffer) => new CountedPart(this, buffer ? bytes.checkLength(buffer, count) : count),
      options,
    );
  }

  /** An open stream of the bytes before the next `delimiter`. */
  takeUntil(
    delimiter: string | Uint8Array,
    options: InOptions & WaitOptions & { name?: string | undefined } = {},
  ): AsyncInStream {
    return this.#take(() => new DelimitedPart(this, delimiter), options);
  }

  /** An open stream that joins chunks, each of which has a head. */
  takeChunks(
    head: (input: Cursor, index: number) => number | null,
    options: InOptions & WaitOptions & { name?: string | undefined } = {},
  ): AsyncInStream {
    return this.#take(() => new ChunkedPart(this, head, parseForPart), options);
  }

  /** An open stream of the content of one compressed stream. */
  takeInflated(
    format: "deflate" | "deflate-raw" | "gzip",
    options: InOptions & WaitOptions & { name?: string | undefined } = {},
  ): AsyncInStream {
    return this.#take(() => new InflatedPart(this, format), options);
  }

  /** Makes an `EBADMSG` that names the position and the stream, for the caller to throw. */
  malformed(message: string): StreamError {
    const { buffer, opening } = this.#open;
    return buffer.malformed(message, opening.child?.tell() ?? buffer.offset);
  }

  /** The offset of the next byte. */
  override tellx(): number {
    const { buffer, opening } = this.#open;
    return opening.child?.tell() ?? place.tell(buffer);
  }

  /** What the end of `readable` does: closes the stream. */
  protected endReading(): Promise<void> {
    return this.close();
  }

  /** Acquires the source. */
  protected override doOpen(signal: AbortSignal): Promise<void> | undefined {
    const opening = this.#life.current!;
    return withValue(whenOpen(this.#openSource(signal), signal), (source) => {
      const reader = toReader(this, source, this.#autoClose);
      if (signal.aborted) return void Promise.resolve(reader.release()).catch(ignore);
      return void (opening.input = new AsyncFeed(opening, this.#settings, reader, this.#autoClose));
    });
  }

  /** Releases the source. */
  protected override release(_reason: Error): unknown {
    return this.#life.current?.input?.release();
  }

  /** Moves within the buffer, or else moves the source once no read is pending. */
  protected override doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number> {
    return this.#run((buffer) => place.seek(buffer, { position, mode, most }));
  }

  /** Starts the read that the waiting call needs, unless one is pending. */
  protected override demand(): void {
    this.#life.current?.input?.supply();
  }

  /** Forgets the rule that timed out. */
  protected override giveUp(): void {
    this.#life.current?.input?.abandon();
  }

  /** The feed, while the latest opening is open. */
  get #feed(): AsyncFeed | undefined {
    const opening = this.#life.latest;
    return opening?.state === "open" ? opening.input : undefined;
  }

  /** The feed, or the reason why the stream cannot be used. */
  get #open(): AsyncFeed {
    if (this.#feed === undefined) this.ensureOpen();
    this.#life.guard.check(this);
    if (this.#feed === undefined) throw notOpen(this);
    return this.#feed;
  }

  /** The feed, for a call that does not wait for its turn, and so must not meet a sub-stream. */
  get #unshared(): AsyncFeed {
    if (this.#life.latest?.child?.isOpen) throw parentInUse(this);
    return this.#open;
  }

  /** The feed, if a new call may run at once. Otherwise the call takes the general way. */
  get #idle(): AsyncFeed | undefined {
    const opening = this.#life.latest;
    return opening !== undefined && opening.isIdle && !isSliceOver() ? opening.input : undefined;
  }

  /** Whether the program has closed the stream, or is closing it. That ends a loop quietly. */
  get #isDone(): boolean {
    const { latest, signal } = this.#life;
    const isDraining = latest?.state === "open" && latest.isClosing && !latest.failure;
    return (isDraining && !signal?.aborted) || this.isSpent;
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

  /** Runs `rule` in its turn. */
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
    // This is asked afterwards too, since a parser that has closed the stream would wait for ever.
    if (result !== undefined || opening?.state === "open") return result;
    this.ensureOpen();
    throw cancellation(this);
  }

  /** Like `#run`, and quicker, for a rule that needs a byte whatever else is the case. */
  #read<T>(rule: Rule<T>): Promise<T> {
    try {
      const result = this.#idle?.attemptOnBytes(rule);
      if (result !== undefined) return Promise.resolve(resultOf(result));
    } catch (error) {
      return Promise.reject(error);
    }
    return this.#run(rule);
  }

  /** Runs `rule` for each item. The first one proves the arguments, and the rest go as in `#read`. */
  #items<T>(rule: Rule<Next<T>>, options?: WaitOptions): Items<T> {
    let isProven = false;
    const inTurn = (): Promise<IteratorResult<T>> => {
      const opening = this.#life.latest;
      if (this.#isDone) return Promise.resolve(stepOf<T>(END));
      return this.#call((isLast) => {
        const next = this.#attempt(opening, rule, isLast);
        isProven ||= next !== undefined;
        return next === undefined ? undefined : stepOf(resultOf(next));
      }, this.#optionsFor(options));
    };
    return {
      atHand: () =>
        isProven && !options?.signal?.aborted ? this.#idle?.attemptOnBytes(rule) : undefined,
      inTurn,
    };
  }

  /** A line in the window needs no wait, so it is taken without an attempt. */
  #lines(limit: number | undefined, options?: WaitOptions): Items<string> {
    const { atHand, inTurn } = this.#items((buffer) => lines.nextLine(buffer, limit), options);
    const signal = options?.signal;
    return {
      atHand: () => {
        const feed = signal?.aborted ? undefined : this.#idle;
        return feed && (lines.lineAtHand(feed.buffer, limit) ?? atHand());
      },
      inTurn,
    };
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
    // Only a signal that has aborted makes this fail, and each call then says so.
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
  return feedOf(parent).runParser(messages.parse, parser, undefined);
}
