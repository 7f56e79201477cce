// Certificates for loopback, made on the spot so that no key is stored and no program is needed.
import { generateKeyPairSync, type KeyObject, sign } from "node:crypto";
import { fromRaw, utf8 } from "../support.ts";

type Bytes = Iterable<number>;

/** One DER value. */
function der(tag: number, ...parts: Bytes[]) {
  const body = parts.flatMap((part) => [...part]);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [129, length] : [130, length >> 8, length];
  return Uint8Array.of(tag, ...size, ...body);
}

const sequence = (...parts: Bytes[]) => der(0x30, ...parts);
const ED25519 = sequence(der(6, [43, 101, 112]));
const commonName = (name: string) =>
  sequence(der(0x31, sequence(der(6, [85, 4, 3]), der(12, utf8(name)))));
const extension = (id: number, value: Bytes) => sequence(der(6, [85, 29, id]), der(4, value));

function certify(subject: string, key: KeyObject, signer: KeyObject, only: Bytes, until: string) {
  const body = sequence(
    der(0xa0, der(2, [2])),
    der(2, [subject.length]),
    ED25519,
    commonName("test issuer"),
    sequence(der(23, utf8("000101000000Z")), der(23, utf8(`${until}0101000000Z`))),
    commonName(subject),
    key.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(only)),
  );
  const text = btoa(fromRaw(sequence(body, ED25519, der(3, [0], sign(null, body, signer)))));
  const lines = text.replace(/.{1,64}/g, "$&\n");
  return `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`;
}

const issuer = generateKeyPairSync("ed25519");

/** The issuer's key, for a server that shows the issuer's own certificate. */
export const CA_KEY = issuer.privateKey.export({ type: "pkcs8", format: "pem" }) as string;

/** The certificate of the issuer. */
export const CA = certify(
  "test issuer",
  issuer.publicKey,
  issuer.privateKey,
  extension(19, sequence(der(1, [255]))),
  "49",
);

/** A key and its certificate for a host name or an IPv4 address, valid until the year 20`until`. */
export function identity(host: string, until = "49") {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const name = /^[\d.]+$/.test(host)
    ? der(0x87, host.split(".").map(Number))
    : der(0x82, utf8(host));
  return {
    cert: certify(host, publicKey, issuer.privateKey, extension(17, sequence(name)), until),
    key: privateKey.export({ type: "pkcs8", format: "pem" }) as string,
  };
}
