import type { FormatArgs } from "../format/format_args.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { checkBuffer } from "./_errors/checks.ts";
import { failure, notOpen } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { ignore, withValue } from "./_support/promises.ts";
import { type Lifecycle, lifecycleOf } from "./_life/lifecycle.ts";
import { toWriter } from "./_media/async_medium.ts";
import { whenOpen } from "./_media/inner_stream.ts";
import { isStandardOutput } from "./_media/runtime.ts";
import { type Add, AsyncOutput } from "./_writing/async_output.ts";
import { watchForLoss } from "./_writing/exit.ts";
import { MessageBuilder } from "./_writing/message_builder.ts";
import { type PutSettings, putSettings } from "./_writing/output_buffer.ts";
import { AsyncIOBase } from "./async_io_base.ts";
import type { Builder } from "./builder.ts";
import type { NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { AsyncSink, OutOptions, SeekMode, WaitOptions, WrapOptions } from "./types.ts";

/**
 * Writes text, numbers and bytes to an asynchronous sink, such as a web stream. It is the base of
 * {@linkcode OutGzip}.
 *
 * It has the calls of {@linkcode OutStream}. These things differ:
 *
 * - A call returns a promise, but takes its arguments at once. The promise resolves when the buffer
 *   has room. So await each call, and memory stays near `bufSize`.
 * - Calls may overlap, time out and be cancelled, as {@linkcode AsyncIOBase} describes. A write
 *   that timed out may have been partial, so every later call throws that `ETIMEDOUT` too.
 * - Nothing is flushed when the process exits, so close the stream.
 *
 * Any call may fail with the codes that {@linkcode OutStream} and {@linkcode AsyncIOBase} list.
 *
 * @example Writing to a web stream
 * ```ts
 * import { AsyncOutStream } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const { readable, writable } = new TransformStream<Uint8Array>();
 * const text = new Response(readable).text();
 * {
 *   await using out = await new AsyncOutStream(writable).open();
 *   await out.putf("%d %s\r\n", 200, "OK");
 * }
 * assertEquals(await text, "200 OK\r\n");
 * ```
 */
export class AsyncOutStream extends AsyncIOBase {
  /** Whether a call that writes CR or LF flushes. It starts as the option of that name. */
  flushEol: boolean;

  readonly #openSink: (signal: AbortSignal) => AsyncSink | Promise<AsyncSink>;
  readonly #settings: PutSettings;
  readonly #autoClose: boolean | undefined;
  readonly #life: Lifecycle<never, AsyncOutput> = lifecycleOf(this);

  /**
   * Makes a closed stream that writes to `sink`.
   *
   * If `sink` is another stream of this library, this stream opens it if need be, and goes by its
   * name. Flushing or cancelling this stream flushes or cancels that one. This stream then cannot
   * seek beyond its buffer.
   *
   * A Node socket is made half-open.
   *
   * @param sink An {@linkcode AsyncSink}, or a function that opens one. Each `open()` calls that
   * function, with a signal that aborts when the stream closes or gives up opening.
   * @throws {StreamError} `EINVAL` if an option is invalid, such as an unknown `encoding`.
   */
  constructor(
    sink: AsyncSink | ((signal: AbortSignal) => AsyncSink | Promise<AsyncSink>),
    options: OutOptions & WrapOptions & WaitOptions = {},
  ) {
    super(options);
    setName(this, options.name);
    this.flushEol = options.flushEol ?? false;
    this.#openSink = typeof sink === "function" ? sink : () => sink;
    this.#settings = putSettings({ streamName: new.target.name }, options);
    this.#autoClose = options.autoClose;
    this.#life.newOutlet = (opening) => new AsyncOutput(opening, this.#settings);
  }

  /**
   * The name of the encoding that strings are written in, as {@linkcode OutOptions.encoding} chose
   * it.
   */
  get encoding(): string {
    return this.#settings.encoding;
  }

  /**
   * The number of bytes that were put and that the sink has not taken. It grows if calls are not
   * awaited while a peer does not read.
   */
  get unsent(): number {
    const opening = this.#life.latest;
    return opening === undefined || opening.isOver ? 0 : opening.outlet!.unsent;
  }

  /**
   * This stream as a web stream. Each chunk, of bytes or text, is written after the bytes in the
   * buffer, and is flushed. Closing the web stream closes this stream, and aborting it cancels this
   * stream.
   */
  get writable(): WritableStream<Uint8Array | string> {
    const output = this.#output;
    // The web stream belongs to `output.opening`, and must neither write nor close a later one.
    const isCurrent = (): boolean => this.#life.latest === output.opening;
    const checkCurrent = (): void => {
      if (!isCurrent()) throw output.opening.cancellation();
    };
    return output.writable ??= new WritableStream({
      write: async (chunk) => {
        checkCurrent();
        await Promise.all([this.put(chunk), this.flush()]);
      },
      close: () => (checkCurrent(), this[Symbol.asyncDispose]()),
      abort: () => isCurrent() ? this.cancel() : undefined,
    });
  }

  /**
   * Writes text or bytes. Line ends in them are not translated.
   *
   * {@linkcode Builder.put} has an example.
   *
   * @param text A string, which is written in the stream's encoding. A `Uint8Array` or a `PString`
   * is written as it is.
   * @throws {StreamError} `EINVAL` if `text` has another type, such as a number.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  put(text: PStringLike): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.put(text, flushEol));
  }

  /**
   * Writes one byte.
   *
   * @throws {StreamError} `EINVAL` if `byte` is not an integer from 0 to 255.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  putByte(byte: number): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putByte(byte, flushEol));
  }

  /**
   * Writes one binary number.
   *
   * {@linkcode Builder.putNumber} has an example.
   *
   * @typeParam T The name of the type, which decides whether `value` is a `bigint`.
   * @param type How the number is stored: a {@linkcode ScalarType}, such as `"u32be"`.
   * @param value A `bigint` for a 64-bit integer, and otherwise a `number`.
   * @throws {StreamError} `EINVAL` if `type` is an integer type, and `value` is fractional or out
   * of its range.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  // `NumberType` is named so that a subclass may override it for those types alone.
  putNumber<T extends ScalarType>(type: T | NumberType, value: NumberOf<T>): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putNumber(type, value, flushEol));
  }

  /**
   * Writes binary numbers of one type: all of them, or none.
   *
   * @throws {StreamError} `EINVAL` if `putNumber` would refuse one of the values.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putNumbers(type, values, flushEol));
  }

  /**
   * Writes the line end that the option `eol` names. By default that is CR LF on Windows and LF
   * elsewhere.
   *
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  putEol(): Promise<void> {
    return this.putLine("");
  }

  /**
   * Writes `text` and then a line end. The option `eol` names the line end, which by default is CR
   * LF on Windows and LF elsewhere. So set it for a protocol.
   *
   * {@linkcode Builder.putLine} has an example.
   *
   * @param text A string, which is written in the stream's encoding. A `Uint8Array` or a `PString`
   * is written as it is.
   * @throws {StreamError} `EINVAL` if `text` has another type, such as a number.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  putLine(text: PStringLike): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putLine(text, flushEol));
  }

  /**
   * Writes formatted text, by the rules of `sprintf`. Bytes that are given to `%s` are written as
   * they are.
   *
   * {@linkcode Builder.putf} has an example.
   *
   * @typeParam F The format. If it is a literal, the compiler checks the arguments against it.
   * @param format A format of C's `printf`, such as `"%-8s %d\n"`.
   * @param args The values for the format's specifiers.
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  putf<F extends string>(format: F, ...args: FormatArgs<F>): Promise<void> {
    return this.vputf(format, args);
  }

  /**
   * Writes formatted text as `putf` does, with the arguments in an array that the compiler does not
   * check.
   *
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  vputf(format: string, args: readonly unknown[]): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putf(format, args, flushEol));
  }

  /**
   * Writes bytes from the start of `buf`. The caller may change `buf` as soon as the call has
   * returned its promise.
   *
   * @param count The number of bytes. The default is the length of `buf`.
   * @returns The number of bytes written, which is always all of them.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  write(buf: Uint8Array, count?: number): Promise<number> {
    this.#life.guard.check(this);
    return this.#write(buf, count);
  }

  /**
   * Writes one whole message with `build`, or nothing. No other call comes between its bytes. If
   * `build` throws, its output is dropped, and the error comes out unchanged.
   *
   * @example
   * ```ts
   * import { AsyncOutStream } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * await using web = await new AsyncOutStream(new WritableStream()).open();
   * await web.putMessage((out) => {
   *   out.put("Q");
   *   out.putFrame((size) => out.putNumber("i32be", size + 4), "select 1\0");
   * });
   * assertEquals(web.unsent, 14);
   * ```
   *
   * @param build A synchronous function, which runs once, at the call. It must write to the builder
   * that it gets, and not to the stream.
   * @throws {StreamError} `EINVAL` if `build` returns a promise or uses the stream, or its builder
   * is used after it has returned.
   * @throws {StreamError} `ECANCELED` if `cancel()` or the stream's `signal` cancels the stream
   * while `build` runs.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  putMessage(build: (out: Builder) => void): Promise<void> {
    return this.#putMessage(build);
  }

  /**
   * Writes the size of `body` in bytes, and then `body`. It is the counterpart of the reading call
   * `frame`. Frames nest. If a function throws, nothing is written, and the error comes out
   * unchanged.
   *
   * {@linkcode Builder.putFrame} has an example.
   *
   * @param head The integer type of the size, or a function that writes the size. That function is
   * called after the body is made, and its output goes before the body.
   * @param body Text, bytes, or a function that writes the body.
   * @throws {StreamError} `EINVAL` if `head` is a floating-point type or cannot hold the size, or a
   * function returns a promise.
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  putFrame(
    head: ScalarType | ((size: number, out: Builder) => void),
    body: PStringLike | ((out: Builder) => void),
  ): Promise<void> {
    return this.#putMessage((out) => out.putFrame(head, body));
  }

  /**
   * Waits until the sink has taken every byte that was put so far.
   *
   * @throws {StreamError} The sink's own failure, such as `EPIPE`, or `ETIMEDOUT` if it is too
   * slow. Every later call throws that too.
   */
  flush(): Promise<void> {
    return this.#call((output) => output.flush());
  }

  /**
   * Opens the stream. If it is open already, it is first closed as at the end of an `await using`
   * block.
   *
   * @returns This stream.
   * @throws {StreamError} The sink's failure to open, such as `ENOENT`. The stream stays closed.
   * @throws {StreamError} `EINVAL` inside `putMessage` or `putFrame`.
   */
  override open(): Promise<this> {
    this.#life.guard.checkMayClose(this);
    return super.open();
  }

  /**
   * Writes the output of earlier calls, and closes the stream. The promise never rejects: a failure
   * is kept in `error`, and `await using` and `use` throw it. After a failed write, the sink is
   * aborted as by `cancel()`.
   *
   * @throws {StreamError} `EINVAL` inside `putMessage` or `putFrame`.
   */
  override close(): Promise<void> {
    // A signal may abort at any time, so cancelling is never refused.
    if (!this.cancelled) this.#life.guard.checkMayClose(this);
    return super.close();
  }

  /**
   * Shows `observer` each byte that the program puts, until `end()` is called or the stream closes.
   * It returns at once, and not a promise. Each byte is shown once, in order, and all have been
   * shown when `end()` returns. A message that threw is not shown.
   *
   * @param observer A function, or an object with `update`, such as a hash of `node:crypto`. The
   * array is valid only while it runs. If it throws, the stream fails with that error as the cause.
   * @returns The tap, which `end()` or the end of a `using` block ends.
   * @throws {StreamError} `EINVAL` from this call or from `end()` inside `putMessage` or
   * `putFrame`.
   */
  tap(
    observer: { update(bytes: Uint8Array): unknown } | ((bytes: Uint8Array) => unknown),
  ): { end(): void } & Disposable {
    const output = this.#openOutput;
    return output.tap(observer, (error) => output.opening.fail(error));
  }

  /**
   * Returns the offset of the next byte to be written. Buffered bytes count as written.
   *
   * @throws {StreamError} `EBADF` if the stream is not open.
   */
  override tellx(): number {
    return this.#output.buffer.offset;
  }

  /** Whether buffered bytes are to be sent as soon as the sink is free. */
  protected get isUrgent(): boolean {
    return false;
  }

  /** Starts to send the buffered bytes, if `isUrgent` is true and the sink is free. */
  protected sendIfUrgent(): void {
    if (this.isUrgent) this.#life.current?.outlet?.sendWhenFree();
  }

  /** Opens the sink. Calls may fill the buffer meanwhile. */
  protected override doOpen(signal: AbortSignal): Promise<void> | undefined {
    const output = this.#life.current!.outlet!;
    return withValue(whenOpen(this.#openSink(signal), signal), (sink) => {
      const writer = toWriter(this, sink, this.#autoClose ?? !isStandardOutput(sink));
      if (signal.aborted) return void Promise.resolve(writer.end(signal.reason)).catch(ignore);
      watchForLoss(this, sink);
      return void output.start(writer);
    });
  }

  /** Flushes, and ends the sink cleanly. */
  protected override drain(): Promise<void> {
    return this.#life.latest?.outlet?.drain() ?? Promise.resolve();
  }

  /** Stops writing, and aborts a sink that was not ended cleanly. */
  protected override release(reason: Error): unknown {
    return this.#life.current?.outlet?.abort(reason);
  }

  /** Moves within the buffer if the offset lies there. Otherwise it flushes, and moves the sink. */
  protected override doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number> {
    return this.#call((output) => output.seek({ position, mode, most }));
  }

  /** The `AsyncOutput` of the latest opening. It throws if that opening is over. */
  get #output(): AsyncOutput {
    const opening = this.#life.latest;
    if (opening !== undefined && !opening.isOver) return opening.outlet!;
    this.ensureOpen();
    throw notOpen(this);
  }

  /** `#output`. It also throws once `close()` has been called. */
  get #openOutput(): AsyncOutput {
    const output = this.#output;
    if (!output.opening.isClosing) return output;
    throw failure(this, "EBADF", "The stream is closing; call open() first");
  }

  /** Makes a call. A failure rejects, except that a call inside a parser or a message throws. */
  #call<T>(call: (output: AsyncOutput) => Promise<T>): Promise<T> {
    this.#life.guard.check(this);
    try {
      return call(this.#openOutput);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #put(add: Add): Promise<void> {
    return this.#call((output) => output.put(add, this.flushEol));
  }

  async #write(buf: Uint8Array, count: number | undefined): Promise<number> {
    const bytes = checkBuffer(this, buf, count);
    await this.put(bytes);
    return bytes.length;
  }

  #putMessage(build: (out: Builder) => void): Promise<void> {
    const { guard } = this.#life;
    return this.#put((buffer, flushEol) => {
      guard.enter("message");
      try {
        return MessageBuilder.run(buffer, build, flushEol);
      } finally {
        guard.leave();
      }
    });
  }
}
