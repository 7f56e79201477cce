import type { Conn } from "../types.ts";
import type { DatagramSocket, Joined, Packet } from "./bound_socket.ts";
import { Pushed } from "./pushed.ts";
import { zoneOf } from "./zone.ts";

/** The part of a `dgram.Socket` that is used. */
export interface NodeUdp {
  address(): { address: string; port: number };
  on(
    event: string,
    listener: (data: Uint8Array<ArrayBuffer>, from: { address: string; port: number }) => void,
  ): unknown;
  send(data: Uint8Array, port: number, address: string, done: (error: unknown) => void): void;
  setBroadcast(on: boolean): void;
  addMembership(group: string, via?: string): void;
  dropMembership(group: string, via?: string): void;
  setMulticastLoopback(on: boolean): unknown;
  setMulticastTTL(hops: number): unknown;
  ref(): unknown;
  unref(): unknown;
  close(): unknown;
}

/** The bytes that unread datagrams may take, and what each takes besides its data. */
const MOST_HELD = 512 * 1024, OVERHEAD = 512;

/**
 * A `dgram.Socket` that is bound.
 *
 * Node cannot be told to stop receiving. So this class stands in for the system's queue: it holds
 * the datagrams that nobody has asked for, and drops those that do not fit.
 */
export class NodeDatagrams implements DatagramSocket {
  readonly addr: Conn["localAddr"];
  readonly #socket: NodeUdp;
  readonly #held: Pushed<Packet>;

  constructor(socket: NodeUdp) {
    const { address: hostname, port } = socket.address();
    this.addr = { transport: "udp", hostname, port };
    this.#socket = socket;
    this.#held = new Pushed(socket, MOST_HELD, ([data]) => data.length + OVERHEAD);
    socket.setBroadcast(true);
    socket.on("error", (error) => this.#held.fail(error));
    socket.on("message", (data, from) => {
      // The `slice` of a `Buffer` would not copy.
      const bytes = new Uint8Array(data.buffer, data.byteOffset, data.length);
      this.#held.push([bytes, { hostname: from.address, port: from.port }]);
    });
  }

  receive(): Promise<Packet> {
    return this.#held.next();
  }

  send(data: Uint8Array, hostname: string, port: number): Promise<void> {
    return new Promise((resolve, reject) =>
      this.#socket.send(data, port, hostname, (error) => error ? reject(error) : resolve())
    );
  }

  join(group: string, given: string | number): Promise<Joined> {
    const socket = this.#socket;
    return promised(() => {
      const via = typeof given === "string" ? given : given === 0 ? "::" : `::%${zoneOf(given)}`;
      socket.addMembership(group, via);
      return {
        leave: () => promised(() => socket.dropMembership(group, via)),
        setLoopback: (on) => promised(() => void socket.setMulticastLoopback(on)),
        setTTL: (hops) => promised(() => void socket.setMulticastTTL(hops)),
      };
    });
  }

  ref(): void {
    this.#held.ref();
  }

  unref(): void {
    this.#held.unref();
  }

  close(): void {
    this.#held.close();
    this.#socket.close();
  }
}

/** What `step` returns or throws, as a promise. */
function promised<T>(step: () => T): Promise<T> {
  return new Promise((resolve) => resolve(step()));
}
