import { errorCode, failure, inWords, type Named } from "../../streams/_internal.ts";
import { unusableKeys } from "../_errors/connection_errors.ts";
import type { Conn, TlsOptions } from "../types.ts";
import { NodeConn, type NodeSocket, NodeTlsConn } from "./node_conn.ts";
import { isOldBun, needsNewerBun } from "./bun.ts";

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
    return connect(owner, { path: checkSocketPath(owner, path) }, signal);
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

/** Returns `path` if a Unix socket can have it. Node 22 would cut a longer one short. */
export function checkSocketPath(owner: Named, path: string): string {
  const most = process.platform === "linux" ? 107 + Number(path[0] === "\0") : 103;
  if (process.platform === "win32" || new TextEncoder().encode(path).length <= most) return path;
  throw failure(owner, "EINVAL", `The path of a socket has at most ${most} bytes; shorten it`);
}

function connect(
  owner: Named,
  to: { host: string; port: number } | { path: string },
  signal: AbortSignal,
): Promise<Conn> {
  const socket = process.getBuiltinModule("node:net").connect({ ...to, allowHalfOpen: true });
  // Bun 1.4 gives up on a Unix socket at once, and tells why a moment later.
  if (socket.destroyed) {
    return new Promise((_, reject) => socket.on("error", (error) => reject(inWords(owner, error))));
  }
  return new NodeConn(owner, socket as NodeSocket).connected(signal);
}

/** The latest context. One with issuers of its own parses all the runtime's too, which is slow. */
let latest: { made: string; context: never } | undefined;

function contextFor(owner: Named, { caCerts = [], cert, key }: TlsOptions): never {
  const made = JSON.stringify([caCerts, cert, key]);
  if (latest?.made === made) return latest.context;
  try {
    const context = process.getBuiltinModule("node:tls").createSecureContext({ cert, key });
    if (caCerts.length > 0) addIssuers(owner, context.context, caCerts);
    latest = { made, context: context as never };
    return latest.context;
  } catch (error) {
    throw errorCode(error) === "ENOTSUP" ? error : unusableKeys(owner, error);
  }
}

/** The private side of a secure context. */
interface Issuers {
  addCACert(pem: string): void;
}

/** The public option `ca` would replace the runtime's issuers, and those of the system with them. */
function addIssuers(owner: Named, issuers: Issuers | undefined, caCerts: readonly string[]): void {
  if (typeof issuers?.addCACert !== "function") {
    if (isOldBun()) throw needsNewerBun(owner, "The option caCerts needs");
    const text = "This runtime cannot add caCerts to its issuers; name a file of them in " +
      "NODE_EXTRA_CA_CERTS instead";
    throw failure(owner, "ENOTSUP", text);
  }
  for (const issuer of caCerts) issuers.addCACert(issuer);
  addExtraIssuers(issuers);
}

/** Early versions of Node 22 forget `NODE_EXTRA_CA_CERTS` once another issuer is added. */
function addExtraIssuers(issuers: Issuers): void {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  try {
    if (path) issuers.addCACert(process.getBuiltinModule("node:fs").readFileSync(path, "utf8"));
  } catch {
    // The runtime has warned of that file already, and goes on without it.
  }
}
