import { failure, type Named } from "../../streams/_internal.ts";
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

function connect(
  owner: Named,
  to: { host: string; port: number } | { path: string },
  signal: AbortSignal,
): Promise<Conn> {
  const socket = process.getBuiltinModule("node:net").connect({ ...to, allowHalfOpen: true });
  return new NodeConn(owner, socket as NodeSocket).connected(signal);
}

/** The latest context. One with issuers of its own parses all the runtime's too, which is slow. */
let latest: { made: string; context: never } | undefined;

function contextFor(owner: Named, { caCerts = [], cert, key }: TlsOptions): never {
  const made = JSON.stringify([caCerts, cert, key]);
  if (latest?.made === made) return latest.context;
  try {
    // The option `ca` would replace the runtime's issuers, and those of the system with them.
    const context = process.getBuiltinModule("node:tls").createSecureContext({ cert, key });
    for (const issuer of caCerts) context.context.addCACert(issuer);
    if (caCerts.length > 0) addExtraIssuers(context.context);
    latest = { made, context: context as never };
    return latest.context;
  } catch (error) {
    throw unusableKeys(owner, error);
  }
}

/** Early versions of Node 22 forget `NODE_EXTRA_CA_CERTS` once another issuer is added. */
function addExtraIssuers(context: { addCACert(pem: string): void }): void {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  try {
    if (path) context.addCACert(process.getBuiltinModule("node:fs").readFileSync(path, "utf8"));
  } catch {
    // The runtime has warned of that file already, and goes on without it.
  }
}
