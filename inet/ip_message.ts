import { checkOptions, failure } from "../streams/_internal.ts";
import type { Builder } from "../streams/builder.ts";
import type { WaitOptions } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { endpointName } from "./_addresses/address.ts";
import { Host, type Target } from "./_addresses/host.ts";
import { PeerFilter } from "./_datagrams/peer_filter.ts";
import type { UdpSocket } from "./_datagrams/udp_socket.ts";
import { type Route, UdpSockets } from "./_datagrams/udp_sockets.ts";
import { checkFlag } from "./_errors/checks.ts";
import { noSocket } from "./_waiting/inbox.ts";
import type { IpAddress } from "./ip_address.ts";
import type { Datagram, Endpoint } from "./types.ts";

const ADVICE = "it opens at the first send()";

/**
 * A UDP client. Its socket opens at the first `send`, and takes datagrams from any sender unless
 * `peerOnly` is set.
 *
 * It needs `--unstable-net`, and `--allow-net` for the peer and for the local address: `0.0.0.0`,
 * or `[::]` for an IPv6 peer, unless `localIp` names another.
 *
 * @example
 * ```ts
 * import { IpMessage, IpMessageServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpMessageServer();
 * server.bind("127.0.0.1", 0);
 *
 * using client = new IpMessage("127.0.0.1", server.address().port);
 * await client.send("ping");
 * assertEquals(await client.waitFor(0), false);
 * await (await server.receiveFrom()).reply("pong");
 * assertEquals(await client.receive(512, { timeout: 5000 }), "pong");
 * ```
 */
export class IpMessage implements Disposable {
  /** The peer's port. */
  port: number;

  #peer: Host;
  readonly #localIp: IpAddress | string | undefined;
  readonly #localPort: number;
  readonly #sockets = new UdpSockets(this, ADVICE);
  /** The socket of the latest send. */
  #socket: UdpSocket | undefined;
  readonly #filter: PeerFilter | undefined;

  /**
   * Makes a client for a peer, given by address or by name. It does no I/O. With `peerOnly`,
   * datagrams that are not from the peer of the latest `send` are dropped unseen.
   */
  constructor(
    peer?: IpAddress | string,
    port: number = 0,
    options: {
      localIp?: IpAddress | string | undefined;
      localPort?: number | undefined;
      peerOnly?: boolean | undefined;
    } = {},
  ) {
    this.#peer = new Host(this, peer);
    this.port = port;
    this.#localIp = checkOptions(new.target, options).localIp;
    this.#localPort = options.localPort ?? 0;
    if (checkFlag(this, options.peerOnly ?? false, "peerOnly")) {
      const filter = this.#filter = new PeerFilter(this);
      this.#sockets.filter((sender) => filter.admits(sender));
    }
  }

  /** The peer's address, as set or once resolved. Setting it clears `host`. */
  get ip(): IpAddress | undefined {
    return this.#peer.ip;
  }

  set ip(ip: IpAddress | undefined) {
    this.#peer = new Host(this, ip);
  }

  /** The peer's name, as set or once resolved. Setting it clears `ip`. */
  get host(): string | undefined {
    return this.#peer.name;
  }

  set host(host: string | undefined) {
    this.#peer = new Host(this, host);
  }

  /** The local address; `EINVAL` before the first send. */
  get myIp(): IpAddress {
    return this.#local.ip;
  }

  /** The local port; `EINVAL` before the first send. */
  get myPort(): number {
    return this.#local.port;
  }

  /** The name that error messages end with. */
  get streamName(): string {
    return endpointName(this.#peer.given, this.port);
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
   * Sends `data`, or its first `count` bytes, to the peer that is set now. Sends keep their order.
   * A function is run at once on a {@linkcode Builder}, and what it writes is the datagram.
   */
  send(data: PStringLike | ((out: Builder) => void), count?: number): Promise<void> {
    return this.#sockets.send(data, count, this.port, this.#resolve, this.#route);
  }

  /** Whether a datagram is at hand within `timeout` milliseconds. It stays to be received. */
  waitFor(timeout: number): Promise<boolean> {
    return this.#sockets.inbox.poll(-1, timeout);
  }

  /** Stores a datagram and returns its size. One larger than `buf` is dropped with `EMSGSIZE`. */
  receive(buf: Uint8Array, options?: WaitOptions): Promise<number>;
  /** Stores a datagram and returns its size. One above `count` bytes is dropped with `EMSGSIZE`. */
  receive(buf: Uint8Array, count: number, options?: WaitOptions): Promise<number>;
  /** Receives text. One above `max` bytes is dropped with `EMSGSIZE`, one not UTF-8 with `EILSEQ`. */
  receive(max?: number, options?: WaitOptions): Promise<string>;
  receive(
    into?: Uint8Array | number,
    second?: number | WaitOptions,
    third?: WaitOptions,
  ): Promise<number | string> {
    return this.#sockets.receive(into, second, third);
  }

  /** Receives a whole datagram, with its sender. */
  receiveFrom(options?: WaitOptions): Promise<Datagram> {
    return this.#sockets.take(options, (data, { sender }) => ({ data: data.slice(), ...sender }));
  }

  /** Yields datagrams until `close()`. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Datagram> {
    return this.#sockets.inbox.iterate(() => this.receiveFrom());
  }

  /** Closes the socket for good. Iterators end, and pending calls are `ECANCELED`. */
  close(): void {
    this.#sockets.inbox.close();
  }

  /** Closes the socket. */
  [Symbol.dispose](): void {
    this.close();
  }

  get #local(): Endpoint {
    this.#sockets.inbox.checkOpen();
    if (this.#socket === undefined) throw noSocket(this, ADVICE);
    return this.#socket.local;
  }

  readonly #resolve = (port: number): Target | Promise<Target> => {
    const target = this.#peer.resolveTarget(port);
    return this.#filter?.expect(target) ?? target;
  };

  /** A peer that the first socket cannot reach gets a second, on a port of its own. */
  readonly #route: Route = (ip, surely) => {
    const sockets = this.#sockets;
    const { all } = sockets;
    if (this.#socket?.reaches(ip, surely)) return this.#socket;
    if (all.length === 0) sockets.add(sockets.bind(this.#localIp ?? anyFor(ip), this.#localPort));
    else if (all.length === 1 && this.#localIp === undefined) {
      sockets.add(sockets.bind(anyFor(ip), 0));
    }
    const socket = all.find((socket) => socket.reaches(ip, surely));
    if (socket !== undefined) return this.#socket = socket;
    throw failure(
      this,
      "EAFNOSUPPORT",
      `The local address ${this.#localIp} is not IPv${ip.family}`,
    );
  };
}

function anyFor(ip: IpAddress): string {
  return ip.family === 4 ? "0.0.0.0" : "::";
}
