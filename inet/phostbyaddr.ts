import { literalIp } from "./_addresses/address.ts";
import { requireDeno } from "./_errors/checks.ts";
import { deniedLookUp } from "./_errors/look_up_error.ts";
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
  const about = { streamName: `${ip}`, stream: undefined };
  requireDeno(about);
  try {
    const { hostname } = await process.getBuiltinModule("node:dns/promises").lookupService(
      `${ip}`,
      0,
    );
    return literalIp(hostname) === undefined ? hostname : "";
  } catch (error) {
    const denied = deniedLookUp(about, error);
    if (denied !== undefined) throw denied;
    return "";
  }
}
