import { checkOptions, failure, type Named } from "../../streams/_internal.ts";
import type { Conn, TlsOptions } from "../types.ts";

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
  need(cert !== undefined && key !== undefined, "A client certificate takes both cert and key");
  need(isListOf([cert], certificate), "cert must be a certificate as PEM text");
  need(
    isListOf([key], /-----BEGIN (?:RSA |EC )?PRIVATE KEY-----(?!\s*Proc-Type)/),
    "key must be a private key as PEM text, with no passphrase",
  );
  return { ...known, cert: cert!, key: key! };
}

/** Throws if `options` ask for TLS from a class that would go on in plain text. */
export function refuseTls(owner: Named, options: object | undefined): void {
  if (!Object(options).tls) return;
  const text = "Only an IpStream takes tls; a TLS server is Deno.listenTls with a ConnStream";
  throw failure(owner, "EINVAL", text);
}

function isListOf(list: unknown, form: RegExp): boolean {
  return Array.isArray(list) && list.every((item) => typeof item === "string" && form.test(item));
}
