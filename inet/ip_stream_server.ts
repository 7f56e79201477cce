import { checkOptions } from "../streams/_internal.ts";
import { Acceptor } from "./_connections/acceptor.ts";
import { toEndpoint } from "./_addresses/address.ts";
import { TCP_PORTS } from "./_addresses/ports.ts";
import { turnOn, withoutDelay } from "./_connections/tcp.ts";
import { ServerTls } from "./_connections/server_tls.ts";
import { setUpOf } from "./_connections/set_up.ts";
import { checkSocketKeys, withoutTlsKeys } from "./_errors/socket_keys.ts";
import type { Listener } from "./_runtime/bound_socket.ts";
import { Bindings } from "./_waiting/bindings.ts";
import { noSocket } from "./_waiting/inbox.ts";
import { IpSockets } from "./_waiting/ip_sockets.ts";
import { type IpAddress, ipany } from "./ip_address.ts";
import { IpStream } from "./ip_stream.ts";
import type { Conn, Endpoint, ServerTlsOptions, SocketOptions } from "./types.ts";

/**
 * A TCP or TLS server on one or more addresses. It needs `--allow-net` for those addresses.
 *
 * Call `bind`, await `ready`, and then call `serveEach`. Each connection is an open
 * {@linkcode IpStream} that has the server's options. Give a `timeout` and a `limit`, so that a peer
 * that stalls or sends an endless line costs only its own connection.
 *
 * A call that needs an address is `EINVAL` before `bind`. After `close()`, a call is `EBADF`,
 * except that `serveEach` and a loop end at once.
 *
 * @example Serving one connection
 * ```ts
 * import { IpStream, IpStreamServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpStreamServer({ timeout: 5000 });
 * server.bind("127.0.0.1", 0);
 * await server.ready;
 * await using client = await new IpStream("127.0.0.1", server.address().port).open();
 * {
 *   await using peer = (await server.serve())!;
 *   await peer.putLine("welcome");
 * }
 * assertEquals(await client.line(), "welcome");
 * ```
 *
 * @example A line server with TLS
 * ```ts
 * import { IpStream, IpStreamServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * async function shout(cert: string, key: string): Promise<void> {
 *   using server = new IpStreamServer({ timeout: 60_000, limit: 1024, tls: { cert, key } });
 *   server.bind("127.0.0.1", 0);
 *   await server.ready;
 *   const serving = server.serveEach((peer) =>
 *     peer.forEachLine((line) => peer.putLine(line.toUpperCase()))
 *   );
 *
 *   const client = new IpStream("localhost", server.address().port, { tls: { caCerts: [cert] } });
 *   await client.open();
 *   await client.putLine("hello");
 *   assertEquals(await client.line(), "HELLO");
 *   await client.close();
 *   server.close();
 *   await serving;
 * }
 *
 * // It needs a certificate for localhost, and its key.
 * if (Deno.args.includes("--tls")) {
 *   await shout(Deno.readTextFileSync("cert.pem"), Deno.readTextFileSync("key.pem"));
 * }
 * ```
 */
export class IpStreamServer implements Disposable {
  /**
   * Resolves once every address so far is bound. Await it before you ask for `address()`, or tell
   * anyone that the server is up.
   *
   * On Deno, `bind` binds or throws at once. Node and Bun bind a moment later. There, a failure
   * such as `EADDRINUSE` rejects this promise, and every call that waits for a client. It is never
   * an unhandled rejection. After you have awaited it, you may call `bind` with another address,
   * and the one that failed is then forgotten.
   *
   * @example Another port, if the first is taken
   * ```ts
   * import { IpStreamServer } from "@ptypes/core/inet";
   * import { assertNotEquals } from "@std/assert";
   *
   * using other = new IpStreamServer();
   * other.bind("127.0.0.1", 0);
   * await other.ready;
   *
   * using server = new IpStreamServer();
   * try {
   *   server.bind("127.0.0.1", other.address().port);
   *   await server.ready;
   * } catch {
   *   server.bind("127.0.0.1", 0);
   *   await server.ready;
   * }
   * assertNotEquals(server.address().port, other.address().port);
   * ```
   */
  declare readonly ready: Promise<void>;

  readonly #acceptor: Acceptor<IpStream>;
  readonly #sockets: IpSockets<Listener, Conn>;
  readonly #bindings: Bindings<Conn>;

  /**
   * Makes a server that has no address yet.
   *
   * @param options The options of each accepted stream, as in {@linkcode IpStreamOptions}. When
   * `signal` aborts, it cancels those streams, and ends `serve`, `serveEach` and loops over the
   * server.
   * @throws {StreamError} `EINVAL` if an option is invalid.
   */
  constructor(options?: SocketOptions & { keepAlive?: boolean | undefined });
  /**
   * Makes a server whose streams are under TLS, and that has no address yet.
   *
   * Accepting never waits for a handshake. The first call on a stream does, within its `timeout`.
   * That call is `ETIMEDOUT` if the client stalls, and `EPROTO` if it speaks plain text.
   *
   * @param options The same options, and `tls`, which holds the {@linkcode ServerTlsOptions}.
   * @throws {StreamError} `EINVAL` if `cert` or `key` is not PEM text. Other faults of those two
   * come from `bind`.
   * @throws {StreamError} `ENOTSUP` if `tls` has an option that a server cannot honour, such as
   * `caCerts`. Before Deno 2.9.1, `keepAlive` with `tls` is `ENOTSUP` too.
   */
  constructor(
    options: SocketOptions & { keepAlive?: boolean | undefined; tls: ServerTlsOptions | undefined },
  );
  constructor(given: SocketOptions & { keepAlive?: boolean | undefined; tls?: unknown } = {}) {
    checkSocketKeys(this, checkOptions(new.target, given), Boolean(given?.tls));
    const { tls, ...options } = withoutTlsKeys(given);
    // This stream checks `options`, so that a bad one fails here and not at the first connection.
    new IpStream(undefined, 0, options);
    const serverTls = tls ? new ServerTls(this, tls) : undefined;
    if (options.keepAlive) serverTls?.requireUpgrade("keepAlive under TLS");
    const checkReady = (): void => {
      throw noSocket(this, "call bind() first");
    };
    this.#acceptor = new Acceptor(this, checkReady, (conn) => {
      const { ip, port } = toEndpoint(withoutDelay(conn).remoteAddr);
      const stream = new IpStream(ip, port, options);
      if (serverTls === undefined) return stream;
      if (options.keepAlive) turnOn(conn, "setKeepAlive");
      setUpOf(stream).prepare = (made) => made.secure(serverTls.starter(stream));
      return stream;
    }, options.signal);
    const { inbox } = this.#acceptor;
    this.#sockets = new IpSockets(
      this,
      inbox,
      TCP_PORTS,
      (runtime, at) => serverTls?.listen(runtime, at) ?? runtime.listenTcp(at),
    );
    this.#bindings = new Bindings(this, inbox);
  }

  /** The name that error messages end with, which lists the bound addresses. */
  get streamName(): string {
    // The constructor may fail before there are any bindings.
    return this.#bindings?.name ?? "<not bound>";
  }

  /**
   * Starts to listen on an address. Call it again to listen on several. On Node and Bun, a failure
   * of the system comes from {@linkcode IpStreamServer.prototype.ready} instead.
   *
   * @param ip An address or a name of this machine.
   * @param port The port, or 0 for any free one.
   * @returns The bind number of the address, counted from 0, for `address`, `poll` and `serve`.
   * @throws {StreamError} `EADDRINUSE` if the port is taken.
   * @throws {StreamError} `EACCES` if the system or Deno denies it.
   * @throws {StreamError} `EINVAL` if the port is not from 0 to 65535, or the certificate or key
   * cannot be used.
   * @throws {StreamError} `ENOTSUP` in a browser, and before Bun 1.4.
   */
  bind(ip: IpAddress | string, port: number): number {
    return this.#bindings.add(ip, port, (number) =>
      this.#sockets.bind(ip, port, (listener) => {
        this.#acceptor.add(listener, number);
        return toEndpoint(listener.addr);
      }));
  }

  /** Starts to listen on every IPv4 interface. See {@linkcode IpStreamServer.prototype.bind}. */
  bindAll(port: number): number {
    return this.bind(ipany, port);
  }

  /**
   * Returns a bound address. That is how to learn which port the system picked for port 0.
   *
   * @param bindNum A number that `bind` returned. The default is the first.
   * @throws {StreamError} `EINVAL` if there is no such bind number. On Node and Bun, it is also
   * `EINVAL` before `ready` if `bind` was given port 0 or a name.
   */
  address(bindNum: number = 0): Endpoint {
    return this.#bindings.address(bindNum);
  }

  /**
   * Tells whether a connection waits to be served. That connection is the next that `serve`
   * returns.
   *
   * @param bindNum The address to wait on. The default, -1, is any.
   * @param timeout The most milliseconds to wait. The default, 0, polls, and -1 waits for ever.
   */
  poll(bindNum: number = -1, timeout: number = 0): Promise<boolean> {
    return this.#acceptor.inbox.poll(bindNum, timeout);
  }

  /**
   * Accepts one connection. The caller must close the stream.
   *
   * @param bindNum The address to wait on. The default, -1, is any.
   * @param timeout The most milliseconds to wait. The default, -1, waits for ever.
   * @returns An open stream, or `null` if the time ran out. A timeout loses no connection.
   * @throws {StreamError} `ECANCELED` if the server is closed during the wait, or its `signal`
   * aborts.
   * @throws {StreamError} `EMFILE` while the process is out of file descriptors.
   */
  serve(bindNum: number = -1, timeout: number = -1): Promise<IpStream | null> {
    return this.#acceptor.serve(bindNum, timeout);
  }

  /**
   * Runs `handle` for each connection, all at the same time. When `handle` has returned or thrown,
   * its output is sent and its stream is closed. An error costs only that connection. After a throw,
   * TLS sends no goodbye, so the client can tell that the output was cut off.
   *
   * `close()` is a graceful shutdown: the server stops accepting, and the handlers finish. The
   * server's `signal` is an abrupt one, because it also cancels every stream. While the process is
   * out of file descriptors, accepting pauses.
   *
   * There are two options:
   *
   * - `maxConnections` is the most connections to serve at once. Others wait their turn. By
   *   default there is no limit.
   * - `onError` gets what `handle` or the closing of its stream threw, at most once for a
   *   connection. By default that is printed to standard error, after
   *   `error while serving HOST:PORT:`. The `ECANCELED` from the server's `signal` is not reported,
   *   and the default is silent about a TLS client that leaves without a byte.
   *   If `onError` throws, the server closes, and this call rejects at once with that error.
   *
   * @example
   * ```ts
   * import { IpStream, IpStreamServer } from "@ptypes/core/inet";
   * import { assertEquals } from "@std/assert";
   *
   * using server = new IpStreamServer({ timeout: 5000, limit: 1024 });
   * server.bind("127.0.0.1", 0);
   * await server.ready;
   * const serving = server.serveEach(async (peer) => {
   *   for await (const line of peer.lines()) await peer.putLine(line.toUpperCase());
   * }, { maxConnections: 100 });
   *
   * {
   *   await using client = await new IpStream("127.0.0.1", server.address().port).open();
   *   await client.putLine("hello");
   *   assertEquals(await client.line(), "HELLO");
   * }
   * server.close();
   * await serving;
   * ```
   *
   * @param handle Serves one connection. A promise that it returns is awaited.
   * @returns A promise that resolves once the server is closed and the last `handle` has finished.
   * @throws {StreamError} `EINVAL` if `maxConnections` is not a whole number from 1.
   */
  serveEach(
    handle: (peer: IpStream) => unknown,
    options: {
      maxConnections?: number | undefined;
      onError?: ((error: unknown, peer: IpStream) => void) | undefined;
    } = {},
  ): Promise<void> {
    return this.#acceptor.serveEach(handle, options, () => this.close());
  }

  /**
   * Yields an open stream for each connection, until the server is closed or its `signal` aborts.
   * The caller must close each stream. While the process is out of file descriptors, the loop
   * pauses.
   */
  [Symbol.asyncIterator](): AsyncIterableIterator<IpStream> {
    return this.#acceptor.iterate();
  }

  /**
   * Stops listening for good. A pending `serve` or `poll` is `ECANCELED`, and loops over the server
   * end. Streams that were accepted stay open.
   *
   * A new server may bind the port straight away. Deno may free the port only a turn of the event
   * loop later, and the `ready` of that server then waits for this.
   */
  close(): void {
    this.#sockets.close();
  }

  /** Calls `close()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }
}
