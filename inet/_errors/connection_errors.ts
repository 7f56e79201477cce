// What the failures of a connection mean, and TLS's in words. Deno's come from rustls, and those of
// Node and Bun from OpenSSL and BoringSSL.

import { errorCode, failure, type Named, toStreamError } from "../../streams/_internal.ts";
import { StreamError } from "../../streams/stream_error.ts";

/** Failures that end both directions at once. `EPIPE` is none: the input before it is whole. */
const BREAKS = [
  "ECONNABORTED",
  "ECONNRESET",
  "EHOSTUNREACH",
  "ENETRESET",
  "ENETUNREACH",
  "ETIMEDOUT",
];

/** Failures that say nothing about TLS. */
const KEPT = ["EACCES", "ECANCELED", "EINVAL", "ENOTSUP", "ETIMEDOUT"];

/** Why a handshake fails if the client has left without a byte, as a health check does. */
export const NO_HELLO = "the peer closed the connection before it began";

/** What to say of a failure, known by its name, code or message. `$` is the runtime's own reason. */
const WORDS: [RegExp, string][] = [
  [/^UnexpectedEof/, "the peer closed the connection without TLS's goodbye"],
  [
    /CaUsedAsEndEntity/,
    "invalid peer certificate: it is an issuer's (CA:TRUE), as `openssl req -x509` makes by default; make it with -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:<host>, and give it in caCerts",
  ],
  [
    /UnsupportedCertVersion/,
    "invalid peer certificate: it is of X.509 version 1; make one with a subjectAltName",
  ],
  [
    /UnknownIssuer|SELF_SIGNED_CERT|UNABLE_TO_(?:GET_ISSUER|VERIFY_LEAF)/,
    "invalid peer certificate: UnknownIssuer; to trust its issuer, give caCerts",
  ],
  [
    /BadSignature|CERT_SIGNATURE_FAILURE/,
    "invalid peer certificate: the trusted issuer of that name did not sign it; check caCerts",
  ],
  [
    /not valid for name|NotValidForName|ALTNAME_INVALID/,
    "$; connect by a name in the certificate's subjectAltName, or give one as hostname",
  ],
  [
    /InvalidContentType|WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG|HTTP_REQUEST/,
    "the peer does not speak TLS; check the port, and whether it starts in plain text and needs startTls()",
  ],
  [
    /alert:? ?_?certificate_?required/i,
    "the peer requires a client certificate; give cert and key",
  ],
  [
    /alert:? ?_?(?:unknown_?ca|access_?denied|decrypt_?error|\w*certificate)/i,
    "the peer refused this side's certificate ($); check that it trusts the issuer, and the name and dates",
  ],
  [
    /cannot decrypt|DECRYPT_?ERROR|BAD_RECORD_MAC|DECRYPTION_FAILED/i,
    "a record was damaged or changed on its way ($)",
  ],
  [/peer is incompatible|NO_SHARED_CIPHER/, "the peer shares no cipher or kind of key ($)"],
  [
    /alert:? ?_?handshake_?failure/i,
    "the peer refused the handshake ($); it may require a client certificate, or share no cipher",
  ],
  [
    /alert:? ?_?protocol_?version|UNSUPPORTED_PROTOCOL|TlsVersion|TLS 1\.1/i,
    "the peer shares no version of TLS ($); it needs 1.2 or later",
  ],
  [/no_?application_?protocol/i, "the peer knows none of the alpnProtocols ($)"],
];

/** `EPROTO`, with what happened and why. */
export function tlsFailure(owner: Named, what: string, error: unknown): StreamError {
  if (KEPT.includes(errorCode(error))) return toStreamError(owner, error);
  const marks = marksOf(error);
  const [, words = "$"] = WORDS.find(([form]) => form.test(marks)) ?? [];
  return failure(owner, "EPROTO", `${what}: ${words.replace("$", () => reasonOf(error))}`, error);
}

/** `EINVAL`, for PEM text that the runtime cannot use. */
export function unusableKeys(owner: Named, error: unknown): StreamError {
  const text = `The certificates or the key are damaged, or do not belong together: ${
    reasonOf(error)
  }`;
  return failure(owner, "EINVAL", text, error);
}

/** The reason that a runtime gives, without the numbers and places that stand around it. */
function reasonOf(error: unknown): string {
  const { reason, message = String(error) } = Object(error) as Error & { reason?: unknown };
  if (error instanceof StreamError) return message.replace(/ \[.*\]$/, "");
  return typeof reason === "string" ? reason : message.replace(/ \(os error.*/s, "");
}

/** Whether `error` says that the connection was reset, or is lost. */
export function isBreak(error: unknown): boolean {
  return error !== undefined && BREAKS.includes(errorCode(causeOf(error)));
}

/** Whether `error` is a refusal that the peer sent under TLS. */
export function isAlert(error: unknown): boolean {
  return /fatal alert|_ALERT_/.test(marksOf(causeOf(error)));
}

/** Whether `error` says only that a client of a TLS server came and went without a byte. */
export function isHealthCheck(error: unknown): boolean {
  return error instanceof StreamError && Object(error.cause).message === NO_HELLO;
}

function causeOf(error: unknown): unknown {
  return error instanceof StreamError ? error.cause ?? error : error;
}

function marksOf(error: unknown): string {
  const { name, code, message } = Object(error) as Partial<StreamError>;
  return `${name} ${code} ${message}`;
}
