// All that servers and UDP do differently on Deno and on the runtimes with Node's API.

import type { Named } from "../../streams/_internal.ts";
import type { ServerTlsOptions } from "../types.ts";
import type { Address, DatagramSocket, Listener } from "./bound_socket.ts";
import { denoBinder } from "./deno_binder.ts";
import { network } from "./network.ts";
import { nodeBinder } from "./node_binder.ts";
import { isOldBun, needsNewerBun } from "./bun.ts";

/** Deno binds or throws at once. The others may give a promise. */
export interface Binder {
  listenTcp(at: Address): Listener | Promise<Listener>;
  /** Present where the runtime has a listener of its own for TLS. */
  listenTls?(at: Address, options: ServerTlsOptions): Listener;
  listenUnix(owner: Named, path: string): Listener | Promise<Listener>;
  listenUdp(owner: Named, at: Address, reuse: boolean): DatagramSocket | Promise<DatagramSocket>;
  /** Calls `callback` when the process ends. The returned function calls that off. */
  atExit(callback: () => void): () => void;
}

/** The runtime's way to bind sockets; `ENOTSUP` where there is none. */
export function binder(owner: Named): Binder {
  if (typeof Deno !== "undefined") return denoBinder;
  network(owner);
  if (isOldBun()) throw needsNewerBun(owner, "Servers and UDP need");
  return nodeBinder;
}
