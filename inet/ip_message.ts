import { checkOptions, failure, withValue } from "../streams/_internal.ts";
import type { Builder } from "../streams/builder.ts";
import type { WaitOptions } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { endpointName } from "./_addresses/address.ts";
import { Host, type Target } from "./_addresses/host.ts";
import { PeerFilter } from "./_datagrams/peer_filter.ts";
import type { UdpSocket } from "./_datagrams/udp_socket.ts";
import { type Route, UdpSockets } from "./_datagrams/udp_sockets.ts";
import { checkFlag } from "./_errors/checks.ts";
import { checkUdpKeys } from "./_errors/socket_keys.ts";
import { noSocket } from "./_waiting/inbox.ts";
import type { IpAddress } from "./ip_address.ts";
import type { Datagram, Endpoint } from "./types.ts";

const ADVICE = "it opens at the first send(), so await that";

/**
 * A UDP client. Its socket opens at the first `send`. It receives datagrams from any sender, unless
 * the option `peerOnly` is set.
 *
 * On Deno it needs `--unstable-net`, and `--allow-net` for the peer and for the local address.
 * That is `0.0.0.0`, or `[::]` for an IPv6 peer, unless `localIp` names another.
 *
 * Besides the codes that it names, a call may fail with a
 * `StreamError` that has one of these:
 *
 * - `EINVAL`: an argument is invalid, or the call receives before the first `send`.
 * - `ETIMEDOUT`: the `timeout` of a receive ran out. No datagram is lost.
 * - `ECANCELED`: `close()` or the `signal` of a receive ended the call.
 * - `EBADF`: the client has been closed.
 * - `EACCES` or `ENOTSUP`: a permission or `--unstable-net` is missing.
 *
 * @example
 * ```ts
 * import { IpMessage, IpMessageServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpMessageServer();
 * server.bind("127.0.0.1", 0);
 * await server.ready;
 *
 * using client = new IpMessage("127.0.0.1", server.address().port);
 * await client.send("ping");
 * assertEquals(await client.waitFor(0), false);
 * await (await server.receiveFrom()).reply("pong");
 * assertEquals(await client.receive(512, { timeout: 5000 }), "pong");
 * ```
 */
export class IpMessage implements Disposable {
  /** The peer's port. Setting it holds for later sends. */
  port: number;

  #peer: Host;
  readonly #localIp: IpAddress | string | undefined;
  readonly #localPort: number;
  readonly #sockets = new UdpSockets(this, ADVICE);
  /** The socket of the latest send. */
  #socket: UdpSocket | undefined;
  readonly #filter: PeerFilter | undefined;

  /**
   * Makes a client. It opens no socket, and looks nothing up. There are three options:
   *
   * - `localIp` is the address to send from. By default the socket is on every interface, and a
   *   peer of the other IP version gets a second socket.
   * - `localPort` is the port to send from. The default, 0, is any free one.
   * - `peerOnly` drops every datagram that is not from the peer of the latest `send`. Sending to a
   *   broadcast or multicast address is then `EINVAL`. The default is false.
   *
   * @param peer The address or the name of the host to send to. {@linkcode ipbcast} broadcasts.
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
    checkUdpKeys(this, options);
    this.#localPort = options.localPort ?? 0;
    if (checkFlag(this, options.peerOnly ?? false, "peerOnly")) {
      const filter = this.#filter = new PeerFilter(this);
      this.#sockets.filter((sender) => filter.admits(sender));
    }
  }

  /** The peer's address, as it was set or once it has been looked up. Setting it clears `host`. */
  get ip(): IpAddress | undefined {
    return this.#peer.ip;
  }

  set ip(ip: IpAddress | undefined) {
    this.#peer = new Host(this, ip);
  }

  /**
   * The peer's name, as it was set or once `resolveHost()` has found it. Setting it clears `ip`.
   */
  get host(): string | undefined {
    return this.#peer.name;
  }

  set host(host: string | undefined) {
    this.#peer = new Host(this, host);
  }

  /** The local address. Getting it is `EINVAL` until the first `send` is done. */
  get myIp(): IpAddress {
    return this.#local.ip;
  }

  /** The local port. Getting it is `EINVAL` until the first `send` is done. */
  get myPort(): number {
    return this.#local.port;
  }

  /** The name that error messages end with, which is the peer as `host:port`. */
  get streamName(): string {
    return endpointName(this.#peer.given, this.port);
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
   * Sends one datagram to the peer that is set at the call. Datagrams leave in the order of the
   * calls.
   *
   * @param data Bytes, text to send as UTF-8, or a function that writes the datagram to a
   * `Builder`. The function runs at the call.
   * @param count How many bytes from the start of `data` to send. The default is all.
   * @throws {StreamError} `EMSGSIZE` if the datagram is too large. Over IPv4, the most is 65,507
   * bytes.
   * @throws {StreamError} `ENOTFOUND` if the host is unknown.
   * @throws {StreamError} `EAFNOSUPPORT` if `localIp` and the peer are of different IP versions.
   * @throws {StreamError} `EINVAL` if no peer is set, or the port is not from 1 to 65535.
   */
  send(data: PStringLike | ((out: Builder) => void), count?: number): Promise<void> {
    return this.#sockets.send(data, count, this.port, this.#resolve, this.#route);
  }

  /**
   * Waits until a datagram is at hand, and leaves it to be received.
   *
   * @param timeout The most milliseconds to wait. 0 polls, and -1 waits for ever.
   * @returns False if the time ran out.
   */
  waitFor(timeout: number): Promise<boolean> {
    return this.#sockets.inbox.poll(-1, timeout);
  }

  /**
   * Waits for a datagram, and stores it in `buf`. The call allocates no array for it.
   *
   * @returns The size of the datagram.
   * @throws {StreamError} `EMSGSIZE` if the datagram is larger than `buf`. It is dropped, and the
   * next one arrives intact.
   */
  receive(buf: Uint8Array, options?: WaitOptions): Promise<number>;
  /**
   * Waits for a datagram of at most `count` bytes, and stores it in `buf`.
   *
   * @returns The size of the datagram.
   * @throws {StreamError} `EMSGSIZE` if the datagram is larger than `count`. It is dropped.
   */
  receive(buf: Uint8Array, count: number, options?: WaitOptions): Promise<number>;
  /**
   * Waits for a datagram, and decodes it as UTF-8.
   *
   * @param max The most bytes that the datagram may have. By default there is no limit.
   * @throws {StreamError} `EMSGSIZE` if the datagram is larger than `max`. It is dropped.
   * @throws {StreamError} `EILSEQ` if the datagram is not UTF-8. It is dropped.
   */
  receive(max?: number, options?: WaitOptions): Promise<string>;
  receive(
    into?: Uint8Array | number,
    second?: number | WaitOptions,
    third?: WaitOptions,
  ): Promise<number | string> {
    return this.#sockets.receive(into, second, third);
  }

  /**
   * Waits for a datagram of any size.
   *
   * @returns Its bytes, with the address and port of its sender.
   */
  receiveFrom(options?: WaitOptions): Promise<Datagram> {
    return this.#sockets.take(options, (data, { sender }) => ({ data: data.slice(), ...sender }));
  }

  /** Yields each datagram as `receiveFrom()` returns it, until `close()` is called. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Datagram> {
    return this.#sockets.inbox.iterate(() => this.receiveFrom());
  }

  /**
   * Closes every socket for good. Pending calls are `ECANCELED`, and loops over the datagrams end.
   *
   * Another client or a server may bind the port straight away.
   */
  close(): void {
    this.#sockets.close();
  }

  /** Calls `close()` at the end of a `using` block. */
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

  /**
   * Picks the socket for `ip`. A peer that the first socket cannot reach gets a second one, on a
   * port of its own.
   */
  readonly #route: Route = (ip, surely) => {
    if (this.#socket?.reaches(ip, surely)) return this.#socket;
    return withValue(this.#bindFor(ip), () => {
      const socket = this.#sockets.all.find((socket) => socket.reaches(ip, surely));
      if (socket !== undefined) return this.#socket = socket;
      const text = `The local address ${this.#localIp} is not IPv${ip.family}`;
      throw failure(this, "EAFNOSUPPORT", text);
    });
  };

  #bindFor(ip: IpAddress): void | Promise<void> {
    const sockets = this.#sockets, { length } = sockets.all;
    const add = (socket: UdpSocket): void => sockets.add(socket);
    if (length === 0) return sockets.bind(this.#localIp ?? anyFor(ip), this.#localPort, add);
    if (length === 1 && this.#localIp === undefined) return sockets.bind(anyFor(ip), 0, add);
  }
}

function anyFor(ip: IpAddress): string {
  return ip.family === 4 ? "0.0.0.0" : "::";
}
