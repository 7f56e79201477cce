import type { FormatArgs } from "../format/format_args.ts";
import {
  type AsyncFeed,
  checkOptions,
  type Lifecycle,
  lifecycleOf,
  notOpen,
} from "../streams/_internal.ts";
import { AsyncInStream } from "../streams/async_in_stream.ts";
import type { AsyncOutStream } from "../streams/async_out_stream.ts";
import type { Builder } from "../streams/builder.ts";
import { IO_CONNECTED } from "../streams/constants.ts";
import type { NumberOf, NumberType, ScalarType } from "../streams/number_type.ts";
import type { StreamError } from "../streams/stream_error.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { Connection } from "./_connections/connection.ts";
import { setUps } from "./_connections/set_up.ts";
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
  readonly #life: Lifecycle<AsyncFeed, Connection> = lifecycleOf(this);

  /** Makes a closed stream. */
  constructor(options: SocketOptions = {}) {
    options = checkOptions(new.target, options);
    super(() => this.#open(), { ...options, limit: options.limit ?? LIMIT });
    const encoding = this.encoding === "latin1" ? "latin1" : "utf-8";
    this.#out = new WritingHalf(this.#life, { ...options, encoding });
    this.#life.newOutput = (opening) => new Connection(opening, lifecycleOf(this.#out));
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
    this.#life.guard.check(this);
    return this.#closeWrite();
  }

  /**
   * Delivers the output of earlier calls and closes. It never rejects: a failure, such as a reset
   * that it sees, is kept in {@linkcode DuplexStream.error}. Inside a message it throws `EINVAL`.
   */
  override close(): Promise<void> {
    // A signal may abort at any time, so cancelling is never refused.
    if (!this.cancelled) this.#life.guard.checkMayClose(this);
    return super.close();
  }

  /** Drops buffered output, rejects the pending calls of both halves, and closes. */
  override cancel(): Promise<void> {
    return super.cancel();
  }

  /** Makes the connection, and may announce the statuses that lead up to `IO_CONNECTED`. */
  protected abstract connect(signal: AbortSignal): Promise<Conn>;

  /** The connection, or `EBADF`. */
  protected get connection(): Conn {
    const conn = this.#life.current?.isOver ? undefined : this.#life.current?.output?.conn;
    if (conn === undefined) this.ensureOpen();
    return conn!;
  }

  /** Whether any call is waiting. A message that is being built counts as one. */
  protected override get isWaiting(): boolean {
    return super.isWaiting || this.#life.guard.inside === "message";
  }

  /** Tries `attempt` in its turn. Inside a message it throws `EINVAL`. */
  protected override call<T>(
    attempt: () => T | undefined,
    patience?: { timeout: number; otherwise: T },
  ): Promise<T> {
    this.#life.guard.checkMayClose(this);
    return super.call(attempt, patience);
  }

  /** Does nothing: the stream stays open for an answer. */
  protected override endReading(): Promise<void> {
    return Promise.resolve();
  }

  /** Flushes and ends the writing half, and sees that unread input does not cut that short. */
  protected override drain(): Promise<void> {
    return this.#life.latest!.output!.drain(() => this.#out[Symbol.asyncDispose]());
  }

  /** Releases both halves. */
  protected override release(reason: Error): unknown {
    return Promise.all([this.#life.current?.output?.release(reason), super.release(reason)]);
  }

  /** Sends what is buffered, and starts a read. */
  protected override demand(): void {
    this.#life.current?.output?.onWait();
    super.demand();
  }

  /** Lets the process exit although a read is pending. */
  protected override giveUp(): void {
    super.giveUp();
    if (!this.isWaiting) this.#life.current?.output?.onIdle();
  }

  /** Gives the opening its connection. One that a server has accepted takes no wait. */
  #open(): Connection | Promise<Connection> {
    const connection = this.#life.current!.output!;
    const setUp = setUps.get(this);
    if (setUp?.accepted === undefined) {
      const connected = this.#connect(connection);
      return Promise.all([connected, connection.openOut(connected)]).then(() => connection);
    }
    connection.adopt(setUp.accepted, true);
    setUp.accepted = undefined;
    connection.out.keepFailure();
    connection.openOut(setUp.prepare?.(connection));
    this.setStatus(IO_CONNECTED);
    return connection;
  }

  async #connect(connection: Connection): Promise<void> {
    const { signal } = connection.opening;
    connection.adopt(await this.connect(signal));
    await setUps.get(this)?.prepare?.(connection);
    signal.throwIfAborted();
    this.setStatus(IO_CONNECTED);
  }

  async #closeWrite(): Promise<void> {
    const opening = this.#life.latest;
    if (!opening?.isStarting) this.ensureOpen();
    if (opening?.output === undefined) throw notOpen(this);
    const { out } = opening.output;
    // With no call waiting, closing would give up on a connection that is still being made.
    const flushed = out.isStarting && !out.isClosing ? this.#out.flush() : undefined;
    await Promise.all([flushed, this.#out[Symbol.asyncDispose]()]);
  }
}
