import { type AsyncFeed, failure, lifecycleOf, notOpen } from "../streams/_internal.ts";
import { endpointName, toEndpoint } from "./_addresses/address.ts";
import { Host } from "./_addresses/host.ts";
import type { Connection, StartTls } from "./_connections/connection.ts";
import { ServerTls } from "./_connections/server_tls.ts";
import { connectionOf, keepPeer, openingOf, peerOf, setUpOf } from "./_connections/set_up.ts";
import { connectTcp, turnOn } from "./_connections/tcp.ts";
import { checkTlsOptions, isTls } from "./_connections/tls.ts";
import { upgrade } from "./_connections/upgrade.ts";
import { checkFlag } from "./_errors/checks.ts";
import { checkSocketKeys } from "./_errors/socket_keys.ts";
import { network } from "./_runtime/network.ts";
import { DuplexStream } from "./duplex_stream.ts";
import type { IpAddress } from "./ip_address.ts";
import type { Conn, IpStreamOptions, TlsOptions } from "./types.ts";

/**
 * A TCP or TLS connection, with the calls of {@linkcode DuplexStream}. It needs `--allow-net` for
 * the peer.
 *
 * `open()` looks up the peer, and tries each of its addresses. With the option `tls`, it also
 * finishes the handshake. Like any call, it is bound by `timeout` and `signal`. It may fail with
 * these codes:
 *
 * - `EINVAL`: no peer is set, or the port is not from 1 to 65535.
 * - `ENOTFOUND`: the host is unknown.
 * - `EACCES`: the permission is missing.
 * - `EPROTO`: the TLS handshake failed. The message gives the reason.
 * - The system's own code, such as `ECONNREFUSED`.
 *
 * @example A request by hand
 * ```ts
 * import { IpStream } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * await using server = Deno.serve({ hostname: "127.0.0.1", port: 0 }, () => new Response("hi"));
 * await using http = await new IpStream("127.0.0.1", server.addr.port, { timeout: 5000 }).open();
 * await http.put("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n");
 * assertEquals(await http.line(), "HTTP/1.1 200 OK");
 * ```
 */
export class IpStream extends DuplexStream {
  #peer: Host;
  #port: number;
  readonly #tls: TlsOptions | undefined;
  readonly #keepAlive: boolean;

  /**
   * Makes a closed stream. Nothing is looked up until `open()`.
   *
   * @param peer The address or the name of the host to connect to.
   * @throws {StreamError} `EINVAL` if an option is invalid.
   */
  constructor(peer?: IpAddress | string, port: number = 0, options?: IpStreamOptions) {
    super(options);
    this.#peer = new Host(this, peer);
    this.#port = port;
    const about = { streamName: new.target.name, stream: this };
    this.#keepAlive = checkFlag(about, options?.keepAlive ?? false, "keepAlive");
    const given = options?.tls ?? false;
    checkSocketKeys(about, options, given !== false);
    if (given !== false) this.#tls = checkTlsOptions(about, given === true ? {} : given);
    if (this.#tls || this.#keepAlive) setUpOf(this).prepare = (made) => this.#prepare(made);
  }

  /**
   * The peer's address, as it was set or once it has been looked up. Setting it clears `host`, and
   * closes the stream.
   */
  get ip(): IpAddress | undefined {
    return this.#peer.ip;
  }

  set ip(ip: IpAddress | undefined) {
    this.#aim(new Host(this, ip), this.#port);
  }

  /**
   * The peer's name, as it was set or once `resolveHost()` has found it. Setting it clears `ip`,
   * and closes the stream.
   */
  get host(): string | undefined {
    return this.#peer.name;
  }

  set host(host: string | undefined) {
    this.#aim(new Host(this, host), this.#port);
  }

  /** The peer's port. Setting it closes the stream. */
  get port(): number {
    return this.#port;
  }

  set port(port: number) {
    this.#aim(this.#peer, port);
  }

  /** The local address. Getting it is `EBADF` unless the stream is open. */
  get myIp(): IpAddress {
    return toEndpoint(this.connection.localAddr).ip;
  }

  /** The local port. Getting it is `EBADF` unless the stream is open. */
  get myPort(): number {
    return toEndpoint(this.connection.localAddr).port;
  }

  /** The protocol that the TLS handshake agreed on, if any, while the stream is open. */
  get alpnProtocol(): string | undefined {
    return this.active
      ? connectionOf(lifecycleOf<AsyncFeed, Connection>(this).current)?.alpnProtocol
      : undefined;
  }

  /** The name that error messages end with, which is the peer as `host:port`. */
  override get streamName(): string {
    return endpointName(this.#peer.given, this.#port);
  }

  /**
   * Returns the peer's address. A name is looked up once, and the result is kept in `ip`.
   *
   * @throws {StreamError} `ENOTFOUND` if the host is unknown.
   * @throws {StreamError} `EINVAL` if no peer is set.
   */
  async resolveIp(): Promise<IpAddress> {
    return await this.#peer.resolveIp();
  }

  /**
   * Returns the peer's name, and keeps it in `host`. If the peer was set as an
   * {@linkcode IpAddress}, the name comes from a reverse look-up, or else is the address as text.
   *
   * @throws {StreamError} `EINVAL` if no peer is set.
   */
  resolveHost(): Promise<string> {
    return this.#peer.resolveName();
  }

  /**
   * Upgrades a plain connection to TLS, as STARTTLS does. A client calls it once it has read the
   * server's go-ahead. A server calls it on an accepted stream, once it has put the go-ahead.
   *
   * Earlier calls use plain text, and later calls wait for the handshake. The call flushes first,
   * and waits for the LF of a line that ended at a CR. The next `open()` starts in plain text
   * again.
   *
   * After `EINVAL` or `ENOTSUP`, the stream goes on as it was. Any other failure closes it.
   *
   * @example Both sides of STARTTLS
   * ```ts
   * import { IpStream, IpStreamServer } from "@ptypes/core/inet";
   * import { assertEquals } from "@std/assert";
   *
   * async function upgrade(cert: string, key: string): Promise<void> {
   *   using server = new IpStreamServer({ eol: "\r\n", timeout: 5000 });
   *   server.bind("127.0.0.1", 0);
   *   await server.ready;
   *   const serving = server.serveEach(async (peer) => {
   *     await peer.expect("STARTTLS\r\n");
   *     await peer.putLine("OK");
   *     await peer.startTls({ cert, key });
   *     await peer.putLine("a secret");
   *   });
   *
   *   await using client = await new IpStream("localhost", server.address().port).open();
   *   await client.put("STARTTLS\r\n");
   *   await client.expect("OK\r\n");
   *   await client.startTls({ caCerts: [cert] });
   *   assertEquals(await client.line(), "a secret");
   *   server.close();
   *   await serving;
   * }
   *
   * // It needs a certificate for localhost, and its key.
   * if (Deno.args.includes("--tls")) {
   *   await upgrade(Deno.readTextFileSync("cert.pem"), Deno.readTextFileSync("key.pem"));
   * }
   * ```
   *
   * @param options On a client, how to check the server. On an accepted stream, the
   * {@linkcode ServerTlsOptions}.
   * @throws {StreamError} `EPROTO` if the handshake fails, or plain text is unread. Such text must
   * not pass for protected text.
   * @throws {StreamError} `EINVAL` if TLS is on already, the output is closed, or an accepted
   * stream is given no `cert` and `key` that belong together. It is also `EINVAL` while a read is
   * pending, as one is after a timeout or a false `waitFor`.
   * @throws {StreamError} `ENOTSUP` for a client certificate on Deno, for an accepted stream before
   * Deno 2.9.1, and for an option that a server cannot honour.
   */
  startTls(options?: TlsOptions): Promise<void> {
    lifecycleOf(this).guard.check(this);
    return this.#startTls(options);
  }

  /** Looks up the peer, and connects to it. */
  protected override async connect(signal: AbortSignal): Promise<Conn> {
    const [peer, port] = this.#peerFor(signal);
    const tls = this.#tls && !this.#canStart(this.#tls) ? forPeer(this.#tls, peer) : undefined;
    if (tls !== undefined && this.#keepAlive) {
      throw failure(this, "ENOTSUP", "Deno cannot have keepAlive with a client certificate");
    }
    const announce = (code: number): void => this.setStatus(code);
    return await connectTcp(this, peer, port, signal, announce, tls);
  }

  #prepare(connection: Connection): Promise<void> | undefined {
    const conn = connection.conn!;
    if (this.#keepAlive) turnOn(conn, "setKeepAlive");
    if (this.#tls === undefined) return undefined;
    const isStarted = isTls(conn) && !this.#canStart(this.#tls);
    return connection.secure(isStarted ? undefined : this.#asClient(this.#tls, connection));
  }

  async #startTls(given: TlsOptions | undefined): Promise<void> {
    const options = checkTlsOptions(this, given);
    const opening = openingOf(this);
    if (!opening?.isStarting) this.ensureOpen();
    const connection = connectionOf(opening);
    if (connection === undefined || connection.opening.isClosing) throw notOpen(this);
    if (!connection.isAccepted) {
      return await upgrade(connection, this.#asClient(options, connection));
    }
    if (options.cert === undefined) {
      const text = "Cannot start TLS on this stream: it was accepted, and only a client can do " +
        "without cert and key";
      throw failure(this, "EINVAL", text);
    }
    const tls = new ServerTls(this, given);
    tls.requireUpgrade("startTls() on an accepted stream");
    tls.checkKeys();
    await upgrade(connection, tls.starter(this)!);
  }

  /** Whether the runtime can start TLS with these options on a connection that is made already. */
  #canStart({ cert }: TlsOptions): boolean {
    return cert === undefined || network(this).connectTls === undefined;
  }

  #asClient(options: TlsOptions, { opening }: Connection): StartTls {
    const [peer] = this.#peerFor(opening.signal);
    if (this.#canStart(options)) {
      return (conn) => network(this).startTls(this, conn, forPeer(options, peer));
    }
    const text = "Deno cannot start TLS with a client certificate; it takes one in the option tls";
    throw failure(this, "ENOTSUP", text);
  }

  #peerFor(signal: AbortSignal): [Host, number] {
    return peerOf(signal, [this.#peer, this.#port]);
  }

  #aim(peer: Host, port: number): void {
    keepPeer(this, [this.#peer, this.#port]);
    this.close();
    [this.#peer, this.#port] = [peer, port];
  }
}

function forPeer(options: TlsOptions, peer: Host): TlsOptions {
  return { ...options, hostname: options.hostname ?? String(peer.given) };
}
