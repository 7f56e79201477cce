import { checkOptions, failure } from "../streams/_internal.ts";
import type { Builder } from "../streams/builder.ts";
import type { WaitOptions } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { boundName, literalIp } from "./_addresses/address.ts";
import { Host, type Target } from "./_addresses/host.ts";
import { joinMulticast } from "./_datagrams/multicast.ts";
import { bindOtherFamily } from "./_datagrams/other_family.ts";
import { type Origin, type Route, UdpSockets } from "./_datagrams/udp_sockets.ts";
import { type IpAddress, ipany } from "./ip_address.ts";
import type { Endpoint, ServerDatagram } from "./types.ts";

/**
 * A UDP server on one or more addresses. It needs `--unstable-net`, and `--allow-net` for the
 * addresses that it binds and sends to.
 *
 * @example
 * ```ts
 * import { IpMessage, IpMessageServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpMessageServer();
 * server.bind("127.0.0.1", 0);
 * using client = new IpMessage("127.0.0.1", server.address().port);
 * await client.send("echo");
 *
 * for await (const { data, reply } of server) {
 *   await reply(data);
 *   server.close();
 * }
 * assertEquals(await client.receive(), "echo");
 * ```
 */
export class IpMessageServer implements Disposable {
  readonly #sockets = new UdpSockets(this, "call bind() first");
  readonly #reuseAddress: boolean;
  /** The address of each bind number. */
  readonly #bound: Endpoint[] = [];

  /** Makes a server with no address. With `reuseAddress`, others can bind the same port. */
  constructor(options: { reuseAddress?: boolean | undefined } = {}) {
    this.#reuseAddress = checkOptions(new.target, options).reuseAddress ?? false;
  }

  /** The last sender's address. */
  get ip(): IpAddress | undefined {
    return this.#sockets.last?.sender.ip;
  }

  /** The last sender's port, or 0. */
  get port(): number {
    return this.#sockets.last?.sender.port ?? 0;
  }

  /** The name that error messages end with. */
  get streamName(): string {
    return boundName(this.#bound);
  }

  /**
   * Binds an address now, and returns its bind number, from 0. Port 0 picks a free one. A name is
   * heard at whichever of its addresses an {@linkcode IpMessage} picks.
   */
  bind(ip: IpAddress | string, port: number): number {
    const sockets = this.#sockets;
    const first = sockets.bind(ip, port, this.#reuseAddress);
    const number = this.#bound.push(first.local) - 1;
    sockets.add(first);
    if (literalIp(ip) !== undefined) return number;
    bindOtherFamily(ip as string, first.local, (host) => {
      const second = sockets.bind(host, first.local.port, this.#reuseAddress);
      if (second.local.ip.family === first.local.ip.family) second.socket.close();
      else sockets.add(second, number);
    });
    return number;
  }

  /** Binds every IPv4 interface, as broadcast and multicast need. */
  bindAll(port: number): number {
    return this.bind(ipany, port);
  }

  /** The address of a bind number, which tells what port 0 became. */
  address(bindNum: number = 0): Endpoint {
    return { ...this.#bound[this.#sockets.inbox.checkNumber(bindNum)]! };
  }

  /** Whether a datagram is at hand for `bindNum`, or with -1 any. It is the next to be received. */
  poll(bindNum: number = -1, timeout: number = 0): Promise<boolean> {
    return this.#sockets.inbox.poll(bindNum, timeout);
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

  /** Receives a whole datagram, with its sender and the means to answer. */
  receiveFrom(options?: WaitOptions): Promise<ServerDatagram> {
    return this.#sockets.take(options, (data, origin) => ({
      data: data.slice(),
      ip: origin.sender.ip,
      port: origin.sender.port,
      // As the callback of `map` or `forEach` it gets three arguments, and the second is no count.
      reply: (answer, ...rest) =>
        this.#answer(origin, answer, rest.length > 1 ? undefined : rest[0]),
    }));
  }

  /** Yields datagrams until `close()`. */
  [Symbol.asyncIterator](): AsyncIterableIterator<ServerDatagram> {
    return this.#sockets.inbox.iterate(() => this.receiveFrom());
  }

  /**
   * Sends to the last sender, from the socket it used. Concurrent handlers use `reply` instead.
   * Here as in `sendTo` and `reply`, `data` may be a function that writes it to a {@linkcode Builder}.
   */
  send(data: PStringLike | ((out: Builder) => void), count?: number): Promise<void> {
    const { last } = this.#sockets;
    return last ? this.#answer(last, data, count) : Promise.reject(this.#noSender());
  }

  /** Sends to any address, from the last sender's socket or else the first that can reach it. */
  sendTo(
    data: PStringLike | ((out: Builder) => void),
    ip: IpAddress | string,
    port: number,
  ): Promise<void>;
  /** Sends the first `count` bytes of `data` to any address. */
  sendTo(
    data: PStringLike | ((out: Builder) => void),
    count: number,
    ip: IpAddress | string,
    port: number,
  ): Promise<void>;
  sendTo(
    data: PStringLike | ((out: Builder) => void),
    ...rest: [IpAddress | string, number] | [number, IpAddress | string, number]
  ): Promise<void> {
    const [count, ip, port] = rest.length === 3 ? rest : [undefined, ...rest];
    const { all, last, inbox } = this.#sockets;
    const route: Route = (to, surely) => {
      const able = [last?.socket ?? all[0]!, ...all].filter((socket) => socket.reaches(to, surely));
      if (able.length > 0) {
        return able.find(({ local }) => isLoopback(to) || !isLoopback(local.ip)) ?? able[0]!;
      }
      throw failure(this, "EAFNOSUPPORT", `Bind an IPv${to.family} address to send to ${to}`);
    };
    const resolve = (): Target | Promise<Target> => {
      inbox.checkNumber(0);
      return new Host(this, ip).resolveTarget(port);
    };
    return this.#sockets.send(data, count, port, resolve, route);
  }

  /** The last sender's name by reverse look-up, or else its address as text. */
  resolveHost(): Promise<string> {
    return this.ip ? new Host(this, this.ip).resolveName() : Promise.reject(this.#noSender());
  }

  /**
   * Joins a group on each bound socket of its family. `iface` is the address of an interface for
   * IPv4, and its index for IPv6; by default the system chooses.
   *
   * `setTtl` takes 0 to 255 hops, and is `ENOTSUP` for IPv6. `setLoopback` sets whether this machine
   * hears its own multicasts, as it does at first. Both hold for all that those sockets send.
   */
  joinMulticast(
    group: IpAddress | string,
    iface?: IpAddress | string | number,
  ): Promise<{
    leave(): Promise<void>;
    setTtl(hops: number): Promise<void>;
    setLoopback(on: boolean): Promise<void>;
  }> {
    return joinMulticast(this, this.#sockets, group, iface);
  }

  /** Closes every socket for good. Iterators end, and pending calls are `ECANCELED`. */
  close(): void {
    this.#sockets.inbox.close();
  }

  /** Closes every socket. */
  [Symbol.dispose](): void {
    this.close();
  }

  #answer(
    { sender, socket }: Origin,
    data: PStringLike | ((out: Builder) => void),
    count?: number,
  ): Promise<void> {
    return this.#sockets.send(data, count, sender.port, () => sender, () => socket);
  }

  #noSender(): Error {
    return failure(this, "EINVAL", "There is no sender yet; receive a datagram, or use sendTo()");
  }
}

function isLoopback(ip: IpAddress): boolean {
  return /^(?:127\.|::1$)/.test(ip.toString());
}
