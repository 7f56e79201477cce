import { failure, type Named } from "../../streams/_internal.ts";
import { literalIp } from "../_addresses/address.ts";
import type { UdpSocket } from "./udp_socket.ts";
import type { IpAddress } from "../ip_address.ts";

/** Joins `group` on those `sockets` that are of its family, all or none. Returns how to leave. */
export async function joinMulticast(
  owner: Named,
  sockets: readonly UdpSocket[],
  group: IpAddress | string,
  iface: IpAddress | string | number | undefined,
): Promise<() => Promise<void>> {
  const invalid = (text: string): Error => failure(owner, "EINVAL", text);
  const ip = literalIp(group);
  if (
    ip === undefined || !(ip.family === 4 ? ip.toBytes()[0] >> 4 === 14 : ip.toBytes()[0] === 255)
  ) {
    throw invalid(`'${group}' is not a multicast address: one in 224.0.0.0/4 or ff00::/8`);
  }
  const via = iface ?? (ip.family === 4 ? "0.0.0.0" : 0);
  const isIndex = typeof via === "number";
  if (ip.family === 4 ? isIndex || literalIp(via)?.family !== 4 : !isIndex) {
    throw invalid(`Name the interface by its IPv4 address, or for IPv6 by its index, not '${via}'`);
  }
  const members = sockets.filter(({ local }) => local.ip.family === ip.family);
  if (members.length === 0) throw invalid(`Bind an IPv${ip.family} address to join ${ip}`);

  const joined: { leave(): Promise<void> }[] = [];
  const leave = async (): Promise<void> => {
    await Promise.all(joined.splice(0).map((membership) => membership.leave()));
  };
  try {
    for (const { socket } of members) {
      const name = ip.toString();
      joined.push(
        await (isIndex
          ? socket.joinMulticastV6(name, via)
          : socket.joinMulticastV4(name, `${via}`)),
      );
    }
    return leave;
  } catch (error) {
    await leave();
    throw error;
  }
}
