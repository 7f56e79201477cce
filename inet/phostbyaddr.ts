import { deniedLookUp, literalIp } from "./_addresses/address.ts";
import type { IpAddress } from "./ip_address.ts";

/**
 * The name of an address, or `""` if it is unknown. It needs `--allow-net` for the address.
 *
 * @example
 * ```ts
 * import { IpAddress, phostbyaddr } from "@ptypes/core/inet";
 * import { assertNotEquals } from "@std/assert";
 *
 * assertNotEquals(await phostbyaddr(new IpAddress("127.0.0.1")), "");
 * ```
 */
export async function phostbyaddr(ip: IpAddress): Promise<string> {
  try {
    const { hostname } = await process.getBuiltinModule("node:dns/promises").lookupService(
      `${ip}`,
      0,
    );
    return literalIp(hostname) === undefined ? hostname : "";
  } catch (error) {
    const denied = deniedLookUp({ streamName: `${ip}`, stream: undefined }, error);
    if (denied !== undefined) throw denied;
    return "";
  }
}
