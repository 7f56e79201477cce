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
import { connectionOf, setUpOf } from "./_connections/set_up.ts";
import { WritingHalf } from "./_connections/writing_half.ts";
import type { Conn, SocketOptions } from "./types.ts";

const LIMIT = 16 * 1024 * 1024;

/**
 * A connection that is read and written. It is the base of {@linkcode IpStream},
 * {@linkcode NamedPipe} and {@linkcode ConnStream}.
 *
 * It reads as an {@linkcode AsyncInStream} does and writes as an {@linkcode AsyncOutStream} does,
 * with the same errors. A pending read does not hold up a write. `tellx()` and `tap` concern the
 * input, and `out` has them for the output.
 *
 * Output is sent by itself in the next turn of the event loop, or at once when a read waits. So the
 * writes of one turn go out together, and `flush()` is needed only to wait for them.
 *
 * If the peer resets the connection, a read is `ECONNRESET` where the input stops. So a line that
 * was cut off never passes for a whole one. A write to a peer that has gone is `EPIPE` or
 * `ECONNRESET`. Writing to the stream from inside its own parser is `EINVAL`.
 *
 * @example Another kind of connection
 * ```ts
 * import { type Conn, DuplexStream } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
 *
 * class ServiceStream extends DuplexStream {
 *   protected override connect(): Promise<Conn> {
 *     return Deno.connect({ hostname: "127.0.0.1", port: listener.addr.port });
 *   }
 * }
 *
 * await using service = await new ServiceStream({ timeout: 5000 }).open();
 * using peer = await listener.accept();
 * await peer.write(new TextEncoder().encode("ready\n"));
 * assertEquals(await service.line(), "ready");
 * ```
 */
export abstract class DuplexStream extends AsyncInStream {
  readonly #out: WritingHalf;
  readonly #life: Lifecycle<AsyncFeed, Connection> = lifecycleOf(this);

  /**
   * Makes a closed stream. Each `open()` calls the subclass's `connect`.
   *
   * @throws {StreamError} `EINVAL` if an option is invalid.
   */
  constructor(options: SocketOptions = {}) {
    options = checkOptions(new.target, options);
    super(() => this.#open(), { ...options, limit: options.limit ?? LIMIT });
    const encoding = this.encoding === "latin1" ? "latin1" : "utf-8";
    this.#out = new WritingHalf(this.#life, { ...options, encoding });
    this.#life.newOutlet = (opening) => new Connection(opening, lifecycleOf(this.#out));
  }

  /**
   * The writing half, for code that takes an {@linkcode AsyncOutStream}. Its `tellx()` and `tap`
   * concern the output. Closing it ends the output as `closeWrite()` does.
   */
  get out(): AsyncOutStream {
    return this.#out;
  }

  /** The writing half as a web stream. Closing it ends the output as `closeWrite()` does. */
  get writable(): WritableStream<Uint8Array | string> {
    return this.#out.writable;
  }

  /** Whether a call that writes CR or LF waits until its output is sent. The default is false. */
  get flushEol(): boolean {
    return this.#out.flushEol;
  }

  set flushEol(flushEol: boolean) {
    this.#out.flushEol = flushEol;
  }

  /**
   * Whether the stream is open. Setting it starts to connect or to close. Calls made after
   * `active = true` wait for that connection, and throw its failure. Output that was put before the
   * stream is reopened goes to the peer that it was put for.
   */
  override get active(): boolean {
    return super.active;
  }

  override set active(active: boolean) {
    super.active = active;
  }

  /** The most milliseconds that a read or a write may take. Setting it holds for later calls. */
  override get timeout(): number {
    return super.timeout;
  }

  override set timeout(timeout: number) {
    super.timeout = this.#out.timeout = timeout;
  }

  /**
   * The size of the buffer for reading, and of that for writing. Setting it is `EINVAL` while the
   * stream is open.
   */
  override get bufSize(): number {
    return super.bufSize;
  }

  override set bufSize(size: number) {
    super.bufSize = this.#out.bufSize = size;
  }

  /** The latest failure of reading, writing or closing since `open()`, if there was one. */
  override get error(): StreamError | undefined {
    return super.error ?? this.#out.error;
  }

  /**
   * The number of bytes that were put and that the system has not taken. It grows if calls are not
   * awaited while the peer does not read.
   */
  get unsent(): number {
    return this.#out.unsent;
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
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  put(text: PStringLike): Promise<void> {
    return this.#out.put(text);
  }

  /**
   * Writes one byte.
   *
   * @throws {StreamError} `EINVAL` if `byte` is not an integer from 0 to 255.
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  putByte(byte: number): Promise<void> {
    return this.#out.putByte(byte);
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
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  putNumber<T extends ScalarType>(type: T | NumberType, value: NumberOf<T>): Promise<void> {
    return this.#out.putNumber<T>(type, value);
  }

  /**
   * Writes binary numbers of one type: all of them, or none.
   *
   * @throws {StreamError} `EINVAL` if `putNumber` would refuse one of the values.
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): Promise<void> {
    return this.#out.putNumbers(type, values);
  }

  /**
   * Writes the line end that the option `eol` names. By default that is CR LF on Windows and LF
   * elsewhere.
   *
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  putEol(): Promise<void> {
    return this.#out.putEol();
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
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  putLine(text: PStringLike): Promise<void> {
    return this.#out.putLine(text);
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
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  putf<F extends string>(format: F, ...args: FormatArgs<F>): Promise<void> {
    return this.#out.vputf(format, args);
  }

  /**
   * Writes formatted text as `putf` does, with the arguments in an array that the compiler does not
   * check.
   *
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   * @throws {StreamError} `EILSEQ` if the stream's encoding lacks a character of the text.
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  vputf(format: string, args: readonly unknown[]): Promise<void> {
    return this.#out.vputf(format, args);
  }

  /**
   * Writes bytes from the start of `buf`. The caller may change `buf` as soon as the call has
   * returned its promise.
   *
   * @param count The number of bytes. The default is the length of `buf`.
   * @returns The number of bytes written, which is always all of them.
   * @throws {StreamError} `EINVAL` if `count` is above the length of `buf`.
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  write(buf: Uint8Array, count?: number): Promise<number> {
    return this.#out.write(buf, count);
  }

  /**
   * Writes one whole message with `build`, or nothing. No other call comes between its bytes. If
   * `build` throws, its output is dropped, and the error comes out unchanged.
   *
   * @param build A synchronous function, which runs once, at the call. It must write to the builder
   * that it gets, and not to the stream.
   * @throws {StreamError} `EINVAL` if `build` returns a promise or uses the stream, or its builder
   * is used after it has returned.
   * @throws {StreamError} `ECANCELED` if `cancel()` or the stream's `signal` cancels the stream
   * while `build` runs.
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  putMessage(build: (out: Builder) => void): Promise<void> {
    return this.#out.putMessage(build);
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
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  putFrame(
    head: ScalarType | ((size: number, out: Builder) => void),
    body: PStringLike | ((out: Builder) => void),
  ): Promise<void> {
    return this.#out.putFrame(head, body);
  }

  /**
   * Waits until the system has taken every byte that was put so far. Only a reply proves that the
   * peer has them.
   *
   * @throws {StreamError} `EPIPE` or `ECONNRESET` if the peer has gone, `ETIMEDOUT` if it reads too
   * slowly, and `EBADF` after `closeWrite()`.
   */
  flush(): Promise<void> {
    return this.#out.flush();
  }

  /**
   * Sends what was put, and tells the peer that no more will come. Reading goes on, and a later
   * write is `EBADF`.
   *
   * @throws {StreamError} The failure to send, such as `EPIPE` or `ETIMEDOUT`.
   */
  closeWrite(): Promise<void> {
    this.#life.guard.check(this);
    return this.#closeWrite();
  }

  /**
   * Hands the output of earlier calls to the system, and closes the connection. A pending read is
   * `ECANCELED`. Without a `timeout`, the call waits for ever on a peer that never reads.
   *
   * The promise never rejects. A failure, such as a reset or a TLS alert that closing sees, is kept
   * in `error`, and `await using` throws it.
   *
   * The system resets a connection that is closed with input unread, and that would cut the output
   * short. So `close()` then reads and drops input until the peer ends or is silent for a second.
   * That takes at most 5 seconds, or the `timeout` if that is shorter. If the peer is still sending
   * by then, and over 64 KiB were written, the failure is `ETIMEDOUT`.
   *
   * With no input unread, `close()` still lets the runtime deliver what the system holds. That
   * takes a few milliseconds, and up to a second while other code keeps the process busy. It also
   * waits a moment for a peer that has sent nothing at all, after much output or under TLS. A TLS
   * server first lets the handshake finish, unless the client has been silent for a second.
   *
   * Input that comes later still resets the connection. A reset that comes later, or after the end
   * of the input, is not seen. Only a reply proves that the output has arrived.
   *
   * @throws {StreamError} `EINVAL` inside `putMessage` or `putFrame`.
   */
  override close(): Promise<void> {
    // A signal may abort at any time, so cancelling is never refused.
    if (!this.cancelled) this.#life.guard.checkMayClose(this);
    return super.close();
  }

  /**
   * Closes the connection without waiting for the peer, and drops buffered output. Pending reads
   * and writes are `ECANCELED`. The peer may see a clean end, so only a length or a last line tells
   * it that all has come.
   */
  override cancel(): Promise<void> {
    return super.cancel();
  }

  /**
   * Makes the connection for `open()`. It may call `setStatus` with the statuses before
   * `IO_CONNECTED`.
   *
   * @param signal Aborts when the stream closes or gives up opening.
   */
  protected abstract connect(signal: AbortSignal): Promise<Conn>;

  /** The runtime's connection. Getting it is `EBADF` unless the stream is open. */
  protected get connection(): Conn {
    const conn = this.#life.current?.isOver ? undefined : this.#connection?.conn;
    if (conn === undefined) this.ensureOpen();
    return conn!;
  }

  /** Whether any call is waiting. A message that is being built counts as one. */
  protected override get isWaiting(): boolean {
    return super.isWaiting || this.#life.guard.inside === "message";
  }

  /** Makes a call as the base class does, but throws `EINVAL` inside `putMessage` or `putFrame`. */
  protected override call<T>(
    attempt: () => T | undefined,
    patience?: { timeout: number; otherwise: T },
  ): Promise<T> {
    this.#life.guard.checkMayClose(this);
    return super.call(attempt, patience);
  }

  /** Does nothing, so that the stream can still send an answer after `readable` has ended. */
  protected override endReading(): Promise<void> {
    return Promise.resolve();
  }

  /** Flushes and ends the output. It drops unread input, which would cut the output short. */
  protected override drain(): Promise<void> {
    return connectionOf(this.#life.latest)!.drain(() => this.#out[Symbol.asyncDispose]());
  }

  /** Closes the connection, for reading and for writing. */
  protected override release(reason: Error): unknown {
    return Promise.all([this.#connection?.abort(reason), super.release(reason)]);
  }

  /** Sends what is buffered, and starts a read. */
  protected override demand(): void {
    this.#connection?.onWait();
    super.demand();
  }

  /**
   * Forgets the call that has timed out. If no other waits, a pending read stops keeping the
   * process alive.
   */
  protected override giveUp(): void {
    super.giveUp();
    if (!this.isWaiting) this.#connection?.onIdle();
  }

  /** The `Connection` of the opening that has the medium. */
  get #connection(): Connection | undefined {
    return connectionOf(this.#life.current);
  }

  /**
   * Gives the opening its `Connection`. It returns no promise for one that a server has accepted.
   */
  #open(): Connection | Promise<Connection> {
    const connection = this.#connection!;
    const setUp = setUpOf(this);
    if (setUp.accepted === undefined) {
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
    await setUpOf(this).prepare?.(connection);
    signal.throwIfAborted();
    this.setStatus(IO_CONNECTED);
  }

  async #closeWrite(): Promise<void> {
    const opening = this.#life.latest;
    if (!opening?.isStarting) this.ensureOpen();
    const out = connectionOf(opening)?.out;
    if (out === undefined) throw notOpen(this);
    // Without a waiting `flush()`, closing `#out` would give up on a connection still being made.
    const flushed = out.isStarting && !out.isClosing ? this.#out.flush() : undefined;
    await Promise.all([flushed, this.#out[Symbol.asyncDispose]()]);
  }
}
