import { endpointName, toEndpoint } from "./_addresses/address.ts";
import { Host } from "./_addresses/host.ts";
import { connectTcp } from "./_connections/tcp.ts";
import { DuplexStream } from "./duplex_stream.ts";
import type { IpAddress } from "./ip_address.ts";
import type { SocketOptions } from "./types.ts";

/**
 * A TCP connection as a buffered stream. It needs `--allow-net` for the peer.
 *
 * `open()` passes through the statuses resolving, resolved, connecting and connected, and is bound
 * by `timeout` and `signal` like any other call. Setting `ip`, `host` or `port` closes the stream.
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

  /** Makes a closed stream for a peer, given by address or by name. */
  constructor(peer?: IpAddress | string, port: number = 0, options?: SocketOptions) {
    super(options);
    this.#peer = new Host(this, peer);
    this.#port = port;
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

  /** Looks up the peer and connects. */
  protected override connect(signal: AbortSignal): Promise<Deno.Conn> {
    return connectTcp(this, this.#peer, this.#port, signal, (code) => this.setStatus(code));
  }

  #aim(peer: Host, port: number): void {
    this.close();
    [this.#peer, this.#port] = [peer, port];
  }
}
