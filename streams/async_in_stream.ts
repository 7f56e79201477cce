import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import { encodingName } from "./_encodings/encoding.ts";
import { setName } from "./_errors/names.ts";
import { ignore, toReader } from "./_media/async_medium.ts";
import * as blocks from "./_rules/blocks.ts";
import * as bytes from "./_rules/bytes.ts";
import * as characters from "./_rules/characters.ts";
import * as copying from "./_rules/copying.ts";
import * as delimiters from "./_rules/delimiters.ts";
import { Feed, type Rule } from "./_waiting/feed.ts";
import { feeds, refuseInsideParser } from "./_waiting/feeds.ts";
import { asyncIterator, END, type Next, stepOf } from "./_rules/items.ts";
import * as lines from "./_rules/lines.ts";
import * as literals from "./_rules/literals.ts";
import * as messages from "./_rules/messages.ts";
import { readNumber } from "./_rules/numbers.ts";
import * as place from "./_rules/place.ts";
import * as settings from "./_buffer/read_settings.ts";
import { scanf } from "./_rules/scanf.ts";
import * as tokens from "./_rules/tokens.ts";
import { type Attempt, type Patience, resultOf } from "./_waiting/call_queue.ts";
import { AsyncIOBase } from "./async_io_base.ts";
import { IO_EOF, IO_READING } from "./constants.ts";
import type { Cursor } from "./cursor.ts";
import type { NumberOf, NumberType } from "./number_type.ts";
import type { StreamBase } from "./stream_base.ts";
import type { AsyncSource, InOptions, SeekMode, WaitOptions, WrapOptions } from "./types.ts";

/** After a read of this size, a file is read ahead on another thread while the bytes are scanned. */
const BULK = 128 * 1024;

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
  readonly #settings: settings.ReadSettings;
  readonly #autoClose: boolean;
  #feed: Feed | undefined;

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
    this.#settings = settings.readSettings({ streamName: new.target.name }, options);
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

  /** The line and column of the next character, both from 1. It needs the option `countLines`. */
  get location(): { line: number; column: number } {
    return place.location(this.#open.buffer);
  }

  /** The rest of the bytes, those in the buffer first. Its end or cancellation closes the stream. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#open.readable ??= new ReadableStream({
      pull: async (controller) => {
        const chunk = await this.#run(bytes.readChunk).catch(
          async (error) => {
            await this.endReading();
            throw error;
          },
        );
        if (chunk !== null) return controller.enqueue(chunk);
        await this.endReading();
        controller.close();
      },
      cancel: () => this.close(),
    }, { highWaterMark: 0 });
  }

  /** Whether nothing is left to read. It waits for a byte if need be, and is true once closed. */
  atEof(): Promise<boolean> {
    return this.isSpent ? Promise.resolve(true) : this.#run((buffer) => !place.hasRest(buffer));
  }

  /** Whether a line end is next, or nothing. */
  atEol(): Promise<boolean> {
    return this.#read(lines.eol);
  }

  /** Whether data or the end is at hand within `timeout` milliseconds. It consumes nothing. */
  waitFor(timeout: number): Promise<boolean> {
    const attempt = (): true | undefined =>
      this.#open.attempt(place.hasMore) === undefined ? undefined : true;
    return this.#call<boolean>(attempt, { timeout, otherwise: false });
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
    characters.putBack(this.#open.buffer);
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

  /** Yields the remaining lines. It does not close the stream, and can go on after an error. */
  lines(limit?: number): AsyncIterableIterator<string> {
    return this.#iterate((buffer) => lines.nextLine(buffer, limit));
  }

  /** Yields the text before each `delimiter`, and then any that is left. */
  split(delimiter: string, limit?: number): AsyncIterableIterator<string> {
    return this.#iterate((buffer) => delimiters.nextField(buffer, delimiter, limit));
  }

  /** Reads by the rules of `sscanf`. Without a match it is `null`, and consumes nothing. */
  scanf<F extends string>(format: F): Promise<ScanResult<F> | null> {
    return this.#run((buffer) => scanf(buffer, format));
  }

  /** Skips `text`. Other text is `EBADMSG`, and too little is `ENODATA`. */
  expect(text: string): Promise<void> {
    return this.#run((buffer) => literals.expect(buffer, text));
  }

  /** Skips `text` if it is next, and tells whether it was. It waits only while that is in doubt. */
  skipText(text: string): Promise<boolean> {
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
  readNumber<T extends NumberType>(type: T): Promise<NumberOf<T>> {
    return this.#run((buffer) => readNumber(buffer, type));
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
   * Writes `count` bytes, by default all, to an output stream of either kind or a socket. Returns
   * their number: fewer only at the end. The `timeout` is for each read.
   */
  copyTo(
    out: StreamBase & { write(buf: Uint8Array): number | Promise<number> },
    count: number = Infinity,
  ): Promise<number> {
    const step = { timeout: this.timeout, isStep: true };
    const run = <T>(rule: Rule<T>): Promise<T> => this.#run(rule, step);
    let copy: copying.AsyncCopy | undefined;
    // This call keeps the turn until the copy is over, so that no later one comes between its reads.
    const attempt = (): number | undefined =>
      (copy ??= new copying.AsyncCopy(this.#open, run, out, count)).outcome();
    return this.#call(attempt, { timeout: -1 }).finally(() => this.isWaiting || this.giveUp());
  }

  /**
   * Runs `parser` on at most `limit` bytes. If it throws, times out or is aborted, nothing is
   * consumed. It may be run several times: see {@linkcode Cursor}.
   */
  parse<T>(parser: (input: Cursor) => T, options?: { limit?: number } & WaitOptions): Promise<T> {
    const rule = (): T => this.#feed!.withCursor(messages.parse, parser, options);
    return this.#run(rule, this.#patienceFor(options));
  }

  /**
   * Yields what `parser` makes of each message, until the end. The `timeout` is for each message,
   * and the iterator can go on after an error.
   */
  parseAll<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number } & WaitOptions,
  ): AsyncIterableIterator<T> {
    return this.#iterate(
      () => this.#feed!.withCursor(messages.nextMessage, parser, options),
      options,
    );
  }

  /** The offset of the next byte. */
  override tellx(): number {
    return place.tell(this.#open.buffer);
  }

  /** What the end of `readable` does: closes the stream. */
  protected endReading(): Promise<void> {
    return this.close();
  }

  /** Acquires the source. */
  protected override doOpen(signal: AbortSignal): Promise<void> | undefined {
    const attach = (source: AsyncSource): unknown => {
      const reader = toReader(this, source, this.#autoClose);
      if (signal.aborted) return reader.release();
      feeds.set(
        this,
        this.#feed = new Feed(this, this.#settings, this.readSizes, reader, () => this.advance()),
      );
    };
    const source = this.#openSource(signal);
    return source instanceof Promise ? source.then(attach).then(ignore) : void attach(source);
  }

  /** Releases the source. */
  protected override release(_reason: Error): unknown {
    const feed = this.#feed;
    this.#feed = undefined;
    feed?.close(!this.#autoClose);
    return Promise.all([feed?.reader.release(), feed?.ahead]);
  }

  /** Moves within the buffer, or else moves the source once no read is pending. */
  protected override doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number> {
    const rule: Rule<number> = (buffer) => place.seek(buffer, { position, mode, most });
    return this.#call(() => {
      const feed = this.#open;
      return feed.isReading && feed.buffer.seeker.canSeek ? undefined : feed.attempt(rule);
    });
  }

  /** Starts a read, unless one is pending. */
  protected override demand(): void {
    const feed = this.#feed;
    if (feed === undefined || feed.isReading || !this.active) return;
    if (feed.isStarved || !feed.isCopying) this.#fill(feed);
  }

  /** Forgets the rule that timed out. */
  protected override giveUp(): void {
    this.#feed?.abandon();
  }

  get #open(): Feed {
    if (this.#feed === undefined || !this.active) this.ensureOpen();
    refuseInsideParser(this, this.#feed);
    return this.#feed!;
  }

  /** The feed, if it is a new call's turn at once. */
  get #idle(): Feed | undefined {
    const feed = this.#feed;
    return feed?.isParsing || this.isWaiting || this.isClosing ? undefined : feed;
  }

  get #settable(): settings.Settable {
    const buffer = this.#feed?.buffer;
    return { stream: this, settings: this.#settings, buffer, isPending: this.isWaiting };
  }

  #call<T>(attempt: Attempt<T>, patience?: Patience<T>): Promise<T> {
    if (this.#feed !== undefined) refuseInsideParser(this, this.#feed);
    return this.call(attempt, patience as Required<Patience<T>>);
  }

  /** Runs `rule` in its turn. */
  #run<T>(rule: Rule<T>, patience?: Patience<T>): Promise<T> {
    return this.#call((isLast) => this.#attempt(rule, isLast), patience);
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
  #iterate<T>(rule: Rule<Next<T>>, options?: WaitOptions): AsyncIterableIterator<T> {
    let isProven = false;
    const attempt: Attempt<IteratorResult<T>> = (isLast) => {
      const next = this.#feed === undefined && this.isSpent ? END : this.#attempt(rule, isLast);
      isProven ||= next !== undefined;
      return next === undefined ? undefined : stepOf(resultOf(next));
    };
    return asyncIterator(() => {
      try {
        const feed = isProven && !options?.signal?.aborted ? this.#idle : undefined;
        const next = feed?.attemptOnBytes(rule);
        if (next !== undefined) return Promise.resolve(stepOf(resultOf(next)));
      } catch (error) {
        return Promise.reject(error);
      }
      return this.#call(attempt, this.#patienceFor(options));
    });
  }

  #attempt<T>(rule: Rule<T>, isLast?: boolean): T | undefined {
    const result = this.#open.attempt(rule, isLast);
    // A parser that has closed the stream would wait for ever.
    if (result === undefined && this.#feed === undefined) this.ensureOpen();
    return result;
  }

  #patienceFor(options: WaitOptions | undefined): Patience<never> | undefined {
    return options
      ? { timeout: options.timeout ?? this.timeout, signal: options.signal }
      : undefined;
  }

  /** Reads once, and lets the waiting calls try again. It never rejects. */
  async #fill(feed: Feed): Promise<void> {
    feed.isReading = true;
    let isBulk = false;
    try {
      if (!this.isClosing) this.setStatus(IO_READING);
      const room = feed.buffer.room();
      const count = await feed.reader.read(room);
      if (feed !== this.#feed) return;
      isBulk = count !== null && count >= BULK && feed.isStarved;
      if (feed.buffer.accept(count, room) && !this.isClosing) this.setStatus(IO_EOF);
    } catch (error) {
      if (feed !== this.#feed) return;
      feed.failure = this.fail(error);
    }
    feed.isReading = false;
    this.advance();
    const mayReadAhead = this.#autoClose && feed.buffer.seeker.canSeek && feed.buffer.isBuffered;
    if (isBulk && mayReadAhead && !feed.isReading && feed === this.#feed) {
      feed.ahead = this.#fill(feed);
    }
  }
}
