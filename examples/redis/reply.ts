// The parser of Redis's protocol, RESP2. It reads a socket and an append-only file alike.

import type { Cursor } from "../../mod.ts";

/** What Redis sends. A value is bytes, since it may be any data, and a status is a string. */
export type Reply = string | Error | bigint | Uint8Array | null | Reply[];

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Reads one reply; or one command, which is spelled as an array of values. */
export function reply(input: Cursor): Reply {
  const kind = String.fromCharCode(input.readNumber("u8"));
  switch (kind) {
    case "+":
      return text(input);
    case "-":
      return new Error(text(input));
    case ":":
      return BigInt(integer(input));
    case "$": {
      const size = Number(integer(input));
      if (size === -1) return null;
      const value = input.readBytes(size);
      input.expect("\r\n");
      return value;
    }
    case "*": {
      const size = Number(integer(input));
      if (size < -1) throw input.malformed(`An array cannot have ${size} items`);
      const items: Reply[] = [];
      while (items.length < size) items.push(reply(input));
      return size === -1 ? null : items;
    }
    default: {
      const hint = "_#,(!=%~|>".includes(kind)
        ? "; RESP3, which HELLO 3 asks for, is not read"
        : "";
      throw input.malformed(`A reply cannot start with ${JSON.stringify(kind)}${hint}`);
    }
  }
}

/** Reads a status or an error. It may quote any bytes, so what is not UTF-8 becomes U+FFFD. */
function text(input: Cursor): string {
  return decoder.decode(input.readBytesUntil("\r\n"));
}

function integer(input: Cursor): string {
  const digits = input.readUntil("\r\n", 20);
  if (!/^-?\d+$/.test(digits)) throw input.malformed(`Not an integer: ${JSON.stringify(digits)}`);
  return digits;
}
