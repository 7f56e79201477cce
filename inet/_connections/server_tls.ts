import { errorCode, failure, type Named } from "../../streams/_internal.ts";
import { requireDeno } from "../_errors/checks.ts";
import { unusableKeys } from "../_errors/connection_errors.ts";
import { isDenoAtLeast } from "../_runtime/deno_network.ts";
import { ServerTlsConn } from "../_runtime/server_tls_conn.ts";
import type { ServerTlsOptions } from "../types.ts";
import type { StartTls } from "./connection.ts";
import { checkServerTlsOptions } from "./tls.ts";

/** The latest keys that passed the check. A server gives the same ones to each `startTls`. */
let goodKeys: { cert: string; key: string } | undefined;

/** The TLS of a server, or of one accepted stream. */
export class ServerTls {
  readonly #owner: Named;
  readonly #options: ServerTlsOptions;
  /**
   * Whether TLS can start on a plain connection. The `node:tls` of an older Deno cannot, or never
   * says goodbye, so a server there listens under TLS instead.
   */
  readonly #canUpgrade: boolean;

  constructor(owner: Named, options: unknown) {
    this.#owner = owner;
    this.#options = checkServerTlsOptions(owner, options);
    requireDeno(owner);
    this.#canUpgrade = isDenoAtLeast(9, 1);
  }

  /** Throws `ENOTSUP` if `what` needs a newer Deno. */
  requireUpgrade(what: string): void {
    if (this.#canUpgrade) return;
    throw failure(this.#owner, "ENOTSUP", `${what} needs Deno 2.9.1 or later`);
  }

  /** Throws `EINVAL` unless the key is that of the certificate. */
  checkKeys(): void {
    const { cert, key } = this.#options;
    if (goodKeys?.cert === cert && goodKeys.key === key) return;
    const { X509Certificate, createPrivateKey } = process.getBuiltinModule("node:crypto");
    try {
      const isOwn = new X509Certificate(cert).checkPrivateKey(createPrivateKey(key));
      if (!isOwn) throw new Error("the key is not that of the certificate");
    } catch (error) {
      throw unusableKeys(this.#owner, error);
    }
    goodKeys = { cert, key };
  }

  /** Listens on `address`. A certificate or key that cannot be used is `EINVAL`. */
  listen(address: Deno.ListenOptions): Deno.Listener {
    try {
      const secure = Deno.listenTls(
        { ...address, ...this.#options } as Parameters<typeof Deno.listenTls>[0],
      );
      if (!this.#canUpgrade) return secure;
      // Nothing but Deno's own listener tells whether the keys are good before a client has come.
      secure.close();
    } catch (error) {
      const isOfKeys = errorCode(error) === "EIO" && !/lookup|resolve|host/i.test(String(error));
      throw isOfKeys ? unusableKeys(this.#owner, error) : error;
    }
    return Deno.listen(address);
  }

  /** What starts TLS on a connection of `stream`, unless the listener has done that. */
  starter(stream: Named): StartTls | undefined {
    if (!this.#canUpgrade) return undefined;
    return (plain) => Promise.resolve(new ServerTlsConn(stream, plain, this.#options));
  }
}
