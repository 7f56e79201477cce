import type { Named } from "../../streams/_internal.ts";
import { IO_CONNECTING, IO_RESOLVED, IO_RESOLVING } from "../../streams/constants.ts";
import { toEndpoint } from "../_addresses/address.ts";
import type { Host } from "../_addresses/host.ts";
import { checkHostName } from "../_addresses/look_up.ts";
import { checkPort, requireDeno } from "../_errors/checks.ts";
import { socketError } from "../_errors/look_up_error.ts";
import type { Conn } from "../types.ts";

/**
 * Connects, and announces the statuses on the way. A name is left to Deno, which looks it up once,
 * tries each of its addresses and can be stopped. Only afterwards is it known to have resolved.
 */
export async function connectTcp(
  owner: Named,
  peer: Host,
  port: number,
  signal: AbortSignal,
  announce: (status: number) => void,
): Promise<Conn> {
  requireDeno(owner);
  checkPort(owner, port, 1);
  announce(IO_RESOLVING);
  const hostname = String(peer.given);
  const isKnown = peer.knownIp() !== undefined;
  const resolved = (): void => {
    signal.throwIfAborted();
    announce(IO_RESOLVED);
    announce(IO_CONNECTING);
  };
  if (isKnown) resolved();
  else checkHostName(owner, hostname);

  const conn = await connect(hostname, port, signal).catch((cause) => {
    const error = socketError(owner, hostname, cause);
    if (!isKnown && !["ENOTFOUND", "EACCES"].includes(error.code)) resolved();
    throw error;
  });
  try {
    peer.ip = toEndpoint(conn.remoteAddr).ip;
    if (!isKnown) resolved();
    return withoutDelay(conn);
  } catch (error) {
    conn.close();
    throw error;
  }
}

/** Stops when `signal` aborts, but returns a connection that was made all the same. */
function connect(hostname: string, port: number, signal: AbortSignal): Promise<Deno.TcpConn> {
  signal.throwIfAborted();
  // Deno asks this last of all, and would throw without closing the connection that it has made.
  const stop = Object.assign(AbortSignal.any([signal]), { throwIfAborted(): void {} });
  return Deno.connect({ hostname, port, signal: stop });
}

/** Turns off Nagle's algorithm, if `conn` can: the stream gathers small writes itself. */
export function withoutDelay(conn: Conn): Conn {
  turnOn(conn, "setNoDelay");
  return conn;
}

/** Turns on an option that only a plain TCP connection has. */
export function turnOn(conn: Conn, option: "setNoDelay" | "setKeepAlive"): void {
  try {
    (conn as Partial<Deno.TcpConn>)[option]?.(true);
  } catch {
    // The peer has reset the connection already, which the first read or write reports.
  }
}
