import {
  checkOptions,
  errorCode,
  failure,
  type Named,
  toStreamError,
} from "../../streams/_internal.ts";
import type { StreamError } from "../../streams/stream_error.ts";
import type { Conn, TlsOptions } from "../types.ts";

/** Failures that say nothing about TLS. */
const KEPT = ["EACCES", "ECANCELED", "ETIMEDOUT"];

/** A connection under TLS. */
interface TlsConn extends Conn {
  handshake(): Promise<{ alpnProtocol: string | null }>;
}

export function isTls(conn: Conn): conn is TlsConn {
  return "handshake" in conn;
}

/** `EPROTO`, with what happened and why. */
export function tlsFailure(owner: Named, what: string, error: unknown): StreamError {
  if (KEPT.includes(errorCode(error))) return toStreamError(owner, error);
  return failure(owner, "EPROTO", `${what}: ${reasonOf(error)}`, error);
}

function reasonOf(error: unknown): string {
  const { name, message = String(error) } = Object(error) as Partial<Error>;
  if (name === "UnexpectedEof") return "the peer closed the connection without TLS's goodbye";
  const advice = message.includes("UnknownIssuer") ? "; to trust its issuer, give caCerts" : "";
  return message.split(" (os error")[0] + advice;
}

/** A copy of the known options, so that nothing that would weaken the check can reach Deno. */
export function checkTlsOptions(owner: Named, options: TlsOptions = {}): TlsOptions {
  const { caCerts = [], hostname, alpnProtocols = [] } = checkOptions(
    { name: owner.streamName },
    options,
  );
  const need = (isMet: boolean, text: string): void => {
    if (!isMet) throw failure(owner, "EINVAL", text);
  };
  need(
    isListOf(caCerts, /-----BEGIN CERTIFICATE-----/),
    "caCerts must be an array of certificates as PEM text",
  );
  // Deno would check the certificate against "localhost" in place of an empty name.
  need(
    hostname === undefined || isListOf([hostname], /./),
    "hostname must be a name or an address",
  );
  need(
    isListOf(alpnProtocols, /^[ -~]{1,255}$/),
    "alpnProtocols must be an array of names, each of 1 to 255 ASCII characters",
  );
  return { caCerts: [...caCerts], hostname, alpnProtocols: [...alpnProtocols] };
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
