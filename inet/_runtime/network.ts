// All that client sockets and look-ups do differently on Deno and on the runtimes with Node's API.
// Servers and UDP are in `binder.ts`.

import { failure, type Named } from "../../streams/_internal.ts";
import type { Conn, TlsOptions } from "../types.ts";
import { denoNetwork } from "./deno_network.ts";
import { nodeNetwork } from "./node_network.ts";

/** A connect stops when its signal aborts if it can, and returns a connection that was made anyway. */
export interface Network {
  connectTcp(owner: Named, hostname: string, port: number, signal: AbortSignal): Promise<Conn>;
  connectUnix(owner: Named, path: string, signal: AbortSignal): Promise<Conn>;
  /** Takes `conn` over. The handshake is still to come. */
  startTls(owner: Named, conn: Conn, options: TlsOptions): Promise<Conn>;
  /** Present where this is the only way to show a client certificate, since `startTls` takes none. */
  connectTls?(owner: Named, hostname: string, port: number, options: TlsOptions): Promise<Conn>;
  /** Asks the name server. There are no records if it knows none, or not even the name. */
  records(name: string, type: "A" | "AAAA" | "CNAME"): Promise<string[]>;
}

/** The runtime's network; `ENOTSUP` where there is none. */
export function network(owner: Named): Network {
  if (typeof Deno !== "undefined") return denoNetwork;
  if (globalThis.process?.getBuiltinModule !== undefined) return nodeNetwork;
  const text = "Sockets and look-ups need Deno, Node 22.3 or later, or Bun; a browser has none";
  throw failure(owner, "ENOTSUP", text);
}
