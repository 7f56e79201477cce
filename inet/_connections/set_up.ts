// What this folder's sockets and servers tell a `DuplexStream` about its connections.

import { type AsyncFeed, lifecycleOf, type Opening, traitsFor } from "../../streams/_internal.ts";
import type { Conn } from "../types.ts";
import type { Connection } from "./connection.ts";

export interface SetUp {
  /** The connection that a server has accepted for the stream, until `open()` takes it. */
  accepted?: Conn | undefined;
  /** Readies each new connection, as by a handshake. Reads and writes wait for its promise. */
  prepare?(connection: Connection): Promise<void> | undefined;
}

export function setUpOf(socket: object): SetUp {
  return traitsFor(socket).setUp ??= {};
}

/** The connection of an opening of a socket, until that has closed. It takes the output too. */
export function connectionOf(
  opening: Opening<AsyncFeed, Connection> | undefined,
): Connection | undefined {
  return opening?.outlet;
}

/** The peers of openings that still waited when the stream was given another, by their signals. */
const earlierPeers = /* @__PURE__ */ new WeakMap<AbortSignal, unknown>();

/** The latest opening of `socket`, if it has had one. */
export function openingOf(socket: object): Opening<AsyncFeed, Connection> | undefined {
  return lifecycleOf<AsyncFeed, Connection>(socket).latest;
}

/** Before `socket` is given another peer: has the output that was put for `peer` still go there. */
export function keepPeer(socket: object, peer: unknown): void {
  for (let opening: Opening | undefined = openingOf(socket); opening; opening = opening.previous) {
    if (!earlierPeers.has(opening.signal)) earlierPeers.set(opening.signal, peer);
  }
}

/** The peer of the opening that has `signal`: what `keepPeer` noted, or else `present`. */
export function peerOf<Peer>(signal: AbortSignal, present: Peer): Peer {
  return earlierPeers.get(signal) as Peer | undefined ?? present;
}
