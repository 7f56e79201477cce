import { failure, type Named } from "../../streams/_internal.ts";
import { isMulticast, reportedIp } from "../_addresses/address.ts";
import type { Target } from "../_addresses/host.ts";
import { IpAddress, ipbcast } from "../ip_address.ts";
import type { Endpoint } from "../types.ts";

/** A datagram for the unspecified address goes to this host, which answers from these. */
const THIS_HOST: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

/** Knows who may answer the latest send of a client with `peerOnly`. */
export class PeerFilter {
  readonly #owner: Named;
  #target: Target | Promise<Target> | undefined;
  #peers: readonly Endpoint[] = [];

  constructor(owner: Named) {
    this.#owner = owner;
  }

  /** Takes the target of a send, and returns it. While it is being looked up, nobody is admitted. */
  expect(target: Target | Promise<Target>): Target | Promise<Target> {
    if (target === this.#target) return target;
    this.#peers = target instanceof Promise ? [] : this.#peersOf(target);
    this.#target = target;
    if (!(target instanceof Promise)) return target;
    return target.then((found) => {
      const peers = this.#peersOf(found);
      if (this.#target === target) this.#peers = peers;
      return found;
    });
  }

  admits(sender: Endpoint): boolean {
    return this.#peers.some(({ ip, port }) => port === sender.port && ip.equals(sender.ip));
  }

  #peersOf({ ip, port, byName }: Target): Endpoint[] {
    return (byName?.ips ?? [reportedIp(`${ip}`)]).map((ip) => {
      if (isMulticast(ip) || ip.equals(ipbcast)) {
        throw failure(this.#owner, "EINVAL", `peerOnly needs a single peer, and ${ip} is a group`);
      }
      return { ip: new IpAddress(THIS_HOST[`${ip}`] ?? `${ip}`), port };
    });
  }
}
