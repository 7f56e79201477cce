import type { Named } from "../../streams/_internal.ts";
import { deniedLookUp, unknownHost } from "../_errors/look_up_error.ts";
import { network } from "../_runtime/network.ts";
import type { IpAddress } from "../ip_address.ts";
import { reportedIp } from "./address.ts";

/**
 * Refuses what the system would misread: it takes "" for every interface, and "127.1", "010.1.1.1"
 * and "0" for addresses. No real host name ends in a number.
 */
export function checkHostName(owner: Named, name: string): string {
  if (/^$|[\0\s:]|(?:^|\.)(?:\d+|0x[\da-f]*)\.?$/i.test(name)) throw unknownHost(owner, name);
  return name;
}

/**
 * The addresses of a host, in the system's order; there is at least one. With `port`, permission
 * for that port of the host is enough.
 */
export async function lookUp(owner: Named, name: string, port?: number): Promise<IpAddress[]> {
  network(owner);
  checkHostName(owner, name);
  try {
    // Only the callback form takes a port.
    const options = { all: true, order: "verbatim", port } as const;
    const found = await new Promise<{ address: string }[]>((resolve, reject) => {
      process.getBuiltinModule("node:dns")
        .lookup(name, options, (error, found) => error ? reject(error) : resolve(found));
    });
    return found.map(({ address }) => reportedIp(address));
  } catch (error) {
    throw deniedLookUp(owner, error) ?? unknownHost(owner, name, error);
  }
}

/** The address that stands for a host: its first of IPv4, or else its first. */
export function preferred(ips: readonly IpAddress[]): IpAddress {
  return ips.find(({ family }) => family === 4) ?? ips[0]!;
}
