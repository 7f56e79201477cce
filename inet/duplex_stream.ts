import type { FormatArgs } from "../format/format_args.ts";
import {
  admitCall,
  checkOptions,
  isLending,
  refuseInsideBuilder,
  unreadBytes,
} from "../streams/_internal.ts";
import { AsyncInStream } from "../streams/async_in_stream.ts";
import type { AsyncOutStream } from "../streams/async_out_stream.ts";
import type { Builder } from "../streams/builder.ts";
import { IO_CLOSED, IO_CONNECTED, IO_WRITING } from "../streams/constants.ts";
import type { NumberOf, NumberType, ScalarType } from "../streams/number_type.ts";
import type { StreamError } from "../streams/stream_error.ts";
import type { AsyncSource } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { Closing } from "./_connections/closing.ts";
import { Link } from "./_connections/link.ts";
import { type Wiring, wirings } from "./_connections/wiring.ts";
import { WritingHalf } from "./_connections/writing_half.ts";
import type { Conn, SocketOptions } from "./types.ts";

const LIMIT = 16 * 1024 * 1024;

/**
 * A connection that is read and written: the base of {@linkcode IpStream}, {@linkcode NamedPipe}
 * and {@linkcode ConnStream}.
 *
 * What is put is sent by itself in the next turn of the event loop, or at once when a read waits, so
 * `flush()` is only for waiting. The writes of one turn go out together. `tell` counts the bytes read.
 *
 * If input is unread, `close()` reads and drops it for a few seconds at most, until the peer ends or
 * falls silent: the system would reset the connection, and cut the output short. A reset or a TLS
 * alert that it sees is a failure. Only a reply proves that output has arrived.
 *
 * @example A new kind of connection
 * ```ts
 * import { type Conn, DuplexStream } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * class FailoverStream extends DuplexStream {
 *   protected override connect(): Promise<Conn> {
 *     return Deno.connect({ port: 7379 }).catch(() => Deno.connect({ port: 7380 }));
 *   }
 * }
 * assertEquals(new FailoverStream({ timeout: 5000 }).out.timeout, 5000);
 * ```
 */
export abstract class DuplexStream extends AsyncInStream {
  readonly #out: WritingHalf;
  readonly #wiring: Wiring = {};
  #connecting: Promise<Link> | undefined;
  /** Present while `active` has been set and a close must end first. Calls wait for it. */
  #reopening: Promise<void> | undefined;

  /** Makes a closed stream. */
  constructor(options: SocketOptions = {}) {
    options = checkOptions(new.target, options);
    super((signal) => this.#openBoth(signal), { ...options, limit: options.limit ?? LIMIT });
    this.#out = new WritingHalf({
      name: () => this.streamName,
      link: async () => await (this.#connecting ?? this.#link),
      isWaiting: () => this.isWaiting,
      isClosing: () => this.isClosing || this.cancelled,
      admit: (call) => this.#admit(call),
      ensureOpen: () => this.ensureOpen(),
      onWriting: () => this.active && this.setStatus(IO_WRITING),
    }, { ...options, encoding: this.encoding === "latin1" ? "latin1" : "utf-8" });
    wirings.set(this, this.#wiring);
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

  /** Whether the stream is open. Setting it starts to connect or close, and later calls wait. */
  override get active(): boolean {
    return super.active;
  }

  override set active(active: boolean) {
    if (active && this.isClosing) {
      this.#reopening ??= this.close().then(() => this.#reopening = undefined);
    }
    super.active = active;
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

  /** See {@linkcode AsyncOutStream.unsent}. */
  get unsent(): number {
    return this.#out.unsent;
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
  putNumber<T extends ScalarType>(type: T | NumberType, value: NumberOf<T>): Promise<void> {
    return this.#out.putNumber<T>(type, value);
  }

  /** See {@linkcode AsyncOutStream.putNumbers}. */
  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): Promise<void> {
    return this.#out.putNumbers(type, values);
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

  /** See {@linkcode AsyncOutStream.putMessage}. */
  putMessage(build: (out: Builder) => void): Promise<void> {
    return this.#out.putMessage(build);
  }

  /** See {@linkcode AsyncOutStream.putFrame}. */
  putFrame(
    head: ScalarType | ((size: number, out: Builder) => void),
    body: PStringLike | ((out: Builder) => void),
  ): Promise<void> {
    return this.#out.putFrame(head, body);
  }

  /** See {@linkcode AsyncOutStream.flush}. */
  flush(): Promise<void> {
    return this.#out.flush();
  }

  /** Flushes, and tells the peer that no more will come. Reading goes on. */
  closeWrite(): Promise<void> {
    refuseInsideBuilder(this.#out);
    return this.#admit(async () => {
      // Closing the writing half while it opens would stop the connect, so a flush waits for that.
      if (!this.active && this.#connecting !== undefined) await this.#out.flush();
      else this.ensureOpen();
      await this.#out[Symbol.asyncDispose]();
    });
  }

  /**
   * Delivers the output of earlier calls and closes. It never rejects: a failure, such as a reset
   * that it sees, is kept in {@linkcode DuplexStream.error}. Inside a message it throws `EINVAL`.
   */
  override close(): Promise<void> {
    // A signal may abort at any time, so cancelling is never refused.
    if (!this.cancelled) refuseInsideBuilder(this.#out);
    return super.close();
  }

  /** Drops buffered output, rejects the pending calls of both halves, and closes. */
  override cancel(): Promise<void> {
    this.cancelled = true;
    this.#out.cancel();
    // This ends the wait of a close that is under way.
    if (this.isClosing) this.#wiring.link?.close();
    return super.cancel();
  }

  /** Makes the connection, and may announce the statuses that lead up to `IO_CONNECTED`. */
  protected abstract connect(signal: AbortSignal): Promise<Conn>;

  /** The connection, or `EBADF`. */
  protected get connection(): Conn {
    return this.#link.conn;
  }

  /** Whether any call is waiting. A message counts, so that no read inside one gets past `call`. */
  protected override get isWaiting(): boolean {
    return super.isWaiting || isLending(this.#out);
  }

  /** Tries `attempt` in its turn, which comes after an opening that was asked for earlier. */
  protected override call<T>(
    attempt: () => T | undefined,
    patience?: { timeout: number; otherwise: T },
  ): Promise<T> {
    refuseInsideBuilder(this.#out);
    return this.#reopening?.then(() => super.call(attempt, patience)) ??
      super.call(attempt, patience);
  }

  /** Nothing: the stream stays open for an answer. */
  protected override endReading(): Promise<void> {
    return Promise.resolve();
  }

  /** Flushes and ends the writing half, and sees that unread input does not cut that short. */
  protected override async drain(): Promise<void> {
    const closing = this.#startClosing();
    await this.#out[Symbol.asyncDispose]().catch(async (error) => {
      throw await closing?.explain(error) ?? error;
    });
    if (this.#out.error !== undefined || this.#out.cancelled) return;
    await (closing ?? this.#startClosing())?.finish(this.timeout);
  }

  /** Releases both halves. */
  protected override release(reason: Error): unknown {
    this.#wiring.link = this.#connecting = undefined;
    super.release(reason);
    return this.#out.status === IO_CLOSED ? this.#out.close() : this.#out.cancel();
  }

  /** Sends what is buffered, and starts a read. */
  protected override demand(): void {
    const { link, upgrade } = this.#wiring;
    link?.wake();
    this.#out.send();
    if (link?.onDropped === undefined && !upgrade?.barsReads) super.demand();
  }

  /** Lets the process exit although a read is pending. */
  protected override giveUp(): void {
    super.giveUp();
    if (!this.isWaiting && !this.isClosing) this.#wiring.link?.rest();
  }

  get #link(): Link {
    if (this.#wiring.link === undefined) this.ensureOpen();
    return this.#wiring.link!;
  }

  /** A parser may be run again, so output from inside it would be repeated. */
  #admit<T>(call: () => Promise<T>): Promise<T> {
    admitCall(this);
    return this.#reopening?.then(call) ?? call();
  }

  /** Starts to drop the input, unless the connection is still being made or upgraded. */
  #startClosing(): Closing | undefined {
    const { link, upgrade } = this.#wiring;
    if (link === undefined || upgrade !== undefined) return undefined;
    const mayAsk = this.active && !this.isWaiting && super.error === undefined;
    return new Closing(this, link, mayAsk && (unreadBytes(this) ?? 0) > 0);
  }

  async #openBoth(signal: AbortSignal): Promise<AsyncSource> {
    const connecting = this.#connecting = this.#connectUntil(signal);
    const [link] = await Promise.all([connecting, this.#out.start()]);
    return { read: (p) => link.read(p) };
  }

  /** Makes a connection that is closed when `signal` aborts, however this use of the stream ends. */
  async #connectUntil(signal: AbortSignal): Promise<Link> {
    const wiring = this.#wiring;
    const { accepted } = wiring;
    wiring.accepted = undefined;
    const link = new Link(this, accepted ?? await this.connect(signal), accepted !== undefined);
    if (signal.aborted) link.close();
    signal.throwIfAborted();
    signal.addEventListener("abort", () => link.close());
    const preparing = wiring.prepare?.(link);
    if (preparing !== undefined) await preparing;
    signal.throwIfAborted();
    wiring.link = link;
    this.setStatus(IO_CONNECTED);
    return link;
  }
}
