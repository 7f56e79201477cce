import { failure, ignore, type Named } from "../../streams/_internal.ts";
import { type Address, BACKLOG, type DatagramSocket, type Listener } from "./bound_socket.ts";
import { NodeDatagrams } from "./node_datagrams.ts";
import { NodeListener, type NodeServer } from "./node_listener.ts";
import { checkSocketPath } from "./node_network.ts";

const LISTEN = { backlog: BACKLOG, exclusive: true };

/** What is to run when the process ends. They share a listener, since Node warns of more than ten. */
let atExit: Set<() => void> | undefined;

/** The `Binder` of Node and Bun. No socket is shared with the other workers of a cluster. */
export const nodeBinder = {
  listenTcp({ hostname: host, port }: Address): Promise<Listener> {
    const server = newServer();
    const bind = (): unknown => server.listen({ host, port, ...LISTEN });
    return whenBound(server, bind, () => new NodeListener(server));
  },

  listenUnix(owner: Named, path: string): Listener | Promise<Listener> {
    if (process.platform === "win32") {
      throw failure(owner, "ENOTSUP", "Windows has no Unix sockets here; use an IpStreamServer");
    }
    const server = newServer().listen({ path: checkSocketPath(owner, path), ...LISTEN });
    // A path takes no look-up, so as a rule only a failure is told late.
    if (server.listening) return new NodeListener(server);
    return whenBound(server, ignore, () => new NodeListener(server));
  },

  async listenUdp(_owner: Named, at: Address, reuseAddr: boolean): Promise<DatagramSocket> {
    const known = {
      address: at.hostname,
      family: process.getBuiltinModule("node:net").isIP(at.hostname),
    };
    const { address, family } = known.family !== 0
      ? known
      : await process.getBuiltinModule("node:dns/promises").lookup(at.hostname);
    const socket = process.getBuiltinModule("node:dgram").createSocket({
      type: family === 4 ? "udp4" : "udp6",
      reuseAddr,
      // It is given only addresses. Node's own look-up would put off every send.
      lookup: (ip, _, found) => found(null, ip, family),
    });
    const bind = (): unknown => socket.bind({ address, port: at.port, exclusive: true });
    return await whenBound(socket, bind, () => new NodeDatagrams(socket));
  },

  atExit(callback: () => void): () => void {
    if (atExit === undefined) process.on("exit", () => atExit!.forEach((each) => each()));
    (atExit ??= new Set()).add(callback);
    return () => atExit!.delete(callback);
  },
};

function newServer(): NodeServer {
  // With the least mark, a socket that is paused reads ahead only once.
  const options = { allowHalfOpen: true, pauseOnConnect: true, highWaterMark: 1 };
  return process.getBuiltinModule("node:net").createServer(options);
}

/** Calls `bind`, and then `wrap` as soon as `socket` is bound. After a failure, it is closed. */
function whenBound<T>(
  socket: { on(event: string, listener: (error: Error) => void): unknown; close(): unknown },
  bind: () => unknown,
  wrap: () => T,
): Promise<T> {
  return new Promise<void>((resolve, reject) => {
    socket.on("error", reject);
    socket.on("listening", () => resolve());
    bind();
  }).then(wrap).catch((error) => {
    socket.close();
    throw error;
  });
}
