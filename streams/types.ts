/** Where a seek counts from: {@linkcode IO_BEGIN}, {@linkcode IO_CURRENT} or {@linkcode IO_END}. */
export type SeekMode = 0 | 1 | 2;

/**
 * The type of `onStatus`: a function that gets the stream and the `status` that it has changed to.
 */
// It is the type of a method, so that a stream of a subclass can be assigned to its base class.
export type StatusHandler<Stream> = { handle(sender: Stream, code: number): void }["handle"];

/**
 * How an input stream reads.
 *
 * @example
 * ```ts
 * import { InMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const bytes = Uint8Array.of(0x80, 0x35, 0x0d, 0x21, 0x0a);
 * using input = new InMemory(bytes, { encoding: "windows-1252", lineEnd: "lf", limit: 80 }).open();
 * assertEquals(input.line(), "€5\r!");
 * ```
 */
export interface InOptions {
  /**
   * How many bytes to read from the source at once. The default, -1, follows the source: up to 256
   * KiB while the source fills each read, and a few KiB for a quiet connection. The buffer grows to
   * hold a long line or message. It shrinks afterwards, by default to 448 KiB at most.
   *
   * 0 turns buffering off. Every reading call but `read` and `eof` is then `EINVAL`.
   */
  bufSize?: number | undefined;
  /**
   * The encoding of text, as a `TextDecoder` label or a usual alias such as `"cp932"`. The default
   * is UTF-8.
   *
   * A byte-order mark at the start overrides it. Calls for text skip the mark, and calls for bytes
   * see it. `"latin1"` is the exception: it ignores marks, and reads each byte as the character of
   * that code.
   *
   * In ISO-2022-JP, `frame` is `EINVAL`. Once text has been read in that encoding, so are the calls
   * for bytes, `readText`, `tell`, `seek` and a change of `encoding`.
   */
  encoding?: string | undefined;
  /**
   * What a call for text does with bytes that are invalid in the encoding. `"throw"`, the default,
   * makes them `EILSEQ`. `"replace"` reads them as U+FFFD, and also a character that the count of
   * `readText` cuts.
   */
  invalid?: "throw" | "replace" | undefined;
  /**
   * The most bytes that a line, token, field or message may have, without its line end or
   * delimiter. More is `ERANGE`. The default is 256 MiB, and 16 MiB on a socket.
   *
   * The limit also bounds the text of `readInteger` and the match of `scanf`. It bounds what
   * `readBytes`, `readText`, `readNumbers`, `frame`, `peek` and `peekBytes` ask for, even if less
   * input is left. It does not bound a skip, a copy or the length of a sub-stream.
   */
  limit?: number | undefined;
  /**
   * What ends a line. With `"any"`, the default, LF, CR LF and CR do. With `"lf"`, a CR that no LF
   * follows is data, so a call waits at a CR to see what follows.
   */
  lineEnd?: "any" | "lf" | undefined;
  /**
   * Whether to keep `location`, and to name the line and column in errors. The default is false.
   */
  countLines?: boolean | undefined;
  /**
   * Whether the input is binary data. The default is false. Set it for every binary format and
   * protocol, because such data may start with the bytes of a byte-order mark by chance.
   *
   * With it, the stream looks neither for a mark nor for unmarked UTF-16. Text is read in
   * `encoding`, and a leading U+FEFF is data.
   *
   * Without it, the call that consumes the first byte decides whether a mark counts:
   *
   * - After a call for text, a mark always counts. A `skipText`, `expect` or `scanf` that does not
   *   match leaves the mark unread.
   * - After `readNumber`, `readNumbers`, `readBytes`, `frame`, or `readBytesUntil` with a
   *   `Uint8Array`, it never counts.
   * - After another call for bytes, such as `skip`, `skipBytes`, `read` or `getByte`, it counts if
   *   the bytes before the first call for text look like text. Their first 64 must be the mark and
   *   then whole characters, with no control character but white space and ESC.
   */
  binary?: boolean | undefined;
}

/**
 * How an output stream writes.
 *
 * @example
 * ```ts
 * import { OutMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * using out = new OutMemory({ encoding: "latin1", eol: "\r\n" }).open();
 * out.putLine("é");
 * assertEquals(out.bytes(), Uint8Array.of(0xe9, 0x0d, 0x0a));
 * ```
 */
export interface OutOptions {
  /**
   * How many bytes to gather before they are written to the sink. 0 turns buffering off. The
   * default, -1, stands for 64 KiB, or for no buffer in a {@linkcode LogFile} or an
   * {@linkcode OutMemory}.
   */
  bufSize?: number | undefined;
  /** Whether a call that writes CR or LF flushes. The default is false. */
  flushEol?: boolean | undefined;
  /**
   * The line end that `putEol` and `putLine` write. The default is the system's, which is CR LF on
   * Windows and LF elsewhere. So set it for a protocol.
   */
  eol?: "\n" | "\r\n" | undefined;
  /**
   * The encoding that strings are written in: `"utf-8"`, which is the default, `"utf-16le"`,
   * `"utf-16be"`, or an encoding of one byte for each character, such as `"latin1"` or
   * `"windows-1252"`. Any other is `EINVAL`.
   *
   * A character that the encoding lacks is `EILSEQ`. That holds for `"ascii"` and `"iso-8859-1"`
   * too, although those labels are read as Windows-1252. UTF-8 and UTF-16 write U+FFFD for half a
   * surrogate pair. No byte-order mark is written unless you put `"\ufeff"`.
   */
  encoding?: string | undefined;
}

/**
 * How an {@linkcode OutFile} or a {@linkcode LogFile} opens and writes its file.
 *
 * @example
 * ```ts
 * import { OutFile } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const path = Deno.makeTempFileSync();
 * for (const word of ["one", "two"]) {
 *   using file = new OutFile(path, { append: true, eol: "\n" }).open();
 *   file.putLine(word);
 * }
 * assertEquals(Deno.readTextFileSync(path), "one\ntwo\n");
 * Deno.removeSync(path);
 * ```
 */
export interface OutFileOptions extends OutOptions {
  /**
   * Whether to keep the content of the file, and write at its end. The default is false, and true
   * for a {@linkcode LogFile}.
   */
  append?: boolean | undefined;
  /** Whether `open()` is `EEXIST` if the path exists. The default is false. */
  createNew?: boolean | undefined;
  /** The permissions of a file that is created, before the umask. The default is `0o644`. */
  mode?: number | undefined;
}

/**
 * What a stream calls the source or sink that it wraps, and whether it closes that.
 *
 * @example
 * ```ts
 * import { InStream } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * using file = Deno.openSync("LICENSE");
 * {
 *   using input = new InStream(file, { name: "the licence", autoClose: false }).open();
 *   assertEquals(input.line(), "MIT License");
 * }
 * assertEquals(file.seekSync(0, Deno.SeekMode.Current), "MIT License\n".length);
 * ```
 */
export interface WrapOptions {
  /** The stream's `streamName`, which error messages end with. */
  name?: string | undefined;
  /**
   * Whether closing the stream closes the source or sink. The default is true, but false for the
   * runtime's standard output and error. {@linkcode pin}, {@linkcode pout} and {@linkcode perr}
   * always stay open. Give false for `Deno.stdin`, which would be closed for the whole program.
   *
   * With true, a failure to close the source or sink is a failure of the stream. A connection that
   * both an {@linkcode AsyncInStream} and an {@linkcode AsyncOutStream} wrap is closed with the
   * last of the two.
   *
   * With false, a `Deno.FsFile` is left at the stream's position. From a source that cannot seek,
   * the bytes in the buffer are lost. A plain reader's `read` cannot be taken back, so one that
   * timed out swallows the next bytes too.
   */
  autoClose?: boolean | undefined;
}

/**
 * What may end a wait. A stream takes these options for all of its calls, and some calls take them
 * for themselves.
 *
 * @example Aborting one call
 * ```ts
 * import { AsyncInStream, StreamError } from "@ptypes/core/streams";
 * import { assertEquals, assertRejects } from "@std/assert";
 *
 * await using silent = await new AsyncInStream(new ReadableStream()).open();
 * const stop = new AbortController();
 * const reading = silent.parse((input) => input.line(), { signal: stop.signal });
 * stop.abort();
 * assertEquals((await assertRejects(() => reading, StreamError)).code, "ECANCELED");
 * assertEquals(silent.active, true);
 * ```
 */
export interface WaitOptions {
  /**
   * The milliseconds after which a call is `ETIMEDOUT`. 0 polls, and -1, the default, waits for
   * ever. The time is for the whole call, so bytes that trickle in do not extend it.
   *
   * Data that came in time is still read. So a timeout comes a few milliseconds late, and in a busy
   * process up to a second late.
   */
  timeout?: number | undefined;
  /**
   * Ends the wait with `ECANCELED` when it aborts. The signal of a stream cancels that stream, and
   * the signal of a call ends only that call.
   */
  signal?: AbortSignal | undefined;
}

/**
 * What an {@linkcode InStream} reads from. A `Deno.FsFile` is one.
 *
 * @example An endless source
 * ```ts
 * import { InStream, type SyncSource } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const zeros: SyncSource = { readSync: (p) => p.fill(0).length };
 * using input = new InStream(zeros).open();
 * assertEquals([input.skip(100_000), input.getByte()], [100_000, 0]);
 * ```
 */
export interface SyncSource {
  /**
   * Stores bytes at the start of `p`.
   *
   * @returns The number of bytes stored, or `null` at the end of the input.
   */
  readSync(p: Uint8Array): number | null;
  /**
   * Moves by `offset` from the place that the {@linkcode SeekMode} `whence` names. Without this
   * method, the stream cannot seek beyond its buffer.
   *
   * @returns The offset after the move.
   */
  seekSync?(offset: number, whence: number): number;
  /** Releases the source. The stream calls it when it closes, unless `autoClose` is false. */
  close?(): unknown;
}

/**
 * What an {@linkcode OutStream} writes to. A `Deno.FsFile` is one.
 *
 * @example A sink that tells an upload that was given up from a whole one
 * ```ts
 * import { OutStream, type SyncSink } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const endings: string[] = [];
 * const upload: SyncSink = {
 *   writeSync: (p) => p.length,
 *   close: () => endings.push("commit"),
 *   abort: () => endings.push("roll back"),
 * };
 * new OutStream(upload).open().close();
 * new OutStream(upload).open().cancel();
 * assertEquals(endings, ["commit", "roll back"]);
 * ```
 */
export interface SyncSink {
  /**
   * Takes bytes from the start of `p`. It must copy what it keeps, because the stream uses `p`
   * again.
   *
   * @returns The number of bytes taken. The stream calls it again with the rest.
   */
  writeSync(p: Uint8Array): number;
  /**
   * Moves by `offset` from the place that the {@linkcode SeekMode} `whence` names. Without this
   * method, the stream cannot seek beyond its buffer.
   *
   * @returns The offset after the move.
   */
  seekSync?(offset: number, whence: number): number;
  /** Ends the output. The stream calls it when it closes, unless `autoClose` is false. */
  close?(): unknown;
  /**
   * Ends output that was cut off. The stream calls it in place of `close` after `cancel()` or after
   * a failed write. A sink without this method gets `close` in those cases too.
   *
   * @param reason An `ECANCELED`, or the failure of the write.
   */
  abort?(reason: unknown): unknown;
}

/**
 * What an {@linkcode AsyncInStream} reads from:
 *
 * - A reader such as a `Deno.FsFile`. It may also have the optional methods of
 *   {@linkcode SyncSource}.
 * - A `ReadableStream` of bytes.
 * - An async iterable of bytes, such as Node's `Readable`.
 * - Node's `FileHandle`.
 * - Any input stream or socket of this library.
 */
export type AsyncSource =
  | { read(p: Uint8Array): Promise<number | null> }
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>
  | { readonly fd: number; readFile(): unknown }
  | (SyncSource & { readonly streamName: string; getByte(): number });

/**
 * What an {@linkcode AsyncOutStream} writes to:
 *
 * - A writer such as a `Deno.FsFile`. It may also have the optional methods of
 *   {@linkcode SyncSink}, such as `abort`.
 * - A `WritableStream` of bytes.
 * - Node's `Writable` or `FileHandle`.
 * - Any output stream or socket of this library.
 *
 * Give a `Deno.FsFile` itself and not its `writable`. That has a buffer which `flush()` does not
 * empty, and Deno drops the error of writing that buffer. So a full disk would go unnoticed.
 */
export type AsyncSink =
  | { write(p: Uint8Array): Promise<number> }
  | WritableStream<Uint8Array<ArrayBuffer>>
  | { write(p: Uint8Array): boolean; end(): unknown; cork(): unknown }
  | { readonly fd: number; readFile(): unknown }
  | (SyncSink & { readonly streamName: string; flush(): void });
