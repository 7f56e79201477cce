// The far ends of the tests' connections. They use the runtime alone, and never the library.
import { once } from "node:events";
import { connect } from "node:net";
import {
  type DuplexStream,
  IpStream,
  type IpStreamOptions,
  IpStreamServer,
  type SocketOptions,
} from "../../mod.ts";
import { fromUtf8, rejectsCode, throwsCode, utf8 } from "../support.ts";
import { CA, identity } from "./certificates.ts";

/** `deno task matrix` runs these tests on Node and Bun too, where only they see a `Deno`. */
export const isDeno = "Deno" in globalThis, isBun = "Bun" in globalThis;

export const HERE = { hostname: "127.0.0.1", port: 0 };
export const TRUST = { caCerts: [CA] };
export const OWN = identity("127.0.0.1");

export async function listening(options?: SocketOptions, ip = "127.0.0.1") {
  const server = new IpStreamServer({ eol: "\n", ...options });
  server.bind(ip, 0);
  await server.ready;
  return server;
}

/** Asserts that `bind` fails: at once on Deno, and elsewhere through the `ready` of its server. */
export async function failsToBind(
  code: string,
  bind: () => { ready: Promise<void> },
  part?: string,
) {
  return isDeno ? throwsCode(code, bind, part) : await rejectsCode(code, bind().ready, part);
}

/** An accepted stream whose peer is a plain Deno connection. */
export async function withRawPeer(options?: SocketOptions) {
  using server = await listening(options);
  const peer = await Deno.connect({ ...HERE, port: server.address().port });
  const stream = (await server.serve())!;
  return { stream, peer, [Symbol.asyncDispose]: () => (peer[Symbol.dispose](), stream.cancel()) };
}

export const dial = ({ addr }: { addr: Deno.NetAddr }) =>
  Deno.connect({ ...HERE, port: addr.port });

export function client({ addr }: { addr: Deno.NetAddr }, options?: IpStreamOptions) {
  return new IpStream("127.0.0.1", addr.port, { eol: "\n", timeout: 20_000, ...options });
}

/** A client whose peer is a Deno connection, under TLS if `isSecure`. */
export async function connected(isSecure: boolean, options?: IpStreamOptions) {
  using listener = isSecure ? Deno.listenTls({ ...HERE, ...OWN }) : Deno.listen(HERE);
  const stream = client(listener, { tls: isSecure && TRUST, ...options });
  const [peer] = await Promise.all([listener.accept() as Promise<Deno.Conn>, stream.open()]);
  return { stream, peer, [Symbol.asyncDispose]: () => (peer[Symbol.dispose](), stream.cancel()) };
}

/** What `accept` makes of a connection to `port`, which has since been reset. */
async function afterReset<T>(port: number, accept: Promise<T>) {
  const peer = connect(port, "127.0.0.1");
  const [accepted] = await Promise.all([accept, once(peer, "connect")]);
  await once(peer.resetAndDestroy(), "close");
  return accepted;
}

/** An open stream whose peer has reset the connection. */
export async function resetStream() {
  using server = await listening();
  return (await afterReset(server.address().port, server.serve()))!;
}

/** Whether Deno's own read tells a reset from an end. Under Wine it does not. */
export async function readsSeeResets() {
  using listener = Deno.listen(HERE);
  using conn = await afterReset(listener.addr.port, listener.accept());
  return await conn.read(new Uint8Array(1)).then(() => false, () => true);
}

/** Writes until a write fails, however much the system takes. */
export async function flood(stream: DuplexStream) {
  for (;;) await stream.put("x".repeat(1000));
}

export async function say(conn: Deno.Conn, data: string | Uint8Array) {
  let rest = typeof data === "string" ? utf8(data) : data;
  while (rest.length > 0) rest = rest.subarray(await conn.write(rest));
}

/** The next line with its LF, or what is left. It reads no further. */
export async function hear(conn: Deno.Conn) {
  const bytes = [];
  const byte = new Uint8Array(1);
  while (byte[0] !== 10 && await conn.read(byte) !== null) bytes.push(byte[0]);
  return fromUtf8(Uint8Array.from(bytes));
}

/** Reads to the end, and returns the number of bytes. */
export async function count(conn: Deno.Conn) {
  const buf = new Uint8Array(65_536);
  let total = 0;
  for (let size; (size = await conn.read(buf)) !== null;) total += size;
  return total;
}

/**
 * Makes the server's end of `plain` speak TLS from here on, by relaying it to a TLS listener. `cut`
 * ends its output without TLS's goodbye, and `wire` is all that the client has sent since.
 */
export async function upgraded(
  plain: Deno.Conn,
  options: Partial<Deno.ListenTlsOptions & typeof OWN> = {},
) {
  using listener = Deno.listenTls({ ...HERE, ...OWN, ...options });
  const [inner, peer] = await Promise.all([dial(listener), listener.accept()]);
  const sent: number[] = [];
  const relay = async (from: Deno.Conn, to: Deno.Conn) => {
    const buf = new Uint8Array(4096);
    for (let size; (size = await from.read(buf)) !== null;) {
      if (from === plain) sent.push(...buf.subarray(0, size));
      await say(to, buf.subarray(0, size));
    }
    await to.closeWrite();
  };
  const relays = Promise.allSettled([relay(plain, inner), relay(inner, plain)]);
  return {
    peer,
    cut: () => plain.closeWrite(),
    wire: () => fromUtf8(Uint8Array.from(sent)),
    async [Symbol.asyncDispose]() {
      for (const conn of [peer, inner, plain]) conn[Symbol.dispose]();
      await relays;
    },
  };
}
