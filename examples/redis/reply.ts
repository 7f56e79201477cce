// The parser of Redis's protocol, RESP2. It reads a socket and an append-only file alike.

import type { Cursor } from "../../mod.ts";

/** What Redis sends. A value is bytes, since it may be any data, and a status is a string. */
export type Reply = string | Error | bigint | Uint8Array | null | Reply[];

/** Reads one reply; or one command, which is spelled as an array of values. */
export function reply(input: Cursor): Reply {
  const kind = input.readText(1);
  switch (kind) {
    case "+":
      return input.readUntil("\r\n");
    case "-":
      return new Error(input.readUntil("\r\n"));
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
      if (size < -1) throw new Error(`An array cannot have ${size} items`);
      const items: Reply[] = [];
      while (items.length < size) items.push(reply(input));
      return size === -1 ? null : items;
    }
    default:
      throw new Error(`A reply cannot start with ${JSON.stringify(kind)}`);
  }
}

function integer(input: Cursor): string {
  const text = input.readUntil("\r\n", 20);
  if (!/^-?\d+$/.test(text)) throw new Error(`Not an integer: ${JSON.stringify(text)}`);
  return text;
}
