// The kinds of connection on which every test that needs no system runs.
import { ConnStream, type DuplexStream, type SocketOptions } from "../../mod.ts";
import { connected } from "./peers.ts";

export type Ends = { stream: DuplexStream; peer: Deno.Conn } & AsyncDisposable;

export const LINKS: [name: string, connect: (options?: SocketOptions) => Promise<Ends>][] = [
  ["TCP", (options) => connected(false, options)],
  ["TLS", (options) => connected(true, options)],
  ["paired", (options) => Promise.resolve(paired(options))],
];

/** A pair, whose second socket has the calls of a Deno connection that the tests use. */
function paired(options?: SocketOptions): Ends {
  const [stream, other] = ConnStream.pair({ eol: "\n", timeout: 20_000, binary: true, ...options });
  const peer = {
    read: (p: Uint8Array) => other.read(p),
    write: (p: Uint8Array) => other.write(p).then(() => other.flush()).then(() => p.length),
    closeWrite: () => other.closeWrite(),
    close: () => void other.close(),
    [Symbol.dispose]: () => void other.close(),
  } as Deno.Conn;
  return { stream, peer, [Symbol.asyncDispose]: () => other.cancel().then(() => stream.cancel()) };
}
