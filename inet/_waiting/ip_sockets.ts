import { cancellation, type Named, withValue } from "../../streams/_internal.ts";
import { toEndpoint } from "../_addresses/address.ts";
import { bindWith, type Listen } from "../_addresses/bind.ts";
import type { Ports } from "../_addresses/ports.ts";
import type { BoundSocket } from "../_runtime/bound_socket.ts";
import type { IpAddress } from "../ip_address.ts";
import type { Inbox } from "./inbox.ts";

/** Binds the TCP or UDP sockets of one inbox, and closes them so that their ports can be bound again. */
export class IpSockets<Socket extends BoundSocket, Item> {
  readonly #owner: Named;
  readonly #inbox: Inbox<Item>;
  readonly #ports: Ports;
  readonly #listen: Listen<Socket>;
  /** The ports that were bound or are about to be, and the binds that are under way. */
  readonly #used = new Set<number>();
  readonly #pending = new Set<Promise<unknown>>();

  constructor(owner: Named, inbox: Inbox<Item>, ports: Ports, listen: Listen<Socket>) {
    this.#owner = owner;
    this.#inbox = inbox;
    this.#ports = ports;
    this.#listen = listen;
  }

  /**
   * Binds a socket, and returns what `use` makes of it, at once if the runtime can. `use` adds it to
   * the inbox or closes it. A bind that ends after the closing is `ECANCELED`.
   */
  bind<T>(host: IpAddress | string, port: number, use: (socket: Socket) => T): T | Promise<T> {
    this.#inbox.checkOpen();
    const socket = bindWith(this.#owner, this.#ports, host, port, this.#listen);
    const result = withValue(socket, (socket) => use(this.#keep(socket)));
    if (socket instanceof Promise) this.#track(port, result as Promise<T>);
    return result;
  }

  /** Closes the inbox with its sockets, and each socket that is still being bound once it is. */
  close(): void {
    const pending = [...this.#inbox.close(), ...this.#pending];
    if (pending.length === 0) return;
    for (const port of this.#used) this.#ports.freeing.add(port, Promise.allSettled(pending));
  }

  #keep(socket: Socket): Socket {
    this.#used.add(toEndpoint(socket.addr).port);
    if (!this.#inbox.isClosed) return socket;
    socket.close();
    throw cancellation(this.#owner);
  }

  #track(port: number, bind: Promise<unknown>): void {
    const forget = (): unknown => this.#pending.delete(bind);
    this.#pending.add(bind);
    bind.then(forget, forget);
    if (port === 0) return;
    this.#used.add(port);
    this.#ports.binding.add(port, bind);
  }
}
