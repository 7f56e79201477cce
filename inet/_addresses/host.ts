import { failure, type Named } from "../../streams/_internal.ts";
import { StreamError } from "../../streams/stream_error.ts";
import { literalIp } from "./address.ts";
import { IpAddress } from "../ip_address.ts";
import { phostbyaddr } from "../phostbyaddr.ts";
import { phostbyname } from "../phostbyname.ts";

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

  constructor(owner: Named, given: IpAddress | string | undefined) {
    this.#owner = owner;
    this.given = given;
    if (given instanceof IpAddress) this.ip = given;
    else this.name = given;
  }

  /** The address: at once if it takes no look-up. One that fails is tried again by the next call. */
  resolveIp(): IpAddress | Promise<IpAddress> {
    if (this.given === undefined) {
      throw failure(this.#owner, "EINVAL", "No peer; set ip or host first");
    }
    return (this.ip ??= literalIp(this.given)) ?? (this.#lookUp ??= this.#findIp(this.name!));
  }

  /** The name: as given, or by reverse look-up, or else the address as text. */
  async resolveName(): Promise<string> {
    if (this.name !== undefined) return this.name;
    const ip = await this.resolveIp();
    return this.name = await phostbyaddr(ip) || ip.toString();
  }

  async #findIp(name: string): Promise<IpAddress> {
    try {
      return this.ip = await phostbyname(name);
    } catch (error) {
      this.#lookUp = undefined;
      const { code, message, cause } = error as StreamError;
      throw new StreamError(code, message, { cause, stream: this.#owner });
    }
  }
}
