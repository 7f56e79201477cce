import type { FormatArgs } from "../format/format_args.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { checkBuffer, checkCount } from "./_errors/checks.ts";
import { cancellation, failure } from "./_errors/failure.ts";
import { setName } from "./_errors/names.ts";
import { checkOptions } from "./_errors/options.ts";
import { abortSink, closeMedium } from "./_media/inner_stream.ts";
import { isStandardOutput, isStandardStream } from "./_media/runtime.ts";
import { toStreamError } from "./_errors/system_error.ts";
import { flushAtExit, flushIfIdle, forget, watchForLoss } from "./_writing/exit.ts";
import { putFrame, putMessage, refuseAsync } from "./_writing/messages.ts";
import { asWritten } from "./_writing/number_arrays.ts";
import { Output } from "./_writing/output.ts";
import { type OutputBuffer, type PutSettings, putSettings } from "./_writing/output_buffer.ts";
import type { Medium } from "./_media/seek.ts";
import type { Builder } from "./builder.ts";
import { IO_CLOSING, IO_WRITING } from "./constants.ts";
import { IOBase } from "./io_base.ts";
import type { NumberOf, NumberType, ScalarType } from "./number_type.ts";
import type { OutOptions, SeekMode, SyncSink, WrapOptions } from "./types.ts";

/**
 * Writes text, bytes and formatted output to a synchronous sink.
 *
 * Short writes are completed. After a failed write every call throws that failure: the stream never
 * skips bytes and carries on. What is still buffered when the process exits, or dies of an uncaught
 * error, is flushed; a signal or the end of a worker gives no such chance.
 *
 * @example
 * ```ts
 * import { OutStream } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * let total = 0;
 * const counter = { writeSync: (p: Uint8Array) => (total += p.length, p.length) };
 * {
 *   using out = new OutStream(counter).open();
 *   out.putf("%5d\n", 42);
 * }
 * assertEquals(total, 6);
 * ```
 */
export class OutStream extends IOBase implements Builder {
  /** Whether a call that writes CR or LF flushes. */
  flushEol: boolean;

  readonly #openSink: () => SyncSink;
  readonly #settings: PutSettings;
  readonly #autoClose: boolean | undefined;
  #sink: (SyncSink & Medium) | undefined;
  /** The sink, if it is `pout` or the like. Nothing closes that, so each flush goes through it. */
  #standard: OutStream | undefined;
  #output: Output | undefined;
  /**
   * The buffer, while it holds bytes or a message is being built. The stream is then open, being
   * written, has not failed and is sure to be flushed, so a call that finds it checks none of that.
   */
  #ready: OutputBuffer | undefined;

  /** Wraps `sink`. A function is called by each `open()`, which is all that a new medium needs. */
  constructor(sink: SyncSink | (() => SyncSink), options: OutOptions & WrapOptions = {}) {
    options = checkOptions(new.target, options);
    super(options.bufSize);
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

  /** Writes text or bytes. Line ends in them are not translated. */
  put(text: PStringLike): void {
    if (text instanceof Uint8Array) return void this.write(text);
    const ready = this.#ready;
    const isDue = (ready ?? this.#begin()).put(text, this.flushEol);
    if (isDue || ready === undefined) this.#end(isDue);
  }

  /** Writes one byte, 0 to 255. */
  putByte(byte: number): void {
    if (!this.#ready?.tryByte(byte, this.flushEol)) OutStream.#putByte(this, byte);
  }

  /** Writes a binary number. An integer that is fractional or out of range is `EINVAL`. */
  // `NumberType` is named so that a subclass may override it for those types alone.
  putNumber<T extends ScalarType>(type: T | NumberType, value: NumberOf<T>): void {
    if (!this.flushEol && this.#ready?.tryNumber(type, value)) return;
    OutStream.#putNumber(this, type, value);
  }

  /** Writes each of `values` as {@linkcode OutStream.putNumber} would, or none of them. */
  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): void {
    const buffer = this.#ready ?? this.#begin();
    const bytes = asWritten(this, type, values);
    if (bytes !== undefined) this.write(bytes);
    else this.#end(buffer.putNumbers(type, values, this.flushEol));
  }

  /** Writes the line end that the `eol` option names. */
  putEol(): void {
    this.putLine("");
  }

  /** Writes `text` and a line end. */
  putLine(text: PStringLike): void {
    const ready = this.#ready;
    const isDue = (ready ?? this.#begin()).putLine(text, this.flushEol);
    if (isDue || ready === undefined) this.#end(isDue);
  }

  /** Writes what `sprintf` would return. If it throws a `FormatError`, it writes nothing. */
  putf<F extends string>(format: F, ...args: FormatArgs<F>): void {
    this.vputf(format, args);
  }

  /** Like {@linkcode OutStream.putf}, with the arguments in an array. */
  vputf(format: string, args: readonly unknown[]): void {
    const isDue = (this.#ready ?? this.#begin()).putf(format, args, this.flushEol);
    // An argument's `toString` may have flushed the stream.
    if (isDue || this.#ready === undefined) this.#end(isDue);
  }

  /** Writes the first `count` bytes of `buf`, by default all, and returns their number. */
  write(buf: Uint8Array, count?: number): number {
    const ready = this.#ready;
    const buffer = ready ?? this.#begin();
    const { length } = checkBuffer(this, buf);
    const size = count === undefined ? length : checkCount(this, count, "count", length);
    if (size >= buffer.size && buffer.held === 0 && !buffer.isBuilding) {
      buffer.base += size;
      this.#writeAll(this.#open, buf.subarray(0, size));
    } else {
      const isDue = buffer.write(buf, size, this.flushEol);
      if (isDue || ready === undefined) this.#end(isDue);
    }
    return size;
  }

  /**
   * Runs `build` on this stream, and writes its output as one call: `flushEol` acts at its end, and
   * if it throws, nothing is written. Returning a promise is `EINVAL`, and so is a flush, seek or
   * close inside it.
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
   */
  putMessage(build: (out: Builder) => void): void {
    refuseAsync(this, build);
    const ready = this.#ready;
    if (ready === undefined) {
      this.#build((buffer) => putMessage(buffer, this, build, this.flushEol));
    } else if (putMessage(ready, this, build, this.flushEol)) this.#flush();
  }

  /**
   * Writes the size of `body` in bytes and then `body`, by the rules of
   * {@linkcode OutStream.putMessage}. `head` is an integer type, or a function that is called after
   * the body and whose output goes before it. A size that the type cannot hold is `EINVAL`.
   *
   * @example
   * ```ts
   * import { OutMemory } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * using file = new OutMemory().open();
   * file.putFrame("u24be", (out) => out.putFrame("varint", "Åland"));
   * assertEquals(file.text(), "\0\0\x07\x06Åland");
   * ```
   */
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

  /** The same as `write(buf)`, under the name that `@std/io` looks for. */
  writeSync(buf: Uint8Array): number {
    return this.write(buf);
  }

  /** Hands the buffered bytes to the sink. */
  flush(): void {
    this.#refuseInsideMessage("flush");
    this.#flush();
  }

  /**
   * Flushes and closes. A failure is not thrown, but kept in {@linkcode StreamBase.error}. Inside
   * a message it is `EINVAL`.
   */
  override close(): void {
    this.#refuseInsideMessage("close");
    super.close();
  }

  /** Drops buffered output, closes the stream and sets `cancelled`. */
  override cancel(): void {
    this.#refuseInsideMessage("close");
    super.cancel();
  }

  /** The offset of the next byte. */
  override tellx(): number {
    return this.#open.buffer.offset;
  }

  /** Whether a sink that can seek is allowed to. */
  protected get allowsSeek(): boolean {
    return true;
  }

  /** Acquires the sink. */
  protected override doOpen(): void {
    this.#sink = this.#openSink();
    this.#standard = isStandardStream(this.#sink) ? this.#sink as OutStream : undefined;
    this.#output = new Output(this, this.#settings);
    this.#output.attach(this.#sink, this.allowsSeek);
    watchForLoss(this, this.#sink);
  }

  /** Flushes, and releases the sink. */
  protected override doClose(): void {
    const sink = this.#sink!;
    if (!this.cancelled) this.quietly(() => this.#flush());
    const reason = this.cancelled ? cancellation(this) : this.#output!.failure;
    this.#unready();
    this.#output = this.#sink = undefined;
    if (!(this.#autoClose ?? !isStandardOutput(sink))) return;
    if (reason === undefined) closeMedium(sink, false);
    else abortSink(sink, reason);
  }

  /** Moves within the buffer, or else flushes and moves the sink. */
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

  /** Starts a call that puts bytes, when the buffer is not ready. */
  #begin(): OutputBuffer {
    if (this.status !== IO_WRITING) {
      this.ensureOpen();
      if (this.status !== IO_CLOSING) this.setStatus(IO_WRITING);
    }
    const output = this.#open;
    if (output.failure !== undefined) throw output.failure;
    return output.buffer;
  }

  /** Ends a call. Bytes that stay in the buffer are due to be flushed at exit. */
  #end(isDue: boolean): void {
    if (isDue) return this.#flush();
    if (this.#ready !== undefined) return;
    // A `toString` may have made the stream fail in the middle of a `putf`.
    const { buffer, failure: error } = this.#open;
    if (error === undefined && flushAtExit(this, buffer)) this.#ready = buffer;
    else this.#flush();
  }

  /** Runs `message` when the buffer is not ready. It is meanwhile, so the calls inside are quick. */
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
    this.#writeAll(output, output.buffer.take(), offset);
  }

  /** Writes all of `bytes`, and then goes to `offset`, if a seek inside the buffer named one. */
  #writeAll(output: Output, bytes: Uint8Array, offset: number = output.buffer.offset): void {
    if (output.failure !== undefined) throw output.failure;
    try {
      while (bytes.length > 0) bytes = output.unwritten(bytes, this.#sink!.writeSync(bytes));
      if (this.#standard !== undefined) flushIfIdle(this.#standard);
      if (offset !== output.buffer.offset && output.seeker.canSeek) output.moveTo(offset);
    } catch (error) {
      this.#unready();
      output.failure = toStreamError(this, error);
      throw this.status === IO_CLOSING ? output.failure : this.fail(output.failure);
    }
  }
}

/**
 * Keeps the engine from inlining `general`, as it cannot a proxy. Otherwise a program that has used
 * unbuffered streams finds the small call around it too big to inline.
 */
function outOfLine<F extends (...args: never[]) => void>(general: F): F {
  return new Proxy(general, {});
}
