import type { CSet } from "../strings/cset.ts";
import { encodingName } from "./_encodings/encoding.ts";
import { ignore, toReader } from "./_media/async_medium.ts";
import * as bytes from "./_reading/bytes.ts";
import * as characters from "./_reading/characters.ts";
import { Feed, type Rule } from "./_reading/feed.ts";
import { done } from "./_reading/items.ts";
import * as lines from "./_reading/lines.ts";
import * as place from "./_reading/place.ts";
import { type ReadSettings, readSettings } from "./_reading/read_settings.ts";
import * as tokens from "./_reading/tokens.ts";
import { feeds } from "./_reading/unread_bytes.ts";
import { AsyncIOBase } from "./async_io_base.ts";
import { IO_EOF, IO_READING } from "./constants.ts";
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
  readonly #settings: ReadSettings;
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
    this.#openSource = typeof source === "function" ? source : () => source;
    this.#settings = readSettings({ streamName: new.target.name }, options);
    this.#autoClose = options.autoClose ?? true;
  }

  /** The name of the encoding in use. A byte-order mark can change it at the first text call. */
  get encoding(): string {
    return encodingName(this.#feed?.buffer.detector.encoding ?? this.#settings.given);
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
    return this.isSpent ? Promise.resolve(true) : this.#run(place.eof);
  }

  /** Whether the next character is CR or LF, or there is none. */
  atEol(): Promise<boolean> {
    return this.#run(lines.eol);
  }

  /** Whether data or the end is at hand within `timeout` milliseconds. It consumes nothing. */
  waitFor(timeout: number): Promise<boolean> {
    const attempt = (): true | undefined =>
      this.#open.attempt(place.hasMore) === undefined ? undefined : true;
    return this.call<boolean>(attempt, { timeout, otherwise: false });
  }

  /** The next character, left unread; {@linkcode EOF_CHAR} at the end. */
  preview(): Promise<string> {
    return this.#run(characters.preview);
  }

  /** Reads one character; {@linkcode EOF_CHAR} at the end. */
  get(): Promise<string> {
    return this.#run(characters.get);
  }

  /** Unreads the character that an awaited `get()` has just read; otherwise throws `EINVAL`. */
  putBack(): void {
    characters.putBack(this.#open.buffer);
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

  /** Skips the rest of the line, in constant memory, and its end unless `skipEol` is false. */
  skipLine(skipEol?: boolean): Promise<void> {
    return this.#run((buffer) => lines.skipLine(buffer, skipEol));
  }

  /** Skips one line end, if one is next. */
  skipEol(): Promise<void> {
    return this.#run(lines.skipEol);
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
      feeds.set(this, this.#feed = new Feed(this, this.#settings, this.readSizes, reader));
    };
    const source = this.#openSource(signal);
    return source instanceof Promise ? source.then(attach).then(ignore) : void attach(source);
  }

  /** Releases the source. */
  protected override release(_reason: Error): unknown {
    const feed = this.#feed;
    this.#feed = undefined;
    if (feed !== undefined) place.release(feed.buffer, !this.#autoClose && !feed.isReading);
    return Promise.all([feed?.reader.release(), feed?.ahead]);
  }

  /** Moves within the buffer, or else moves the source once no read is pending. */
  protected override doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number> {
    const rule: Rule<number> = (buffer) => place.seek(buffer, { position, mode, most });
    return this.call(() => {
      const feed = this.#open;
      return feed.isReading && feed.buffer.seeker.canSeek ? undefined : feed.attempt(rule);
    });
  }

  /** Starts a read, unless one is pending. */
  protected override demand(): void {
    const feed = this.#feed;
    if (feed !== undefined && !feed.isReading && this.active) this.#fill(feed);
  }

  /** Forgets the progress of a skip that timed out. */
  protected override giveUp(): void {
    this.#feed?.abandon();
  }

  get #open(): Feed {
    if (this.#feed === undefined || !this.active) this.ensureOpen();
    return this.#feed!;
  }

  /** Runs `rule` in its turn. */
  #run<T>(rule: Rule<T>): Promise<T> {
    return this.call(() => this.#open.attempt(rule));
  }

  /** Runs `step` for each item. An async generator would take several turns for each. */
  #iterate<T>(step: Rule<IteratorResult<T>>): AsyncIterableIterator<T> {
    const attempt = (): IteratorResult<T> | undefined =>
      this.#feed === undefined && this.isSpent ? done() : this.#open.attempt(step);
    const iterator = { next: () => this.call(attempt), [Symbol.asyncIterator]: () => iterator };
    return iterator;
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
