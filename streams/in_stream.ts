import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import { encodingName } from "./_encodings/encoding.ts";
import type { InputBuffer } from "./_buffer/input_buffer.ts";
import { CursorSource } from "./_buffer/cursor_source.ts";
import { type ReadSettings, readSettings } from "./_buffer/read_settings.ts";
import { setName } from "./_errors/names.ts";
import { checkOptions } from "./_errors/options.ts";
import { hooksOf } from "./_life/hooks.ts";
import { noteNesting } from "./_life/nesting.ts";
import { closeMedium } from "./_media/inner_stream.ts";
import { isStandardStream } from "./_media/runtime.ts";
import { ChunkedPart } from "./_rules/parts/chunked_part.ts";
import { CountedPart } from "./_rules/parts/counted_part.ts";
import { DelimitedPart } from "./_rules/parts/delimited_part.ts";
import { InflatedPart } from "./_rules/parts/inflated_part.ts";
import type { Part } from "./_rules/parts/part.ts";
import {
  checkParent,
  failureOnCutOff,
  opensOnce,
  parentInUse,
} from "./_rules/parts/sub_streams.ts";
import * as blocks from "./_rules/blocks.ts";
import { addSlot, bufferOf, isOver, opened, setBuffer } from "./_rules/buffer_slot.ts";
import * as bytes from "./_rules/bytes.ts";
import * as characters from "./_rules/characters.ts";
import * as copying from "./_rules/copying.ts";
import * as delimiters from "./_rules/delimiters.ts";
import { readInteger } from "./_rules/integers.ts";
import { END, forEach, iterator, type Next, oneUseIterator } from "./_rules/items.ts";
import * as lines from "./_rules/lines.ts";
import * as literals from "./_rules/literals.ts";
import * as messages from "./_rules/messages.ts";
import { readNumber, readNumbers } from "./_rules/numbers.ts";
import * as place from "./_rules/place.ts";
import { scanf } from "./_rules/scanf.ts";
import * as settings from "./_rules/settings.ts";
import * as tokens from "./_rules/tokens.ts";
import { SyncFeed } from "./_waiting/sync_feed.ts";
import { SyncPartSource } from "./_waiting/sync_part_source.ts";
import type { Cursor } from "./cursor.ts";
import { IOBase } from "./io_base.ts";
import type { ArrayOf, NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { StreamError } from "./stream_error.ts";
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
  /** Present while a sub-stream is open. The slot is empty meanwhile, so that calls fail. */
  #child: { part: Part; stream: InStream } | undefined;
  /** Why a sub-stream was closed, if its parent did that. Every later call throws it. */
  #cutOff: StreamError | undefined;

  /** Wraps `source`. A function is called by each `open()`, which is all that a new medium needs. */
  constructor(source: SyncSource | (() => SyncSource), options: InOptions & WrapOptions = {}) {
    super(checkOptions(new.target, options).bufSize);
    addSlot(this);
    if (source instanceof CursorSource) source.setBuffer = (buffer) => setBuffer(this, buffer);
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
    return place.location(opened(this));
  }

  /** Whether nothing is left to read. It waits for a byte if need be, and is true once closed. */
  get eof(): boolean {
    const buffer = bufferOf(this);
    if (buffer !== undefined) return !place.hasContent(buffer);
    return isOver(this) || !place.hasContent(opened(this));
  }

  /** Whether a line end is next, or nothing. */
  get eol(): boolean {
    return lines.eol(opened(this));
  }

  /** The next character, left unread; {@linkcode EOF_CHAR} at the end. */
  preview(): string {
    return characters.preview(opened(this));
  }

  /** Reads one character; {@linkcode EOF_CHAR} at the end. */
  get(): string {
    return characters.get(opened(this));
  }

  /** Unreads the character that {@linkcode InStream.get} has just read; otherwise `EINVAL`. */
  putBack(): void {
    characters.putBack(opened(this));
  }

  /** The next `count` characters, left unread; fewer only at the end. */
  peek(count: number): string {
    return blocks.peek(opened(this), count);
  }

  /** The next `count` bytes, left unread; fewer only at the end. */
  peekBytes(count: number): Uint8Array<ArrayBuffer> {
    return blocks.peekBytes(opened(this), count);
  }

  /** Reads the run of characters in `chars`, which may be empty, of at most `limit` bytes. */
  token(chars: CSet | string, limit?: number): string;
  /** Stores the whole characters of the run that fit in `count` bytes, and returns their size. */
  token(chars: CSet | string, buf: Uint8Array, count?: number): number;
  token(chars: CSet | string, into?: number | Uint8Array, count?: number): string | number {
    return tokens.token(opened(this), chars, into, count);
  }

  /** Reads a line of at most `limit` bytes, and drops its end. Returns `""` at the end. */
  line(limit?: number): string;
  /** Stores up to `count` bytes of the line, and returns their number. The rest stays unread. */
  line(buf: Uint8Array, count?: number): number;
  line(into?: number | Uint8Array, count?: number): string | number {
    return lines.line(opened(this), into, count);
  }

  /** Like {@linkcode InStream.line}, but returns the bytes without decoding or checking them. */
  lineBytes(limit?: number): Uint8Array<ArrayBuffer> {
    return lines.lineBytes(opened(this), limit);
  }

  /** Reads a line of at most `limit` bytes, and its end as it stands. It is `""` only at the end. */
  rawLine(limit?: number): string {
    return lines.rawLine(opened(this), limit);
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
    forEach(this, () => isOver(this) ? END : lines.nextLine(opened(this), limit), handle);
  }

  /** Yields the text before each `delimiter`, and then any that is left. */
  split(delimiter: string, limit?: number): IterableIterator<string> {
    return iterator(() =>
      isOver(this) ? END : delimiters.nextField(opened(this), delimiter, limit)
    );
  }

  /** Reads by the rules of `sscanf`. Without a match it is `null`, and consumes nothing. */
  scanf<F extends string>(format: F): ScanResult<F> | null {
    return scanf(opened(this), format);
  }

  /** Skips `text`, or those bytes. Anything else is `EBADMSG`, and too little is `ENODATA`. */
  expect(text: string | Uint8Array): void {
    literals.expect(opened(this), text);
  }

  /** Skips `text` if it is next, and tells whether it was. It waits only while that is in doubt. */
  skipText(text: string | Uint8Array): boolean {
    return literals.skipText(opened(this), text);
  }

  /** Skips past `delimiter`, in constant memory. If there is none, it is false and at the end. */
  skipUntil(delimiter: string | Uint8Array): boolean {
    return delimiters.skipUntil(opened(this), delimiter);
  }

  /** Skips the rest of the line, in constant memory, and its end unless `skipEol` is false. */
  skipLine(skipEol?: boolean): void {
    lines.skipLine(opened(this), skipEol);
  }

  /** Skips one line end, if one is next. */
  skipEol(): void {
    lines.skipEol(opened(this));
  }

  /** Skips the run of characters in `chars`, and returns its size in bytes. */
  skipToken(chars: CSet | string): number {
    return tokens.skipToken(opened(this), chars);
  }

  /** Skips `count` bytes, or as many as are left, and returns their number. */
  skip(count: number): number {
    return bytes.skip(opened(this), count);
  }

  /** Skips `count` bytes, or is `ENODATA`. */
  skipBytes(count: number): void {
    bytes.skipBytes(opened(this), count);
  }

  /** Reads one byte; -1 at the end. */
  getByte(): number {
    return bytes.getByte(opened(this));
  }

  /** Reads `count` bytes. It returns fewer, or 0, only at the end. */
  read(buf: Uint8Array, count: number): number;
  /** Reads whatever is at hand, as Deno's readers do; `null` at the end. */
  read(buf: Uint8Array): number | null;
  read(buf: Uint8Array, count?: number): number | null {
    return bytes.read(opened(this), buf, count);
  }

  /** The same as `read(buf)`, under the name that `@std/io` looks for. */
  readSync(buf: Uint8Array): number | null {
    return this.read(buf);
  }

  /** Reads `count` bytes. If the input ends first, it is `ENODATA`. */
  readBytes(count: number): Uint8Array<ArrayBuffer> {
    return blocks.readBytes(opened(this), count);
  }

  /** Reads the text in `count` bytes, or is `ENODATA`. Ending inside a character is `EILSEQ`. */
  readText(count: number): string {
    return blocks.readText(opened(this), count);
  }

  /** Reads a binary number, or is `ENODATA`. */
  readNumber<T extends ScalarType>(type: T): NumberOf<T> {
    return readNumber(opened(this), type);
  }

  /** Reads `count` binary numbers into a typed array of their own, or is `ENODATA`. */
  readNumbers<T extends NumberType>(type: T, count: number): ArrayOf<T> {
    return readNumbers(opened(this), type, count);
  }

  /**
   * Reads an optional `-` and digits in `base`, 2 to 36 and by default 10. No digit is `EBADMSG`, and
   * a value beyond the safe integers `ERANGE`.
   */
  readInteger(base?: number): number {
    return readInteger(opened(this), base);
  }

  /** Reads up to `limit` bytes of text before `delimiter` and drops that, or is `ENODATA`. */
  readUntil(delimiter: string, limit?: number): string {
    return delimiters.readUntil(opened(this), delimiter, limit);
  }

  /** Like `readUntil`, but returns the bytes without decoding or checking them. */
  readBytesUntil(delimiter: string | Uint8Array, limit?: number): Uint8Array<ArrayBuffer> {
    return delimiters.readBytesUntil(opened(this), delimiter, limit);
  }

  /** Reads all the bytes that are left, of which there may be `limit`. */
  readAll(limit?: number): Uint8Array<ArrayBuffer> {
    return blocks.readAll(opened(this), limit);
  }

  /** Reads all the text that is left, of at most `limit` bytes. */
  readAllText(limit?: number): string {
    return blocks.readAllText(opened(this), limit);
  }

  /**
   * Writes `count` bytes, by default all, to an {@linkcode OutStream} or a plain writer. Returns their
   * number: fewer only at the end.
   */
  copyTo(out: SyncSink, count?: number): number {
    return copying.copyTo(opened(this), out, count);
  }

  /** Runs `parser` on at most `limit` bytes. If it throws, nothing is consumed. */
  parse<T>(parser: (input: Cursor) => T, options?: { limit?: number | undefined }): T {
    return messages.parse(opened(this), this, parser, options);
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
    return messages.frame(opened(this), this, parser, size);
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
    return this.#take(
      (buffer) => new CountedPart(this, buffer ? bytes.checkLength(buffer, count) : count),
      options,
    );
  }

  /** An open stream of the bytes before the next `delimiter`. */
  takeUntil(
    delimiter: string | Uint8Array,
    options: InOptions & { name?: string | undefined } = {},
  ): InStream {
    return this.#take(() => new DelimitedPart(this, delimiter), options);
  }

  /** An open stream that joins chunks, each of which has a head. */
  takeChunks(
    head: (input: Cursor, index: number) => number | null,
    options: InOptions & { name?: string | undefined } = {},
  ): InStream {
    return this.#take(
      () => new ChunkedPart(this, head, (buffer, parser) => this.#parseForPart(buffer, parser)),
      options,
    );
  }

  /** An open stream of the content of one compressed stream. */
  takeInflated(
    format: "deflate" | "deflate-raw" | "gzip",
    options: InOptions & { name?: string | undefined } = {},
  ): InStream {
    return this.#take(() => new InflatedPart(this, format), options);
  }

  /** Makes an `EBADMSG` that names the position and the stream, for the caller to throw. */
  malformed(message: string): StreamError {
    const buffer = this.#child === undefined ? opened(this) : this.#feed!.buffer;
    return buffer.malformed(message, bufferOf(this)?.offset ?? this.#child!.part.tell(buffer));
  }

  /** The offset of the next byte. */
  override tellx(): number {
    const buffer = bufferOf(this);
    if (buffer !== undefined) return place.tell(buffer);
    return this.#child?.part.tell(this.#feed!.buffer) ?? place.tell(opened(this));
  }

  /** Whether the program has closed the stream after it was open. */
  protected override get isSpent(): boolean {
    return super.isSpent && this.#cutOff === undefined;
  }

  /** Throws `ECANCELED` if its parent was closed under it, and otherwise `EBADF` unless it is open. */
  protected override ensureOpen(): void {
    if (this.#cutOff !== undefined) throw this.#cutOff;
    super.ensureOpen();
  }

  /** Acquires the source. */
  protected override doOpen(): void {
    this.#feed = new SyncFeed(hooksOf(this), this.#settings, this.#openSource());
    setBuffer(this, this.#feed.buffer);
  }

  /** Releases the source. */
  protected override doClose(): void {
    const feed = this.#feed!, child = this.#child;
    this.#feed = this.#child = undefined;
    setBuffer(this, undefined);
    if (child !== undefined) {
      child.stream.#cutOff = failureOnCutOff(child.part);
      child.stream.close();
    }
    feed.close(!this.#autoClose);
    if (this.#autoClose && !isStandardStream(feed.source)) closeMedium(feed.source, this.cancelled);
  }

  /** Moves within the buffer, or else moves the source. */
  protected override doSeek(position: number | bigint, mode: SeekMode, most: number): number {
    return place.seek(opened(this), { position, mode, most });
  }

  get #settable(): settings.Settable {
    return { stream: this, settings: this.#settings, buffer: this.#feed?.buffer, isPending: false };
  }

  #take(
    newPart: (buffer?: InputBuffer) => Part,
    options: InOptions & { name?: string | undefined },
  ): InStream {
    const buffer = opened(this);
    const part = newPart(buffer);
    checkParent(this, buffer);
    const source = new SyncPartSource(part, buffer, () => this.#endTake(part, stream));
    const { limit = buffer.limit, name = this.streamName } = checkOptions(InStream, options);
    const own = { ...options, limit, name, autoClose: true };
    const stream: InStream = new InStream(opensOnce(this, () => source), own).open();
    noteNesting(stream, this);
    this.#child = { part, stream };
    setBuffer(this, undefined);
    return stream;
  }

  /** Runs a parser for the open sub-stream. This stream is its cursor, and has the buffer meanwhile. */
  #parseForPart<T>(buffer: InputBuffer, parser: (input: Cursor) => T): T {
    if (buffer.hold !== undefined) throw parentInUse(this);
    setBuffer(this, buffer);
    try {
      return messages.parse(buffer, this, parser, undefined);
    } finally {
      setBuffer(this, undefined);
    }
  }

  /** Takes the position back from `child`, which is closing, unless this stream has closed first. */
  #endTake(part: Part, child: InStream): void {
    if (this.#child?.part === part) {
      const { buffer } = this.#feed!;
      child.quietly(() => {
        part.leave(buffer);
        if (!child.cancelled) part.finish(buffer);
      });
      this.#child = undefined;
      setBuffer(this, this.#feed?.buffer);
    }
    part.close();
  }

  #messages<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined },
  ): () => Next<T> {
    return () => isOver(this) ? END : messages.nextMessage(opened(this), this, parser, options);
  }
}
