import { admitCall, failure, refuseInsideBuilder } from "../streams/_internal.ts";
import { endpointName, toEndpoint } from "./_addresses/address.ts";
import { Host } from "./_addresses/host.ts";
import type { Link } from "./_connections/link.ts";
import { connectTcp, turnOn } from "./_connections/tcp.ts";
import { checkTlsOptions, isTls } from "./_connections/tls.ts";
import { Upgrade } from "./_connections/upgrade.ts";
import { wirings } from "./_connections/wiring.ts";
import type { WritingHalf } from "./_connections/writing_half.ts";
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
    if (this.#tls || this.#keepAlive) wirings.get(this)!.prepare = (link) => this.#prepare(link);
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
    return wirings.get(this)!.link?.alpnProtocol;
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
    admitCall(this);
    refuseInsideBuilder(this.out);
    return this.#startTls(options);
  }

  /** Looks up the peer and connects. */
  protected override async connect(signal: AbortSignal): Promise<Conn> {
    const tls = this.#tls && !this.#canStart(this.#tls) ? this.#forPeer(this.#tls) : undefined;
    if (tls !== undefined && this.#keepAlive) {
      throw failure(this, "ENOTSUP", "Deno cannot have keepAlive with a client certificate");
    }
    const announce = (code: number): void => this.setStatus(code);
    return await connectTcp(this, this.#peer, this.#port, signal, announce, tls);
  }

  #prepare(link: Link): Promise<void> | undefined {
    if (this.#keepAlive) turnOn(link.conn, "setKeepAlive");
    if (this.#tls === undefined) return undefined;
    const isStarted = isTls(link.conn) && !this.#canStart(this.#tls);
    return link.secure(isStarted ? undefined : this.#toStart(this.#tls));
  }

  async #startTls(options: TlsOptions | undefined): Promise<void> {
    const upgrade = new Upgrade(this, wirings.get(this)!, {
      isWaiting: this.isWaiting,
      call: (attempt) => this.call(() => (this.ensureOpen(), attempt())),
      advance: () => this.advance(),
      abort: (error) => {
        this.fail(error);
        return this.cancel();
      },
    }, this.#toStart(checkTlsOptions(this, options)));
    await upgrade.run(this.out as WritingHalf);
  }

  /** Whether the runtime can start TLS with these options on a connection that is made already. */
  #canStart({ cert }: TlsOptions): boolean {
    return cert === undefined || network(this).connectTls === undefined;
  }

  #toStart(options: TlsOptions): TlsOptions {
    if (this.#canStart(options)) return this.#forPeer(options);
    const text = "Deno cannot start TLS with a client certificate; it takes one in the option tls";
    throw failure(this, "ENOTSUP", text);
  }

  #forPeer(options: TlsOptions): TlsOptions {
    return { ...options, hostname: options.hostname ?? String(this.#peer.given) };
  }

  #aim(peer: Host, port: number): void {
    this.close();
    [this.#peer, this.#port] = [peer, port];
  }
}
