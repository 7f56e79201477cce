// A name may have addresses of both families. Binding it takes the one that the system lists first,
// while a client picks IPv4 if it may. So a server that binds a name listens on both.

import { ignore } from "../../streams/_internal.ts";
import { isAllowed } from "../_addresses/address.ts";
import { lookUp, preferred } from "../_addresses/look_up.ts";
import type { Endpoint } from "../types.ts";

/** Settles once the servers of this process have bound the IPv4 addresses of their names. */
let binding: Promise<unknown> | undefined;

/** `target`, but not before a server of this process that it may name is listening. */
export function onceBound<T>(target: Promise<T>): Promise<T> {
  return binding === undefined ? target : Promise.all([target, binding]).then(([found]) => found);
}

/** Calls `bind` with the other host to listen on, if there may be one, now or after a look-up. */
export function bindOtherFamily(name: string, bound: Endpoint, bind: (host: string) => void): void {
  const { ip, port } = bound;
  const tryBind = (host: string): void => {
    try {
      if (isAllowed(host, port)) bind(host);
    } catch {
      // It is the same address, or one that is taken or not of this machine.
    }
  };
  // `bindWith` overrules the system's choice for this spelling alone.
  if (ip.family === 4) return name === "localhost" ? tryBind("LOCALHOST") : undefined;
  if (!isAllowed(name, port)) return;
  const found = lookUp({ streamName: name }, name, port);
  binding = Promise.all([binding, found.then((ips) => tryBind(`${preferred(ips)}`), ignore)])
    .then(ignore);
}
