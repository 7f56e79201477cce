import { errorCode, failure, type Named } from "../../streams/_internal.ts";
import { unusableKeys } from "../_errors/connection_errors.ts";
import { type Binder, binder } from "../_runtime/binder.ts";
import type { Address, Listener } from "../_runtime/bound_socket.ts";
import { isDenoAtLeast } from "../_runtime/deno_network.ts";
import { ServerTlsConn } from "../_runtime/server_tls_conn.ts";
import type { ServerTlsOptions } from "../types.ts";
import type { StartTls } from "./connection.ts";
import { checkServerTlsOptions } from "./tls.ts";

/** The latest keys that passed the check. A server gives the same ones to each `startTls`. */
let goodKeys: { cert: string; key: string; context: object } | undefined;

/** The TLS of a server, or of one accepted stream. */
export class ServerTls {
  readonly #owner: Named;
  readonly #options: ServerTlsOptions;
  /**
   * Whether TLS can start on a plain connection. The `node:tls` of an older Deno cannot, or never
   * says goodbye, so a server there listens under TLS instead.
   */
  readonly #canUpgrade: boolean;
  /** The keys as `node:tls` has parsed them, which takes longer than a handshake. */
  #context: object | undefined;

  constructor(owner: Named, options: unknown) {
    this.#owner = owner;
    this.#options = checkServerTlsOptions(owner, options);
    this.#canUpgrade = binder(owner).listenTls === undefined || isDenoAtLeast(9, 1);
  }

  /** Throws `ENOTSUP` if `what` needs a newer Deno. */
  requireUpgrade(what: string): void {
    if (this.#canUpgrade) return;
    throw failure(this.#owner, "ENOTSUP", `${what} needs Deno 2.9.1 or later`);
  }

  /** Throws `EINVAL` unless the key is that of the certificate. */
  checkKeys(): void {
    const { cert, key } = this.#options;
    if (goodKeys?.cert === cert && goodKeys.key === key) this.#context ??= goodKeys.context;
    if (this.#context !== undefined) return;
    const { X509Certificate, createPrivateKey } = process.getBuiltinModule("node:crypto");
    try {
      const isOwn = new X509Certificate(cert).checkPrivateKey(createPrivateKey(key));
      if (!isOwn) throw new Error("the key is not that of the certificate");
      goodKeys = { cert, key, context: this.#parsed() };
    } catch (error) {
      throw unusableKeys(this.#owner, error);
    }
  }

  /** Listens on `at`. A certificate or key that cannot be used is `EINVAL`, at once. */
  listen(runtime: Binder, at: Address): Listener | Promise<Listener> {
    if (runtime.listenTls === undefined) return (this.checkKeys(), runtime.listenTcp(at));
    try {
      const secure = runtime.listenTls(at, this.#options);
      if (!this.#canUpgrade) return secure;
      // Nothing but Deno's own listener tells whether the keys are good before a client has come.
      secure.close();
    } catch (error) {
      const isOfKeys = errorCode(error) === "EIO" && !/lookup|resolve|host/i.test(String(error));
      throw isOfKeys ? unusableKeys(this.#owner, error) : error;
    }
    return runtime.listenTcp(at);
  }

  /** What starts TLS on a connection of `stream`, unless the listener has done that. */
  starter(stream: Named): StartTls | undefined {
    if (!this.#canUpgrade) return undefined;
    const { alpnProtocols = [] } = this.#options;
    return (plain) =>
      Promise.resolve(new ServerTlsConn(stream, plain, this.#parsed(), alpnProtocols));
  }

  #parsed(): object {
    const { cert, key } = this.#options;
    return this.#context ??= process.getBuiltinModule("node:tls").createSecureContext({
      cert,
      key,
    });
  }
}
