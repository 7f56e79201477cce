import { failure, type Named } from "../../streams/_internal.ts";
import { IpAddress } from "../ip_address.ts";
import { phostbyaddr } from "../phostbyaddr.ts";
import { isAllowed, literalIp } from "./address.ts";
import { lookUp, preferred } from "./look_up.ts";

/** Where a datagram goes. */
export interface Target {
  readonly ip: IpAddress;
  readonly port: number;
  /** Present if only the name is allowed. Deno then looks it up, and may pick any of `ips`. */
  readonly byName?: { readonly name: string; readonly ips: readonly IpAddress[] };
}

/**
 * A peer, given by address or by name, and what has been looked up about it. Setting another peer
 * makes a new one, so a look-up that ends late changes nothing.
 */
export class Host {
  ip: IpAddress | undefined;
  name: string | undefined;
  /** As the user gave it. */
  readonly given: IpAddress | string | undefined;
  readonly #owner: Named;
  #lookUp: Promise<IpAddress> | undefined;
  /** What the look-up found, in the system's order. */
  #ips: IpAddress[] | undefined;
  #target: Target | undefined;

  constructor(owner: Named, given: IpAddress | string | undefined) {
    this.#owner = owner;
    this.given = given;
    if (given instanceof IpAddress) this.ip = given;
    else this.name = given;
  }

  /** The address, if it takes no look-up. */
  knownIp(): IpAddress | undefined {
    if (this.given === undefined) {
      throw failure(this.#owner, "EINVAL", "No peer; set ip or host first");
    }
    return this.ip ??= literalIp(this.given);
  }

  /** The address: at once if it takes no look-up. One that fails is tried again by the next call. */
  resolveIp(port?: number): IpAddress | Promise<IpAddress> {
    return this.knownIp() ?? (this.#lookUp ??= this.#findIp(this.name!, port));
  }

  /** The name: as given, or by reverse look-up, or else the address as text. */
  async resolveName(): Promise<string> {
    if (this.name !== undefined) return this.name;
    const ip = await this.resolveIp();
    return this.name = await phostbyaddr(ip) || ip.toString();
  }

  /** Where to send to reach `port`: at once if it takes no look-up. */
  resolveTarget(port: number): Target | Promise<Target> {
    if (this.#target?.port === port) return this.#target;
    const ip = this.resolveIp(port);
    if (ip instanceof Promise) return ip.then(() => this.resolveTarget(port));
    const [name, ips] = [this.name!, this.#ips];
    const isByName = ips !== undefined && !isAllowed(ip, port) && isAllowed(name, port);
    return this.#target = isByName ? { ip: ips[0]!, port, byName: { name, ips } } : { ip, port };
  }

  async #findIp(name: string, port: number | undefined): Promise<IpAddress> {
    try {
      this.#ips = await lookUp({ streamName: name, stream: this.#owner }, name, port);
      return this.ip = preferred(this.#ips);
    } finally {
      this.#lookUp = undefined;
    }
  }
}
