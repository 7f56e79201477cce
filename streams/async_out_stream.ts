import type { FormatArgs } from "../format/format_args.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { setName } from "./_errors/names.ts";
import { ignore, toWriter } from "./_media/async_medium.ts";
import { AsyncOutput } from "./_writing/async_output.ts";
import { checkBuffer } from "./_errors/checks.ts";
import { failure } from "./_errors/failure.ts";
import { whenOpen } from "./_media/inner_stream.ts";
import { isStandardOutput } from "./_media/runtime.ts";
import { toStreamError } from "./_errors/system_error.ts";
import { isLending, LentBuilder, refuseInsideBuilder } from "./_writing/lent_builder.ts";
import { OutputBuffer, type PutSettings, putSettings } from "./_writing/output_buffer.ts";
import { AsyncIOBase } from "./async_io_base.ts";
import type { Builder } from "./builder.ts";
import { IO_WRITING } from "./constants.ts";
import type { NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { AsyncSink, OutOptions, SeekMode, WaitOptions, WrapOptions } from "./types.ts";

const DONE: Promise<void> = /* @__PURE__ */ Promise.resolve();
/** A size of buffer that no ordinary call fills, and that the engine keeps as a small integer. */
const NEVER_FULL = 0x3fffffff;

/** Puts the bytes of a call, and tells whether it is to end with a flush. */
type Add = (buffer: OutputBuffer, flushEol: boolean) => boolean;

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
  #output: AsyncOutput | undefined;
  #writable: WritableStream<Uint8Array> | undefined;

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
  }

  /** The name of the encoding that strings are stored in. */
  get encoding(): string {
    return this.#settings.encoding;
  }

  /** How many bytes were put that the sink has not taken. It grows while a peer does not read. */
  get unsent(): number {
    return this.#output?.unsent ?? 0;
  }

  /** Writes and flushes each chunk, after the bytes in the buffer. Its end closes the stream. */
  get writable(): WritableStream<Uint8Array> {
    this.ensureOpen();
    return this.#writable ??= new WritableStream({
      write: async (chunk) => {
        await this.put(chunk);
        await this.flush();
      },
      close: () => this[Symbol.asyncDispose](),
      abort: () => this.cancel(),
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
    refuseInsideBuilder(this);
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
    return this.#begin((output) => this.#reported(this.#flush(output)));
  }

  /** Opens the stream. An open one is closed first, as at the end of an `await using` block. */
  override open(): Promise<this> {
    refuseInsideBuilder(this);
    return super.open();
  }

  /**
   * Delivers the output of earlier calls and closes. It never rejects: a failure is kept in
   * {@linkcode StreamBase.error}. Inside a message it throws `EINVAL`.
   */
  override close(): Promise<void> {
    // A signal may abort at any time, so cancelling is never refused.
    if (!this.cancelled) refuseInsideBuilder(this);
    return super.close();
  }

  /** The offset of the next byte. */
  override tellx(): number {
    this.ensureOpen();
    return this.#output!.buffer.offset;
  }

  /** Whether buffered bytes are to be sent as soon as the sink is free. */
  protected get isUrgent(): boolean {
    return false;
  }

  /** Sends the buffered bytes in the background, if they are urgent and the sink is free. */
  protected sendIfUrgent(): void {
    const output = this.#output;
    if (output === undefined || output.sent !== output.written || isLending(this)) return;
    if (this.isUrgent) output.send();
  }

  /** Acquires the sink. Calls may fill the buffer meanwhile. */
  protected override doOpen(signal: AbortSignal): Promise<void> | undefined {
    const output = this.#output = new AsyncOutput(this, this.#settings, () => {
      this.sendIfUrgent();
      this.advance();
    });
    const attach = (sink: AsyncSink): unknown => {
      const writer = toWriter(this, sink, this.#autoClose ?? !isStandardOutput(sink));
      return signal.aborted ? writer.release(signal.reason) : output.start(writer);
    };
    const sink = whenOpen(this.#openSink(signal), signal);
    return sink instanceof Promise ? sink.then(attach).then(ignore) : void attach(sink);
  }

  /** Flushes, and ends the sink cleanly. */
  protected override drain(): Promise<void> {
    const output = this.#output;
    // With nothing to deliver, there is no need to wait for a sink that is still opening.
    if (output === undefined || (!output.writer && output.buffer.offset === 0)) return DONE;
    return output.turns.run(async () => {
      await this.#flush(output);
      const { writer } = output;
      output.writer = undefined;
      await this.waitOn(writer?.release());
    });
  }

  /** Stops writing, and aborts a sink that was not ended cleanly. */
  protected override release(reason: Error): unknown {
    const output = this.#output;
    this.#output = this.#writable = undefined;
    if (output === undefined) return undefined;
    output.failure ??= toStreamError(this, reason);
    return output.writer?.release(output.failure);
  }

  /** Moves within the buffer, or else flushes and moves the sink. */
  protected override doSeek(
    position: number | bigint,
    mode: SeekMode,
    most: number,
  ): Promise<number> {
    const seek = async (output: AsyncOutput): Promise<number> => {
      await this.#reported(this.#written(output));
      const target = output.target({ position, mode, most });
      if (output.buffer.seekInside(target)) return target;
      output.seeker.require();
      await this.#reported(this.#flush(output));
      output.moveTo(target);
      return target;
    };
    return this.#begin((output) => {
      const result = seek(output).catch((error) => {
        throw toStreamError(this, error);
      });
      output.turns.holdUntil(result);
      return result;
    });
  }

  /** The output, if the stream takes a call. */
  get #open(): AsyncOutput {
    if (this.#output === undefined) this.ensureOpen();
    if (this.isClosing) throw failure(this, "EBADF", "The stream is closing; call open() first");
    return this.#output!;
  }

  /** Starts a call in its turn. Only inside a message does it throw in place of rejecting. */
  #begin<T>(call: (output: AsyncOutput) => Promise<T>): Promise<T> {
    refuseInsideBuilder(this);
    try {
      const output = this.#open;
      return output.turns.run(() => call(output));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async #write(buf: Uint8Array, count: number | undefined): Promise<number> {
    const bytes = checkBuffer(this, buf, count);
    await this.put(bytes);
    return bytes.length;
  }

  #putMessage(build: (out: Builder) => void): Promise<void> {
    return this.#put((buffer, flushEol) => LentBuilder.lend(buffer, build, flushEol));
  }

  /** Makes a call that puts bytes. They are worked out at once, even if a seek is to come first. */
  #put(add: Add): Promise<void> {
    refuseInsideBuilder(this);
    try {
      const output = this.#open;
      if (!output.turns.isHeld) return this.#add(output, add, this.flushEol);
      const aside = new OutputBuffer(this, NEVER_FULL, this.#settings);
      const endsLine = add(aside, this.flushEol);
      const bytes = aside.take();
      output.heldBack += bytes.length;
      return output.turns.run(() => {
        output.heldBack -= bytes.length;
        return this.#add(output, (buffer) => buffer.put(bytes, false) || endsLine, false);
      });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #add(output: AsyncOutput, add: Add, flushEol: boolean): Promise<void> {
    if (output.failure !== undefined) throw this.fail(output.failure);
    if (this.active && !this.isClosing) this.setStatus(IO_WRITING);
    const { buffer } = output;
    buffer.wake();
    // The user's code runs inside a message, and may have cancelled the stream.
    if (add(buffer, flushEol) || this.#output !== output) {
      return this.#reported(this.#flush(output));
    }
    this.sendIfUrgent();
    const backlog = output.sent - output.written;
    const isBacklogged = backlog > 0 && backlog + buffer.length >= buffer.size;
    return isBacklogged || this.isWaiting ? this.#reported(this.#written(output)) : DONE;
  }

  #flush(output: AsyncOutput): Promise<unknown> {
    output.send();
    return this.#written(output);
  }

  /** Waits for the bytes sent so far. Whatever ends the wait is the stream's failure from then on. */
  #written(output: AsyncOutput): Promise<unknown> {
    const { sent } = output;
    return this.call(() => {
      if (output.failure !== undefined) throw output.failure;
      if (!this.active) this.ensureOpen();
      return output.written >= sent || undefined;
    }).catch((error) => {
      output.failure ??= error;
      this.advance();
      // Calls that time out together share one error, which closing then knows to have been thrown.
      throw this.#output === output ? output.failure : error;
    });
  }

  /** Marks a failure of `work` as thrown to the caller, so that disposal does not repeat it. */
  #reported(work: Promise<unknown>): Promise<void> {
    return work.then(ignore, (error) => {
      // A rejected promise in place of the throw would have no handler for a moment. Deno keeps
      // those in a list that it searches, which is quadratic when thousands of calls fail together.
      throw this.cancelled ? error : this.fail(error);
    });
  }
}
