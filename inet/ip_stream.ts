import { failure, lifecycleOf, notOpen } from "../streams/_internal.ts";
import { endpointName, toEndpoint } from "./_addresses/address.ts";
import { Host } from "./_addresses/host.ts";
import type { Connection, StartTls } from "./_connections/connection.ts";
import { ServerTls } from "./_connections/server_tls.ts";
import { keepPeer, openingOf, peerOf, setUps } from "./_connections/set_up.ts";
import { connectTcp, turnOn } from "./_connections/tcp.ts";
import { checkTlsOptions, isTls } from "./_connections/tls.ts";
import { upgrade } from "./_connections/upgrade.ts";
import { checkFlag } from "./_errors/checks.ts";
import { network } from "./_runtime/network.ts";
import { DuplexStream } from "./duplex_stream.ts";
import type { IpAddress } from "./ip_address.ts";
import type { Conn, IpStreamOptions, TlsOptions } from "./types.ts";

/**
 * A TCP or TLS connection as a buffered stream. It needs `--allow-net` for the peer.
 *
 * `open()` passes through the statuses resolving, resolved, connecting and connected, and is bound
 * by `timeout` and `signal` like any other call. With `tls` it finishes the handshake too. Setting
 * `ip`, `host` or `port` closes the stream.
 *
 * @example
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

  /** Makes a closed stream for a peer, given by address or by name. */
  constructor(peer?: IpAddress | string, port: number = 0, options?: IpStreamOptions) {
    super(options);
    this.#peer = new Host(this, peer);
    this.#port = port;
    const about = { streamName: new.target.name, stream: this };
    this.#keepAlive = checkFlag(about, options?.keepAlive ?? false, "keepAlive");
    const given = options?.tls ?? false;
    if (given !== false) this.#tls = checkTlsOptions(about, given === true ? {} : given);
    if (this.#tls || this.#keepAlive) setUps.set(this, { prepare: (made) => this.#prepare(made) });
  }

  /** The peer's address, as set or once resolved. Setting it clears `host`. */
  get ip(): IpAddress | undefined {
    return this.#peer.ip;
  }

  set ip(ip: IpAddress | undefined) {
    this.#aim(new Host(this, ip), this.#port);
  }

  /** The peer's name, as set or once resolved. Setting it clears `ip`. */
  get host(): string | undefined {
    return this.#peer.name;
  }

  set host(host: string | undefined) {
    this.#aim(new Host(this, host), this.#port);
  }

  /** The peer's port. */
  get port(): number {
    return this.#port;
  }

  set port(port: number) {
    this.#aim(this.#peer, port);
  }

  /** The local address, while the stream is open. */
  get myIp(): IpAddress {
    return toEndpoint(this.connection.localAddr).ip;
  }

  /** The local port, while the stream is open. */
  get myPort(): number {
    return toEndpoint(this.connection.localAddr).port;
  }

  /** The protocol that was agreed on, while the stream is open under TLS. */
  get alpnProtocol(): string | undefined {
    return this.active
      ? lifecycleOf<unknown, Connection>(this).current?.output?.alpnProtocol
      : undefined;
  }

  /** The peer, as `host:port`. */
  override get streamName(): string {
    return endpointName(this.#peer.given, this.#port);
  }

  /** The peer's address, which is looked up once. An unknown host is `ENOTFOUND`. */
  async resolveIp(): Promise<IpAddress> {
    return await this.#peer.resolveIp();
  }

  /** The peer's name: as set, or by reverse look-up, or else its address as text. */
  resolveHost(): Promise<string> {
    return this.#peer.resolveName();
  }

  /**
   * Goes on under TLS, once the server has given its go-ahead. It runs in call order, flushes first,
   * and waits for the LF of a line that ended at a CR. Other unread plain text is `EPROTO`.
   *
   * It is `EINVAL`, and changes nothing, under TLS, on an accepted stream, or while a read is pending
   * after a timeout or a false `waitFor`. So it is with `ENOTSUP`, for a client certificate on Deno.
   * Any other failure closes the stream.
   */
  startTls(options?: TlsOptions): Promise<void> {
    lifecycleOf(this).guard.check(this);
    return this.#startTls(options);
  }

  /** Looks up the peer and connects. */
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
    if (opening?.output === undefined || opening.isClosing) throw notOpen(this);
    const connection = opening.output;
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
