import {
  checkHostName,
  deniedLookUp,
  literalIp,
  reportedIp,
  unknownHost,
} from "./_addresses/address.ts";
import type { IpAddress } from "./ip_address.ts";

/**
 * Looks up a host as the system does, hosts file included, and prefers an IPv4 address. An unknown
 * host is `ENOTFOUND`. It needs `--allow-net` for `name`.
 *
 * @example
 * ```ts
 * import { phostbyname } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(`${await phostbyname("localhost")}`, "127.0.0.1");
 * ```
 */
export async function phostbyname(name: string): Promise<IpAddress> {
  const literal = literalIp(name);
  if (literal !== undefined) return literal;
  const about = { streamName: name, stream: undefined };
  checkHostName(about, name);
  try {
    const found = await process.getBuiltinModule("node:dns/promises").lookup(name, { all: true });
    return reportedIp((found.find(({ family }) => family === 4) ?? found[0]).address);
  } catch (error) {
    throw deniedLookUp(about, error) ?? unknownHost(about, name, error);
  }
}
