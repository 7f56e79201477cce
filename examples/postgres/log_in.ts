// The start of a connection: TLS, and then no password, a plain one, or SCRAM-SHA-256 (RFC 7677).

import { createHash, createHmac, pbkdf2 } from "node:crypto";
import { Buffer } from "node:buffer";
import { promisify } from "node:util";
import { type IpStream, StreamError, type TlsOptions } from "../../mod.ts";
import { message, put, putStartUp, terminated } from "./messages.ts";
import { saslPrep } from "./saslprep.ts";

export interface Login {
  user: string;
  password?: string | undefined;
  database?: string | undefined;
  /** If it is given, TLS is required. `{}` trusts the public issuers. */
  tls?: TlsOptions | undefined;
}

const OK = 0, PASSWORD = 3, SASL = 10, SASL_CONTINUE = 11, SASL_FINAL = 12;
const UNSUPPORTED: Record<number, string> = { 5: "MD5", 7: "GSSAPI", 9: "SSPI" };

export async function logIn(socket: IpStream, login: Login): Promise<void> {
  const { user, password, database = user, tls } = login;
  if (tls !== undefined) {
    await socket.putMessage((out) => put(out, "", () => out.putNumbers("u16be", [1234, 5679])));
    if (await socket.readText(1) !== "S") {
      throw new StreamError("ENOTSUP", "The server does not offer TLS");
    }
    await socket.startTls(tls);
  }
  await socket.putMessage((out) => putStartUp(out, user, database));
  const { step } = await request(socket, OK, PASSWORD, SASL);
  if (step === OK) return;
  if (password === undefined) throw new StreamError("EACCES", "The server wants a password");
  if (step === SASL) await scram(socket, password);
  else if (tls === undefined) {
    throw new StreamError("EACCES", "The server wants a plain password, without TLS");
  } else await socket.putMessage((out) => put(out, "p", terminated(password)));
  await request(socket, OK);
}

/** Reads the server's next step, which must be one of `steps`. */
async function request(socket: IpStream, ...steps: number[]) {
  while (true) {
    const next = await socket.parse(message);
    if (next.kind === "error") throw next.error;
    if (next.kind !== "authentication") continue;
    if (steps.includes(next.step)) return { step: next.step, text: `${Buffer.from(next.data)}` };
    const method = UNSUPPORTED[next.step];
    if (method !== undefined) {
      throw new StreamError(
        "ENOTSUP",
        `The server wants ${method} (step ${next.step}), which is not supported`,
      );
    }
    throw new StreamError(
      "EPROTO",
      `The server sent authentication step ${next.step}, not ${steps.join(" or ")}`,
    );
  }
}

/** Each side proves that it knows the password, and neither sends it. */
async function scram(socket: IpStream, password: string): Promise<void> {
  const ownNonce = crypto.randomUUID();
  const first = `n=,r=${ownNonce}`;
  await socket.putMessage((out) =>
    put(out, "p", () => {
      out.put("SCRAM-SHA-256\0");
      out.putFrame("i32be", `n,,${first}`);
    })
  );
  const { text } = await request(socket, SASL_CONTINUE);
  const [, nonce = "", salt = "", rounds] = /^r=([^,]+),s=([^,]+),i=(\d{1,7})(,|$)/.exec(text) ??
    [];
  if (!nonce.startsWith(ownNonce)) {
    throw new StreamError("EBADMSG", `A bad challenge: ${JSON.stringify(text)}`);
  }

  const secret = saslPrep(password);
  const key = await promisify(pbkdf2)(secret, Buffer.from(salt, "base64"), +rounds!, 32, "sha256");
  const last = `c=biws,r=${nonce}`;
  const exchange = `${first},${text},${last}`;
  const clientKey = hmac(key, "Client Key");
  const mask = hmac(createHash("sha256").update(clientKey).digest(), exchange);
  const proof = Buffer.from(clientKey.map((byte, i) => byte ^ mask[i]!));
  await socket.putMessage((out) => put(out, "p", `${last},p=${proof.toString("base64")}`));

  const signature = hmac(hmac(key, "Server Key"), exchange).toString("base64");
  if ((await request(socket, SASL_FINAL)).text !== `v=${signature}`) {
    throw new StreamError("EACCES", "The server does not know the password");
  }
}

function hmac(key: Uint8Array, text: string): Buffer {
  return createHmac("sha256", key).update(text).digest();
}
