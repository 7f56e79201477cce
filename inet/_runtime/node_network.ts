import { failure, inWords, type Named } from "../../streams/_internal.ts";
import { unusableKeys } from "../_errors/connection_errors.ts";
import type { Conn, TlsOptions } from "../types.ts";
import { NodeConn, type NodeSocket, NodeTlsConn } from "./node_conn.ts";

/** The `Network` of Node and Bun. */
export const nodeNetwork = {
  async connectTcp(owner: Named, host: string, port: number, signal: AbortSignal): Promise<Conn> {
    const conn = await connect(owner, { host, port }, signal);
    if (conn.remoteAddr.transport === "tcp") return conn;
    // The system knows no peer of a connection that was reset as soon as it was made.
    conn.close();
    throw failure(owner, "ECONNRESET", "Connection reset by peer");
  },

  connectUnix(owner: Named, path: string, signal: AbortSignal): Promise<Conn> {
    return connect(owner, { path }, signal);
  },

  startTls(owner: Named, conn: Conn, options: TlsOptions): Promise<Conn> {
    if (!(conn instanceof NodeConn)) {
      throw failure(owner, "ENOTSUP", "Here, TLS runs only on a connection that IpStream has made");
    }
    const { hostname, alpnProtocols = [] } = options;
    const socket = process.getBuiltinModule("node:tls").connect({
      secureContext: contextFor(owner, options),
      socket: conn.handOver() as never,
      host: hostname,
      // An address is checked, but must not be announced.
      servername: process.getBuiltinModule("node:net").isIP(hostname!) ? undefined : hostname,
      ALPNProtocols: alpnProtocols.length > 0 ? alpnProtocols : undefined,
      // Left out, this would follow a variable of the environment.
      rejectUnauthorized: true,
    });
    return Promise.resolve(new NodeTlsConn(owner, socket as NodeSocket, conn));
  },

  records(name: string, type: "A" | "AAAA" | "CNAME"): Promise<string[]> {
    const found = process.getBuiltinModule("node:dns/promises").resolve(name, type);
    return (found as Promise<string[]>)
      .catch((error) => ["ENODATA", "ENOTFOUND"].includes(error.code) ? [] : Promise.reject(error));
  },
};

async function connect(
  owner: Named,
  to: { host: string; port: number } | { path: string },
  signal: AbortSignal,
): Promise<Conn> {
  const socket = process.getBuiltinModule("node:net").connect({ ...to, allowHalfOpen: true });
  const conn = new NodeConn(owner, socket as NodeSocket);
  try {
    return await conn.connected(signal);
  } catch (error) {
    if (!(error instanceof AggregateError)) throw error;
    // Each address of the name has failed. One that refused says more than one that is out of reach.
    const refusal = error.errors.find(({ code }) => code === "ECONNREFUSED");
    throw inWords(owner, refusal ?? error.errors[0]);
  }
}

/** The latest context. One with issuers of its own parses all the runtime's too, which is slow. */
let latest: { made: string; context: never } | undefined;

function contextFor(owner: Named, { caCerts = [], cert, key }: TlsOptions): never {
  const made = JSON.stringify([caCerts, cert, key]);
  if (latest?.made === made) return latest.context;
  const tls = process.getBuiltinModule("node:tls");
  const ca = caCerts.length > 0
    ? [...tls.getCACertificates?.() ?? tls.rootCertificates, ...caCerts]
    : undefined;
  try {
    latest = { made, context: tls.createSecureContext({ ca, cert, key }) as never };
    return latest.context;
  } catch (error) {
    throw unusableKeys(owner, error);
  }
}
