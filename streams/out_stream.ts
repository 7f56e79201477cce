import type { FormatArgs } from "../format/format_args.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { checkBuffer, checkCount } from "./_errors/checks.ts";
import { cancellation, failure } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { checkOptions } from "./_errors/options.ts";
import { abortSink, closeMedium, openSync } from "./_media/inner_stream.ts";
import { isStandardOutput, isStandardStream } from "./_media/runtime.ts";
import { toStreamError } from "./_errors/system_error.ts";
import { flushAtExit, flushIfIdle, forget, watchForLoss } from "./_writing/exit.ts";
import { putFrame, putMessage, refuseAsync } from "./_writing/messages.ts";
import { asWritten } from "./_writing/number_arrays.ts";
import { Output } from "./_writing/output.ts";
import { type OutputBuffer, type PutSettings, putSettings } from "./_writing/output_buffer.ts";
import type { Medium } from "./_media/seek.ts";
import { traitsOf } from "./_support/traits.ts";
import { LogSink } from "./_writing/log_sink.ts";
import type { Builder } from "./builder.ts";
import { IO_CLOSING, IO_WRITING } from "./constants.ts";
import { IOBase } from "./io_base.ts";
import type { NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { StreamError } from "./stream_error.ts";
import type { OutOptions, SeekMode, SyncSink, WrapOptions } from "./types.ts";

/**
 * Writes text, numbers and bytes to a synchronous sink. It is the base of {@linkcode OutFile} and
 * {@linkcode OutMemory}. It has all the calls of a {@linkcode Builder}.
 *
 * Output that is still buffered is flushed when the process exits, also on an uncaught error. A
 * failure then goes to standard error and into the exit code. There is no such flush on a signal,
 * at the end of a worker, or when Deno gives up on a top-level `await` that never resolves.
 *
 * Besides the codes that it names, any writing call may throw a {@linkcode StreamError} with one of
 * these:
 *
 * - `EBADF`: the stream is not open.
 * - `EINVAL`: an argument has the wrong type or is out of range.
 * - `EILSEQ`: the stream's encoding lacks a character of the text.
 * - The sink's own failure, such as `ENOSPC` or `EPIPE`. Every later call throws it too, so the
 *   output never has a gap. Only a {@linkcode LogFile} tries again.
 *
 * @example Counting bytes with a plain sink
 * ```ts
 * import { OutStream } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * let total = 0;
 * const counter = { writeSync: (p: Uint8Array) => (total += p.length, p.length) };
 * {
 *   using out = new OutStream(counter).open();
 *   out.putf("%5s\n", "abc");
 * }
 * assertEquals(total, 6);
 * ```
 */
export class OutStream extends IOBase implements Builder {
  // A public member with no JSDoc shows that of `Builder`, both in an editor and in `deno doc`.

  /** Whether a call that writes CR or LF flushes. It starts as the option of that name. */
  flushEol: boolean;

  readonly #openSink: () => SyncSink;
  readonly #settings: PutSettings;
  readonly #autoClose: boolean | undefined;
  #sink: (SyncSink & Medium) | undefined;
  /**
   * `#sink`, if it is a standard stream such as `pout`. Nothing closes that, so each flush flushes
   * it too.
   */
  #standard: OutStream | undefined;
  #output: Output | undefined;
  /**
   * The buffer, while it holds bytes or a message is being built. The stream is then open, has the
   * status `IO_WRITING`, has not failed and is sure to be flushed. So a call that finds `#ready`
   * checks none of that.
   */
  #ready: OutputBuffer | undefined;

  /**
   * Makes a closed stream that writes to `sink`.
   *
   * @param sink A {@linkcode SyncSink}, or a function that opens one. Each `open()` calls that
   * function, so a subclass for another medium needs nothing more. If the sink is a stream of this
   * library, this stream opens it if need be.
   * @throws {StreamError} `EINVAL` if an option is invalid, such as an unknown `encoding`.
   */
  constructor(sink: SyncSink | (() => SyncSink), options: OutOptions & WrapOptions = {}) {
    options = checkOptions(new.target, options);
    super(options.bufSize);
    setName(this, options.name);
    this.flushEol = options.flushEol ?? false;
    this.#openSink = typeof sink === "function" ? sink : () => sink;
    this.#settings = putSettings({ streamName: new.target.name }, options);
    this.#autoClose = options.autoClose;
  }

  /**
   * The name of the encoding that strings are written in, as {@linkcode OutOptions.encoding} chose
   * it.
   */
  get encoding(): string {
    return this.#settings.encoding;
  }

  put(text: PStringLike): void {
    if (text instanceof Uint8Array) return void this.write(text);
    const ready = this.#ready;
    const isDue = (ready ?? this.#begin()).put(text, this.flushEol);
    if (isDue || ready === undefined) this.#end(isDue);
  }

  putByte(byte: number): void {
    if (!this.#ready?.tryByte(byte, this.flushEol)) OutStream.#putByte(this, byte);
  }

  // `NumberType` is named so that a subclass may override it for those types alone.
  putNumber<T extends ScalarType>(type: T | NumberType, value: NumberOf<T>): void {
    if (!this.flushEol && this.#ready?.tryNumber(type, value)) return;
    OutStream.#putNumber(this, type, value);
  }

  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): void {
    const buffer = this.#ready ?? this.#begin();
    const bytes = asWritten(this, type, values);
    if (bytes !== undefined) this.write(bytes);
    else this.#end(buffer.putNumbers(type, values, this.flushEol));
  }

  putEol(): void {
    this.putLine("");
  }

  putLine(text: PStringLike): void {
    const ready = this.#ready;
    const isDue = (ready ?? this.#begin()).putLine(text, this.flushEol);
    if (isDue || ready === undefined) this.#end(isDue);
  }

  putf<F extends string>(format: F, ...args: FormatArgs<F>): void {
    this.vputf(format, args);
  }

  vputf(format: string, args: readonly unknown[]): void {
    const isDue = (this.#ready ?? this.#begin()).putf(format, args, this.flushEol);
    // An argument's `toString` may have flushed the stream.
    if (isDue || this.#ready === undefined) this.#end(isDue);
  }

  write(buf: Uint8Array, count?: number): number {
    const ready = this.#ready;
    const buffer = ready ?? this.#begin();
    const { length } = checkBuffer(this, buf);
    const size = count === undefined ? length : checkCount(this, count, "count", length);
    if (size >= buffer.size && buffer.held === 0 && !buffer.isBuilding) {
      const output = this.#open, bytes = buf.subarray(0, size);
      buffer.base += size;
      output.showTaps(bytes);
      this.#writeAll(output, bytes);
    } else {
      const isDue = buffer.write(buf, size, this.flushEol);
      if (isDue || ready === undefined) this.#end(isDue);
    }
    return size;
  }

  /**
   * Writes one whole message with `build`, or nothing. If `build` throws, its output is dropped,
   * and the error comes out unchanged.
   *
   * The output is held in memory until `build` returns, and then counts as one call. So `flushEol`
   * acts only at its end, and a `LogFile` writes it in one piece.
   *
   * @example
   * ```ts
   * import { type Builder, OutMemory, StreamError } from "@ptypes/core/streams";
   * import { assertEquals, assertThrows } from "@std/assert";
   *
   * using file = new OutMemory().open();
   * const person = (out: Builder) => {
   *   out.put("age ");
   *   out.putNumber("u8", 300);
   * };
   * assertThrows(() => file.putMessage(person), StreamError);
   * assertEquals(file.text(), "");
   * ```
   *
   * @param build A synchronous function, which runs once, at the call.
   * @throws {StreamError} `EINVAL` if `build` returns a promise, or tries to flush, seek or close
   * the stream.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  putMessage(build: (out: Builder) => void): void {
    refuseAsync(this, build);
    const ready = this.#ready;
    if (ready === undefined) {
      this.#build((buffer) => putMessage(buffer, this, build, this.flushEol));
    } else if (putMessage(ready, this, build, this.flushEol)) this.#flush();
  }

  putFrame(
    head: ScalarType | ((size: number, out: Builder) => void),
    body: PStringLike | ((out: Builder) => void),
  ): void {
    refuseAsync(this, head);
    refuseAsync(this, body);
    const ready = this.#ready;
    if (ready === undefined) {
      this.#build((buffer) => putFrame(buffer, this, head, body, this.flushEol));
    } else if (putFrame(ready, this, head, body, this.flushEol)) this.#flush();
  }

  /**
   * Does what `write(buf)` does, under the name that `@std/io` looks for.
   *
   * @returns The number of bytes written, which is always all of them.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  writeSync(buf: Uint8Array): number {
    return this.write(buf);
  }

  /**
   * Writes the buffered bytes to the sink.
   *
   * @throws {StreamError} `EINVAL` inside `putMessage` or `putFrame`.
   * @throws {StreamError} The sink's own failure, such as `ENOSPC` or `EPIPE`.
   */
  flush(): void {
    this.#refuseInsideMessage("flush");
    this.#flush();
  }

  /**
   * Flushes and closes the stream. It does not throw a failure of the sink, but keeps it in
   * `error`. If a file loses output here and the program never looks at `error`, the loss is
   * reported at exit. A `using` block and `use` throw the failure instead.
   *
   * @throws {StreamError} `EINVAL` inside `putMessage` or `putFrame`.
   */
  override close(): void {
    this.#refuseInsideMessage("close");
    super.close();
  }

  /**
   * Drops buffered output, and closes the stream. If the sink has {@linkcode SyncSink.abort}, that
   * is called in place of its `close`.
   *
   * @throws {StreamError} `EINVAL` inside `putMessage` or `putFrame`.
   */
  override cancel(): void {
    this.#refuseInsideMessage("close");
    super.cancel();
  }

  /**
   * Shows `observer` each byte that the program puts, until `end()` is called or the stream closes.
   * So a checksum or a digest needs no second pass.
   *
   * Each byte is shown once, in order, and in large pieces. All have been shown when `end()`
   * returns. A message that threw is not shown. While a stream has a tap, a seek is `EINVAL`. A
   * stream may have several taps.
   *
   * @example A record that ends in its checksum
   * ```ts
   * import { crc32 } from "node:zlib";
   * import { OutMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using out = new OutMemory().open();
   * let crc = 0;
   * {
   *   using _ = out.tap((bytes) => crc = crc32(bytes, crc));
   *   out.putf("%s=%d", "answer", 42);
   * }
   * out.putf(" %.8x", crc);
   * assertEquals(out.text(), `answer=42 ${crc32("answer=42").toString(16).padStart(8, "0")}`);
   * ```
   *
   * @param observer A function, or an object with `update`, such as a hash of `node:crypto`. The
   * array is valid only while it runs. If it throws, the stream fails with that error as the cause.
   * @returns The tap, which `end()` or the end of a `using` block ends.
   * @throws {StreamError} `EINVAL` from this call or from `end()` inside `putMessage` or `putFrame`.
   */
  tap(
    observer: { update(bytes: Uint8Array): unknown } | ((bytes: Uint8Array) => unknown),
  ): { end(): void } & Disposable {
    return this.#open.tap(observer, (error) => this.#reported(error));
  }

  /**
   * Returns the offset of the next byte to be written. Buffered bytes count as written.
   *
   * @throws {StreamError} `EBADF` if the stream is not open.
   */
  override tellx(): number {
    return this.#open.buffer.offset;
  }

  /** Whether the stream may seek in a sink that can. */
  protected get allowsSeek(): boolean {
    return true;
  }

  /** Opens the sink, and makes the buffer. */
  protected override doOpen(): void {
    const sink = openSync(this, this.#openSink(), "writeSync");
    this.#sink = traitsOf(this)?.isLog ? new LogSink(this, sink, this.#settings) : sink;
    this.#standard = isStandardStream(sink) ? sink as OutStream : undefined;
    this.#output = new Output(this, this.#settings);
    this.#output.attach(sink, this.allowsSeek);
    watchForLoss(this, sink);
  }

  /** Flushes unless `cancelled` is set, and then closes or aborts the sink. */
  protected override doClose(): void {
    const sink = this.#sink!;
    if (!this.cancelled) this.quietly(() => this.#flush());
    const reason = this.cancelled ? cancellation(this) : this.#output!.failure;
    this.#unready();
    this.#output!.endTaps();
    this.#output = this.#sink = undefined;
    if (!(this.#autoClose ?? !isStandardOutput(sink))) return;
    if (reason === undefined) closeMedium(sink, false);
    else abortSink(sink, reason);
  }

  /** Moves within the buffer if the offset lies there. Otherwise it flushes, and moves the sink. */
  protected override doSeek(position: number | bigint, mode: SeekMode, most: number): number {
    this.#refuseInsideMessage("seek");
    const output = this.#open;
    if (output.failure) throw output.failure;
    const target = output.target({ position, mode, most });
    if (output.buffer.seekInside(target)) return target;
    output.seeker.require();
    this.#flush();
    output.moveTo(target);
    return target;
  }

  get #open(): Output {
    if (this.#output === undefined) this.ensureOpen();
    return this.#output!;
  }

  static readonly #putByte = /* @__PURE__ */ outOfLine((out: OutStream, byte: number): void => {
    out.#end((out.#ready ?? out.#begin()).putByte(byte, out.flushEol));
  });

  static readonly #putNumber = /* @__PURE__ */ outOfLine(
    (out: OutStream, type: string, value: unknown): void => {
      out.#end((out.#ready ?? out.#begin()).putNumber(type, value, out.flushEol));
    },
  );

  /**
   * Starts a writing call while `#ready` is undefined, and makes the checks that `#ready` spares.
   */
  #begin(): OutputBuffer {
    if (this.status !== IO_WRITING) {
      this.ensureOpen();
      if (this.status !== IO_CLOSING) this.setStatus(IO_WRITING);
    }
    const output = this.#open;
    if (output.failure !== undefined) throw output.failure;
    return output.buffer;
  }

  /**
   * Ends a writing call, and flushes if `isDue`. Bytes that stay in the buffer are registered with
   * `flushAtExit`.
   */
  #end(isDue: boolean): void {
    if (isDue) return this.#flush();
    if (this.#ready !== undefined) return;
    // A `toString` may have made the stream fail in the middle of a `putf`.
    const { buffer, failure: error } = this.#open;
    if (error === undefined && flushAtExit(this, buffer)) this.#ready = buffer;
    else this.#flush();
  }

  /**
   * Runs `message` while `#ready` is undefined. It sets `#ready` meanwhile, so the calls inside are
   * quick.
   */
  #build(message: (buffer: OutputBuffer) => boolean): void {
    const buffer = this.#begin();
    // The `onStatus` callback may have written.
    const ready = this.#ready;
    let isDue: boolean;
    this.#ready = buffer;
    try {
      isDue = message(buffer);
    } finally {
      this.#ready = ready;
    }
    this.#end(isDue);
  }

  #refuseInsideMessage(verb: string): void {
    if (!this.#ready?.isBuilding) return;
    throw failure(this, "EINVAL", `Cannot ${verb} inside putMessage or putFrame`);
  }

  #unready(): void {
    if (this.#ready === undefined) return;
    forget(this);
    this.#ready = undefined;
  }

  #flush(): void {
    const output = this.#open;
    this.#unready();
    const { offset } = output.buffer;
    output.showTaps();
    this.#writeAll(output, output.buffer.take(), offset);
  }

  /**
   * Writes all of `bytes`. It then moves the sink to `offset`, if a seek inside the buffer left the
   * position there.
   */
  #writeAll(output: Output, bytes: Uint8Array, offset: number = output.buffer.offset): void {
    if (output.failure !== undefined) throw this.#reported(output.failure);
    try {
      while (bytes.length > 0) bytes = output.unwritten(bytes, this.#sink!.writeSync(bytes));
      if (this.#standard !== undefined) flushIfIdle(this.#standard);
      if (offset !== output.buffer.offset && output.seeker.canSeek) output.moveTo(offset);
    } catch (error) {
      const failed = toStreamError(this, error);
      if (this.#sink instanceof LogSink) output.buffer.base -= bytes.length;
      else output.failure = failed;
      throw this.#reported(failed);
    }
  }

  /** Records a failure that is about to be thrown. Closing records its own. */
  #reported(error: StreamError): StreamError {
    this.#unready();
    return this.status === IO_CLOSING ? error : this.fail(error);
  }
}

/**
 * Wraps `general` in a proxy, which the engine cannot inline. Without that, in a program that has
 * used unbuffered streams, the small method that calls `general` grows too big to be inlined.
 */
function outOfLine<F extends (...args: never[]) => void>(general: F): F {
  return new Proxy(general, {});
}
