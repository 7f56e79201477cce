import type { ScanResult } from "../format/scan_result.ts";
import type { CSet } from "../strings/cset.ts";
import { encodingName } from "./_encodings/encoding.ts";
import { cancellation } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { checkOptions } from "./_errors/options.ts";
import { type Medium, Seeker } from "./_media/seek.ts";
import * as blocks from "./_rules/blocks.ts";
import { addSlot, setBuffer, type Slot } from "./_buffer/buffer_slot.ts";
import { sizesFor } from "./_buffer/byte_store.ts";
import * as bytes from "./_rules/bytes.ts";
import * as characters from "./_rules/characters.ts";
import * as copying from "./_rules/copying.ts";
import * as delimiters from "./_rules/delimiters.ts";
import { InputBuffer } from "./_buffer/input_buffer.ts";
import { END, iterator } from "./_rules/items.ts";
import * as lines from "./_rules/lines.ts";
import * as literals from "./_rules/literals.ts";
import * as messages from "./_rules/messages.ts";
import { readNumber } from "./_rules/numbers.ts";
import * as place from "./_rules/place.ts";
import * as settings from "./_buffer/read_settings.ts";
import { scanf } from "./_rules/scanf.ts";
import * as tokens from "./_rules/tokens.ts";
import { IO_EOF, IO_READING } from "./constants.ts";
import type { Cursor } from "./cursor.ts";
import { IOBase } from "./io_base.ts";
import type { NumberOf, NumberType } from "./number_type.ts";
import type { OutStream } from "./out_stream.ts";
import type { InOptions, SeekMode, SyncSource, WrapOptions } from "./types.ts";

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
  readonly #settings: settings.ReadSettings;
  readonly #autoClose: boolean;
  #source: (SyncSource & Medium) | undefined;

  /** Wraps `source`. A function is called by each `open()`, which is all that a new medium needs. */
  constructor(source: SyncSource | (() => SyncSource), options: InOptions & WrapOptions = {}) {
    super(checkOptions(new.target, options).bufSize);
    addSlot(this);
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
    return encodingName(bufferOf(this)?.detector.encoding ?? this.#settings.given);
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
    return place.location(opened(this));
  }

  /** Whether nothing is left to read. It waits for a byte if need be, and is true once closed. */
  get eof(): boolean {
    const buffer = bufferOf(this);
    if (buffer !== undefined) return !place.hasRest(buffer);
    return isOver(this) || !place.hasRest(opened(this));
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

  /** Yields the remaining lines. It does not close the stream. */
  *lines(limit?: number): IterableIterator<string> {
    while (!this.eof) yield this.line(limit);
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

  /** Skips `text`. Other text is `EBADMSG`, and too little is `ENODATA`. */
  expect(text: string): void {
    literals.expect(opened(this), text);
  }

  /** Skips `text` if it is next, and tells whether it was. It waits only while that is in doubt. */
  skipText(text: string): boolean {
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
  readNumber<T extends NumberType>(type: T): NumberOf<T> {
    return readNumber(opened(this), type);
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

  /** Writes `count` bytes, by default all, to `out`. Returns their number: fewer only at the end. */
  copyTo(out: OutStream, count?: number): number {
    return copying.copyTo(opened(this), out, count);
  }

  /** Runs `parser` on at most `limit` bytes. If it throws, nothing is consumed. */
  parse<T>(parser: (input: Cursor) => T, options?: { limit?: number }): T {
    return messages.parse(opened(this), this, parser, options);
  }

  /** Yields what `parser` makes of each message, until the end. It can go on after an error. */
  parseAll<T>(parser: (input: Cursor) => T, options?: { limit?: number }): IterableIterator<T> {
    return iterator(() =>
      isOver(this) ? END : messages.nextMessage(opened(this), this, parser, options)
    );
  }

  /** The offset of the next byte. */
  override tellx(): number {
    return place.tell(opened(this));
  }

  /** Acquires the source. */
  protected override doOpen(): void {
    this.#source = this.#openSource();
    const seeker = new Seeker(this, this.#source);
    const fill = (buffer: InputBuffer): void => this.#fill(buffer);
    const sizes = sizesFor(this.#source, this.readSizes);
    setBuffer(this, new InputBuffer(this, this.#settings, sizes, seeker, fill));
  }

  /** Releases the source. */
  protected override doClose(): void {
    const buffer = bufferOf(this)!;
    const source = this.#source!;
    this.#source = undefined;
    setBuffer(this, undefined);
    place.release(buffer, !this.#autoClose);
    if (this.#autoClose) source.close?.();
  }

  /** Moves within the buffer, or else moves the source. */
  protected override doSeek(position: number | bigint, mode: SeekMode, most: number): number {
    return place.seek(opened(this), { position, mode, most });
  }

  get #settable(): settings.Settable {
    return { stream: this, settings: this.#settings, buffer: bufferOf(this), isPending: false };
  }

  /** Reads once. */
  #fill(buffer: InputBuffer): void {
    try {
      if (buffer === bufferOf(this)) this.setStatus(IO_READING);
      if (buffer === bufferOf(this)) {
        const room = buffer.room();
        if (buffer.accept(this.#source!.readSync(room), room)) this.setStatus(IO_EOF);
        return;
      }
    } catch (error) {
      buffer.abandon();
      throw this.fail(error);
    }
    // The program has closed the stream in the middle of a call.
    this.ensureOpen();
    throw cancellation(this);
  }
}

// These are no private methods, for the reason given at the slot; and they are not imported, since
// V8 checks an import on every call.

/** The buffer of `stream`, while it is open. */
function bufferOf(stream: object): InputBuffer | undefined {
  return (stream as Slot)["#buffer"];
}

/** The buffer of `stream`, or `EBADF`. */
function opened(stream: InStream): InputBuffer {
  const buffer = bufferOf(stream);
  return buffer === undefined ? refuse(stream) : buffer;
}

function refuse(stream: InStream): InputBuffer {
  stream["ensureOpen"]();
  return bufferOf(stream)!;
}

/** Whether `stream` was open and has been closed. */
function isOver(stream: InStream): boolean {
  return bufferOf(stream) === undefined && stream["isSpent"];
}
