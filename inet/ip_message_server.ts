import { failure, toStreamError } from "../streams/_internal.ts";
import type { WaitOptions } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { endpointName } from "./_addresses/address.ts";
import { Host } from "./_addresses/host.ts";
import { joinMulticast } from "./_datagrams/multicast.ts";
import type { UdpSocket } from "./_datagrams/udp_socket.ts";
import { type Origin, UdpSockets } from "./_datagrams/udp_sockets.ts";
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

  /** Makes a server with no address. With `reuseAddress`, others can bind the same port. */
  constructor(options: { reuseAddress?: boolean } = {}) {
    this.#reuseAddress = options.reuseAddress ?? false;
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
    const names = this.#sockets.all.map(({ local }) => endpointName(local.ip, local.port));
    return names.join(", ") || "<not bound>";
  }

  /** Binds an address now, and returns its bind number, from 0. Port 0 picks a free one. */
  bind(ip: IpAddress | string, port: number): number {
    return this.#sockets.bind(ip, port, this.#reuseAddress);
  }

  /** Binds every IPv4 interface, as broadcast and multicast need. */
  bindAll(port: number): number {
    return this.bind(ipany, port);
  }

  /** The address of a bind number, which tells what port 0 became. */
  address(bindNum: number = 0): Endpoint {
    return { ...this.#sockets.all[this.#sockets.inbox.checkNumber(bindNum)].local };
  }

  /** Whether a datagram is at hand for `bindNum`, or with -1 any. It is the next to be received. */
  poll(bindNum: number = -1, timeout: number = 0): Promise<boolean> {
    return this.#sockets.inbox.poll(bindNum, timeout);
  }

  /** Stores a datagram and returns its size. One larger than `buf` is dropped with `EMSGSIZE`. */
  receive(buf: Uint8Array, options?: WaitOptions): Promise<number>;
  /** Receives text. One above `max` bytes is dropped with `EMSGSIZE`, one not UTF-8 with `EILSEQ`. */
  receive(max?: number, options?: WaitOptions): Promise<string>;
  receive(into?: Uint8Array | number, options?: WaitOptions): Promise<number | string> {
    return this.#sockets.receive(into, options);
  }

  /** Receives a whole datagram, with its sender and the means to answer. */
  receiveFrom(options?: WaitOptions): Promise<ServerDatagram> {
    return this.#sockets.take(options, (data, origin) => ({
      data: data.slice(),
      ip: origin.sender.ip,
      port: origin.sender.port,
      reply: (answer) => this.#answer(origin, answer),
    }));
  }

  /** Yields datagrams until `close()`. */
  [Symbol.asyncIterator](): AsyncIterableIterator<ServerDatagram> {
    return this.#sockets.inbox.iterate(() => this.receiveFrom());
  }

  /** Sends to the last sender, from the socket it used. Concurrent handlers use `reply` instead. */
  send(data: PStringLike, count?: number): Promise<void> {
    const { last } = this.#sockets;
    return last ? this.#answer(last, data, count) : Promise.reject(this.#noSender());
  }

  /** Sends to any address, from the last sender's socket or else the first that can reach it. */
  sendTo(data: PStringLike, ip: IpAddress | string, port: number): Promise<void> {
    const { all, last, inbox } = this.#sockets;
    const route = (to: IpAddress): UdpSocket => {
      const able = [last?.socket ?? all[0], ...all].filter((socket) => socket.reaches(to));
      if (able.length > 0) {
        return able.find(({ local }) => isLoopback(to) || !isLoopback(local.ip)) ?? able[0];
      }
      throw failure(this, "EAFNOSUPPORT", `Bind an IPv${to.family} address to send to ${to}`);
    };
    const resolveIp = (): IpAddress | Promise<IpAddress> => {
      inbox.checkNumber(0);
      return new Host(this, ip).resolveIp();
    };
    return this.#sockets.send(data, undefined, resolveIp, port, route);
  }

  /** The last sender's name by reverse look-up, or else its address as text. */
  resolveHost(): Promise<string> {
    return this.ip ? new Host(this, this.ip).resolveName() : Promise.reject(this.#noSender());
  }

  /**
   * Joins a group on each bound socket of its family. `iface` is the address of an interface for
   * IPv4, and its index for IPv6; by default the system chooses.
   */
  async joinMulticast(
    group: IpAddress | string,
    iface?: IpAddress | string | number,
  ): Promise<{ leave(): Promise<void> }> {
    const { all, inbox } = this.#sockets;
    inbox.checkNumber(0);
    const fail = (error: unknown): Promise<never> => Promise.reject(toStreamError(this, error));
    const leave = await joinMulticast(this, all, group, iface).catch(fail);
    return { leave: () => inbox.isClosed ? Promise.resolve() : leave().catch(fail) };
  }

  /** Closes every socket for good. Iterators end, and pending calls are `ECANCELED`. */
  close(): void {
    this.#sockets.inbox.close();
  }

  /** Closes every socket. */
  [Symbol.dispose](): void {
    this.close();
  }

  #answer({ sender, socket }: Origin, data: PStringLike, count?: number): Promise<void> {
    return this.#sockets.send(data, count, () => sender.ip, sender.port, () => socket);
  }

  #noSender(): Error {
    return failure(this, "EINVAL", "There is no sender yet; receive a datagram, or use sendTo()");
  }
}

function isLoopback(ip: IpAddress): boolean {
  return /^(?:127\.|::1$)/.test(ip.toString());
}
