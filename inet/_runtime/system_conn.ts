import type { Conn } from "../types.ts";
import { AcceptedConn } from "./accepted_conn.ts";

/**
 * Whether `conn` is known to hand its bytes to the system, and to keep none. Deno does not export the
 * class of its connections, so they are known by a private symbol. Without that, writes are copied.
 */
export function isSystemConn(conn: Conn): boolean {
  return conn instanceof AcceptedConn || (!Object.hasOwn(conn, "write") &&
    Object.getOwnPropertySymbols(conn).some((key) => key.description === "Deno.internal.rid"));
}
