import { checkOptions, failure, withValue } from "../streams/_internal.ts";
import type { Builder } from "../streams/builder.ts";
import type { WaitOptions } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import { literalIp } from "./_addresses/address.ts";
import { Host, type Target } from "./_addresses/host.ts";
import { joinMulticast } from "./_datagrams/multicast.ts";
import { bindOtherFamily } from "./_datagrams/other_family.ts";
import { type Origin, type Route, UdpSockets } from "./_datagrams/udp_sockets.ts";
import { checkUdpKeys } from "./_errors/socket_keys.ts";
import type { Packet } from "./_runtime/bound_socket.ts";
import { Bindings } from "./_waiting/bindings.ts";
import { type IpAddress, ipany } from "./ip_address.ts";
import type { Endpoint, ServerDatagram } from "./types.ts";

/**
 * A UDP server on one or more addresses. On Deno it needs `--unstable-net`, and `--allow-net`
 * for the addresses that it binds and sends to.
 *
 * Its calls fail with the codes that {@linkcode IpMessage} lists. A call that needs an address is
 * `EINVAL` before `bind`.
 *
 * @example An echo server
 * ```ts
 * import { IpMessage, IpMessageServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpMessageServer();
 * server.bind("127.0.0.1", 0);
 * await server.ready;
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
  /**
   * Resolves once every address so far is bound. Await it before you ask for `address()`. On Node
   * and Bun, a failure to bind rejects this promise, and every call that waits for a datagram. See
   * {@linkcode IpStreamServer.prototype.ready}.
   */
  declare readonly ready: Promise<void>;

  readonly #sockets: UdpSockets;
  readonly #bindings: Bindings<Packet>;

  /**
   * Makes a server that has no address yet.
   *
   * @param options With `reuseAddress`, other sockets that also ask for that can bind the same
   * port. The default is false.
   */
  constructor(options: { reuseAddress?: boolean | undefined } = {}) {
    const { reuseAddress } = checkOptions(new.target, options);
    this.#sockets = new UdpSockets(this, "call bind() first", reuseAddress ?? false);
    this.#bindings = new Bindings(this, this.#sockets.inbox);
    checkUdpKeys(this, options);
  }

  /** The address that the last received datagram came from, if there was one. */
  get ip(): IpAddress | undefined {
    return this.#sockets.last?.sender.ip;
  }

  /** The port that the last received datagram came from, or 0 if there was none. */
  get port(): number {
    return this.#sockets.last?.sender.port ?? 0;
  }

  /** The name that error messages end with, which lists the bound addresses. */
  get streamName(): string {
    return this.#bindings.name;
  }

  /**
   * Starts to receive on an address. Call it again to receive on several. On Node and Bun, a failure
   * of the system comes from {@linkcode IpMessageServer.prototype.ready} instead.
   *
   * @param ip An address or a name of this machine. For a name, the server receives at whichever of
   * its addresses an {@linkcode IpMessage} picks.
   * @param port The port, or 0 for any free one.
   * @returns The bind number of the address, counted from 0, for `address` and `poll`.
   * @throws {StreamError} `EADDRINUSE` if the port is taken.
   * @throws {StreamError} `EINVAL` if the port is not from 0 to 65535.
   */
  bind(ip: IpAddress | string, port: number): number {
    const sockets = this.#sockets;
    return this.#bindings.add(ip, port, (number) => {
      let other: void | Promise<void>;
      const local = sockets.bind(ip, port, (first) => {
        sockets.add(first, number);
        if (literalIp(ip) === undefined) other = this.#bindOther(`${ip}`, first.local, number);
        return first.local;
      });
      // Where the first socket is bound at once, its address must be known at once.
      return local instanceof Promise ? local.then(async (bound) => (await other, bound)) : local;
    });
  }

  /**
   * Starts to receive on every IPv4 interface, as broadcast and multicast need. See
   * {@linkcode IpMessageServer.prototype.bind}.
   *
   * A reply may then leave from another address than the one that the request came to. A client
   * with `peerOnly` drops such a reply, so for those clients bind each address.
   */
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
   * Tells whether a datagram is at hand. That datagram is the next to be received.
   *
   * @param bindNum The address to wait on. The default, -1, is any.
   * @param timeout The most milliseconds to wait. The default, 0, polls, and -1 waits for ever.
   */
  poll(bindNum: number = -1, timeout: number = 0): Promise<boolean> {
    return this.#sockets.inbox.poll(bindNum, timeout);
  }

  /** Waits for a datagram, and stores it in `buf`. See {@linkcode IpMessage.prototype.receive}. */
  receive(buf: Uint8Array, options?: WaitOptions): Promise<number>;
  /**
   * Waits for a datagram of at most `count` bytes, and stores it in `buf`. See
   * {@linkcode IpMessage.prototype.receive}.
   */
  receive(buf: Uint8Array, count: number, options?: WaitOptions): Promise<number>;
  /**
   * Waits for a datagram of at most `max` bytes, and decodes it as UTF-8. See
   * {@linkcode IpMessage.prototype.receive}.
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
   * @returns Its bytes, the address and port of its sender, and a `reply` function.
   */
  receiveFrom(options?: WaitOptions): Promise<ServerDatagram> {
    return this.#sockets.take(options, (data, origin) => ({
      data: data.slice(),
      ip: origin.sender.ip,
      port: origin.sender.port,
      // As the callback of `map` or `forEach`, `reply` gets an index, which is not a `count`.
      reply: (answer, ...rest) =>
        this.#answer(origin, answer, rest.length > 1 ? undefined : rest[0]),
    }));
  }

  /** Yields each datagram as `receiveFrom()` returns it, until `close()` is called. */
  [Symbol.asyncIterator](): AsyncIterableIterator<ServerDatagram> {
    return this.#sockets.inbox.iterate(() => this.receiveFrom());
  }

  /**
   * Sends one datagram to the last sender, from the socket that the sender used. Handlers that run
   * at the same time must call {@linkcode ServerDatagram.reply} instead, because the last sender
   * may have changed. See {@linkcode IpMessage.prototype.send} for the arguments.
   *
   * @throws {StreamError} `EINVAL` if no datagram has been received.
   */
  send(data: PStringLike | ((out: Builder) => void), count?: number): Promise<void> {
    const { last } = this.#sockets;
    return last ? this.#answer(last, data, count) : Promise.reject(this.#noSender());
  }

  /**
   * Sends one datagram to any address. It leaves from the socket that the last sender used, or else
   * from the first socket that can reach `ip`. See {@linkcode IpMessage.prototype.send} for `data`.
   *
   * @param ip The address or the name of the host to send to.
   * @throws {StreamError} `EAFNOSUPPORT` if no bound address is of the same IP version as `ip`.
   * @throws {StreamError} `ENOTFOUND` if the host is unknown.
   * @throws {StreamError} `EMSGSIZE` if the datagram is too large.
   */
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
    const resolve = (): Target | Promise<Target> =>
      withValue(this.#bindings.pending, () => {
        inbox.checkOpen();
        inbox.checkReady();
        return new Host(this, ip).resolveTarget(port);
      }) as Target | Promise<Target>;
    return this.#sockets.send(data, count, port, resolve, route);
  }

  /**
   * Returns the name of the last sender by a reverse look-up, or else its address as text.
   *
   * @throws {StreamError} `EINVAL` if no datagram has been received.
   */
  resolveHost(): Promise<string> {
    return this.ip ? new Host(this, this.ip).resolveName() : Promise.reject(this.#noSender());
  }

  /**
   * Joins a multicast group, on each bound socket of the group's IP version. The result has three
   * methods:
   *
   * - `leave()` leaves the group.
   * - `setTtl(hops)` sets how far multicasts travel, from 0 to 255 hops. For IPv6, it is
   *   `ENOTSUP` on Deno.
   * - `setLoopback(on)` sets whether this machine receives its own multicasts, as it does at first.
   *
   * Both settings hold for all multicasts that those sockets send.
   *
   * @param group An address in `224.0.0.0/4` or `ff00::/8`.
   * @param iface The interface: its address for IPv4, and its index for IPv6. By default the system
   * chooses.
   * @throws {StreamError} `EINVAL` if `group` or `iface` is not of that form, or no bound address
   * is of the group's IP version.
   */
  joinMulticast(
    group: IpAddress | string,
    iface?: IpAddress | string | number,
  ): Promise<{
    leave(): Promise<void>;
    setTtl(hops: number): Promise<void>;
    setLoopback(on: boolean): Promise<void>;
  }> {
    const join = (): ReturnType<typeof joinMulticast> =>
      joinMulticast(this, this.#sockets, group, iface);
    return this.#bindings.pending?.then(join) ?? join();
  }

  /**
   * Closes every socket for good. Pending calls are `ECANCELED`, and loops over the datagrams end.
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

  /** Binds the other IP version of a name too, under the same number. */
  #bindOther(name: string, first: Endpoint, number: number): void | Promise<void> {
    const sockets = this.#sockets;
    return bindOtherFamily(name, first, (host) =>
      sockets.bind(host, first.port, (second) => {
        if (second.local.ip.family === first.ip.family) second.socket.close();
        else sockets.add(second, number);
      }));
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
