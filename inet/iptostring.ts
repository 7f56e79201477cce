import type { IpAddress } from "./ip_address.ts";

/**
 * The text form of an address.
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
