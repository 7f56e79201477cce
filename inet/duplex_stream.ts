import type { FormatArgs } from "../format/format_args.ts";
import { AsyncInStream } from "../streams/async_in_stream.ts";
import type { AsyncOutStream } from "../streams/async_out_stream.ts";
import { IO_CLOSED, IO_CONNECTED, IO_WRITING } from "../streams/constants.ts";
import type { NumberOf, NumberType } from "../streams/number_type.ts";
import type { StreamError } from "../streams/stream_error.ts";
import type { AsyncSource } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { accepted } from "./_connections/accepted.ts";
import { WritingHalf } from "./_connections/writing_half.ts";
import { checkOptions } from "./_errors/checks.ts";
import type { SocketOptions } from "./types.ts";

const LIMIT = 16 * 1024 * 1024;

/**
 * A connection that is read and written: the base of {@linkcode IpStream} and {@linkcode NamedPipe}.
 *
 * Output is flushed whenever a read has to wait, so a request and its reply cannot deadlock, and an
 * echo loop over pipelined input makes few writes. `tell` counts the bytes read.
 *
 * @example A new kind of connection
 * ```ts
 * import { DuplexStream } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * class TlsStream extends DuplexStream {
 *   protected override connect(): Promise<Deno.Conn> {
 *     return Deno.connectTls({ hostname: "localhost", port: 993 });
 *   }
 * }
 * assertEquals(new TlsStream({ timeout: 5000 }).out.timeout, 5000);
 * ```
 */
export abstract class DuplexStream extends AsyncInStream {
  readonly #out: WritingHalf;
  #connecting: Promise<Deno.Conn> | undefined;
  #conn: Deno.Conn | undefined;
  /** Whether a read that nobody waits for has been told not to keep the process alive. */
  #isResting = false;

  /** Makes a closed stream. */
  constructor(options: SocketOptions = {}) {
    checkOptions({ streamName: new.target.name }, options);
    super((signal) => this.#openBoth(signal), { ...options, limit: options.limit ?? LIMIT });
    this.#out = new WritingHalf({
      name: () => this.streamName,
      connection: () => this.#connecting ?? Promise.try(() => (this.ensureOpen(), this.#conn!)),
      isWaiting: () => this.isWaiting,
      onWriting: () => this.active && this.setStatus(IO_WRITING),
    }, options);
  }

  /** The writing half. Closing it is {@linkcode DuplexStream.closeWrite}. */
  get out(): AsyncOutStream {
    return this.#out;
  }

  /** The writing half as a web stream. */
  get writable(): WritableStream<Uint8Array> {
    return this.#out.writable;
  }

  /** Whether a call that writes CR or LF flushes. */
  get flushEol(): boolean {
    return this.#out.flushEol;
  }

  set flushEol(flushEol: boolean) {
    this.#out.flushEol = flushEol;
  }

  /** The milliseconds that each later call of either half may take. */
  override get timeout(): number {
    return super.timeout;
  }

  override set timeout(timeout: number) {
    super.timeout = this.#out.timeout = timeout;
  }

  /** The size of each half's buffer. */
  override get bufSize(): number {
    return super.bufSize;
  }

  override set bufSize(size: number) {
    super.bufSize = this.#out.bufSize = size;
  }

  /** The latest failure of either half. */
  override get error(): StreamError | undefined {
    return super.error ?? this.#out.error;
  }

  /** See {@linkcode AsyncOutStream.put}. */
  put(text: PStringLike): Promise<void> {
    return this.#out.put(text);
  }

  /** See {@linkcode AsyncOutStream.putByte}. */
  putByte(byte: number): Promise<void> {
    return this.#out.putByte(byte);
  }

  /** See {@linkcode AsyncOutStream.putNumber}. */
  putNumber<T extends NumberType>(type: T, value: NumberOf<T>): Promise<void> {
    return this.#out.putNumber(type, value);
  }

  /** See {@linkcode AsyncOutStream.putEol}. */
  putEol(): Promise<void> {
    return this.#out.putEol();
  }

  /** See {@linkcode AsyncOutStream.putLine}. */
  putLine(text: PStringLike): Promise<void> {
    return this.#out.putLine(text);
  }

  /** See {@linkcode AsyncOutStream.putf}. */
  putf<F extends string>(format: F, ...args: FormatArgs<F>): Promise<void> {
    return this.#out.vputf(format, args);
  }

  /** See {@linkcode AsyncOutStream.vputf}. */
  vputf(format: string, args: readonly unknown[]): Promise<void> {
    return this.#out.vputf(format, args);
  }

  /** See {@linkcode AsyncOutStream.write}. */
  write(buf: Uint8Array, count?: number): Promise<number> {
    return this.#out.write(buf, count);
  }

  /** See {@linkcode AsyncOutStream.flush}. */
  flush(): Promise<void> {
    return this.#out.flush();
  }

  /** Flushes, and tells the peer that no more will come. Reading goes on. */
  async closeWrite(): Promise<void> {
    this.ensureOpen();
    await this.#out[Symbol.asyncDispose]();
  }

  /** Drops buffered output, rejects the pending calls of both halves, and closes. */
  override cancel(): Promise<void> {
    this.#out.cancel();
    return super.cancel();
  }

  /** Makes the connection, and may announce the statuses that lead up to `IO_CONNECTED`. */
  protected abstract connect(signal: AbortSignal): Promise<Deno.Conn>;

  /** The connection, or `EBADF`. */
  protected get connection(): Deno.Conn {
    if (this.#conn === undefined) this.ensureOpen();
    return this.#conn!;
  }

  /** Nothing: the stream stays open for an answer. */
  protected override endReading(): Promise<void> {
    return Promise.resolve();
  }

  /** Flushes and ends the writing half. */
  protected override drain(): Promise<void> {
    return this.#out[Symbol.asyncDispose]();
  }

  /** Releases both halves. */
  protected override release(reason: Error): unknown {
    this.#conn = this.#connecting = undefined;
    super.release(reason);
    return this.#out.status === IO_CLOSED ? this.#out.close() : this.#out.cancel();
  }

  /** Sends what is buffered, and starts a read. */
  protected override demand(): void {
    if (this.#isResting) this.#conn?.ref();
    this.#isResting = false;
    this.#out.sendIfUrgent();
    super.demand();
  }

  /** Lets the process exit although a read is pending. */
  protected override giveUp(): void {
    super.giveUp();
    this.#isResting = !this.isWaiting;
    if (this.#isResting) this.#conn?.unref();
  }

  async #openBoth(signal: AbortSignal): Promise<AsyncSource> {
    const connecting = this.#connecting = this.#connectUntil(signal);
    const [conn] = await Promise.all([connecting, this.#out.open()]);
    return { read: (p) => conn.read(p) };
  }

  /** Makes a connection that is closed when `signal` aborts, however this use of the stream ends. */
  async #connectUntil(signal: AbortSignal): Promise<Deno.Conn> {
    const given = accepted.get(this);
    accepted.delete(this);
    const conn = given ?? await this.connect(signal);
    if (signal.aborted) conn.close();
    signal.throwIfAborted();
    signal.addEventListener("abort", () => {
      conn.ref();
      conn[Symbol.dispose]();
    });
    this.#conn = conn;
    this.setStatus(IO_CONNECTED);
    return conn;
  }
}
