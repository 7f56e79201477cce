import {
  failure,
  givenName,
  ignore,
  isNodeReadable,
  isNodeWritable,
  isStandardOutput,
  type Named,
  toReader,
  toWriter,
} from "../streams/_internal.ts";
import type { AsyncSink, AsyncSource } from "../streams/types.ts";
import { endpointName } from "./_addresses/address.ts";
import { setUpOf } from "./_connections/set_up.ts";
import { withoutDelay } from "./_connections/tcp.ts";
import { isTls, refuseTls } from "./_connections/tls.ts";
import { checkSocketKeys } from "./_errors/socket_keys.ts";
import { prepareToServe } from "./_runtime/deno_network.ts";
import { MemoryConn } from "./_runtime/memory_conn.ts";
import { NodeConn, NodeTlsConn } from "./_runtime/node_conn.ts";
import { PairConn } from "./_runtime/pair_conn.ts";
import { DuplexStream } from "./duplex_stream.ts";
import type { Conn, SocketOptions } from "./types.ts";

/**
 * Makes a {@linkcode DuplexStream} of a connection that you have already, such as a `Deno.Conn` or
 * the pipes of a child process. {@linkcode ConnStream.pair} makes two that are joined in memory.
 *
 * The stream owns the connection, and opens once. If the connection is under TLS, `open()` finishes
 * the handshake.
 *
 * @example
 * ```ts
 * import { ConnStream } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
 * const conn = await Deno.connect({ hostname: "127.0.0.1", port: listener.addr.port });
 * await using near = await new ConnStream(conn).open();
 * await using far = await new ConnStream(await listener.accept()).open();
 * await near.putLine("hello");
 * await near.closeWrite();
 * assertEquals(await far.line(), "hello");
 * ```
 */
export class ConnStream extends DuplexStream {
  readonly #conn: Conn;
  /** Whether `open()` has taken the connection, or the stream was closed. */
  #isUsed = false;
  #name: string;

  /**
   * Makes a closed stream. Closing the stream closes `conn`, even if the stream was never opened.
   *
   * @param conn A `Deno.Conn`, a Node `Duplex`, or a pair `{ readable, writable }` of web or Node
   * streams.
   * @param options The options of a socket, and `name`, which sets `streamName`.
   * @throws {StreamError} `EINVAL` if `conn` is none of those, a web stream of the pair is locked,
   * or an option is invalid.
   */
  constructor(
    conn:
      | Conn
      | { read(): unknown; write(p: Uint8Array): boolean; end(): unknown; cork(): unknown }
      | { readonly readable: AsyncSource; readonly writable: AsyncSink }
      | {
        readonly readable: ReadableStream<Uint8Array | string>;
        readonly writable: WritableStream<Uint8Array | string>;
      },
    options?: SocketOptions & { name?: string | undefined },
  ) {
    super(options);
    this.#name = new.target.name;
    refuseTls(this, options);
    this.#conn = toConn(this, conn);
    this.#name = nameOf(this.#conn);
    setUpOf(this).prepare = (connection) => connection.secure();
    checkSocketKeys(this, options, isTls(this.#conn));
    if (!(conn instanceof MemoryConn)) prepareToServe();
  }

  /**
   * Makes two open sockets that are joined in memory, for testing a protocol. They need no
   * permission, and work in a browser too.
   *
   * They behave as a TCP connection does. Each direction holds a bounded amount, and then makes the
   * writer wait. `closeWrite()` ends one direction. After `cancel()`, the peer reads what was sent
   * and then gets `ECONNRESET`.
   *
   * @example
   * ```ts
   * import { ConnStream } from "@ptypes/core/inet";
   * import { assertEquals } from "@std/assert";
   *
   * const [client, server] = ConnStream.pair({ timeout: 5000 });
   * const serving = server.use((peer) => peer.forEachLine((line) => peer.putLine(`${line}!`)));
   * await client.use(async () => {
   *   await client.putLine("hello");
   *   assertEquals(await client.line(), "hello!");
   * });
   * await serving;
   * ```
   *
   * @param options The options of both sockets.
   * @returns The two ends.
   * @throws {StreamError} `EINVAL` if an option is invalid.
   */
  static pair(options?: SocketOptions): [ConnStream, ConnStream] {
    const open = (conn: Conn): ConnStream => {
      const stream = new ConnStream(conn, options);
      // A connection that is accepted opens at once. That fails only if `signal` has aborted.
      Object.assign(setUpOf(stream), { accepted: conn, prepare: undefined });
      stream.open().catch(ignore);
      stream.#isUsed ||= stream.active;
      return stream;
    };
    const [near, far] = MemoryConn.pair({ streamName: "<pair>" });
    return [open(near), open(far)];
  }

  /**
   * The name that error messages end with: the option `name`, or else the peer's `host:port` or
   * path.
   */
  override get streamName(): string {
    return givenName(this) ?? this.#name;
  }

  /**
   * Opens the stream.
   *
   * @returns This stream.
   * @throws {StreamError} `EINVAL` if the stream has been opened or closed before. The call changes
   * nothing.
   * @throws {StreamError} `EPROTO` if the TLS handshake fails.
   */
  override open(): Promise<this> {
    if (!this.#isUsed) return super.open();
    return Promise.reject(failure(this, "EINVAL", "A ConnStream opens once; make a new one"));
  }

  /**
   * Hands the output of earlier calls to the system, and closes the connection, even if the stream
   * was never opened. A pending read is `ECANCELED`.
   *
   * The promise never rejects. A failure is kept in `error`, and `await using` throws it.
   * {@linkcode DuplexStream.prototype.close} says how long closing may wait for the peer.
   *
   * @throws {StreamError} `EINVAL` inside `putMessage` or `putFrame`.
   */
  override close(): Promise<void> {
    if (this.#isUsed) return super.close();
    return Promise.all([this.#closeUnused(), super.close()]).then(ignore);
  }

  /**
   * Returns the connection. For a Node socket that is still connecting, it waits for that first.
   */
  protected override async connect(signal: AbortSignal): Promise<Conn> {
    signal.throwIfAborted();
    this.#isUsed = true;
    const conn = this.#conn;
    if (conn instanceof NodeConn) this.#name = nameOf(await conn.connected(signal));
    return withoutDelay(conn);
  }

  /** Closes the connection, even if opening failed before `connect` was called. */
  protected override release(reason: Error): unknown {
    return Promise.all([this.#closeUnused(), super.release(reason)]);
  }

  /** Closes `#conn` unless `#isUsed`. For a `PairConn`, it returns the promise of its release. */
  #closeUnused(): unknown {
    if (!this.#isUsed) this.#conn[Symbol.dispose]();
    this.#isUsed = true;
    return this.#conn instanceof PairConn && this.#conn.released;
  }
}

function toConn(owner: Named, given: object): Conn {
  if (typeof Object(given).closeWrite === "function") return given as Conn;
  if (isNodeReadable(given) && isNodeWritable(given)) {
    return Object(given).encrypted ? new NodeTlsConn(owner, given) : new NodeConn(owner, given);
  }
  const { readable, writable } = Object(given) as { readable: AsyncSource; writable: AsyncSink };
  if (Object(readable) !== readable || Object(writable) !== writable) {
    const text =
      "It takes a connection, as from accept(), a Node Duplex, or { readable, writable }";
    throw failure(owner, "EINVAL", text);
  }
  if ([readable, writable].some((half) => "locked" in half && half.locked)) {
    throw failure(owner, "EINVAL", "The readable or the writable is locked: it is in use already");
  }
  const reader = toReader(owner, readable, true);
  return new PairConn(owner, reader, toWriter(owner, writable, !isStandardOutput(writable)));
}

function nameOf(conn: Conn): string {
  if (conn instanceof MemoryConn) return "<pair>";
  const { remoteAddr: far, localAddr: near } = conn;
  if ("hostname" in far) return endpointName(far.hostname, far.port);
  if ("cid" in far) return `${far.cid}:${far.port}`;
  const isPair = conn instanceof PairConn && !(conn instanceof NodeConn);
  return far.path || ("path" in near && near.path) || (isPair ? "<stream>" : "<socket>");
}
