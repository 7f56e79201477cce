// Keys in the options of a socket or server that ask for TLS in another library's words.

import { checkKeys, type Named, noSuchOption, plainKey } from "../../streams/_internal.ts";

/** The options of sockets and servers, besides those of every stream. */
const SOCKET_KEYS = { tls: false, keepAlive: false };
const UDP_KEYS = { localIp: undefined, localPort: 0, peerOnly: false, reuseAddress: false };

let hasWarned = false;

/** Refuses a key that is misspelt or asks for TLS in vain, and warns of certificates that go unused. */
export function checkSocketKeys(owner: Named, options: unknown, isSecure: boolean): void {
  checkKeys(owner, Object(options), SOCKET_KEYS);
  if (!isSecure) checkPlainText(owner, Object(options), "for TLS over TCP, write tls");
}

/** The same for UDP, which has no TLS. */
export function checkUdpKeys(owner: Named, options: unknown): void {
  checkKeys(owner, Object(options), UDP_KEYS);
  checkPlainText(owner, Object(options), "datagrams are never encrypted");
}

function checkPlainText(owner: Named, options: Record<string, unknown>, advice: string): void {
  for (const key in options) {
    const plain = plainKey(key);
    if ((plain === "ssl" || plain === "secure") && options[key]) {
      throw noSuchOption(owner, key, advice);
    }
    if ((plain !== "cert" && plain !== "cacerts") || !options[key] || hasWarned) continue;
    // It is no error, since a program may pass the same object to `startTls`.
    hasWarned = true;
    console.warn(
      "warning: the connection is plain text, since %s counts only inside the option tls [%s]",
      key,
      owner.streamName,
    );
  }
}

/** A server's options, once checked, without the keys that its streams would take for a mistake. */
export function withoutTlsKeys<T extends object>(options: T): T {
  const { ssl: _ssl, secure: _secure, cert: _cert, caCerts: _caCerts, ...rest } = Object(options);
  return rest;
}
