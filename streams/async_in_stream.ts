import type { CSet } from "../strings/cset.ts";
import { ignore, type Reader, toReader } from "./_media/async_medium.ts";
import { encodingName } from "./_encodings/encoding.ts";
import { Input } from "./_reading/input.ts";
import { type ScanSettings, scanSettings } from "./_reading/scan_settings.ts";
import type { Scanner } from "./_reading/scanner.ts";
import { buffers } from "./_reading/unread_bytes.ts";
import { AsyncIOBase } from "./async_io_base.ts";
import { IO_EOF, IO_READING } from "./constants.ts";
import type { StreamError } from "./stream_error.ts";
import type { AsyncSource, InOptions, SeekMode, WaitOptions, WrapOptions } from "./types.ts";

/** After a read of this size, a file is read ahead on another thread while the bytes are scanned. */
const BULK = 128 * 1024;

/** What an open stream holds. A read that ends after `close()` finds that it is out of date. */
interface Feed {
  readonly input: Input;
  readonly reader: Reader;
  /** Whether a read is pending. It outlives a call that times out, and serves the next. */
  isReading: boolean;
  /** The latest read that was started before any call needed it. */
  ahead?: Promise<void>;
  /** The read that failed. What came before it can still be scanned. */
  failure?: StreamError;
  readable?: ReadableStream<Uint8Array<ArrayBuffer>>;
}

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
  readonly #settings: ScanSettings;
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
    this.#settings = scanSettings({ streamName: new.target.name }, options);
    this.#autoClose = options.autoClose ?? true;
  }

  /** The name of the encoding in use. A byte-order mark can change it at the first text call. */
  get encoding(): string {
    return encodingName(this.#feed?.input.scanner.encoding ?? this.#settings.given);
  }

  /** The rest of the bytes, those in the buffer first. Its end or cancellation closes the stream. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#open.readable ??= new ReadableStream({
      pull: async (controller) => {
        const chunk = await this.#scan(({ scanner }) => scanner.readChunk()).catch(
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
    return this.isSpent ? Promise.resolve(true) : this.#scan((input) => input.eof());
  }

  /** Whether the next character is CR or LF, or there is none. */
  atEol(): Promise<boolean> {
    return this.#scan(({ buffered }) => buffered.eol());
  }

  /** Whether data or the end is at hand within `timeout` milliseconds. It consumes nothing. */
  waitFor(timeout: number): Promise<boolean> {
    const attempt = (): true | undefined => this.#try(({ scanner }) => scanner.atHand());
    return this.call<boolean>(attempt, { timeout, otherwise: false });
  }

  /** The next character, left unread; {@linkcode EOF_CHAR} at the end. */
  preview(): Promise<string> {
    return this.#scan(({ buffered }) => buffered.preview());
  }

  /** Reads one character; {@linkcode EOF_CHAR} at the end. */
  get(): Promise<string> {
    return this.#scan(({ buffered }) => buffered.get());
  }

  /** Unreads the character that an awaited `get()` has just read; otherwise throws `EINVAL`. */
  putBack(): void {
    this.#open.input.buffered.putBack();
  }

  /** Reads the run of characters in `chars`, which may be empty, of at most `limit` bytes. */
  token(chars: CSet | string, limit?: number): Promise<string>;
  /** Stores the bytes of as many whole characters of the run as fit, and returns their number. */
  token(chars: CSet | string, buf: Uint8Array): Promise<number>;
  token(chars: CSet | string, into?: number | Uint8Array): Promise<string | number> {
    return this.#scan((input) => input.token(chars, into));
  }

  /** Reads a line of at most `limit` bytes, and drops its end. Returns `""` at the end. */
  line(limit?: number): Promise<string>;
  /** Stores as many bytes of the line as fit, and returns their number. The rest stays unread. */
  line(buf: Uint8Array): Promise<number>;
  line(into?: number | Uint8Array): Promise<string | number> {
    const line = into === undefined ? this.#quick?.quickLine() : undefined;
    return line === undefined ? this.#scan((input) => input.line(into)) : Promise.resolve(line);
  }

  /** Like {@linkcode AsyncInStream.line}, but returns the bytes without decoding or checking them. */
  lineBytes(limit?: number): Promise<Uint8Array<ArrayBuffer>> {
    return this.#scan(({ buffered }) => buffered.lineBytes(limit));
  }

  /** Yields the remaining lines. It does not close the stream, and can go on after an error. */
  lines(limit?: number): AsyncIterableIterator<string> {
    // Written by hand: an async generator takes several turns for each line already in the buffer.
    const scan = ({ buffered }: Input): string | null | undefined => buffered.line(limit);
    const attempt = (): IteratorResult<string> | undefined => {
      const value = this.#feed === undefined && this.isSpent ? null : this.#try(scan);
      if (value === undefined) return undefined;
      return value === null ? { done: true, value: undefined } : { done: false, value };
    };
    const next = (): Promise<IteratorResult<string>> => {
      const value = limit === undefined ? this.#quick?.quickLine() : undefined;
      return value === undefined ? this.call(attempt) : Promise.resolve({ done: false, value });
    };
    const iterator = { next, [Symbol.asyncIterator]: () => iterator };
    return iterator;
  }

  /** Skips the rest of the line and its end, in constant memory. */
  async skipLine(): Promise<void> {
    await this.#scan(({ buffered }) => buffered.skipLine());
  }

  /** Skips one line end, if one is next. */
  async skipEol(): Promise<void> {
    await this.#scan(({ buffered }) => buffered.skipEol());
  }

  /** Skips the run of characters in `chars`, and returns its size in bytes. */
  skipToken(chars: CSet | string): Promise<number> {
    return this.#scan(({ buffered }) => buffered.skipToken(chars));
  }

  /** Skips `count` bytes, or as many as are left, and returns their number. */
  skip(count: number): Promise<number> {
    return this.#scan(({ buffered }) => buffered.skip(count));
  }

  /** Reads one byte; -1 at the end. */
  getByte(): Promise<number> {
    return this.#scan(({ buffered }) => buffered.getByte());
  }

  /** Reads `count` bytes. It returns fewer, or 0, only at the end. */
  read(buf: Uint8Array, count: number): Promise<number>;
  /** Reads whatever is at hand, as Deno's readers do; `null` at the end. */
  read(buf: Uint8Array): Promise<number | null>;
  read(buf: Uint8Array, count?: number): Promise<number | null> {
    return this.#scan((input) => input.read(buf, count));
  }

  /** The offset of the next byte. */
  override tellx(): number {
    return this.#open.input.scanner.tell();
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
      const input = new Input(this, this.readSizes, this.#settings, reader.medium);
      buffers.set(this, input.scanner);
      return this.#feed = { input, reader, isReading: false };
    };
    const source = this.#openSource(signal);
    return source instanceof Promise ? source.then(attach).then(ignore) : void attach(source);
  }

  /** Releases the source. */
  protected override release(_reason: Error): unknown {
    const feed = this.#feed;
    this.#feed = undefined;
    feed?.input.release(!this.#autoClose && !feed.isReading);
    return Promise.all([feed?.reader.release(), feed?.ahead]);
  }

  /** Moves within the buffer, or else moves the source once no read is pending. */
  protected override doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number> {
    return this.#scan((input) =>
      this.#open.isReading && input.canSeek ? undefined : input.seek({ position, mode, most })
    );
  }

  /** Starts a read, unless one is pending. */
  protected override demand(): void {
    const feed = this.#feed;
    if (feed !== undefined && !feed.isReading && this.active) this.#fill(feed);
  }

  /** Forgets the progress of a skip that timed out. */
  protected override giveUp(): void {
    this.#feed?.input.scanner.abandon();
  }

  get #open(): Feed {
    if (this.#feed === undefined || !this.active) this.ensureOpen();
    return this.#feed!;
  }

  /** The scanner, if no earlier call is waiting for it. */
  get #quick(): Scanner | undefined {
    return this.isWaiting ? undefined : this.#feed?.input.scanner;
  }

  #scan<T>(scan: (input: Input) => T | undefined): Promise<T> {
    return this.call(() => this.#try(scan));
  }

  #try<T>(scan: (input: Input) => T | undefined): T | undefined {
    const { input, failure } = this.#open;
    const result = scan(input);
    if (result !== undefined || failure === undefined) return result;
    input.scanner.abandon();
    throw failure;
  }

  /** Reads once, and lets the waiting calls try again. It never rejects. */
  async #fill(feed: Feed): Promise<void> {
    feed.isReading = true;
    let isBulk = false;
    try {
      if (!this.isClosing) this.setStatus(IO_READING);
      const room = feed.input.scanner.room();
      const count = await feed.reader.read(room);
      if (feed !== this.#feed) return;
      isBulk = count !== null && count >= BULK && this.isWaiting;
      if (feed.input.accept(count, room) && !this.isClosing) this.setStatus(IO_EOF);
    } catch (error) {
      if (feed !== this.#feed) return;
      feed.failure = this.fail(error);
    }
    feed.isReading = false;
    this.advance();
    const mayReadAhead = this.#autoClose && feed.input.canSeek && feed.input.isBuffered;
    if (isBulk && mayReadAhead && !feed.isReading && feed === this.#feed) {
      feed.ahead = this.#fill(feed);
    }
  }
}
