// Pipelines commands to a Redis on this machine and prints the replies, or prints the commands in an
// append-only file. One parser reads both.
//
//   deno run --allow-net=127.0.0.1 examples/redis/main.ts PORT "SET key value" "GET key" ...
//   deno run --allow-read examples/redis/main.ts FILE

import { InFile, IpStream, perr, pout, sprintf } from "../../mod.ts";
import { type Reply, reply } from "./reply.ts";
import { send } from "./send.ts";

function show(value: Reply): string {
  if (Array.isArray(value)) return `[${value.map(show).join(" ")}]`;
  if (value instanceof Error) return `(error) ${value.message}`;
  return value instanceof Uint8Array ? `"${Array.from(value, escape).join("")}"` : String(value);
}

function escape(byte: number): string {
  const isPlain = byte >= 0x20 && byte < 0x7f && byte !== 0x22 && byte !== 0x5c;
  return isPlain ? String.fromCharCode(byte) : sprintf("\\x%02x", byte);
}

const [where, ...commands] = Deno.args;
try {
  if (where === undefined) throw new Error("Give a port and commands, or an append-only file");
  if (commands.length === 0) {
    using file = new InFile(where, { binary: true }).open();
    file.parseEach(reply, (command) => pout.putLine(show(command)));
  } else {
    const options = { binary: true, timeout: 5000 };
    await using redis = await new IpStream("127.0.0.1", Number(where), options).open();
    const replies = commands.map((command) => send(redis, command.trim().split(/ +/)));
    for (const answer of await Promise.all(replies)) pout.putLine(show(answer));
  }
} catch (error) {
  perr.putf("redis: %s\n", (error as Error).message);
  Deno.exitCode = 1;
}
