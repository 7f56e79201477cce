import type { FormatArgs } from "../format/format_args.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { checkBuffer } from "./_errors/checks.ts";
import { failure, notOpen } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { ignore, withValue } from "./_errors/promises.ts";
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
 * Writes text, bytes and formatted output to a writer, a web stream or a Node stream, by the rules
 * of {@linkcode OutStream}. Await each call, and memory stays near `bufSize`.
 *
 * A write that failed or timed out may have been partial, so every later call throws it too. Nothing
 * is flushed when the process exits: close the stream.
 *
 * @example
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
  /** Whether a call that writes CR or LF flushes. */
  flushEol: boolean;

  readonly #openSink: (signal: AbortSignal) => AsyncSink | Promise<AsyncSink>;
  readonly #settings: PutSettings;
  readonly #autoClose: boolean | undefined;
  readonly #life: Lifecycle<never, AsyncOutput> = lifecycleOf(this);

  /**
   * Wraps `sink`. A function is called by each `open()`, which is all that a new medium needs; its
   * signal aborts when the stream closes or gives up.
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
    this.#life.newOutput = (opening) => new AsyncOutput(opening, this.#settings);
  }

  /** The name of the encoding that strings are stored in. */
  get encoding(): string {
    return this.#settings.encoding;
  }

  /** How many bytes were put that the sink has not taken. It grows while a peer does not read. */
  get unsent(): number {
    const opening = this.#life.latest;
    return opening === undefined || opening.isOver ? 0 : opening.output!.unsent;
  }

  /** Writes and flushes each chunk, after the bytes in the buffer. Its end closes the stream. */
  get writable(): WritableStream<Uint8Array> {
    const output = this.#output;
    // It belongs to this opening, and must not write to a later one or close that.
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

  /** Writes text or bytes. Line ends in them are not translated. */
  put(text: PStringLike): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.put(text, flushEol));
  }

  /** Writes one byte, 0 to 255. */
  putByte(byte: number): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putByte(byte, flushEol));
  }

  /** Writes a binary number. An integer that is fractional or out of range is `EINVAL`. */
  // `NumberType` is named so that a subclass may override it for those types alone.
  putNumber<T extends ScalarType>(type: T | NumberType, value: NumberOf<T>): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putNumber(type, value, flushEol));
  }

  /** Writes each of `values` as {@linkcode AsyncOutStream.putNumber} would, or none of them. */
  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putNumbers(type, values, flushEol));
  }

  /** Writes the line end that the `eol` option names. */
  putEol(): Promise<void> {
    return this.putLine("");
  }

  /** Writes `text` and a line end. */
  putLine(text: PStringLike): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putLine(text, flushEol));
  }

  /** Writes what `sprintf` would return. If it rejects with a `FormatError`, it writes nothing. */
  putf<F extends string>(format: F, ...args: FormatArgs<F>): Promise<void> {
    return this.vputf(format, args);
  }

  /** Like {@linkcode AsyncOutStream.putf}, with the arguments in an array. */
  vputf(format: string, args: readonly unknown[]): Promise<void> {
    return this.#put((buffer, flushEol) => buffer.putf(format, args, flushEol));
  }

  /** Writes the first `count` bytes of `buf`, by default all, and returns their number. */
  write(buf: Uint8Array, count?: number): Promise<number> {
    this.#life.guard.check(this);
    return this.#write(buf, count);
  }

  /**
   * Runs `build` at once, and writes its output as one call: no other comes between its bytes, and
   * if it throws, nothing is written. It must use the builder and not the stream, and neither keep
   * the builder nor return a promise; each of those is `EINVAL`.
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
   */
  putMessage(build: (out: Builder) => void): Promise<void> {
    return this.#putMessage(build);
  }

  /**
   * Writes the size of `body` in bytes and then `body`, by the rules of
   * {@linkcode AsyncOutStream.putMessage}. See {@linkcode Builder.putFrame}.
   */
  putFrame(
    head: ScalarType | ((size: number, out: Builder) => void),
    body: PStringLike | ((out: Builder) => void),
  ): Promise<void> {
    return this.#putMessage((out) => out.putFrame(head, body));
  }

  /** Waits until the sink has taken every byte put so far. */
  flush(): Promise<void> {
    return this.#call((output) => output.flush());
  }

  /** Opens the stream. An open one is closed first, as at the end of an `await using` block. */
  override open(): Promise<this> {
    this.#life.guard.checkMayClose(this);
    return super.open();
  }

  /**
   * Delivers the output of earlier calls and closes. It never rejects: a failure is kept in
   * {@linkcode StreamBase.error}. Inside a message it throws `EINVAL`.
   */
  override close(): Promise<void> {
    // A signal may abort at any time, so cancelling is never refused.
    if (!this.cancelled) this.#life.guard.checkMayClose(this);
    return super.close();
  }

  /** The offset of the next byte. */
  override tellx(): number {
    return this.#output.buffer.offset;
  }

  /** Whether buffered bytes are to be sent as soon as the sink is free. */
  protected get isUrgent(): boolean {
    return false;
  }

  /** Sends the buffered bytes in the background, if they are urgent and the sink is free. */
  protected sendIfUrgent(): void {
    if (this.isUrgent) this.#life.current?.output?.sendWhenFree();
  }

  /** Acquires the sink. Calls may fill the buffer meanwhile. */
  protected override doOpen(signal: AbortSignal): Promise<void> | undefined {
    const output = this.#life.current!.output!;
    return withValue(whenOpen(this.#openSink(signal), signal), (sink) => {
      const writer = toWriter(this, sink, this.#autoClose ?? !isStandardOutput(sink));
      if (signal.aborted) return void Promise.resolve(writer.end(signal.reason)).catch(ignore);
      watchForLoss(this, sink);
      return void output.start(writer);
    });
  }

  /** Flushes, and ends the sink cleanly. */
  protected override drain(): Promise<void> {
    return this.#life.latest?.output?.drain() ?? Promise.resolve();
  }

  /** Stops writing, and aborts a sink that was not ended cleanly. */
  protected override release(reason: Error): unknown {
    return this.#life.current?.output?.release(reason);
  }

  /** Moves within the buffer, or else flushes and moves the sink. */
  protected override doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number> {
    return this.#call((output) => output.seek({ position, mode, most }));
  }

  /** The output of the latest opening, unless that is over. */
  get #output(): AsyncOutput {
    const opening = this.#life.latest;
    if (opening !== undefined && !opening.isOver) return opening.output!;
    this.ensureOpen();
    throw notOpen(this);
  }

  /** The output, if the stream takes a call. */
  get #openOutput(): AsyncOutput {
    const output = this.#output;
    if (!output.opening.isClosing) return output;
    throw failure(this, "EBADF", "The stream is closing; call open() first");
  }

  /** Makes a call. Only inside a parser or a message does it throw in place of rejecting. */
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
