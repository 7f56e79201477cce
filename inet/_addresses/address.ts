import { errorCode, failure, type Named, toStreamError } from "../../streams/_internal.ts";
import type { StreamError } from "../../streams/stream_error.ts";
import { isMapped, parseIp } from "./ip_text.ts";
import { IpAddress } from "../ip_address.ts";
import type { Endpoint } from "../types.ts";

/** `host:port`, for messages. */
export function endpointName(host: IpAddress | string | undefined, port: number): string {
  const text = String(host ?? "<no peer>");
  return text.includes(":") ? `[${text}]:${port}` : `${text}:${port}`;
}

/** The address, if `host` is one or spells one. */
export function literalIp(host: IpAddress | string): IpAddress | undefined {
  if (host instanceof IpAddress) return host;
  return parseIp(host) === undefined ? undefined : new IpAddress(host);
}

/** An address that Deno reports. An IPv4 peer of an IPv6 socket gets its own form back. */
export function reportedIp(hostname: string): IpAddress {
  const ip = new IpAddress(hostname.split("%")[0]);
  return ip.family === 6 && isMapped(ip.toBytes()) ? new IpAddress(ip.toBytes().subarray(12)) : ip;
}

export function toEndpoint(address: Deno.Addr): Endpoint {
  const { hostname, port } = address as Deno.NetAddr;
  return { ip: reportedIp(hostname), port };
}

/** Returns `port` if it is one; 0, "any", only if it is `least`. */
export function checkPort(owner: Named, port: number, least: 0 | 1): number {
  if (Number.isInteger(port) && port >= least && port <= 65535) return port;
  throw failure(owner, "EINVAL", `Set the port to an integer from ${least} to 65535, not ${port}`);
}

export function unknownHost(owner: Named, name: string, cause?: unknown): StreamError {
  const text = `Unknown host '${name}'; check its spelling, or give an IP address`;
  return failure(owner, "ENOTFOUND", text, cause);
}

/**
 * Refuses what the system would misread: it takes "" for every interface, and "127.1", "010.1.1.1"
 * and "0" for addresses. No real host name ends in a number.
 */
export function checkHostName(owner: Named, name: string): string {
  if (/^$|[\0\s:]|(?:^|\.)(?:\d+|0x[\da-f]*)\.?$/i.test(name)) throw unknownHost(owner, name);
  return name;
}

/** The failure of a look-up that was denied, if `error` is that. */
export function deniedLookUp(owner: Named, error: unknown): StreamError | undefined {
  if (!["EACCES", "EPERM"].includes(errorCode(error))) return undefined;
  const text = error instanceof Deno.errors.NotCapable
    ? error.message
    : "The look-up was denied; run again with --allow-net, naming the host without a port";
  return failure(owner, "EACCES", text, error);
}

/** The failure of a call that was given the host `name`, and so may have looked it up. */
export function socketError(owner: Named, name: string, error: unknown): StreamError {
  const isLookUp = /lookup address|No such host|No resolved address/i.test(String(error));
  return isLookUp ? unknownHost(owner, name, error) : toStreamError(owner, error);
}

/** Binds a socket with `listen`. A failure names the address. */
export function bindWith<T>(
  owner: object,
  host: IpAddress | string,
  port: number,
  listen: (address: { hostname: string; port: number }) => T,
): T {
  const named = { streamName: endpointName(host, port), stream: owner };
  checkPort(named, port, 0);
  const hostname = literalIp(host)?.toString() ?? checkHostName(named, host as string);
  try {
    // Clients look for "localhost" at its IPv4 address, whichever the system lists first.
    const isLocal = hostname === "localhost" &&
      Deno.permissions.querySync({ name: "net", host: `127.0.0.1:${port}` }).state === "granted";
    return listen({ hostname: isLocal ? "127.0.0.1" : hostname, port });
  } catch (error) {
    throw socketError(named, hostname, error);
  }
}

/** Turns off Nagle's algorithm: the stream gathers small writes itself. */
export function withoutDelay(conn: Deno.TcpConn): Deno.TcpConn {
  try {
    conn.setNoDelay();
  } catch {
    // The peer has reset the connection already, which the first read or write reports.
  }
  return conn;
}
