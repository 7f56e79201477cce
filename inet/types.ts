import type { Builder } from "../streams/builder.ts";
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
  reply(data: PStringLike | ((out: Builder) => void), count?: number): Promise<void>;
}

/**
 * How a stream socket reads, writes and waits. The default `limit` is 16 MiB. Output is Latin-1 if
 * `encoding` names that, and otherwise UTF-8.
 */
export type SocketOptions = InOptions & Omit<OutOptions, "encoding"> & WaitOptions;

/** How a client checks a server, and what it offers. Certificates are always checked. */
export interface TlsOptions {
  /** Issuers to trust besides the runtime's own, as PEM text. */
  caCerts?: string[] | undefined;
  /** The name that the certificate must hold; by default the peer as it was given. */
  hostname?: string | undefined;
  /** The protocols to offer, such as `"h2"`, the preferred one first. */
  alpnProtocols?: string[] | undefined;
  /** A client certificate and then its chain, as PEM text. Deno's `startTls` cannot take one. */
  cert?: string | undefined;
  /** The private key of `cert`, as PEM text with no passphrase. */
  key?: string | undefined;
}

/** How a server speaks TLS. It cannot ask clients for a certificate. */
export interface ServerTlsOptions {
  /** The server's certificate and then its chain, as PEM text. */
  cert: string;
  /** The private key of `cert`, as PEM text with no passphrase. */
  key: string;
  /** The protocols to accept, such as `"h2"`, the preferred one first. */
  alpnProtocols?: string[] | undefined;
}

/** How an {@linkcode IpStream} connects, reads, writes and waits. */
export interface IpStreamOptions extends SocketOptions {
  /** Whether `open()` starts TLS, and how. */
  tls?: boolean | TlsOptions | undefined;
  /** Whether the system probes an idle connection, so that a dead peer is noticed. */
  keepAlive?: boolean | undefined;
}

/** A connection. It is Deno's `Conn`, spelt out so that the types check where there is no Deno. */
export interface Conn extends Disposable {
  /** The address of this end. */
  readonly localAddr:
    | { transport: "tcp" | "udp"; hostname: string; port: number }
    | { transport: "unix" | "unixpacket"; path: string }
    | { transport: "vsock"; cid: number; port: number };
  /** The address of the peer. */
  readonly remoteAddr: Conn["localAddr"];
  /** The input as a web stream. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** The output as a web stream. */
  readonly writable: WritableStream<Uint8Array>;
  /** Fills part of `p` and returns the count, or `null` at the end. */
  read(p: Uint8Array): Promise<number | null>;
  /** Takes some or all of `p` and returns the count. */
  write(p: Uint8Array): Promise<number>;
  /** Tells the peer that no more will come. */
  closeWrite(): Promise<void>;
  /** Closes both directions. */
  close(): void;
  /** Has a pending read keep the process alive. */
  ref(): void;
  /** Lets the process exit although a read is pending. */
  unref(): void;
}
