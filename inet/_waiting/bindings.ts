import { failure, ignore, type Named } from "../../streams/_internal.ts";
import { endpointName, literalIp, reportedIp } from "../_addresses/address.ts";
import type { IpAddress } from "../ip_address.ts";
import type { Endpoint } from "../types.ts";
import type { Inbox } from "./inbox.ts";

/** One call of `bind`, with the address that it was given. */
interface Binding {
  readonly host: IpAddress | string;
  readonly port: number;
  /** Present once it is bound. */
  local?: Endpoint;
  /** Present while it is under way. It never rejects. */
  pending?: Promise<void> | undefined;
  /** Present once it has failed. */
  error?: unknown;
}

/**
 * The addresses of a TCP or UDP server by bind number, and its `ready`.
 *
 * A bind that fails late fails the whole server, so that the failure cannot go unseen. Once the
 * program has asked for `ready`, the next bind forgets the failed ones and takes the first of their
 * numbers. So trying another port works as it does where `bind` throws.
 */
export class Bindings<Item> {
  readonly #owner: Named;
  readonly #inbox: Inbox<Item>;
  readonly #all: (Binding | undefined)[] = [];
  #ready: Promise<void> | undefined;

  /** Gives `owner` the property `ready`, unless a subclass has a member of that name. */
  constructor(owner: Named, inbox: Inbox<Item>) {
    this.#owner = owner;
    this.#inbox = inbox;
    if ("ready" in owner) return;
    Object.defineProperty(owner, "ready", {
      configurable: true,
      get: () => this.#ready ??= this.#whenBound(),
      set: (value) => Object.defineProperty(owner, "ready", { value, writable: true }),
    });
  }

  /** The name of the server. */
  get name(): string {
    const names = this.#all.flatMap((each) =>
      each ? endpointName(each.local?.ip ?? each.host, each.local?.port ?? each.port) : []
    );
    return names.join(", ") || "<not bound>";
  }

  /** Present while any bind is under way. It never rejects. */
  get pending(): Promise<unknown> | undefined {
    const pending = this.#all.flatMap((each) => each?.pending ?? []);
    return pending.length > 0 ? Promise.all(pending) : undefined;
  }

  /** Has `bind` add a socket to the inbox under a new number, and returns that number. */
  add(
    host: IpAddress | string,
    port: number,
    bind: (number: number) => Endpoint | Promise<Endpoint>,
  ): number {
    this.#inbox.checkOpen();
    if (this.#ready !== undefined) this.#forgetFailed();
    const number = [...this.#all, undefined].indexOf(undefined);
    const local = bind(number);
    const binding: Binding = this.#all[number] = { host, port };
    this.#ready = undefined;
    if (local instanceof Promise) this.#await(number, binding, local);
    else binding.local = local;
    return number;
  }

  /** The address of a bind number. It is known early if `bind` was given all of it. */
  address(number: number): Endpoint {
    const { host, port, local, error } = this.#all[this.#inbox.checkNumber(number)]!;
    if (local !== undefined) return { ...local };
    if (error !== undefined) throw error;
    const ip = literalIp(host);
    if (ip !== undefined && port !== 0) return { ip: reportedIp(`${ip}`), port };
    throw failure(this.#owner, "EINVAL", "The address is not bound yet; await server.ready first");
  }

  #await(number: number, binding: Binding, local: Promise<Endpoint>): void {
    this.#inbox.reserve(number);
    binding.pending = local.then((bound) => binding.local = bound, (error) => {
      this.#inbox.fail(binding.error = error);
    }).then(() => binding.pending = undefined);
  }

  #whenBound(): Promise<void> {
    const outcomes = this.#all.map(async (each) => {
      if (each?.pending !== undefined) await each.pending;
      if (each?.error !== undefined) throw each.error;
    });
    const ready = Promise.all(outcomes).then(ignore);
    ready.catch(ignore);
    return ready;
  }

  #forgetFailed(): void {
    for (const [number, binding] of this.#all.entries()) {
      if (binding?.error === undefined) continue;
      this.#all[number] = undefined;
      this.#inbox.recover(number);
    }
  }
}
