import type { CSet } from "../strings/cset.ts";
import { encodingName } from "./_encodings/encoding.ts";
import { Input } from "./_reading/input.ts";
import { type ScanSettings, scanSettings } from "./_reading/scan_settings.ts";
import type { Scanner } from "./_reading/scanner.ts";
import type { Medium } from "./_media/seek.ts";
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
  readonly #settings: ScanSettings;
  readonly #autoClose: boolean;
  #source: (SyncSource & Medium) | undefined;
  #input: Input | undefined;
  /** The scanner of `#input`, one step nearer for the quick answers. */
  #quick: Scanner | undefined;

  /** Wraps `source`. A function is called by each `open()`, which is all that a new medium needs. */
  constructor(source: SyncSource | (() => SyncSource), options: InOptions & WrapOptions = {}) {
    super(options.bufSize);
    this.#openSource = typeof source === "function" ? source : () => source;
    this.#settings = scanSettings({ streamName: new.target.name }, options);
    this.#autoClose = options.autoClose ?? true;
  }

  /** The name of the encoding in use. A byte-order mark can change it at the first text call. */
  get encoding(): string {
    return encodingName(this.#input?.scanner.encoding ?? this.#settings.given);
  }

  /** Whether nothing is left to read. It waits for a byte if need be, and is true once closed. */
  get eof(): boolean {
    return !this.#quick?.isInWindow && this.#eof();
  }

  /** Whether the next character is CR or LF, or there is none. */
  get eol(): boolean {
    return this.#scanner.eol() ?? this.#retry(({ scanner }) => scanner.eol());
  }

  /** The next character, left unread; {@linkcode EOF_CHAR} at the end. */
  preview(): string {
    return this.#scanner.preview() ?? this.#retry(({ scanner }) => scanner.preview());
  }

  /** Reads one character; {@linkcode EOF_CHAR} at the end. */
  get(): string {
    return this.#scanner.get() ?? this.#retry(({ scanner }) => scanner.get());
  }

  /** Unreads the character that {@linkcode InStream.get} has just read; otherwise `EINVAL`. */
  putBack(): void {
    this.#scanner.putBack();
  }

  /** Reads the run of characters in `chars`, which may be empty, of at most `limit` bytes. */
  token(chars: CSet | string, limit?: number): string;
  /** Stores the bytes of as many whole characters of the run as fit, and returns their number. */
  token(chars: CSet | string, buf: Uint8Array): number;
  token(chars: CSet | string, into?: number | Uint8Array): string | number {
    return (into === undefined ? this.#quick?.quickToken(chars) : undefined) ??
      this.#token(chars, into);
  }

  /** Reads a line of at most `limit` bytes, and drops its end. Returns `""` at the end. */
  line(limit?: number): string;
  /** Stores as many bytes of the line as fit, and returns their number. The rest stays unread. */
  line(buf: Uint8Array): number;
  line(into?: number | Uint8Array): string | number {
    return (into === undefined ? this.#quick?.quickLine() : undefined) ?? this.#line(into);
  }

  /** Like {@linkcode InStream.line}, but returns the bytes without decoding or checking them. */
  lineBytes(limit?: number): Uint8Array<ArrayBuffer> {
    return this.#scanner.lineBytes(limit) ?? this.#retry(({ scanner }) => scanner.lineBytes(limit));
  }

  /** Yields the remaining lines. It does not close the stream. */
  *lines(limit?: number): IterableIterator<string> {
    while (!this.eof) yield this.line(limit);
  }

  /** Skips the rest of the line and its end, in constant memory. */
  skipLine(): void {
    this.#scanner.skipLine() ?? this.#retry(({ scanner }) => scanner.skipLine());
  }

  /** Skips one line end, if one is next. */
  skipEol(): void {
    this.#scanner.skipEol() ?? this.#retry(({ scanner }) => scanner.skipEol());
  }

  /** Skips the run of characters in `chars`, and returns its size in bytes. */
  skipToken(chars: CSet | string): number {
    return this.#quick?.quickSkipToken(chars) ?? this.#skipToken(chars);
  }

  /** Skips `count` bytes, or as many as are left, and returns their number. */
  skip(count: number): number {
    return this.#scanner.skip(count) ?? this.#retry(({ scanner }) => scanner.skip(count));
  }

  /** Reads one byte; -1 at the end. */
  getByte(): number {
    return this.#scanner.getByte() ?? this.#retry(({ scanner }) => scanner.getByte());
  }

  /** Reads `count` bytes. It returns fewer, or 0, only at the end. */
  read(buf: Uint8Array, count: number): number;
  /** Reads whatever is at hand, as Deno's readers do; `null` at the end. */
  read(buf: Uint8Array): number | null;
  read(buf: Uint8Array, count?: number): number | null {
    return this.#open.read(buf, count) ?? this.#retry((input) => input.read(buf, count));
  }

  /** The same as `read(buf)`, under the name that `@std/io` looks for. */
  readSync(buf: Uint8Array): number | null {
    return this.read(buf);
  }

  /** The offset of the next byte. */
  override tellx(): number {
    return this.#open.scanner.tell();
  }

  /** Acquires the source. */
  protected override doOpen(): void {
    this.#source = this.#openSource();
    this.#input = new Input(this, this.readSizes, this.#settings, this.#source);
    this.#quick = this.#input.scanner;
  }

  /** Releases the source. */
  protected override doClose(): void {
    const [input, source] = [this.#input!, this.#source!];
    this.#input = this.#source = this.#quick = undefined;
    input.release(!this.#autoClose);
    if (this.#autoClose) source.close?.();
  }

  /** Moves within the buffer, or else moves the source. */
  protected override doSeek(position: number | bigint, mode: SeekMode, most: number): number {
    return this.#retry((input) => input.seek({ position, mode, most }));
  }

  get #open(): Input {
    if (this.#input === undefined) this.ensureOpen();
    return this.#input!;
  }

  get #scanner(): Scanner {
    return this.#open.buffered;
  }

  // The rest of the calls that have quick answers. A closure would slow the method that holds it.

  #eof(): boolean {
    return this.isSpent || (this.#open.eof() ?? this.#retry((input) => input.eof()));
  }

  #token(chars: CSet | string, into?: number | Uint8Array): string | number {
    return this.#open.token(chars, into) ?? this.#retry((input) => input.token(chars, into));
  }

  #line(into?: number | Uint8Array): string | number {
    return this.#open.line(into) ?? this.#retry((input) => input.line(into));
  }

  #skipToken(chars: CSet | string): number {
    return this.#scanner.skipToken(chars) ?? this.#retry(({ scanner }) => scanner.skipToken(chars));
  }

  /** Fills the buffer until `attempt` has enough bytes. */
  #retry<T>(attempt: (input: Input) => T | undefined): T {
    for (;;) {
      const result = attempt(this.#open);
      if (result !== undefined) return result;
      this.#fill(this.#open);
    }
  }

  #fill(input: Input): void {
    try {
      this.setStatus(IO_READING);
      // The status callback may have closed the stream.
      if (input !== this.#input) return;
      const room = input.scanner.room();
      if (input.accept(this.#source!.readSync(room), room)) this.setStatus(IO_EOF);
    } catch (error) {
      input.scanner.abandon();
      throw this.fail(error);
    }
  }
}
