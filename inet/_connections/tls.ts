import { checkKeys, checkOptions, failure, type Named } from "../../streams/_internal.ts";
import type { Conn, ServerTlsOptions, TlsOptions } from "../types.ts";

const TLS_KEYS = {
  caCerts: undefined,
  hostname: undefined,
  alpnProtocols: undefined,
  cert: undefined,
  key: undefined,
};

/** A connection under TLS. */
interface TlsConn extends Conn {
  handshake(): Promise<{ alpnProtocol: string | null }>;
}

export function isTls(conn: Conn): conn is TlsConn {
  return "handshake" in conn;
}

/** A copy of the known options, so that nothing that would weaken the check can reach the runtime. */
export function checkTlsOptions(owner: Named, options: TlsOptions = {}): TlsOptions {
  const { caCerts = [], hostname, alpnProtocols = [], cert, key } = checkOptions(
    { name: owner.streamName },
    options,
  );
  checkKeys(owner, options, TLS_KEYS);
  const need = (isMet: boolean, text: string): void => {
    if (!isMet) throw failure(owner, "EINVAL", text);
  };
  const certificate = /-----BEGIN CERTIFICATE-----/;
  need(isListOf(caCerts, certificate), "caCerts must be an array of certificates as PEM text");
  // Deno would check the certificate against "localhost" in place of an empty name.
  need(
    hostname === undefined || isListOf([hostname], /./),
    "hostname must be a name or an address",
  );
  need(
    isListOf(alpnProtocols, /^[ -~]{1,255}$/),
    "alpnProtocols must be an array of names, each of 1 to 255 ASCII characters",
  );
  const known: TlsOptions = { caCerts: [...caCerts], alpnProtocols: [...alpnProtocols] };
  if (hostname !== undefined) known.hostname = hostname;
  if (cert === undefined && key === undefined) return known;
  need(cert !== undefined && key !== undefined, "A certificate takes both cert and key");
  need(isListOf([cert], certificate), "cert must be a certificate as PEM text");
  need(
    isListOf([key], /-----BEGIN (?:RSA |EC )?PRIVATE KEY-----(?!\s*Proc-Type)/),
    "key must be a private key as PEM text, with no passphrase",
  );
  return { ...known, cert: cert!, key: key! };
}

/** A copy of a server's options. One that it cannot honour is `ENOTSUP`, so none is passed over. */
export function checkServerTlsOptions(owner: Named, options: unknown): ServerTlsOptions {
  const { cert, key, alpnProtocols, ...others } = Object(options) as TlsOptions;
  if (cert === undefined && key === undefined) {
    throw failure(owner, "EINVAL", "A server's TLS needs cert and key, as Deno.listenTls does");
  }
  const [unknown] = Object.entries(others).find(([, value]) => value !== undefined) ?? [];
  if (unknown !== undefined) {
    const text =
      `A server's TLS takes only cert, key and alpnProtocols, and cannot honour ${unknown}`;
    throw failure(owner, "ENOTSUP", text);
  }
  const checked = checkTlsOptions(owner, { cert, key, alpnProtocols });
  return { cert: cert!, key: key!, alpnProtocols: checked.alpnProtocols };
}

/** Throws if `options` ask for TLS from a class that would go on in plain text. */
export function refuseTls(owner: Named, options: object | undefined): void {
  if (!Object(options).tls) return;
  const text = "Only an IpStream and an IpStreamServer take the option tls";
  throw failure(owner, "EINVAL", text);
}

function isListOf(list: unknown, form: RegExp): boolean {
  return Array.isArray(list) && list.every((item) => typeof item === "string" && form.test(item));
}
