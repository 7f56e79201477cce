import type { InOptions, OutOptions, WaitOptions } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import type { IpAddress } from "./ip_address.ts";

/** One end of a socket. */
export interface Endpoint {
  /** The address. */
  ip: IpAddress;
  /** The port. */
  port: number;
}

/** A datagram, and where it came from. */
export interface Datagram extends Endpoint {
  /** The bytes. They belong to the caller, and are never overwritten. */
  data: Uint8Array<ArrayBuffer>;
}

/** A datagram that a server received. */
export interface ServerDatagram extends Datagram {
  /** Answers this datagram's sender from the socket it used, whatever has arrived since. */
  reply(data: PStringLike, count?: number): Promise<void>;
}

/** A server's place in a multicast group. The settings hold for all that its sockets send. */
export interface MulticastMembership {
  /** Leaves the group. */
  leave(): Promise<void>;
  /** Sets how many hops a multicast may travel, from 0 to 255. For an IPv6 group it is `ENOTSUP`. */
  setTtl(hops: number): Promise<void>;
  /** Sets whether this machine hears its own multicasts, as it does at first. */
  setLoopback(on: boolean): Promise<void>;
}

/** How a stream socket reads, writes and waits. The default `limit` is 16 MiB. */
export type SocketOptions = InOptions & OutOptions & WaitOptions;
