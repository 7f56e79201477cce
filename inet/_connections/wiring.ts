import type { Conn } from "../types.ts";
import type { Link } from "./link.ts";

/** What a `DuplexStream` shares with its subclasses and servers here, and not with users' own. */
export interface Wiring {
  /** The connection, from when it is made until the stream closes. */
  link?: Link | undefined;
  /** The connection that a server has accepted for the stream, until `open()` takes it. */
  accepted?: Conn | undefined;
  /** The `startTls()` that is under way. */
  upgrade?: { readonly barsReads: boolean } | undefined;
  /** Sets up each new connection, before the stream reads or writes. */
  prepare?(link: Link): Promise<void> | undefined;
}

export const wirings: WeakMap<object, Wiring> = new WeakMap();
