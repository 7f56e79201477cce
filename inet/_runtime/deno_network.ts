import { failure, ignore, type Named } from "../../streams/_internal.ts";
import type { Conn, TlsOptions } from "../types.ts";

/** The `Network` of Deno. */
export const denoNetwork = {
  connectTcp(_owner: Named, hostname: string, port: number, signal: AbortSignal): Promise<Conn> {
    // Deno asks this last of all, and would throw without closing the connection that it has made.
    const stop = Object.assign(AbortSignal.any([signal]), { throwIfAborted: ignore });
    return Deno.connect({ hostname, port, signal: stop });
  },

  connectUnix(_owner: Named, path: string): Promise<Conn> {
    return Deno.connect({ transport: "unix", path });
  },

  startTls(_owner: Named, conn: Conn, options: TlsOptions): Promise<Conn> {
    return Deno.startTls(conn as Deno.TcpConn, options as Deno.StartTlsOptions);
  },

  async connectTls(owner: Named, host: string, port: number, options: TlsOptions): Promise<Conn> {
    let isNameKnown = options.hostname === host;
    // To Deno, `hostname` is where to connect. The name to check has only a private option.
    const conn = await Deno.connectTls({
      ...options,
      hostname: host,
      port,
      get [Symbol.for("unstableServerName")](): string | undefined {
        isNameKnown = true;
        return options.hostname;
      },
    } as Deno.ConnectTlsOptions);
    if (isNameKnown) return conn;
    conn.close();
    const text = "With a client certificate, this Deno checks only the name that it connects to; " +
      "connect by that name, and leave hostname out";
    throw failure(owner, "ENOTSUP", text);
  },

  records(name: string, type: "A" | "AAAA" | "CNAME"): Promise<string[]> {
    return Deno.resolveDns(name, type)
      .catch((error) => error instanceof Deno.errors.NotFound ? [] : Promise.reject(error));
  },
};

/** Whether this is Deno 2.`minor`.`patch` or a later one. */
export function isDenoAtLeast(minor: number, patch: number): boolean {
  const [first = 0, second = 0, third = 0] = Deno.version.deno.split(/\D/).map(Number);
  return (first - 2 || second - minor || third - patch) >= 0;
}

let isPrepared = false;

/**
 * Since 2.9.3, Deno sets up its handling of signals half a second after it starts, and panics if a
 * busy server has no descriptor left by then. A listener, for a signal that is ignored anyway, makes
 * it do so now. That undoes `nohup`, so it is not done where Deno is not known to do it by itself.
 */
export function prepareToServe(): void {
  if (isPrepared || typeof Deno === "undefined") return;
  isPrepared = true;
  if (!isDenoAtLeast(9, 3) || Object(Deno.build).standalone) return;
  try {
    Deno.addSignalListener("SIGURG", ignore);
    Deno.removeSignalListener("SIGURG", ignore);
  } catch {
    // Windows has no such signal, and no such panic.
  }
}
