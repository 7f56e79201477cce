import {
  cancellation,
  checkBuffer,
  checkCount,
  encodeText,
  failure,
  type Named,
  toStreamError,
} from "../../streams/_internal.ts";
import type { WaitOptions } from "../../streams/types.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import { checkPort, endpointName } from "../_addresses/address.ts";
import { Inbox, noSocket } from "../_waiting/inbox.ts";
import { type Packet, UdpSocket } from "./udp_socket.ts";
import type { IpAddress } from "../ip_address.ts";
import type { Endpoint } from "../types.ts";

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const FOR_EVER = { timeout: -1, signal: undefined };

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
  /** How many sends are not done, and the latest of them. */
  #sending = 0;
  #lastSend: Promise<void> | undefined;

  /** `advice` tells how to get a socket. */
  constructor(owner: Named, advice: string) {
    this.#owner = owner;
    this.inbox = new Inbox(owner, () => {
      if (this.#sending === 0) throw noSocket(owner, advice);
    });
  }

  bind(host: IpAddress | string, port: number, reuseAddress: boolean = false): number {
    this.inbox.checkOpen();
    const socket = new UdpSocket(this.#owner, host, port, reuseAddress);
    this.all.push(socket);
    return this.inbox.add(socket);
  }

  /** Sends after every earlier send, from the socket that `route` picks once the address is known. */
  send(
    data: PStringLike,
    count: number | undefined,
    resolveIp: () => IpAddress | Promise<IpAddress>,
    port: number,
    route: (ip: IpAddress) => UdpSocket,
  ): Promise<void> {
    const owner = this.#owner;
    let sent: Promise<unknown>;
    try {
      this.inbox.checkOpen();
      const given = checkBuffer(owner, encodeText(owner, data), count);
      // The system may read the bytes later, when the caller has changed them.
      const bytes = data instanceof Uint8Array ? new Uint8Array(given) : given;
      checkPort(owner, port, 1);
      const ip = resolveIp();
      const start = (ip: IpAddress): Promise<unknown> => route(ip).send(bytes, ip, port);
      sent = this.#sending === 0 && !(ip instanceof Promise)
        ? start(ip)
        : Promise.allSettled([this.#lastSend, ip]).then(() => ip).then(start);
    } catch (error) {
      return Promise.reject(error);
    }
    this.#sending++;
    return this.#lastSend = sent.then(() => void this.#sending--, (error) => {
      this.#sending--;
      this.inbox.advance();
      throw this.inbox.isClosed ? cancellation(owner, error) : toStreamError(owner, error);
    });
  }

  /** Takes a datagram. `use` gets a view of its bytes that is valid only during the call. */
  take<T>(
    options: WaitOptions | undefined,
    use: (data: Uint8Array<ArrayBuffer>, origin: Origin) => T,
  ): Promise<T> {
    const patience = options
      ? { timeout: options.timeout ?? -1, signal: options.signal }
      : FOR_EVER;
    return this.inbox.take(-1, patience, (packet, number) => {
      const socket = this.all[number];
      return use(packet[0], this.last = { sender: socket.senderOf(packet), socket });
    });
  }

  /** Both forms of `receive`. */
  receive(into: Uint8Array | number = Infinity, options?: WaitOptions): Promise<number | string> {
    try {
      if (into instanceof Uint8Array) {
        return this.take(options, (data) => (into.set(this.#fit(data, into.length)), data.length));
      }
      checkCount(this.#owner, into, "size");
      return this.take(options, (data) => this.#decode(this.#fit(data, into)));
    } catch (error) {
      return Promise.reject(error);
    }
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
