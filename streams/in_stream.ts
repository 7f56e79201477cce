import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import { encodingName } from "./_encodings/encoding.ts";
import type { InputBuffer } from "./_buffer/input_buffer.ts";
import { type ReadSettings, readSettings } from "./_buffer/read_settings.ts";
import { asNumber, checkCount } from "./_errors/checks.ts";
import { cancellation, closedBeforeLoop, parentInUse } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { checkOptions } from "./_errors/options.ts";
import { hooksOf } from "./_life/hooks.ts";
import { noteNesting } from "./_life/nesting.ts";
import { closeMedium, openSync } from "./_media/inner_stream.ts";
import { isStandardStream } from "./_media/runtime.ts";
import { ChunkedPart } from "./_rules/parts/chunked_part.ts";
import { CountedPart } from "./_rules/parts/counted_part.ts";
import { DelimitedPart } from "./_rules/parts/delimited_part.ts";
import { InflatedPart } from "./_rules/parts/inflated_part.ts";
import type { Part } from "./_rules/parts/part.ts";
import { checkParent, failureOnCutOff, opensOnce } from "./_rules/parts/sub_streams.ts";
import * as blocks from "./_rules/blocks.ts";
import * as slot from "./_rules/buffer_slot.ts";
import * as bytes from "./_rules/bytes.ts";
import * as characters from "./_rules/characters.ts";
import * as copying from "./_rules/copying.ts";
import * as delimiters from "./_rules/delimiters.ts";
import { readInteger } from "./_rules/integers.ts";
import { END, forEach, iterator, type Next, oneUseIterator } from "./_rules/items.ts";
import * as lines from "./_rules/lines.ts";
import * as literals from "./_rules/literals.ts";
import * as messages from "./_rules/messages.ts";
import * as numbers from "./_rules/numbers.ts";
import * as place from "./_rules/place.ts";
import { scanf } from "./_rules/scanf.ts";
import * as settings from "./_rules/settings.ts";
import { tap } from "./_rules/tapping.ts";
import * as tokens from "./_rules/tokens.ts";
import * as runs from "./_support/runs.ts";
import { SyncFeed } from "./_waiting/sync_feed.ts";
import { SyncPartSource } from "./_waiting/sync_part_source.ts";
import type { Cursor } from "./cursor.ts";
import { IOBase } from "./io_base.ts";
import type { ArrayOf, NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { StreamError } from "./stream_error.ts";
import type { InOptions, SeekMode, SyncSink, SyncSource, WrapOptions } from "./types.ts";

// V8 looks an imported function up at each call, which costs a small call a fifth of its time.
const bufferOf = slot.bufferOf,
  opened = slot.opened,
  presentRun = runs.presentRun,
  readNumber = numbers.readNumber;

/**
 * Reads lines, fields, numbers and bytes from a synchronous source. It is the base of
 * {@linkcode InFile} and {@linkcode InMemory}. It has all the calls of a
 * {@linkcode Cursor}.
 *
 * A call that fails consumes nothing, except that a skip or a copy keeps its progress. Besides the
 * codes that it names, any reading call may throw a {@linkcode StreamError} with one of these:
 *
 * - `EBADF`: the stream is not open.
 * - `EINVAL`: an argument has the wrong type or is out of range, or a sub-stream is open.
 * - `EILSEQ`: a call for text has met bytes that are invalid in the encoding.
 * - `ECANCELED`: this stream reads from another one, which was closed or reopened under it.
 * - The source's own failure, such as `EISDIR` or `EIO`. The call may be tried again. If the source
 *   then reports its end, the failure is thrown again.
 *
 * @example Reading from a file of Deno's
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
  // A public member with no JSDoc shows that of `Cursor`, both in an editor and in `deno doc`.
  // Overloads need their own, because they would not get the text that belongs to each.

  readonly #openSource: () => SyncSource;
  readonly #settings: ReadSettings;
  readonly #autoClose: boolean;
  #feed: SyncFeed | undefined;
  /** Set while a sub-stream is open. `bufferOf(this)` is then undefined, so reading calls fail. */
  #child: { part: Part; stream: InStream } | undefined;
  /** Set on a sub-stream whose parent was closed under it. Every later call throws it. */
  #cutOff: StreamError | undefined;
  /** The run of code that cancelled the stream while a loop over it was awaiting something. */
  #interruptedIn: number | undefined;

  /**
   * Makes a closed stream that reads from `source`.
   *
   * @param source A {@linkcode SyncSource}, or a function that opens one. Each `open()` calls that
   * function, so a subclass for another medium needs nothing more. If the source is a stream of this
   * library, this stream opens it if need be.
   * @throws {StreamError} `EINVAL` if an option is invalid, such as an unknown `encoding`.
   */
  constructor(source: SyncSource | (() => SyncSource), options: InOptions & WrapOptions = {}) {
    super(checkOptions(new.target, options).bufSize);
    slot.addSlot(this);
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
   * @throws {StreamError} `EINVAL` if it is set to an unknown label, inside a parser, or after text
   * was read in ISO-2022-JP.
   */
  get encoding(): string {
    return encodingName(this.#feed?.buffer.detector.encoding ?? this.#settings.given);
  }

  set encoding(label: string) {
    settings.setEncoding(this.#settable, label);
  }

  /**
   * What a call for text does with invalid bytes. It starts as {@linkcode InOptions.invalid}.
   * Setting it holds from the next call on, and is `EINVAL` inside a parser.
   */
  get invalidText(): "throw" | "replace" {
    return this.#settings.invalid;
  }

  set invalidText(invalid: "throw" | "replace") {
    settings.setInvalid(this.#settable, invalid);
  }

  /**
   * What ends a line. It starts as {@linkcode InOptions.lineEnd}. Setting it holds from the next
   * call on, and is `EINVAL` inside a parser.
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

  get location(): { line: number; column: number } {
    return place.location(opened(this));
  }

  /**
   * Whether the input has ended. It waits for a byte if none has come. Once it is true, it stays
   * true until a seek, even if the file grows. It is also true once the program has closed the
   * stream.
   *
   * @throws {StreamError} `EBADF` if the stream has never been opened.
   * @throws {StreamError} `ECANCELED` if other code cancels the stream while a loop over it awaits
   * something.
   */
  get eof(): boolean {
    const buffer = bufferOf(this);
    if (buffer === undefined) return this.#isOver() || !place.hasContent(opened(this));
    buffer.askedIn = presentRun();
    return !place.hasContent(buffer);
  }

  get eol(): boolean {
    return lines.eol(opened(this));
  }

  preview(): string {
    return characters.preview(opened(this));
  }

  get(): string {
    return characters.get(opened(this));
  }

  putBack(): void {
    characters.putBack(opened(this));
  }

  peek(count: number): string {
    return blocks.peek(opened(this), count);
  }

  peekBytes(count: number): Uint8Array<ArrayBuffer> {
    return blocks.peekBytes(opened(this), count);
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
  token(chars: CSet | string, into?: number | Uint8Array, count?: number): string | number {
    return tokens.token(opened(this), chars, into, count);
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
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("one\r\n\nlast").open();
   * const lines = [];
   * while (!input.eof) lines.push(input.line());
   * assertEquals(lines, ["one", "", "last"]);
   * assertEquals(input.line(), ""); // The input has ended.
   * ```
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
  line(into?: number | Uint8Array, count?: number): string | number {
    return lines.line(opened(this), into, count);
  }

  nextLine(limit?: number): string | null {
    return lines.lineOrNull(opened(this), limit);
  }

  lineBytes(limit?: number): Uint8Array<ArrayBuffer> {
    return lines.lineBytes(opened(this), limit);
  }

  rawLine(limit?: number): string {
    return lines.rawLine(opened(this), limit);
  }

  /**
   * Iterates over the remaining lines, each without its line end. The last line needs no line end.
   * The loop does not close the stream.
   *
   * The iterator can go on after an error, but it is finished after a `break`. Call `lines()` again
   * to read on. The iterators of `split` and `parseAll` go on after a `break` too.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("name\nAda\nGrace").open();
   * input.skipLine();
   * assertEquals([...input.lines()], ["Ada", "Grace"]);
   * ```
   *
   * @typeParam Lines The type of the iterator. Leave it to its default.
   * @param limit The most bytes that a line may have. The default is the stream's `limit`.
   * @returns An iterator that is done at the end of the input.
   * @throws {StreamError} `ERANGE` from the step that meets a line longer than `limit`.
   * @throws {StreamError} `EILSEQ` from the step that meets text which is invalid in the stream's
   * encoding.
   */
  // The type parameter lets a subclass still override this with a plain `IterableIterator`.
  lines<Lines extends IteratorObject<string> = IteratorObject<string>>(
    limit?: number,
  ): NoInfer<Lines>;
  /**
   * Iterates over the remaining lines, up to the end of the input. This is the same call, in the
   * type that a subclass may override it with.
   *
   * @throws {StreamError} `ERANGE` or `EILSEQ` from the step that meets a line which is too long or
   * invalid.
   */
  lines(limit?: number): IterableIterator<string>;
  lines(limit?: number): IterableIterator<string> {
    let isFirst = true;
    return oneUseIterator(() => {
      if (isFirst) this.#checkLoop(limit);
      isFirst = false;
      return this.eof ? END : this.line(limit);
    });
  }

  /**
   * Calls `handle` with each remaining line, without its line end, and returns at the end of the
   * input. An error from `handle` ends the call and comes out unchanged. Another call goes on with
   * the next line.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * const lengths: number[] = [];
   * new InMemory("a\nbcd\nef").open().forEachLine((line) => lengths.push(line.length));
   * assertEquals(lengths, [1, 3, 2]);
   * ```
   *
   * @param handle Runs once for each line, after the line is consumed.
   * @param options `limit` is the most bytes that a line may have. The default is the stream's
   * `limit`.
   * @throws {StreamError} `ERANGE` if a line is longer than `limit`.
   * @throws {StreamError} `EINVAL` if `handle` returns a promise.
   * @throws {StreamError} `EILSEQ` if a line is invalid in the stream's encoding.
   */
  forEachLine(handle: (line: string) => unknown, options?: { limit?: number | undefined }): void {
    messages.checkCallOptions(this, options);
    const limit = options?.limit;
    this.#checkLoop();
    forEach(this, () => slot.isOver(this) ? END : lines.nextLine(opened(this), limit), handle);
  }

  split(delimiter: string, limit?: number): IterableIterator<string> {
    return iterator(this.#items((buffer) => delimiters.nextField(buffer, delimiter, limit)));
  }

  scanf<F extends string>(format: F): ScanResult<F> | null {
    return scanf(opened(this), format);
  }

  expect(text: string | Uint8Array): void {
    literals.expect(opened(this), text);
  }

  skipText(text: string | Uint8Array): boolean {
    return literals.skipText(opened(this), text);
  }

  skipUntil(delimiter: string | Uint8Array): boolean {
    return delimiters.skipUntil(opened(this), delimiter);
  }

  skipLine(skipEol?: boolean): void {
    lines.skipLine(opened(this), skipEol);
  }

  skipEol(): void {
    lines.skipEol(opened(this));
  }

  skipToken(chars: CSet | string): number {
    return tokens.skipToken(opened(this), chars);
  }

  skip(count: number | bigint): number {
    return bytes.skip(opened(this), count);
  }

  skipBytes(count: number | bigint): void {
    bytes.skipBytes(opened(this), count);
  }

  getByte(): number {
    return bytes.getByte(opened(this));
  }

  /**
   * Waits for `count` bytes, and stores them at the start of `buf`.
   *
   * @returns The number of bytes stored. It is less than `count` only at the end of the input.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   */
  read(buf: Uint8Array, count: number): number;
  /**
   * Stores the bytes that are at hand in `buf`, as Deno's readers do. It waits only if there are
   * none.
   *
   * @returns The number of bytes stored, or `null` at the end of the input.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  read(buf: Uint8Array): number | null;
  read(buf: Uint8Array, count?: number): number | null {
    return bytes.read(opened(this), buf, count);
  }

  /**
   * Does what `read(buf)` does, under the name that `@std/io` looks for.
   *
   * @returns The number of bytes stored, or `null` at the end of the input.
   * @throws {StreamError} The source's own failure, such as `EIO`.
   */
  readSync(buf: Uint8Array): number | null {
    return this.read(buf);
  }

  readBytes(count: number | bigint): Uint8Array<ArrayBuffer> {
    return blocks.readBytes(opened(this), count);
  }

  readText(count: number | bigint): string {
    return blocks.readText(opened(this), count);
  }

  readNumber<T extends ScalarType>(type: T): NumberOf<T> {
    return readNumber(opened(this), type);
  }

  readNumbers<T extends NumberType>(type: T, count: number): ArrayOf<T> {
    return numbers.readNumbers(opened(this), type, count);
  }

  readInteger(base?: number): number {
    return readInteger(opened(this), base);
  }

  readUntil(delimiter: string, limit?: number): string {
    return delimiters.readUntil(opened(this), delimiter, limit);
  }

  readBytesUntil(delimiter: string | Uint8Array, limit?: number): Uint8Array<ArrayBuffer> {
    return delimiters.readBytesUntil(opened(this), delimiter, limit);
  }

  readAll(limit?: number): Uint8Array<ArrayBuffer> {
    return blocks.readAll(opened(this), limit);
  }

  readAllText(limit?: number): string {
    return blocks.readAllText(opened(this), limit);
  }

  /**
   * Copies bytes to `out`, in constant memory. It neither flushes nor closes `out`. If the copy
   * fails, only the bytes that `out` took are consumed.
   *
   * @example Adding up bytes as they are copied
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * let sum = 0;
   * function writeSync(bytes: Uint8Array): number {
   *   for (const byte of bytes) sum += byte;
   *   return bytes.length;
   * }
   *
   * using input = new InMemory(Uint8Array.of(1, 2, 3, 4)).open();
   * assertEquals([input.copyTo({ writeSync }, 3), sum], [3, 6]);
   * ```
   *
   * @param out An `OutStream`, or any object with a `writeSync` method.
   * @param count The most bytes to copy. The default is all that are left.
   * @returns The number of bytes copied. It is less than `count` only at the end of the input.
   * @throws {StreamError} The failure of `out`, such as `ENOSPC`.
   */
  copyTo(out: SyncSink, count?: number | bigint): number {
    return copying.copyTo(opened(this), out, count);
  }

  parse<T>(parser: (input: Cursor) => T, options?: { limit?: number | undefined }): T {
    return messages.parse(opened(this), this, parser, options);
  }

  /**
   * Iterates over the remaining messages, each as `parse` reads it. The loop ends when the input
   * ends between two messages.
   *
   * After an error, the position is at the start of the bad message. Move past it, for example with
   * `skipLine()`, and the iterator goes on.
   *
   * @typeParam T The type of the message.
   * @param parser A synchronous function that reads one message from the cursor that it gets.
   * @param options `limit` is the most bytes that one message may span. The default is the stream's
   * `limit`.
   * @throws {StreamError} `ENODATA` if the input ends inside a message, and the parser needs the
   * rest.
   * @throws {StreamError} `EINVAL` from the step in which `parser` consumes nothing, because the
   * loop would never end.
   */
  parseAll<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined },
  ): IterableIterator<T> {
    return iterator(this.#messages(parser, options));
  }

  /**
   * Calls `handle` with each remaining message, and returns when the input ends between two
   * messages. An error ends the call, and another call goes on from there.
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
   *
   * @typeParam T The type of the message.
   * @param parser A synchronous function that reads one message from the cursor that it gets.
   * @param handle Runs once for each message, after the message is consumed. Unlike `parser`, it
   * may change things and use the stream.
   * @param options `limit` is the most bytes that one message may span. The default is the stream's
   * `limit`.
   * @throws {StreamError} `ENODATA` if the input ends inside a message, and the parser needs the
   * rest.
   * @throws {StreamError} `EINVAL` if `parser` consumes nothing, or `handle` returns a promise.
   */
  parseEach<T>(
    parser: (input: Cursor) => T,
    handle: (message: T) => unknown,
    options?: { limit?: number | undefined },
  ): void {
    forEach(this, this.#messages(parser, options), handle);
  }

  frame<T>(size: number | bigint, parser: (input: Cursor) => T): T {
    return messages.frame(opened(this), this, parser, size);
  }

  /**
   * Returns a sub-stream that reads the next `count` bytes, such as a member of an archive. It
   * seeks from 0 to `count` if this stream, its parent, can seek. A seek beyond `count` is
   * `EINVAL`.
   *
   * These rules hold for every sub-stream, also from `takeUntil`, `takeChunks` and `takeInflated`:
   *
   * - It is open already, and cannot be opened again. It takes constant memory, however long its
   *   part of the parent is.
   * - Its offsets count from its own start, also in errors.
   * - While it is open, reading the parent is `EINVAL`.
   * - Closing it skips the rest of the part, and leaves the parent just after the part. A `using`
   *   block does that even if the block threw. `cancel()` skips nothing, and `use` calls it if its
   *   body throws.
   * - If the parent ends inside the part, the call that meets the end is `ENODATA`. Leaving a
   *   `using` block throws that too, unless a call has thrown it already.
   * - If the parent is closed or cancelled first, the sub-stream's calls are `ECANCELED`, unless it
   *   had been read to its end.
   *
   * @example
   * ```ts
   * import { InMemory, IO_END } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using archive = new InMemory("one\ntwo\nnext").open();
   * {
   *   using member = archive.take(8, { name: "member" });
   *   member.seekx(-4, IO_END);
   *   assertEquals(member.line(), "two");
   *   member.seekx(0);
   *   assertEquals(member.line(), "one");
   * }
   * assertEquals(archive.line(), "next");
   * ```
   *
   * @param count The number of bytes.
   * @param options How the sub-stream reads. Only `limit` and `name` default to those of the
   * parent, so give `encoding` or `binary` again.
   * @returns The sub-stream, which is open.
   * @throws {StreamError} `EINVAL` if `count` is negative, or the call is made inside a parser.
   * @throws {StreamError} `ERANGE` if the sub-stream would lie more than 256 streams deep.
   */
  take(count: number | bigint, options: InOptions & { name?: string | undefined } = {}): InStream {
    const size = asNumber(count);
    return this.#take(
      (buffer) => new CountedPart(this, buffer ? bytes.checkLength(buffer, size) : size),
      options,
    );
  }

  /**
   * Returns a sub-stream that reads the bytes before the next `delimiter`, such as a part of a
   * multipart upload. Closing the sub-stream drops the delimiter. The rules and options of
   * {@linkcode InStream.prototype.take} apply.
   *
   * The sub-stream holds back only bytes that may still prove to be the delimiter. If the parent
   * ends without a delimiter, the sub-stream gives all of the bytes and is then `ENODATA`. With the
   * option `orEnd`, a clean end of the parent ends the sub-stream instead, as the last mail of a
   * mailbox needs. A parent that is cut off or fails is still an error.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * // In a JSON text sequence of RFC 7464, the byte 1E comes before each record.
   * using input = new InMemory('\x1e{"id":1}\n\x1e[2]\n').open();
   * input.expect("\x1e");
   * const records = [];
   * while (!input.eof) {
   *   using record = input.takeUntil("\x1e", { orEnd: true });
   *   records.push(JSON.parse(record.readAllText()));
   * }
   * assertEquals(records, [{ id: 1 }, [2]]);
   * ```
   *
   * @param delimiter Text, which matches in the parent's encoding, or raw bytes.
   * @throws {StreamError} `EINVAL` if `delimiter` is empty.
   * @throws {StreamError} `ENODATA` from the sub-stream, if the input ends before a delimiter and
   * `orEnd` is not set.
   */
  takeUntil(
    delimiter: string | Uint8Array,
    options: InOptions & { name?: string | undefined; orEnd?: boolean | undefined } = {},
  ): InStream {
    return this.#take(() => new DelimitedPart(this, delimiter, options), options);
  }

  /**
   * Returns a sub-stream that joins chunks, each of which follows a head that tells its size. An
   * example is the chunked body of HTTP. The rules and options of
   * {@linkcode InStream.prototype.take} apply.
   *
   * `head` runs only when a call on the sub-stream needs more bytes than the chunks so far hold. An
   * error from `head` comes out of that call unchanged. If closing is the first to meet such an
   * error, it is the `cause` of a {@linkcode StreamError}.
   *
   * Only the parent's `limit` bounds a head, so give the calls in it a limit of their own.
   * Cancelling the sub-stream leaves the parent no earlier than the start of the current chunk's
   * data.
   *
   * @example The chunked body of HTTP
   * ```ts
   * import { type Cursor, InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * function httpChunk(input: Cursor, index: number): number | null {
   *   if (index > 0) input.expect("\r\n"); // the end of the chunk before
   *   const digits = /^[\da-f]{1,12}(?=[ \t]*(?:;|$))/i.exec(input.readUntil("\r\n", 1024));
   *   if (digits === null) throw input.malformed("Bad size of a chunk");
   *   const size = parseInt(digits[0], 16);
   *   if (size > 0) return size;
   *   while (input.readUntil("\r\n", 1024) !== ""); // the trailers
   *   return null;
   * }
   *
   * using http = new InMemory("3\r\nhel\r\n2\r\nlo\r\n0\r\n\r\nnext").open();
   * {
   *   using body = http.takeChunks(httpChunk);
   *   assertEquals(body.readAllText(), "hello");
   * }
   * assertEquals(http.line(), "next");
   * ```
   *
   * @param head A parser that runs on the parent before each chunk, with `index` counting from 0.
   * It returns the size of the chunk, which may be 0, or `null` after the last chunk. It may return
   * `null` without reading. After its last read it may note something, such as a flag for the last
   * chunk.
   * @throws {StreamError} `EINVAL` from the sub-stream, if `head` returns something that is no
   * size, or returns 0 and has consumed nothing.
   * @throws {StreamError} `ENODATA` from the sub-stream, if the input ends inside a chunk.
   */
  takeChunks(
    head: (input: Cursor, index: number) => number | null,
    options: InOptions & { name?: string | undefined } = {},
  ): InStream {
    return this.#take(
      () => new ChunkedPart(this, head, (buffer, parser) => this.#parseForPart(buffer, parser)),
      options,
    );
  }

  /**
   * Returns a sub-stream that decompresses the data that comes next, such as an entry of a zip
   * archive. It finds the end of the compressed data by itself, and consumes no byte after it. The
   * rules and options of {@linkcode InStream.prototype.take} apply.
   *
   * Closing the sub-stream decompresses the rest and checks the checksum. Its calls are `ENODATA`
   * if the data is cut off. They are `EBADMSG` if the data is damaged or has another format, and
   * `ENOTSUP` if it needs a preset dictionary.
   *
   * @example
   * ```ts
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * const packed = new Response("hello").body!.pipeThrough(new CompressionStream("deflate"));
   * const bytes = await new Blob([await new Response(packed).blob(), "next"]).bytes();
   *
   * using input = new InMemory(bytes).open();
   * {
   *   using content = input.takeInflated("deflate");
   *   assertEquals(content.readAllText(), "hello");
   * }
   * assertEquals(input.line(), "next");
   * ```
   *
   * @param format The format, as `DecompressionStream` names it. `"gzip"` is one member of an
   * archive, and `InGzip` reads all of them.
   * @throws {StreamError} `ENOTSUP` in a browser, or if the runtime's zlib does not work as this
   * call needs.
   */
  takeInflated(
    format: "deflate" | "deflate-raw" | "gzip",
    options: InOptions & { name?: string | undefined } = {},
  ): InStream {
    return this.#take(() => new InflatedPart(this, format), options);
  }

  /**
   * Shows `observer` each byte that the program consumes, until `end()` is called or the stream
   * closes. So a checksum or a digest needs no second pass.
   *
   * Each byte is shown once, in order, and in large pieces. All have been shown when `end()`
   * returns. Skips are shown, and so is what a sub-stream consumes, which for `takeInflated` is the
   * compressed bytes. A peek, a parser that failed and a character that was put back are not shown.
   *
   * While a stream has a tap, it cannot seek outside a parser. A line that ends at a CR then waits
   * for the next byte, so that its LF is shown with it. A stream may have several taps.
   *
   * @example A checksum that follows its data
   * ```ts
   * import { createHash } from "node:crypto";
   * import { InMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using input = new InMemory("abc\na9993e364706816aba3e25717850c26c9cd0d89d").open();
   * const hash = createHash("sha1");
   * {
   *   using _ = input.tap(hash);
   *   assertEquals(input.readText(3), "abc");
   * }
   * input.skipEol();
   * input.expect(hash.digest("hex"));
   * ```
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
    const buffer = opened(this);
    return tap(buffer, observer, {
      isPending: () => false,
      tell: () => this.#child?.part.tell(buffer) ?? buffer.offset,
      fail: (error) => this.fail(error),
    });
  }

  malformed(message: string): StreamError {
    const buffer = this.#child === undefined ? opened(this) : this.#feed!.buffer;
    return buffer.malformed(message, bufferOf(this)?.offset ?? this.#child!.part.tell(buffer));
  }

  /**
   * Returns the offset of the next byte to be read.
   *
   * @throws {StreamError} `EBADF` if the stream is not open.
   */
  override tellx(): number {
    const buffer = bufferOf(this);
    if (buffer !== undefined) return place.tell(buffer);
    return this.#child?.part.tell(this.#feed!.buffer) ?? place.tell(opened(this));
  }

  /** Whether the program has closed the stream. It is false if a parent closed the stream. */
  protected override get isSpent(): boolean {
    return super.isSpent && this.#cutOff === undefined;
  }

  /** Throws `ECANCELED` if the stream's parent has closed it, and `EBADF` if it is not open. */
  protected override ensureOpen(): void {
    if (this.#cutOff !== undefined) throw this.#cutOff;
    super.ensureOpen();
  }

  /** Opens the source, and makes the buffer. */
  protected override doOpen(): void {
    const source = openSync(this, this.#openSource(), "readSync");
    this.#feed = new SyncFeed(hooksOf(this), this.#settings, source);
    slot.setBuffer(this, this.#feed.buffer);
  }

  /** Closes an open sub-stream, and then the source unless `autoClose` is false. */
  protected override doClose(): void {
    const feed = this.#feed!, child = this.#child;
    const { askedIn } = feed.buffer;
    const isInterrupted = this.cancelled && askedIn >= 0 && askedIn !== presentRun();
    this.#interruptedIn = isInterrupted ? presentRun() : undefined;
    this.#feed = this.#child = undefined;
    slot.setBuffer(this, undefined);
    if (child !== undefined) {
      child.stream.#cutOff = failureOnCutOff(child.part);
      child.stream.close();
    }
    feed.close(!this.#autoClose, child?.part.tell(feed.buffer));
    if (this.#autoClose && !isStandardStream(feed.source)) closeMedium(feed.source, this.cancelled);
  }

  /** Moves within the buffer if the offset lies there, and otherwise moves the source. */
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
    slot.setBuffer(this, undefined);
    return stream;
  }

  /**
   * Runs `parser` for the open sub-stream. This stream is the cursor, so it gets `buffer` back
   * until `parser` returns.
   */
  #parseForPart<T>(buffer: InputBuffer, parser: (input: Cursor) => T): T {
    if (buffer.hold !== undefined) throw parentInUse(this);
    slot.setBuffer(this, buffer);
    try {
      return messages.parse(buffer, this, parser, undefined);
    } finally {
      slot.setBuffer(this, undefined);
    }
  }

  /**
   * Takes the position back from `child`, which is closing. If this stream has closed first, it
   * only frees `part`.
   */
  #endTake(part: Part, child: InStream): void {
    if (this.#child?.part === part) {
      const { buffer } = this.#feed!;
      child.quietly(() => {
        part.leave(buffer);
        if (!child.cancelled) part.finish(buffer);
      });
      this.#child = undefined;
      slot.setBuffer(this, this.#feed?.buffer);
    }
    part.close();
  }

  #messages<T>(
    parser: (input: Cursor) => T,
    options?: { limit?: number | undefined },
  ): () => Next<T> {
    return this.#items((buffer) => messages.nextMessage(buffer, this, parser, options));
  }

  /** The steps of a loop that runs `rule` for each item. */
  #items<T>(rule: (buffer: InputBuffer) => Next<T>): () => Next<T> {
    let isFirst = true;
    return () => {
      if (isFirst) this.#checkLoop();
      isFirst = false;
      const buffer = bufferOf(this) ?? (this.#isOver() ? undefined : opened(this));
      if (buffer === undefined) return END;
      buffer.askedIn = presentRun();
      return rule(buffer);
    };
  }

  /** Checks a loop as its first item is asked for. */
  #checkLoop(limit?: number): void {
    if (slot.isOver(this)) throw closedBeforeLoop(this);
    if (limit !== undefined) checkCount(this, limit, "limit");
  }

  /** Whether the program has closed the stream. It throws if that was done behind a loop's back. */
  #isOver(): boolean {
    if (!slot.isOver(this)) return false;
    if (this.#interruptedIn === undefined || this.#interruptedIn === presentRun()) return true;
    throw cancellation(this);
  }
}
