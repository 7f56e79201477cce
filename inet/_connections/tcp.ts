import type { Named } from "../../streams/_internal.ts";
import { IO_CONNECTING, IO_RESOLVED, IO_RESOLVING } from "../../streams/constants.ts";
import { literalIp, toEndpoint } from "../_addresses/address.ts";
import type { Host } from "../_addresses/host.ts";
import { checkHostName } from "../_addresses/look_up.ts";
import { TCP_PORTS } from "../_addresses/ports.ts";
import { checkPort } from "../_errors/checks.ts";
import { unusableKeys } from "../_errors/connection_errors.ts";
import { socketError } from "../_errors/look_up_error.ts";
import { network } from "../_runtime/network.ts";
import type { Conn, TlsOptions } from "../types.ts";
import { connectToAny } from "./any_address.ts";

/**
 * Connects, and announces the statuses on the way. A name is looked up as part of connecting, so
 * only afterwards is it known to have resolved.
 * With `tls`, it starts TLS as it connects, for a runtime that cannot do so afterwards.
 */
export async function connectTcp(
  owner: Named,
  peer: Host,
  port: number,
  signal: AbortSignal,
  announce: (status: number) => void,
  tls?: TlsOptions,
): Promise<Conn> {
  const runtime = network(owner);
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

  const binding = TCP_PORTS.binding.get(port);
  if (binding !== undefined) await binding;
  signal.throwIfAborted();
  const dial = (host: string, stop: AbortSignal): Promise<Conn> =>
    tls === undefined
      ? runtime.connectTcp(owner, host, port, stop)
      : runtime.connectTls!(owner, host, port, tls);
  const connecting = literalIp(peer.given!) === undefined
    ? connectToAny(owner, hostname, port, dial, signal)
    : dial(hostname, signal);
  const conn = await connecting.catch((cause) => {
    const error = socketError(owner, hostname, cause);
    if (tls !== undefined && error.code === "EIO") throw unusableKeys(owner, cause);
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
