import { checkPort, requireDeno } from "../_errors/checks.ts";
import { socketError } from "../_errors/look_up_error.ts";
import { prepareToServe } from "../_runtime/deno_network.ts";
import type { IpAddress } from "../ip_address.ts";
import { endpointName, isAllowed, literalIp } from "./address.ts";
import { checkHostName } from "./look_up.ts";

/** Binds a socket with `listen`. A failure names the address. */
export function bindWith<T>(
  owner: object,
  host: IpAddress | string,
  port: number,
  listen: (address: { hostname: string; port: number }) => T,
): T {
  const named = { streamName: endpointName(host, port), stream: owner };
  requireDeno(named);
  checkPort(named, port, 0);
  const hostname = literalIp(host)?.toString() ?? checkHostName(named, host as string);
  prepareToServe();
  try {
    // Clients look for "localhost" at its IPv4 address, whichever the system lists first.
    const isLocal = hostname === "localhost" && isAllowed("127.0.0.1", port);
    return listen({ hostname: isLocal ? "127.0.0.1" : hostname, port });
  } catch (error) {
    throw socketError(named, hostname, error);
  }
}
