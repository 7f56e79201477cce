import { checkOptions } from "../streams/_internal.ts";
import { Acceptor } from "./_connections/acceptor.ts";
import { boundName, toEndpoint } from "./_addresses/address.ts";
import { bindWith } from "./_addresses/bind.ts";
import { turnOn, withoutDelay } from "./_connections/tcp.ts";
import { ServerTls } from "./_connections/server_tls.ts";
import { setUps } from "./_connections/set_up.ts";
import { noSocket } from "./_waiting/inbox.ts";
import { type IpAddress, ipany } from "./ip_address.ts";
import { IpStream } from "./ip_stream.ts";
import type { Endpoint, ServerTlsOptions, SocketOptions } from "./types.ts";

/**
 * A TCP server on one or more addresses. It needs `--allow-net` for them.
 *
 * @example
 * ```ts
 * import { IpStream, IpStreamServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpStreamServer({ timeout: 5000 });
 * server.bind("127.0.0.1", 0);
 * await using client = await new IpStream("127.0.0.1", server.address().port).open();
 * {
 *   await using peer = (await server.serve())!;
 *   await peer.putLine("welcome");
 * }
 * assertEquals(await client.line(), "welcome");
 * ```
 */
export class IpStreamServer implements Disposable {
  readonly #acceptor: Acceptor<IpStream>;
  readonly #bound: Endpoint[] = [];
  readonly #tls: ServerTls | undefined;

  /** Makes a server with no address. `options` are for each stream; `signal` ends `serve` too. */
  constructor(options?: SocketOptions & { keepAlive?: boolean | undefined });
  /** Makes a server whose streams are under TLS. A stream's first call waits for its handshake. */
  constructor(
    options: SocketOptions & { keepAlive?: boolean | undefined; tls: ServerTlsOptions | undefined },
  );
  constructor(given: SocketOptions & { keepAlive?: boolean | undefined; tls?: unknown } = {}) {
    const { tls, ...options } = checkOptions(new.target, given);
    // A bad option fails here, not at the first connection.
    new IpStream(undefined, 0, options);
    const serverTls = this.#tls = tls ? new ServerTls(this, tls) : undefined;
    if (options.keepAlive) serverTls?.requireUpgrade("keepAlive under TLS");
    const checkReady = (): void => {
      throw noSocket(this, "call bind() first");
    };
    this.#acceptor = new Acceptor(this, checkReady, (conn) => {
      const { ip, port } = toEndpoint(withoutDelay(conn).remoteAddr);
      const stream = new IpStream(ip, port, options);
      if (serverTls === undefined) return stream;
      if (options.keepAlive) turnOn(conn, "setKeepAlive");
      setUps.set(stream, { prepare: (made) => made.secure(serverTls.starter(stream)) });
      return stream;
    }, options.signal);
  }

  /** The name that error messages end with. */
  get streamName(): string {
    return boundName(this.#bound);
  }

  /** Listens on an address now, and returns its bind number, from 0. Port 0 picks a free one. */
  bind(ip: IpAddress | string, port: number): number {
    this.#acceptor.inbox.checkOpen();
    const listener = bindWith(this, ip, port, (at) => {
      const address = { ...at, tcpBacklog: 4096 };
      return this.#tls?.listen(address) ?? Deno.listen(address);
    });
    this.#bound.push(toEndpoint(listener.addr));
    return this.#acceptor.add(listener);
  }

  /** Listens on every IPv4 interface. */
  bindAll(port: number): number {
    return this.bind(ipany, port);
  }

  /** The address of a bind number, which tells what port 0 became. */
  address(bindNum: number = 0): Endpoint {
    return { ...this.#bound[this.#acceptor.inbox.checkNumber(bindNum)]! };
  }

  /** Whether a connection waits on `bindNum`, or with -1 any. It is the next to be served. */
  poll(bindNum: number = -1, timeout: number = 0): Promise<boolean> {
    return this.#acceptor.inbox.poll(bindNum, timeout);
  }

  /** The next connection as an open stream, or `null` on timeout, which loses none. */
  serve(bindNum: number = -1, timeout: number = -1): Promise<IpStream | null> {
    return this.#acceptor.serve(bindNum, timeout);
  }

  /**
   * Runs `handle` for each connection, all at the same time, and closes each stream after it.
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

  /** Yields open streams until `close()` or the abort of `signal`. */
  [Symbol.asyncIterator](): AsyncIterableIterator<IpStream> {
    return this.#acceptor.iterate();
  }

  /** Stops listening for good. Pending calls are `ECANCELED`; streams already served stay open. */
  close(): void {
    this.#acceptor.inbox.close();
  }

  /** Stops listening. */
  [Symbol.dispose](): void {
    this.close();
  }
}
