import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import { encodingName } from "./_encodings/encoding.ts";
import type { InputBuffer } from "./_buffer/input_buffer.ts";
import { Lender } from "./_buffer/lender.ts";
import { type ReadSettings, readSettings } from "./_buffer/read_settings.ts";
import { cancellation } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { checkOptions } from "./_errors/options.ts";
import { isStandardStream } from "./_media/runtime.ts";
import * as blocks from "./_rules/blocks.ts";
import * as bytes from "./_rules/bytes.ts";
import * as characters from "./_rules/characters.ts";
import * as copying from "./_rules/copying.ts";
import * as delimiters from "./_rules/delimiters.ts";
import { readInteger } from "./_rules/integers.ts";
import { END, forEach, iterator, type Next, oneUseIterator } from "./_rules/items.ts";
import * as lines from "./_rules/lines.ts";
import * as literals from "./_rules/literals.ts";
import { lentOut, Loan, opensOnce } from "./_rules/loan.ts";
import * as messages from "./_rules/messages.ts";
import { readNumber, readNumbers } from "./_rules/numbers.ts";
import * as place from "./_rules/place.ts";
import { scanf } from "./_rules/scanf.ts";
import * as settings from "./_rules/settings.ts";
import * as tokens from "./_rules/tokens.ts";
import { SyncFeed } from "./_waiting/sync_feed.ts";
import { SyncTake } from "./_waiting/sync_take.ts";
import type { Cursor } from "./cursor.ts";
import { IOBase } from "./io_base.ts";
import type { ArrayOf, NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { InOptions, SeekMode, SyncSink, SyncSource, WrapOptions } from "./types.ts";

/**
 * Reads lines, tokens, characters and bytes from a synchronous source. The calls mix freely.
 *
 * A line ends at LF, CR LF or CR. A line or token above its limit is `ERANGE`, and invalid text is
 * `EILSEQ`; such a call consumes nothing, and {@linkcode InStream.skipLine} moves on.
 *
 * @example
 * ```ts
 * import { InStream } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * using input = new InStream(Deno.openSync("LICENSE")).open();
 * assertEquals(input.token("A-Z"), "MIT");
 * input.skipToken(" ");
 * assertEquals(input.line(), "License");
 * ```
 */
export class InStream extends IOBase implements Cursor {
  readonly #openSource: () => SyncSource;
  readonly #settings: ReadSettings;
  readonly #autoClose: boolean;
  #feed: SyncFeed | undefined;
  /** The buffer, while calls may read it. */
  #buffer: InputBuffer | undefined;
  /** Present while a stream from `take` is open. */
  #lent: { loan: Loan; child: InStream } | undefined;

  /** Wraps `source`. A function is called by each `open()`, which is all that a new medium needs. */
  constructor(source: SyncSource | (() => SyncSource), options: InOptions & WrapOptions = {}) {
    super(checkOptions(new.target, options).bufSize);
    if (source instanceof Lender) source.lend = (buffer) => this.#buffer = buffer;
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
    return place.location(this.#opened());
  }

  /** Whether nothing is left to read. It waits for a byte if need be, and is true once closed. */
  get eof(): boolean {
    const buffer = this.#buffer;
    if (buffer !== undefined) return !place.hasRest(buffer);
    return this.#isOver || !place.hasRest(this.#opened());
  }

  /** Whether a line end is next, or nothing. */
  get eol(): boolean {
    return lines.eol(this.#opened());
  }

  /** The next character, left unread; {@linkcode EOF_CHAR} at the end. */
  preview(): string {
    return characters.preview(this.#opened());
  }

  /** Reads one character; {@linkcode EOF_CHAR} at the end. */
  get(): string {
    return characters.get(this.#opened());
  }

  /** Unreads the character that {@linkcode InStream.get} has just read; otherwise `EINVAL`. */
  putBack(): void {
    characters.putBack(this.#opened());
  }

  /** The next `count` characters, left unread; fewer only at the end. */
  peek(count: number): string {
    return blocks.peek(this.#opened(), count);
  }

  /** The next `count` bytes, left unread; fewer only at the end. */
  peekBytes(count: number): Uint8Array<ArrayBuffer> {
    return blocks.peekBytes(this.#opened(), count);
  }

  /** Reads the run of characters in `chars`, which may be empty, of at most `limit` bytes. */
  token(chars: CSet | string, limit?: number): string;
  /** Stores the whole characters of the run that fit in `count` bytes, and returns their size. */
  token(chars: CSet | string, buf: Uint8Array, count?: number): number;
  token(chars: CSet | string, into?: number | Uint8Array, count?: number): string | number {
    return tokens.token(this.#opened(), chars, into, count);
  }

  /** Reads a line of at most `limit` bytes, and drops its end. Returns `""` at the end. */
  line(limit?: number): string;
  /** Stores up to `count` bytes of the line, and returns their number. The rest stays unread. */
  line(buf: Uint8Array, count?: number): number;
  line(into?: number | Uint8Array, count?: number): string | number {
    return lines.line(this.#opened(), into, count);
  }

  /** Like {@linkcode InStream.line}, but returns the bytes without decoding or checking them. */
  lineBytes(limit?: number): Uint8Array<ArrayBuffer> {
    return lines.lineBytes(this.#opened(), limit);
  }

  /** Reads a line of at most `limit` bytes, and its end as it stands. It is `""` only at the end. */
  rawLine(limit?: number): string {
    return lines.rawLine(this.#opened(), limit);
  }

  /** Yields the remaining lines. It does not close the stream, and can go on after an error. */
  lines(limit?: number): IterableIterator<string> {
    return oneUseIterator(() => this.eof ? END : this.line(limit));
  }

  /**
   * Calls `handle` with each remaining line, as a loop over {@linkcode InStream.lines} would.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * let longest = 0;
   * new InMemory("a\nbcd\nef").open().forEachLine((line) => longest = Math.max(longest, line.length));
   * assertEquals(longest, 3);
   * ```
   */
  forEachLine(handle: (line: string) => unknown, options?: { limit?: number | undefined }): void {
    messages.checkCallOptions(this, options);
    const limit = options?.limit;
    forEach(this, () => this.#isOver ? END : lines.nextLine(this.#opened(), limit), handle);
  }

  /** Yields the text before each `delimiter`, and then any that is left. */
  split(delimiter: string, limit?: number): IterableIterator<string> {
    return iterator(() =>
      this.#isOver ? END : delimiters.nextField(this.#opened(), delimiter, limit)
    );
  }

  /** Reads by the rules of `sscanf`. Without a match it is `null`, and consumes nothing. */
  scanf<F extends string>(format: F): ScanResult<F> | null {
    return scanf(this.#opened(), format);
  }

  /** Skips `text`, or those bytes. Anything else is `EBADMSG`, and too little is `ENODATA`. */
  expect(text: string | Uint8Array): void {
    literals.expect(this.#opened(), text);
  }

  /** Skips `text` if it is next, and tells whether it was. It waits only while that is in doubt. */
  skipText(text: string | Uint8Array): boolean {
    return literals.skipText(this.#opened(), text);
  }

  /** Skips past `delimiter`, in constant memory. If there is none, it is false and at the end. */
  skipUntil(delimiter: string | Uint8Array): boolean {
    return delimiters.skipUntil(this.#opened(), delimiter);
  }

  /** Skips the rest of the line, in constant memory, and its end unless `skipEol` is false. */
  skipLine(skipEol?: boolean): void {
    lines.skipLine(this.#opened(), skipEol);
  }

  /** Skips one line end, if one is next. */
  skipEol(): void {
    lines.skipEol(this.#opened());
  }

  /** Skips the run of characters in `chars`, and returns its size in bytes. */
  skipToken(chars: CSet | string): number {
    return tokens.skipToken(this.#opened(), chars);
  }

  /** Skips `count` bytes, or as many as are left, and returns their number. */
  skip(count: number): number {
    return bytes.skip(this.#opened(), count);
  }

  /** Reads one byte; -1 at the end. */
  getByte(): number {
    return bytes.getByte(this.#opened());
  }

  /** Reads `count` bytes. It returns fewer, or 0, only at the end. */
  read(buf: Uint8Array, count: number): number;
  /** Reads whatever is at hand, as Deno's readers do; `null` at the end. */
  read(buf: Uint8Array): number | null;
  read(buf: Uint8Array, count?: number): number | null {
    return bytes.read(this.#opened(), buf, count);
  }

  /** The same as `read(buf)`, under the name that `@std/io` looks for. */
  readSync(buf: Uint8Array): number | null {
    return this.read(buf);
  }

  /** Reads `count` bytes. If the input ends first, it is `ENODATA`. */
  readBytes(count: number): Uint8Array<ArrayBuffer> {
    return blocks.readBytes(this.#opened(), count);
  }

  /** Reads the text in `count` bytes, or is `ENODATA`. Ending inside a character is `EILSEQ`. */
  readText(count: number): string {
    return blocks.readText(this.#opened(), count);
  }

  /** Reads a binary number, or is `ENODATA`. */
  readNumber<T extends ScalarType>(type: T): NumberOf<T> {
    return readNumber(this.#opened(), type);
  }

  /** Reads `count` binary numbers into a typed array of their own, or is `ENODATA`. */
  readNumbers<T extends NumberType>(type: T, count: number): ArrayOf<T> {
    return readNumbers(this.#opened(), type, count);
  }

  /**
   * Reads an optional `-` and digits in `base`, 2 to 36 and by default 10. No digit is `EBADMSG`, and
   * a value beyond the safe integers `ERANGE`.
   */
  readInteger(base?: number): number {
    return readInteger(this.#opened(), base);
  }

  /** Reads up to `limit` bytes of text before `delimiter` and drops that, or is `ENODATA`. */
  readUntil(delimiter: string, limit?: number): string {
    return delimiters.readUntil(this.#opened(), delimiter, limit);
  }

  /** Like `readUntil`, but returns the bytes without decoding or checking them. */
  readBytesUntil(delimiter: string | Uint8Array, limit?: number): Uint8Array<ArrayBuffer> {
    return delimiters.readBytesUntil(this.#opened(), delimiter, limit);
  }

  /** Reads all the bytes that are left, of which there may be `limit`. */
  readAll(limit?: number): Uint8Array<ArrayBuffer> {
    return blocks.readAll(this.#opened(), limit);
  }

  /** Reads all the text that is left, of at most `limit` bytes. */
  readAllText(limit?: number): string {
    return blocks.readAllText(this.#opened(), limit);
  }

  /**
   * Writes `count` bytes, by default all, to an {@linkcode OutStream} or a plain writer. Returns their
   * number: fewer only at the end.
   */
  copyTo(out: SyncSink, count?: number): number {
    return copying.copyTo(this.#opened(), out, count);
  }

  /** Runs `parser` on at most `limit` bytes. If it throws, nothing is consumed. */
  parse<T>(parser: (input: Cursor) => T, options?: { limit?: number | undefined }): T {
    return messages.parse(this.#opened(), this, parser, options);
  }

  /** Yields what `parser` makes of each message, until the end. It can go on after an error. */
  parseAll<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined },
  ): IterableIterator<T> {
    return iterator(this.#messages(parser, options));
  }

  /**
   * Calls `handle` with each message, as a loop over {@linkcode InStream.parseAll} would. It runs
   * after its message is consumed, so it may use the stream.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * let sum = 0;
   * using input = new InMemory(Uint8Array.of(0, 1, 1, 0)).open();
   * input.parseEach((cursor) => cursor.readNumber("u16be"), (value) => sum += value);
   * assertEquals(sum, 257);
   * ```
   */
  parseEach<T>(
    parser: (input: Cursor) => T,
    handle: (message: T) => unknown,
    options?: { limit?: number | undefined },
  ): void {
    forEach(this, this.#messages(parser, options), handle);
  }

  /**
   * Runs `parser` once on the next `size` bytes, which are the whole input to it, and skips what it
   * leaves. If it throws, nothing is consumed.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("\x05a,b,crest").open();
   * assertEquals(input.frame(input.readNumber("u8"), (list) => [...list.split(",")]), ["a", "b", "c"]);
   * assertEquals(input.line(), "rest");
   * ```
   */
  frame<T>(size: number, parser: (input: Cursor) => T): T {
    return messages.frame(this.#opened(), this, parser, size);
  }

  /**
   * An open stream of the next `count` bytes, in constant memory. Until it is closed, reading this
   * one is `EINVAL`. Closing it skips what is left, and `cancel()` does not. If this stream ends
   * first, that is `ENODATA`.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using archive = new InMemory("one\ntwo\nnext").open();
   * {
   *   using member = archive.take(8, { name: "member" });
   *   assertEquals(member.line(), "one");
   * }
   * assertEquals(archive.line(), "next");
   * ```
   */
  take(count: number, options: InOptions & { name?: string | undefined } = {}): InStream {
    const buffer = this.#opened();
    const loan = new Loan(this, buffer, count);
    const source = new SyncTake(loan, buffer, () => {
      loan.stop(buffer);
      if (this.#lent?.loan !== loan) return;
      this.#lent = undefined;
      this.#buffer = buffer;
      if (!child.cancelled) child.quietly(() => loan.finish(buffer));
    });
    const { limit = buffer.limit, name = this.streamName } = checkOptions(InStream, options);
    const own = { ...options, limit, name, autoClose: true };
    const child: InStream = new InStream(opensOnce(this, () => source), own).open();
    loan.child = child.#buffer;
    this.#lent = { loan, child };
    this.#buffer = undefined;
    return child;
  }

  /** The offset of the next byte. */
  override tellx(): number {
    const buffer = this.#buffer;
    if (buffer !== undefined) return place.tell(buffer);
    return this.#lent?.loan.tell(this.#feed!.buffer) ?? place.tell(this.#opened());
  }

  /** Acquires the source. */
  protected override doOpen(): void {
    const host = {
      stream: this,
      announce: (status: number) => this.setStatus(status),
      fail: (error: unknown) => this.fail(error),
      interrupt: (): never => {
        this.ensureOpen();
        throw cancellation(this);
      },
    };
    const source = this.#openSource();
    this.#feed = new SyncFeed(host, this.#settings, this.readSizes, source);
    this.#buffer = this.#feed.buffer;
  }

  /** Releases the source. */
  protected override doClose(): void {
    const feed = this.#feed!;
    const child = this.#lent?.child;
    this.#feed = this.#lent = undefined;
    this.#buffer = undefined;
    child?.close();
    feed.close(!this.#autoClose);
    if (this.#autoClose && !isStandardStream(feed.source)) feed.source.close?.();
  }

  /** Moves within the buffer, or else moves the source. */
  protected override doSeek(position: number | bigint, mode: SeekMode, most: number): number {
    return place.seek(this.#opened(), { position, mode, most });
  }

  /** Whether the stream was open and has been closed. */
  get #isOver(): boolean {
    return this.#buffer === undefined && this.isSpent;
  }

  get #settable(): settings.Settable {
    return { stream: this, settings: this.#settings, buffer: this.#feed?.buffer, isPending: false };
  }

  /** The buffer, or the reason why there is none. */
  #opened(): InputBuffer {
    return this.#buffer ?? this.#refuse();
  }

  #refuse(): InputBuffer {
    // A standard stream opens here.
    this.ensureOpen();
    if (this.#buffer === undefined) throw lentOut(this);
    return this.#buffer;
  }

  #messages<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined },
  ): () => Next<T> {
    return () => this.#isOver ? END : messages.nextMessage(this.#opened(), this, parser, options);
  }
}
