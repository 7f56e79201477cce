/** Where a seek counts from: {@linkcode IO_BEGIN}, {@linkcode IO_CURRENT} or {@linkcode IO_END}. */
export type SeekMode = 0 | 1 | 2;

/** Called with a stream and its new status. */
// A method's type, so that a stream of a subclass can still be assigned to its base class.
export type StatusHandler<Stream> = { handle(sender: Stream, code: number): void }["handle"];

/** How an input stream reads. */
export interface InOptions {
  /**
   * How many bytes to read at once; 0 turns buffering off. The default, -1, follows the source: up
   * to 256 KiB while that fills each read, and a few KiB for a quiet connection.
   */
  bufSize?: number | undefined;
  /**
   * A `TextDecoder` label; by default UTF-8. A leading byte-order mark overrides it, except for
   * `"latin1"`, which maps each byte to the character of that code.
   */
  encoding?: string | undefined;
  /** Whether bytes that are not valid text are `EILSEQ`, the default, or read as U+FFFD. */
  invalid?: "throw" | "replace" | undefined;
  /** The most bytes in a line, field or message: by default 256 MiB, and 16 MiB on sockets. */
  limit?: number | undefined;
  /** What ends a line: LF, CR LF or CR, which is the default; or with `"lf"`, the first two. */
  lineEnd?: "any" | "lf" | undefined;
  /** Whether to keep `location`, and name the line and column in errors. The default is false. */
  countLines?: boolean | undefined;
  /**
   * Whether the input is binary data, in which no byte-order mark or UTF-16 is looked for. Text is
   * read in `encoding`, and a leading U+FEFF is data. The default is false.
   */
  binary?: boolean | undefined;
}

/** How an output stream writes. */
export interface OutOptions {
  /** How many bytes to gather before a write. -1 picks the default; 0 turns buffering off. */
  bufSize?: number | undefined;
  /** Whether a call that writes a line end flushes. The default is false. */
  flushEol?: boolean | undefined;
  /** What `putEol` and `putLine` write; by default the system's line end. */
  eol?: "\n" | "\r\n" | undefined;
  /**
   * How strings are stored: `"utf-8"`, the default, `"utf-16le"`, `"utf-16be"`, or a label of one
   * byte a character, such as `"latin1"` or `"windows-1252"`. What that cannot hold is `EILSEQ`.
   */
  encoding?: string | undefined;
}

/** How a file is opened for writing. */
export interface OutFileOptions extends OutOptions {
  /** Whether to write at the end of an existing file, in place of emptying it. */
  append?: boolean | undefined;
  /** The permissions of a new file, before the umask. The default is `0o644`. */
  mode?: number | undefined;
}

/** What a wrapped source or sink is called, and who closes it. */
export interface WrapOptions {
  /** The `streamName`, which error messages end with. */
  name?: string | undefined;
  /** Whether it is closed with the stream. It is by default, but for standard output and error. */
  autoClose?: boolean | undefined;
}

/** What may end a wait. */
export interface WaitOptions {
  /** Milliseconds after which a call is `ETIMEDOUT`. 0 polls; -1, the default, waits for ever. */
  timeout?: number | undefined;
  /** Ends the wait with `ECANCELED` when it aborts. */
  signal?: AbortSignal | undefined;
}

/** What an {@linkcode InStream} reads. */
export interface SyncSource {
  /** Fills part of `p` and returns the count, or `null` at the end. */
  readSync(p: Uint8Array): number | null;
  /** Moves to `offset` from the place that the {@linkcode SeekMode} `whence` names, and returns the new offset. */
  seekSync?(offset: number, whence: number): number;
  /** Is called when the stream closes, unless `autoClose` is false. */
  close?(): unknown;
}

/** What an {@linkcode OutStream} writes to. */
export interface SyncSink {
  /** Takes some or all of `p` and returns the count. */
  writeSync(p: Uint8Array): number;
  /** Moves to `offset` from the place that the {@linkcode SeekMode} `whence` names, and returns the new offset. */
  seekSync?(offset: number, whence: number): number;
  /** Is called when the stream closes, unless `autoClose` is false. */
  close?(): unknown;
  /** Is called in place of `close` if the output was cut off, by `cancel()` or by a failed write. */
  abort?(reason: unknown): unknown;
}

/**
 * What an {@linkcode AsyncInStream} reads. Node's `Readable` is an async iterable, and the last two
 * are its `FileHandle` and an {@linkcode InStream}. A plain reader may also have the optional members
 * of {@linkcode SyncSource}.
 */
export type AsyncSource =
  | { read(p: Uint8Array): Promise<number | null> }
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>
  | { readonly fd: number; readFile(): unknown }
  | (SyncSource & { readonly streamName: string; getByte(): number });

/**
 * What an {@linkcode AsyncOutStream} writes to. The last three are Node's `Writable` and
 * `FileHandle`, and an {@linkcode OutStream}. A plain writer may also have the optional members of
 * {@linkcode SyncSink}.
 */
export type AsyncSink =
  | { write(p: Uint8Array): Promise<number> }
  | WritableStream<Uint8Array<ArrayBuffer>>
  | { write(p: Uint8Array): boolean; end(): unknown; cork(): unknown }
  | { readonly fd: number; readFile(): unknown }
  | (SyncSink & { readonly streamName: string; flush(): void });
