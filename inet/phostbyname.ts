import { literalIp } from "./_addresses/address.ts";
import { lookUp, preferred } from "./_addresses/look_up.ts";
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
  return literalIp(name) ?? preferred(await lookUp({ streamName: name, stream: undefined }, name));
}
