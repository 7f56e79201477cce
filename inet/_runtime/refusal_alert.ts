// A server that refuses a handshake must tell the client why, by RFC 8446. Deno's `node:tls` makes
// that alert and drops it. Before the server's first message it is plain text, so it is made here.

const HANDSHAKE = 22, ALERT = 21, FATAL = 2;
const HANDSHAKE_FAILURE = 40, PROTOCOL_VERSION = 70, NO_APPLICATION_PROTOCOL = 120;

/** How many bytes of the client's first message are looked at. They end with its version. */
export const HELLO_START = 11;

/** The record that refuses a client whose input began with `hello`, unless that was no TLS at all. */
export function refusalAlert(hello: readonly number[], error: unknown): Uint8Array | undefined {
  if (hello[0] !== HANDSHAKE) return undefined;
  const isOfProtocol = /NO_APPLICATION_PROTOCOL/.test(Object(error).code);
  const reason = isOld(hello)
    ? PROTOCOL_VERSION
    : isOfProtocol
    ? NO_APPLICATION_PROTOCOL
    : HANDSHAKE_FAILURE;
  return Uint8Array.of(ALERT, 3, isOld(hello) ? hello[10]! : 3, 0, 2, FATAL, reason);
}

/** Whether the client offers nothing newer than TLS 1.1, whose number is 3.2. */
export function isOld(hello: readonly number[]): boolean {
  return hello[0] === HANDSHAKE && hello[9] === 3 && hello[10]! < 3;
}
