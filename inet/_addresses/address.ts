import { isGranted } from "../../streams/_internal.ts";
import { isMapped, parseIp } from "./ip_text.ts";
import { IpAddress } from "../ip_address.ts";
import type { Conn, Endpoint } from "../types.ts";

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

/** An address that the runtime reports. An IPv4 peer of an IPv6 socket gets its own form back. */
export function reportedIp(hostname: string): IpAddress {
  const ip = new IpAddress(hostname.split("%")[0]!);
  return ip.family === 6 && isMapped(ip.toBytes()) ? new IpAddress(ip.toBytes().subarray(12)) : ip;
}

export function toEndpoint(address: Conn["localAddr"]): Endpoint {
  const { hostname, port } = address as Deno.NetAddr;
  return { ip: reportedIp(hostname), port };
}

export function isMulticast(ip: IpAddress): boolean {
  const [first = 0] = ip.toBytes();
  return ip.family === 4 ? first >> 4 === 14 : first === 255;
}

/** Whether Deno lets the program use this address, without asking the user. */
export function isAllowed(host: IpAddress | string, port: number): boolean {
  return isGranted({ name: "net", host: endpointName(host, port) });
}
