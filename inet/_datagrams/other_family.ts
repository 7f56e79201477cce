// A name may have addresses of both families. Binding it takes the one that the system lists first,
// while a client picks IPv4 if it may. So a server that binds a name listens on both.

import { ignore } from "../../streams/_internal.ts";
import { isAllowed } from "../_addresses/address.ts";
import { lookUp, preferred } from "../_addresses/look_up.ts";
import { UDP_PORTS } from "../_addresses/ports.ts";
import { orElse } from "../_errors/or_else.ts";
import type { Endpoint } from "../types.ts";

/**
 * Calls `bind` with the other host to listen on, if there may be one, now or after a look-up. It
 * gives a promise if it is not done at once, and never fails.
 */
export function bindOtherFamily(
  name: string,
  { ip, port }: Endpoint,
  bind: (host: string) => void | Promise<void>,
): void | Promise<void> {
  // A failure means that it is the same address, or one that is taken or not of this machine.
  const tryBind = (host: string): void | Promise<void> =>
    orElse(() => isAllowed(host, port) ? bind(host) : undefined, ignore);
  // `bindWith` binds "localhost" as 127.0.0.1 without asking the system. It passes "LOCALHOST" on,
  // so that binds ::1 as well if the system lists that address first.
  if (ip.family === 4) return name === "localhost" ? tryBind("LOCALHOST") : undefined;
  if (!isAllowed(name, port)) return;
  const done = lookUp({ streamName: name }, name, port)
    .then((ips) => tryBind(`${preferred(ips)}`), ignore);
  UDP_PORTS.binding.add(port, done);
  return done;
}
