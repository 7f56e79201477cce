import { literalIp } from "./_addresses/address.ts";
import { lookUp, preferred } from "./_addresses/look_up.ts";
import type { IpAddress } from "./ip_address.ts";

/**
 * Looks up the address of a host, as the system does, so the hosts file counts. It needs
 * `--allow-net` for `name`.
 *
 * @example
 * ```ts
 * import { phostbyname } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(`${await phostbyname("localhost")}`, "127.0.0.1");
 * ```
 *
 * @param name The name of a host. The text of an address is returned as that address, with no
 * look-up.
 * @returns The host's first IPv4 address, or else its first IPv6 address.
 * @throws {StreamError} `ENOTFOUND` if the host is unknown.
 * @throws {StreamError} `EACCES` if the permission is missing.
 * @throws {StreamError} `ENOTSUP` in a browser.
 */
export async function phostbyname(name: string): Promise<IpAddress> {
  return literalIp(name) ?? preferred(await lookUp({ streamName: name, stream: undefined }, name));
}
