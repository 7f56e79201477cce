import { checkCount, failure, type Named, toStreamError } from "../../streams/_internal.ts";
import { isMulticast, literalIp } from "../_addresses/address.ts";
import { checkFlag } from "../_errors/checks.ts";
import type { Joined } from "../_runtime/bound_socket.ts";
import { isBun } from "../_runtime/bun.ts";
import type { IpAddress } from "../ip_address.ts";
import type { UdpSockets } from "./udp_sockets.ts";

/** A server's place in a group. */
interface Membership {
  leave(): Promise<void>;
  setTtl(hops: number): Promise<void>;
  setLoopback(on: boolean): Promise<void>;
}

/** Joins `group` on those sockets that are of its family, all or none. */
export async function joinMulticast(
  owner: Named,
  { all, inbox }: UdpSockets,
  group: IpAddress | string,
  iface: IpAddress | string | number | undefined,
): Promise<Membership> {
  inbox.checkOpen();
  inbox.checkReady();
  const invalid = (text: string): Error => failure(owner, "EINVAL", text);
  const ip = literalIp(group);
  if (ip === undefined || !isMulticast(ip)) {
    throw invalid(`'${group}' is not a multicast address: one in 224.0.0.0/4 or ff00::/8`);
  }
  const via = iface ?? (ip.family === 4 ? "0.0.0.0" : 0);
  const isIndex = typeof via === "number";
  if (ip.family === 4 ? isIndex || literalIp(via)?.family !== 4 : !isIndex) {
    throw invalid(`Name the interface by its IPv4 address, or for IPv6 by its index, not '${via}'`);
  }
  if (isIndex) checkCount(owner, via, "interface index", 2 ** 32 - 1);
  const members = all.filter(({ local }) => local.ip.family === ip.family);
  if (members.length === 0) throw invalid(`Bind an IPv${ip.family} address to join ${ip}`);

  const joined: Joined[] = [];
  const onEach = async (step: (joined: Joined) => Promise<void>): Promise<void> => {
    inbox.checkOpen();
    await Promise.all(joined.map(step)).catch((error) => {
      throw toStreamError(owner, error);
    });
  };
  let hasLeft = false;
  const leave = async (): Promise<void> => {
    if (hasLeft || inbox.isClosed) return;
    hasLeft = true;
    await onEach((one) => one.leave());
  };
  try {
    for (const { socket } of members) {
      joined.push(await socket.join(`${ip}`, isIndex ? via : `${via}`));
    }
  } catch (error) {
    await leave();
    throw toStreamError(owner, error);
  }
  return {
    leave,
    async setLoopback(on: boolean): Promise<void> {
      checkFlag(owner, on, "the loopback");
      await onEach((one) => one.setLoopback(on));
    },
    async setTtl(hops: number): Promise<void> {
      if (joined.some((one) => one.setTTL === undefined)) {
        throw failure(owner, "ENOTSUP", "Deno cannot set the TTL for IPv6");
      }
      if (typeof hops !== "number") throw invalid(`The TTL must be a number, not a ${typeof hops}`);
      checkCount(owner, hops, "TTL", 255);
      if (hops === 0 && isBun()) throw failure(owner, "ENOTSUP", "Bun cannot set a TTL of 0");
      await onEach((one) => one.setTTL!(hops));
    },
  };
}
