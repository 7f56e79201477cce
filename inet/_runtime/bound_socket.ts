// A bound socket, as servers and UDP need it from a runtime. The shapes are Deno's.

import type { Conn } from "../types.ts";

/** Where to bind or send. `hostname` is an address or a name. */
export interface Address {
  readonly hostname: string;
  readonly port: number;
}

/** It has at most one accept or receive pending. Only that keeps the process alive, unless `unref`. */
export interface BoundSocket {
  readonly addr: Conn["localAddr"];
  ref(): void;
  unref(): void;
  /** Rejects what is pending. The system may free the address only once that has happened. */
  close(): void;
}

export interface Listener extends BoundSocket {
  accept(): Promise<Conn>;
}

/** The bytes of a datagram, which are valid until the socket's next receive, and its sender. */
export type Packet = [Uint8Array<ArrayBuffer>, Address];

/** It may broadcast, and hears its own multicasts. */
export interface DatagramSocket extends BoundSocket {
  receive(): Promise<Packet>;
  /** The caller leaves `data` alone until the send has ended. */
  send(data: Uint8Array, hostname: string, port: number): Promise<unknown>;
  /** `via` names the interface: by its address for IPv4, and by its index for IPv6. */
  join(group: string, via: string | number): Promise<Joined>;
}

/** One socket's place in a multicast group. Deno's has no `setTTL` for IPv6. */
export interface Joined {
  leave(): Promise<void>;
  setLoopback(on: boolean): Promise<void>;
  setTTL?(hops: number): Promise<void>;
}

/** How many connections may wait for a server to take them. */
export const BACKLOG = 4096;
