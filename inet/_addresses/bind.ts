import { errorCode, type Named } from "../../streams/_internal.ts";
import { checkPort } from "../_errors/checks.ts";
import { socketError } from "../_errors/look_up_error.ts";
import { orElse } from "../_errors/or_else.ts";
import { type Binder, binder } from "../_runtime/binder.ts";
import type { Address } from "../_runtime/bound_socket.ts";
import { prepareToServe } from "../_runtime/deno_network.ts";
import type { IpAddress } from "../ip_address.ts";
import { endpointName, isAllowed, literalIp } from "./address.ts";
import { checkHostName } from "./look_up.ts";
import type { Ports } from "./ports.ts";

/** Binds a socket of some kind, at once if the runtime can. */
export type Listen<T> = (runtime: Binder, at: Address) => T | Promise<T>;

/**
 * Binds a socket with `listen`. A failure names the address. If the port is taken only because this
 * process has just closed it, the result is a promise on every runtime.
 */
export function bindWith<T>(
  owner: Named,
  ports: Ports,
  host: IpAddress | string,
  port: number,
  listen: Listen<T>,
): T | Promise<T> {
  const named = { streamName: endpointName(host, port), stream: owner };
  const runtime = binder(named);
  checkPort(named, port, 0);
  const hostname = literalIp(host)?.toString() ?? checkHostName(named, host as string);
  prepareToServe();
  // Clients look for "localhost" at its IPv4 address, whichever the system lists first.
  const isLocal = hostname === "localhost" && isAllowed("127.0.0.1", port);
  const bind = (): T | Promise<T> =>
    listen(runtime, { hostname: isLocal ? "127.0.0.1" : hostname, port });
  const fail = (error: unknown): never => {
    throw socketError(named, hostname, error);
  };
  const freed = ports.freeing.get(port);
  return orElse(bind, (error) => {
    if (freed === undefined || errorCode(error) !== "EADDRINUSE") return fail(error);
    return freed.then(bind).catch(fail);
  });
}
