import type { CSet } from "../strings/cset.ts";
import { encodingName } from "./_encodings/encoding.ts";
import { cancellation } from "./_errors/failure.ts";
import { type Medium, Seeker } from "./_media/seek.ts";
import * as bytes from "./_reading/bytes.ts";
import * as characters from "./_reading/characters.ts";
import { InputBuffer } from "./_reading/input_buffer.ts";
import * as lines from "./_reading/lines.ts";
import * as place from "./_reading/place.ts";
import { type ReadSettings, readSettings } from "./_reading/read_settings.ts";
import * as tokens from "./_reading/tokens.ts";
import { IO_EOF, IO_READING } from "./constants.ts";
import { IOBase } from "./io_base.ts";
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
export class InStream extends IOBase {
  readonly #openSource: () => SyncSource;
  readonly #settings: ReadSettings;
  readonly #autoClose: boolean;
  #source: (SyncSource & Medium) | undefined;
  #buffer: InputBuffer | undefined;

  /** Wraps `source`. A function is called by each `open()`, which is all that a new medium needs. */
  constructor(source: SyncSource | (() => SyncSource), options: InOptions & WrapOptions = {}) {
    super(options.bufSize);
    this.#openSource = typeof source === "function" ? source : () => source;
    this.#settings = readSettings({ streamName: new.target.name }, options);
    this.#autoClose = options.autoClose ?? true;
  }

  /** The name of the encoding in use. A byte-order mark can change it at the first text call. */
  get encoding(): string {
    return encodingName(this.#buffer?.detector.encoding ?? this.#settings.given);
  }

  /** Whether nothing is left to read. It waits for a byte if need be, and is true once closed. */
  get eof(): boolean {
    return (this.#buffer === undefined && this.isSpent) || place.eof(this.#open);
  }

  /** Whether the next character is CR or LF, or there is none. */
  get eol(): boolean {
    return lines.eol(this.#open);
  }

  /** The next character, left unread; {@linkcode EOF_CHAR} at the end. */
  preview(): string {
    return characters.preview(this.#open);
  }

  /** Reads one character; {@linkcode EOF_CHAR} at the end. */
  get(): string {
    return characters.get(this.#open);
  }

  /** Unreads the character that {@linkcode InStream.get} has just read; otherwise `EINVAL`. */
  putBack(): void {
    characters.putBack(this.#open);
  }

  /** Reads the run of characters in `chars`, which may be empty, of at most `limit` bytes. */
  token(chars: CSet | string, limit?: number): string;
  /** Stores the whole characters of the run that fit in `count` bytes, and returns their size. */
  token(chars: CSet | string, buf: Uint8Array, count?: number): number;
  token(chars: CSet | string, into?: number | Uint8Array, count?: number): string | number {
    return tokens.token(this.#open, chars, into, count);
  }

  /** Reads a line of at most `limit` bytes, and drops its end. Returns `""` at the end. */
  line(limit?: number): string;
  /** Stores up to `count` bytes of the line, and returns their number. The rest stays unread. */
  line(buf: Uint8Array, count?: number): number;
  line(into?: number | Uint8Array, count?: number): string | number {
    return lines.line(this.#open, into, count);
  }

  /** Like {@linkcode InStream.line}, but returns the bytes without decoding or checking them. */
  lineBytes(limit?: number): Uint8Array<ArrayBuffer> {
    return lines.lineBytes(this.#open, limit);
  }

  /** Yields the remaining lines. It does not close the stream. */
  *lines(limit?: number): IterableIterator<string> {
    while (!this.eof) yield this.line(limit);
  }

  /** Skips the rest of the line, in constant memory, and its end unless `skipEol` is false. */
  skipLine(skipEol?: boolean): void {
    lines.skipLine(this.#open, skipEol);
  }

  /** Skips one line end, if one is next. */
  skipEol(): void {
    lines.skipEol(this.#open);
  }

  /** Skips the run of characters in `chars`, and returns its size in bytes. */
  skipToken(chars: CSet | string): number {
    return tokens.skipToken(this.#open, chars);
  }

  /** Skips `count` bytes, or as many as are left, and returns their number. */
  skip(count: number): number {
    return bytes.skip(this.#open, count);
  }

  /** Reads one byte; -1 at the end. */
  getByte(): number {
    return bytes.getByte(this.#open);
  }

  /** Reads `count` bytes. It returns fewer, or 0, only at the end. */
  read(buf: Uint8Array, count: number): number;
  /** Reads whatever is at hand, as Deno's readers do; `null` at the end. */
  read(buf: Uint8Array): number | null;
  read(buf: Uint8Array, count?: number): number | null {
    return bytes.read(this.#open, buf, count);
  }

  /** The same as `read(buf)`, under the name that `@std/io` looks for. */
  readSync(buf: Uint8Array): number | null {
    return this.read(buf);
  }

  /** The offset of the next byte. */
  override tellx(): number {
    return place.tell(this.#open);
  }

  /** Acquires the source. */
  protected override doOpen(): void {
    this.#source = this.#openSource();
    const seeker = new Seeker(this, this.#source);
    const fill = (buffer: InputBuffer): void => this.#fill(buffer);
    this.#buffer = new InputBuffer(this, this.#settings, this.readSizes, seeker, fill);
  }

  /** Releases the source. */
  protected override doClose(): void {
    const buffer = this.#buffer!;
    const source = this.#source!;
    this.#buffer = this.#source = undefined;
    place.release(buffer, !this.#autoClose);
    if (this.#autoClose) source.close?.();
  }

  /** Moves within the buffer, or else moves the source. */
  protected override doSeek(position: number | bigint, mode: SeekMode, most: number): number {
    return place.seek(this.#open, { position, mode, most });
  }

  get #open(): InputBuffer {
    return this.#buffer ?? (this.ensureOpen(), this.#buffer!);
  }

  /** Reads once. */
  #fill(buffer: InputBuffer): void {
    try {
      if (buffer === this.#buffer) this.setStatus(IO_READING);
      if (buffer === this.#buffer) {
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
