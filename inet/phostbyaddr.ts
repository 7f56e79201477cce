import { failure } from "../streams/_internal.ts";
import { literalIp } from "./_addresses/address.ts";
import { deniedLookUp } from "./_errors/look_up_error.ts";
import { network } from "./_runtime/network.ts";
import type { IpAddress } from "./ip_address.ts";

/**
 * Looks up the name of an address, as the system does. It needs `--allow-net` for the address.
 *
 * @example
 * ```ts
 * import { IpAddress, phostbyaddr } from "@ptypes/core/inet";
 * import { assertNotEquals } from "@std/assert";
 *
 * assertNotEquals(await phostbyaddr(new IpAddress("127.0.0.1")), "");
 * ```
 *
 * @returns The name, or `""` if the address has none.
 * @throws {StreamError} `EACCES` if the permission is missing.
 * @throws {StreamError} `ENOTSUP` in a browser, and on a Deno as old as 2.2.
 */
export async function phostbyaddr(ip: IpAddress): Promise<string> {
  const about = { streamName: `${ip}`, stream: undefined };
  network(about);
  const dns = process.getBuiltinModule("node:dns/promises");
  if (dns.lookupService === undefined) {
    throw failure(about, "ENOTSUP", "This version of Deno cannot look an address up; upgrade it");
  }
  try {
    const { hostname } = await dns.lookupService(`${ip}`, 0);
    return literalIp(hostname) === undefined ? hostname : "";
  } catch (error) {
    const denied = deniedLookUp(about, error);
    if (denied !== undefined) throw denied;
    return "";
  }
}
