import { failure, type Named } from "../../streams/_internal.ts";
import { endpointName, reportedIp, toEndpoint } from "../_addresses/address.ts";
import type { Target } from "../_addresses/host.ts";
import type { DatagramSocket, Packet } from "../_runtime/bound_socket.ts";
import type { Port } from "../_waiting/inbox.ts";
import type { IpAddress } from "../ip_address.ts";
import type { Endpoint } from "../types.ts";

/** The most that a datagram can carry, by family. */
const MAX_PAYLOAD = { 4: 65_507, 6: 65_527 };

/** One bound UDP socket. */
export class UdpSocket implements Port<Packet> {
  readonly socket: DatagramSocket;
  readonly local: Endpoint;
  readonly #owner: Named;
  /** The latest sender. Most datagrams come from the same one, which spares parsing. */
  #sender: { hostname: string; ip: IpAddress } | undefined;

  constructor(owner: Named, socket: DatagramSocket) {
    this.socket = socket;
    this.local = toEndpoint(socket.addr);
    this.#owner = owner;
  }

  next(): Promise<Packet> {
    return this.socket.receive();
  }

  senderOf([, { hostname, port }]: Packet): Endpoint {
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
    return this.socket.send(data, hostname, port);
  }

  #about(ip: IpAddress, port: number): Named {
    return { streamName: endpointName(ip, port), stream: this.#owner };
  }
}
