// Deno's calls that make sockets, on Node's API.

import { Buffer } from "node:buffer";
import dgram from "node:dgram";
import dns from "node:dns";
import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import type { Duplex } from "node:stream";
import { buffer } from "node:stream/consumers";
import tls from "node:tls";
import { type Addr, closed, Conn, TlsConn } from "./conn.ts";

interface Options {
  hostname?: string;
  port?: number;
  path?: string;
  cert?: string;
  key?: string;
  caCerts?: string[];
  alpnProtocols?: string[];
}

function toConn(socket: net.Socket, path: string | undefined): Conn {
  const end = (hostname?: string, port?: number): Addr =>
    path === undefined
      ? { transport: "tcp", hostname: hostname!, port: port! }
      : { transport: "unix", path };
  const { localAddress, localPort, remoteAddress, remotePort } = socket;
  return new Conn(socket, end(localAddress, localPort), end(remoteAddress, remotePort));
}

/** Deno binds at once. Node does so too, if its look-up of the address answers at once. */
function bindNow(server: net.Server, { hostname: host, port, path }: Options): Addr {
  const { lookup } = dns;
  const found = (address: string, ...rest: unknown[]): unknown => {
    const family = net.isIP(address), done = rest.at(-1) as (...result: unknown[]) => void;
    return Object(rest[0]).all ? done(null, [{ address, family }]) : done(null, address, family);
  };
  dns.lookup = found as typeof lookup;
  server.on("error", () => {}).listen(path === undefined ? { host, port } : { path });
  dns.lookup = lookup;
  if (!server.listening) throw new Error(`Cannot listen on ${path ?? `${host}:${port}`}`);
  if (path !== undefined) return { transport: "unix", path };
  return { transport: "tcp", hostname: host!, port: (server.address() as net.AddressInfo).port };
}

class Listener {
  readonly addr: Addr;
  readonly #server = net.createServer({ allowHalfOpen: true, pauseOnConnect: true, noDelay: true });
  readonly #wrap: (plain: Conn) => Conn;
  readonly #conns: Conn[] = [];
  #change = Promise.withResolvers<void>();

  constructor(options: Options, wrap: (plain: Conn) => Conn) {
    this.addr = bindNow(this.#server, options);
    this.#wrap = wrap;
    this.#server.on("connection", (socket) => {
      this.#conns.push(toConn(socket, options.path));
      this.#change.resolve();
      this.#change = Promise.withResolvers();
    });
  }

  async accept(): Promise<Conn> {
    while (this.#server.listening && this.#conns.length === 0) await this.#change.promise;
    if (this.#conns.length === 0) throw closed();
    return this.#wrap(this.#conns.shift()!);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Conn> {
    for (;;) yield await this.accept();
  }

  close(): void {
    this.#server.close();
    for (const conn of this.#conns.splice(0)) conn.close();
    this.#change.resolve();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

export function listen(options: Options): Listener {
  return new Listener(options, (plain) => plain);
}

export function listenTls({ cert, key, alpnProtocols, ...at }: Options): Listener {
  const secureContext = tls.createSecureContext({ cert, key });
  const options = { isServer: true, secureContext, ALPNProtocols: alpnProtocols };
  return new Listener(
    at,
    (plain) => new TlsConn(plain, (wire) => new tls.TLSSocket(wire, options), "secure"),
  );
}

export async function connect({ hostname: host, port, path }: Options): Promise<Conn> {
  const to = path === undefined ? { host, port: port!, noDelay: true } : { path };
  const socket = net.connect({ ...to, allowHalfOpen: true }).pause();
  await once(socket, "connect");
  return toConn(socket, path);
}

export function startTls(plain: Conn, options: Options): Promise<TlsConn> {
  const { hostname: host, caCerts: ca, alpnProtocols: ALPNProtocols } = options;
  const start = (socket: Duplex): tls.TLSSocket => tls.connect({ socket, host, ca, ALPNProtocols });
  return Promise.resolve(new TlsConn(plain, start, "secureConnect"));
}

export async function connectTls(options: Options): Promise<TlsConn> {
  return await startTls(await connect(options), options);
}

/** It only sends. Bun cannot bind at once, so a test awaits the result. */
export async function listenDatagram({ hostname, port }: Options): Promise<object> {
  const socket = dgram.createSocket("udp4");
  await once(socket.bind(port, hostname), "listening");
  return {
    addr: { transport: "udp", hostname, port: socket.address().port },
    send: (data: Uint8Array, to: Options) =>
      new Promise((resolve) => socket.send(data, to.port, to.hostname, resolve)),
    close: () => socket.close(),
  };
}

export function serve(options: Options, handle: (request: Request) => Response): object {
  const server = http.createServer(async (request, response) => {
    const body = new Uint8Array(await buffer(request));
    const answer = await handle(new Request("http://localhost/", { method: "POST", body }));
    response.setHeader("keep-alive", "timeout=60");
    response.end(Buffer.from(await answer.arrayBuffer()));
  });
  return {
    addr: bindNow(server, options),
    async [Symbol.asyncDispose](): Promise<void> {
      const done = once(server.close(), "close");
      server.closeAllConnections();
      await done;
    },
  };
}
