import type { IpAddress } from "./ip_address.ts";

/**
 * Returns the text form of an address, as {@linkcode IpAddress.prototype.toString} does.
 *
 * @example
 * ```ts
 * import { ipbcast, iptostring } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(iptostring(ipbcast), "255.255.255.255");
 * ```
 */
export function iptostring(ip: IpAddress): string {
  return ip.toString();
}
