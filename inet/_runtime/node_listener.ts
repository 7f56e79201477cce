import { ignore } from "../../streams/_internal.ts";
import type { Conn } from "../types.ts";
import { AcceptedConn, type AcceptedSocket } from "./accepted_conn.ts";
import { BACKLOG, type Listener } from "./bound_socket.ts";
import { Pushed } from "./pushed.ts";

/** The part of a `net.Server` that is used. */
export interface NodeServer {
  readonly listening: boolean;
  listen(options: object): NodeServer;
  address(): { address: string; port: number } | string | null;
  on(event: string, listener: (value: AcceptedSocket & Error) => void): unknown;
  ref(): unknown;
  unref(): unknown;
  close(): unknown;
}

/**
 * A `net.Server` that is listening, and that leaves its connections unread.
 *
 * Node cannot be told to stop accepting. So this class stands in for the system's backlog: it holds
 * the connections that nobody has asked for, and closes those that do not fit.
 */
export class NodeListener implements Listener {
  readonly addr: Conn["localAddr"];
  readonly #server: NodeServer;
  readonly #waiting: Pushed<AcceptedSocket>;

  constructor(server: NodeServer) {
    const at = server.address();
    this.addr = typeof at === "object" && at !== null
      ? { transport: "tcp", hostname: at.address, port: at.port }
      : { transport: "unix", path: at ?? "" };
    this.#server = server;
    this.#waiting = new Pushed(server, BACKLOG, () => 1);
    server.on("error", (error) => this.#waiting.fail(error));
    server.on("connection", (socket) => {
      socket.on("error", ignore);
      socket.unref?.();
      if (!this.#waiting.push(socket)) socket.destroy();
    });
  }

  async accept(): Promise<Conn> {
    const socket = await this.#waiting.next(), conn = new AcceptedConn(socket);
    if (!socket.destroyed && conn.remoteAddr.transport === this.addr.transport) return conn;
    // The system knows no peer of a connection that was reset while it waited.
    conn.close();
    throw Object.assign(new Error("The client has gone"), { code: "ECONNABORTED" });
  }

  ref(): void {
    this.#waiting.ref();
  }

  unref(): void {
    this.#waiting.unref();
  }

  close(): void {
    for (const socket of this.#waiting.close()) socket.destroy();
    this.#server.close();
  }
}
