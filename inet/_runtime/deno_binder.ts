import { failure, type Named } from "../../streams/_internal.ts";
import type { ServerTlsOptions } from "../types.ts";
import {
  type Address,
  BACKLOG,
  type DatagramSocket,
  type Listener,
  type Packet,
} from "./bound_socket.ts";

/** The `Binder` of Deno. */
export const denoBinder = {
  listenTcp(at: Address): Listener {
    return Deno.listen({ ...at, tcpBacklog: BACKLOG });
  },

  listenTls(at: Address, options: ServerTlsOptions): Listener {
    const all = { ...at, tcpBacklog: BACKLOG, ...options };
    return Deno.listenTls(all as Parameters<typeof Deno.listenTls>[0]);
  },

  listenUnix(_owner: Named, path: string): Listener {
    return Deno.listen({ transport: "unix", path });
  },

  listenUdp(owner: Named, at: Address, reuseAddress: boolean): DatagramSocket {
    if (typeof Deno.listenDatagram !== "function") {
      const text = 'UDP needs the --unstable-net flag, or "unstable": ["net"] in deno.json';
      throw failure(owner, "ENOTSUP", text);
    }
    // Deno's type omits `ref` and `unref`, so it does not promise them.
    const socket = Deno.listenDatagram({ ...at, transport: "udp", reuseAddress, loopback: true }) as
      & Deno.DatagramConn
      & { ref?(): void; unref?(): void };
    // It is larger than any datagram, so the system never cuts one.
    let buffer: Uint8Array | undefined;
    return {
      addr: socket.addr,
      ref: () => socket.ref?.(),
      unref: () => socket.unref?.(),
      close: () => socket.close(),
      receive: () => socket.receive(buffer ??= new Uint8Array(65_536)) as Promise<Packet>,
      send: (data, hostname, port) => socket.send(data, { transport: "udp", hostname, port }),
      join: (group, via) =>
        typeof via === "number"
          ? socket.joinMulticastV6(group, via)
          : socket.joinMulticastV4(group, via),
    };
  },

  atExit(callback: () => void): () => void {
    addEventListener("unload", callback);
    return () => removeEventListener("unload", callback);
  },
};
