import { failure, type Named } from "../../streams/_internal.ts";
import { endpointName, reportedIp, toEndpoint } from "../_addresses/address.ts";
import { bindWith } from "../_addresses/bind.ts";
import type { Target } from "../_addresses/host.ts";
import { requireDeno } from "../_errors/checks.ts";
import type { Port } from "../_waiting/inbox.ts";
import type { IpAddress } from "../ip_address.ts";
import type { Endpoint } from "../types.ts";

/** What a receive gives: a view of the socket's buffer, valid until its next receive, and a sender. */
export type Packet = [Uint8Array<ArrayBuffer>, Deno.Addr];

/** The most that a datagram can carry, by family. */
const MAX_PAYLOAD = { 4: 65_507, 6: 65_527 };

/** One bound UDP socket. */
export class UdpSocket implements Port<Packet> {
  /** Deno's type omits `ref` and `unref`. */
  readonly socket: Deno.DatagramConn & { ref(): void; unref(): void };
  readonly local: Endpoint;
  readonly #owner: Named;
  /** Larger than any datagram, so the system never cuts one. */
  #buffer: Uint8Array | undefined;
  /** The latest sender. Most datagrams come from the same one, which spares parsing. */
  #sender: { hostname: string; ip: IpAddress } | undefined;

  constructor(owner: Named, host: IpAddress | string, port: number, reuseAddress: boolean) {
    requireDeno(owner);
    if (typeof Deno.listenDatagram !== "function") {
      const text = 'UDP needs the --unstable-net flag, or "unstable": ["net"] in deno.json';
      throw failure(owner, "ENOTSUP", text);
    }
    const options = { transport: "udp", reuseAddress, loopback: true } as const;
    const socket = bindWith(owner, host, port, (at) => Deno.listenDatagram({ ...at, ...options }));
    this.socket = socket as UdpSocket["socket"];
    this.local = toEndpoint(socket.addr);
    this.#owner = owner;
  }

  next(): Promise<Packet> {
    return this.socket.receive(this.#buffer ??= new Uint8Array(65_536));
  }

  senderOf([, address]: Packet): Endpoint {
    const { hostname, port } = address as Deno.NetAddr;
    if (this.#sender?.hostname !== hostname) this.#sender = { hostname, ip: reportedIp(hostname) };
    return { ip: this.#sender.ip, port };
  }

  /** Whether it may send to `ip`. A socket on `::` speaks IPv4 on some systems, so not `surely`. */
  reaches(ip: IpAddress, surely: boolean): boolean {
    return ip.family === this.local.ip.family || (!surely && this.local.ip.toString() === "::");
  }

  /** Starts a send. The caller leaves `data` alone until it ends. */
  send(data: Uint8Array, { ip, port, byName }: Target): Promise<unknown> {
    if (data.length > MAX_PAYLOAD[ip.family]) {
      const text = `${data.length} bytes are more than the ${MAX_PAYLOAD[ip.family]} of a datagram`;
      throw failure(this.#about(ip, port), "EMSGSIZE", text);
    }
    const hostname = byName?.name ??
      (ip.family < this.local.ip.family ? `::ffff:${ip}` : ip.toString());
    return this.socket.send(data, { transport: "udp", hostname, port });
  }

  #about(ip: IpAddress, port: number): Named {
    return { streamName: endpointName(ip, port), stream: this.#owner };
  }
}
