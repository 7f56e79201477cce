import type { Builder } from "../streams/builder.ts";
import type { InOptions, OutOptions, WaitOptions } from "../streams/types.ts";
import type { PStringLike } from "../strings/pstring.ts";
import type { IpAddress } from "./ip_address.ts";

/** One end of a socket: an address and a port. */
export interface Endpoint {
  /** The IP address. */
  ip: IpAddress;
  /** The TCP or UDP port. */
  port: number;
}

/** A datagram that was received, with the address and port of its sender. */
export interface Datagram extends Endpoint {
  /** The bytes. They belong to the caller, and a later receive does not overwrite them. */
  data: Uint8Array<ArrayBuffer>;
}

/**
 * A datagram that an {@linkcode IpMessageServer} received, with a function that answers it.
 *
 * @example Answering with a function that writes the datagram
 * ```ts
 * import { IpMessage, IpMessageServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpMessageServer();
 * server.bind("127.0.0.1", 0);
 * await server.ready;
 * using client = new IpMessage("127.0.0.1", server.address().port);
 * await client.send("four");
 *
 * const { data, reply } = await server.receiveFrom({ timeout: 5000 });
 * await reply((out) => out.putNumber("u16be", data.length));
 * assertEquals((await client.receiveFrom({ timeout: 5000 })).data, Uint8Array.of(0, 4));
 * ```
 */
export interface ServerDatagram extends Datagram {
  /**
   * Sends one datagram to this datagram's sender, from the socket that the sender used. Datagrams
   * that have arrived since make no difference. See {@linkcode IpMessage.prototype.send} for the
   * arguments.
   */
  reply(data: PStringLike | ((out: Builder) => void), count?: number): Promise<void>;
}

/**
 * How a socket reads, writes and waits: the `InOptions`,
 * `OutOptions` and `WaitOptions`
 * together.
 *
 * The default `limit` is 16 MiB. `encoding` concerns the input. Output is written as UTF-8, unless
 * `encoding` is `"latin1"`.
 */
export type SocketOptions = InOptions & Omit<OutOptions, "encoding"> & WaitOptions;

/**
 * How a TLS client checks its server, and what it offers. The server's certificate is always
 * checked.
 *
 * Deno does not accept an issuer's certificate as that of a server. So a self-signed certificate
 * for `caCerts` needs `basicConstraints=CA:FALSE`.
 *
 * @example Trusting a private issuer
 * ```ts
 * import { IpStream, type TlsOptions } from "@ptypes/core/inet";
 * import { StreamError } from "@ptypes/core/streams";
 * import { assertEquals, assertRejects } from "@std/assert";
 *
 * async function connect(port: number, issuer: string): Promise<IpStream> {
 *   const tls: TlsOptions = { caCerts: [issuer], hostname: "localhost" };
 *   return await new IpStream("127.0.0.1", port, { tls, timeout: 5000 }).open();
 * }
 *
 * // `caCerts` takes the text of a certificate, and not the name of its file.
 * assertEquals((await assertRejects(() => connect(6380, "ca.pem"), StreamError)).code, "EINVAL");
 * ```
 */
export interface TlsOptions {
  /** Certificates of issuers to trust, as PEM text. The runtime's default issuers stay trusted. */
  caCerts?: string[] | undefined;
  /** The name that the server's certificate must hold. The default is the peer as it was given. */
  hostname?: string | undefined;
  /**
   * The protocols to offer, such as `"h2"`, with the preferred one first. By default none is
   * offered. The result is {@linkcode IpStream.prototype.alpnProtocol}.
   */
  alpnProtocols?: string[] | undefined;
  /**
   * A client certificate and then its chain, as PEM text. On Deno, `startTls()` and `keepAlive` are
   * `ENOTSUP` with one. A TLS 1.3 server refuses a certificate after the handshake, so `open()`
   * succeeds and the first read or the close fails.
   *
   * For `startTls()` on an accepted stream, this is the server's certificate.
   */
  cert?: string | undefined;
  /** The private key of `cert`, as PEM text with no passphrase. */
  key?: string | undefined;
}

/**
 * How a server speaks TLS: the option `tls` of an {@linkcode IpStreamServer}, which has an example.
 * A server cannot ask clients for a certificate, and any other member is `ENOTSUP`.
 */
export interface ServerTlsOptions {
  /** The server's certificate and then its chain, as PEM text. */
  cert: string;
  /** The private key of `cert`, as PEM text with no passphrase. */
  key: string;
  /**
   * The protocols to accept, such as `"h2"`, with the preferred one first. By default none is
   * agreed on.
   */
  alpnProtocols?: string[] | undefined;
}

/**
 * How an {@linkcode IpStream} connects, reads, writes and waits.
 *
 * @example
 * ```ts
 * import { IpStream, type IpStreamOptions, IpStreamServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpStreamServer();
 * server.bind("127.0.0.1", 0);
 * await server.ready;
 *
 * const options: IpStreamOptions = { eol: "\r\n", keepAlive: true, timeout: 5000 };
 * await using client = await new IpStream("127.0.0.1", server.address().port, options).open();
 * await using peer = (await server.serve())!;
 * await client.putLine("PING");
 * assertEquals(await peer.rawLine(), "PING\r\n");
 * ```
 */
export interface IpStreamOptions extends SocketOptions {
  /**
   * Whether `open()` starts TLS. True trusts the runtime's default issuers, and an object gives
   * {@linkcode TlsOptions}. The default is false.
   */
  tls?: boolean | TlsOptions | undefined;
  /**
   * Whether the system probes an idle connection, so that a dead peer is noticed. The default is
   * false.
   */
  keepAlive?: boolean | undefined;
}

/**
 * A connection, as a {@linkcode ConnStream} wraps it and as a subclass of {@linkcode DuplexStream}
 * makes it. It has the members of `Deno.Conn`, so that the types also check where there is no Deno.
 */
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
  /**
   * Stores bytes at the start of `p`, and gives their number, or `null` at the end of the input.
   */
  read(p: Uint8Array): Promise<number | null>;
  /** Takes bytes from the start of `p`, and gives their number. */
  write(p: Uint8Array): Promise<number>;
  /** Tells the peer that no more will come. */
  closeWrite(): Promise<void>;
  /** Closes both directions. */
  close(): void;
  /** Makes a pending read keep the process alive. */
  ref(): void;
  /** Lets the process exit although a read is pending. */
  unref(): void;
}
