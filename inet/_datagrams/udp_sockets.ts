import {
  buildBytes,
  type CallOptions,
  cancellation,
  checkBuffer,
  checkCount,
  checkKeys,
  checkOptions,
  encodeText,
  errorCode,
  failure,
  type Named,
  toStreamError,
  WAIT_KEYS,
} from "../../streams/_internal.ts";
import type { Builder } from "../../streams/builder.ts";
import type { WaitOptions } from "../../streams/types.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import { endpointName } from "../_addresses/address.ts";
import type { Target } from "../_addresses/host.ts";
import { UDP_PORTS } from "../_addresses/ports.ts";
import { checkPort } from "../_errors/checks.ts";
import type { DatagramSocket, Packet } from "../_runtime/bound_socket.ts";
import { Inbox, noSocket } from "../_waiting/inbox.ts";
import { IpSockets } from "../_waiting/ip_sockets.ts";
import { IpAddress } from "../ip_address.ts";
import type { Endpoint } from "../types.ts";
import { UdpSocket } from "./udp_socket.ts";

const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
/** The size of the array that small datagrams are sent from. */
const REUSED = 2048;
const FOR_EVER = { timeout: -1, signal: undefined };

/** How systems refuse to send to IPv4 from a socket that speaks only IPv6. */
const IPV6_ONLY = ["EADDRNOTAVAIL", "EAFNOSUPPORT", "EHOSTUNREACH", "EINVAL", "ENETUNREACH"];

/** Picks the socket that sends to `ip`; with `surely`, one of its own family. It may bind one. */
export type Route = (ip: IpAddress, surely: boolean) => UdpSocket | Promise<UdpSocket>;

/** Where a datagram came from, and the socket it came to. */
export interface Origin {
  readonly sender: Endpoint;
  readonly socket: UdpSocket;
}

/** The sockets of a UDP client or server, and every rule of sending and receiving. */
export class UdpSockets {
  readonly all: UdpSocket[] = [];
  readonly inbox: Inbox<Packet>;
  /** The origin of the latest datagram that was taken. */
  last: Origin | undefined;
  readonly #owner: Named;
  readonly #sockets: IpSockets<DatagramSocket, Packet>;
  /** How many sends are not done, and the latest of them. */
  #sending = 0;
  #lastSend: Promise<void> | undefined;
  #reused: Uint8Array | undefined;

  /** `advice` tells how to get a socket. */
  constructor(owner: Named, advice: string, reuseAddress: boolean = false) {
    this.#owner = owner;
    this.inbox = new Inbox(owner, () => {
      if (this.#sending === 0) throw noSocket(owner, advice);
    });
    this.#sockets = new IpSockets(
      owner,
      this.inbox,
      UDP_PORTS,
      (runtime, at) => runtime.listenUdp(owner, at, reuseAddress),
    );
  }

  /** Binds a socket, at once if the runtime can. `use` must `add` it or close it. */
  bind<T>(host: IpAddress | string, port: number, use: (socket: UdpSocket) => T): T | Promise<T> {
    return this.#sockets.bind(host, port, (socket) => use(new UdpSocket(this.#owner, socket)));
  }

  /** Receives from `socket` too: under a bind number of its own, unless `number` is given. */
  add(socket: UdpSocket, number?: number): void {
    this.all.push(socket);
    this.inbox.add(socket, number);
  }

  close(): void {
    this.#sockets.close();
  }

  /** Drops every datagram whose sender `admits` refuses. */
  filter(admits: (sender: Endpoint) => boolean): void {
    this.inbox.admits = (packet, socket) => admits((socket as UdpSocket).senderOf(packet));
  }

  /** Sends after every earlier send, from the socket that `route` picks once the address is known. */
  send(
    data: PStringLike | ((out: Builder) => void),
    count: number | undefined,
    port: number,
    resolve: (port: number) => Target | Promise<Target>,
    route: Route,
  ): Promise<void> {
    const owner = this.#owner;
    let sent: Promise<unknown>;
    try {
      this.inbox.checkOpen();
      const given = checkBuffer(owner, this.#bytesOf(data), count);
      const found = resolve(checkPort(owner, port, 1));
      const binding = UDP_PORTS.binding.get(port);
      const to = binding === undefined ? found : Promise.all([found, binding]).then(([to]) => to);
      // The system may read the bytes later, when the caller has changed them.
      const bytes = data instanceof Uint8Array ? this.#copy(given) : given;
      sent = this.#sending === 0 && !(to instanceof Promise)
        ? this.#start(bytes, to, route)
        : Promise.allSettled([this.#lastSend, to])
          .then(async () => await this.#start(bytes, await to, route));
    } catch (error) {
      return Promise.reject(error);
    }
    this.#sending++;
    return this.#lastSend = sent.then(this.#onSent, this.#onUnsent);
  }

  /** Takes a datagram. `use` gets a view of its bytes that is valid only during the call. */
  take<T>(
    options: WaitOptions | undefined,
    use: (data: Uint8Array<ArrayBuffer>, origin: Origin) => T,
  ): Promise<T> {
    try {
      return this.inbox.take(-1, this.#callOptions(options), (packet, port) => {
        const socket = port as UdpSocket;
        return use(packet[0], this.last = { sender: socket.senderOf(packet), socket });
      });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Every form of `receive`. */
  receive(
    into: Uint8Array | number = Infinity,
    second?: number | WaitOptions,
    third?: WaitOptions,
  ): Promise<number | string> {
    try {
      if (!(into instanceof Uint8Array)) {
        checkCount(this.#owner, into, "size");
        return this.take(second as WaitOptions, (data) => this.#decode(this.#fit(data, into)));
      }
      const hasCount = typeof second === "number" || third !== undefined;
      const room = hasCount ? checkBuffer(this.#owner, into, second as number) : into;
      const options = hasCount ? third : second;
      return this.take(options, (data) => (room.set(this.#fit(data, room.length)), data.length));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  readonly #onSent = (): void => void this.#sending--;

  readonly #onUnsent = (error: unknown): never => {
    const owner = this.#owner;
    this.#sending--;
    this.inbox.advance();
    throw this.inbox.isClosed ? cancellation(owner, error) : toStreamError(owner, error);
  };

  /** A copy for the next send. While no other is under way, a small one needs no new array. */
  #copy(bytes: Uint8Array): Uint8Array {
    if (this.#sending > 0 || bytes.length > REUSED) return new Uint8Array(bytes);
    if (this.#reused?.length !== bytes.length) {
      this.#reused = new Uint8Array(
        this.#reused?.buffer ?? new ArrayBuffer(REUSED),
        0,
        bytes.length,
      );
    }
    this.#reused.set(bytes);
    return this.#reused;
  }

  #bytesOf(data: PStringLike | ((out: Builder) => void)): Uint8Array {
    if (typeof data !== "function") return encodeText(this.#owner, data);
    const bytes = buildBytes(this.#owner, data);
    // The function may have closed the socket.
    this.inbox.checkOpen();
    return bytes;
  }

  #callOptions(options: WaitOptions | undefined): CallOptions<never> {
    if (options === undefined) return FOR_EVER;
    if (options instanceof IpAddress) {
      throw failure(this.#owner, "EINVAL", "An address cannot be filled in; call receiveFrom()");
    }
    const { timeout, signal } = checkOptions({ name: "receive" }, options);
    checkKeys(this.#owner, options, WAIT_KEYS);
    return { timeout: timeout ?? -1, signal };
  }

  /** Only trying tells whether a socket on `::` speaks IPv4. If it does not, another must. */
  #start(bytes: Uint8Array, to: Target, route: Route): Promise<unknown> {
    const socket = route(to.ip, false);
    if (socket instanceof Promise) return socket.then(() => this.#start(bytes, to, route));
    const sent = socket.send(bytes, to);
    return socket.reaches(to.ip, true) ? sent : sent.catch(async (error) => {
      const other = IPV6_ONLY.includes(errorCode(error)) ? await route(to.ip, true) : socket;
      if (other === socket) throw error;
      return await other.send(bytes, to);
    });
  }

  #fit(data: Uint8Array, most: number): Uint8Array {
    if (data.length <= most) return data;
    throw this.#dropped("EMSGSIZE", `has ${data.length} bytes, and there is room for ${most}`);
  }

  #decode(data: Uint8Array): string {
    try {
      return decoder.decode(data);
    } catch (cause) {
      throw this.#dropped("EILSEQ", "is not UTF-8; receive it as bytes", cause);
    }
  }

  #dropped(code: string, why: string, cause?: unknown): Error {
    const { ip, port } = this.last!.sender;
    const text = `Dropped the datagram from ${endpointName(ip, port)}: it ${why}`;
    return failure(this.#owner, code, text, cause);
  }
}
