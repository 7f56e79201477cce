// Pipelines commands to a Redis on this machine and prints the replies, or prints the commands in an
// append-only file. One parser reads both. Spaces part the words of a command, and quotes are data.
//
//   deno run --allow-net=127.0.0.1 examples/redis/main.ts PORT "SET key value" "GET key" ...
//   deno run --allow-read examples/redis/main.ts FILE

import { Buffer } from "node:buffer";
import { statSync } from "node:fs";
import { InFile, IpStream, pout, runTool, sprintf, StreamError } from "../../mod.ts";
import { type Reply, reply } from "./reply.ts";
import { send } from "./send.ts";

/** A value may have 512 MiB, which is more than a stream allows a message by default. */
const LIMIT = 2 ** 30;

/** After these commands, the replies no longer come one for each command. */
const UNPAIRED = /^ *(?:[ps]?(?:un)?subscribe|monitor|p?sync|client +reply +(?:off|skip))(?: |$)/i;

function show(value: Reply): string {
  if (Array.isArray(value)) return `[${value.map(show).join(" ")}]`;
  if (value instanceof Error) return `(error) ${value.message}`;
  if (!(value instanceof Uint8Array)) return String(value);
  const escape = (char: string): string => sprintf("\\x%02x", char.charCodeAt(0));
  return `"${Buffer.from(value).toString("latin1").replace(/[^ -~]|["\\]/g, escape)}"`;
}

function printFile(path: string): void {
  const advice = "Give a file of commands, such as appendonlydir/appendonly.aof.1.incr.aof";
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new StreamError("EISDIR", `${path} is a folder. ${advice}`);
  }
  using file = new InFile(path, { binary: true, limit: LIMIT }).open();
  if (file.skipText("REDIS") || file.skipText("VALKEY")) {
    throw new StreamError(
      "ENOTSUP",
      `${path} starts with an RDB snapshot, which is not read. ${advice}`,
    );
  }
  if (file.skipText("file ")) {
    throw new StreamError("EBADMSG", `${path} is the manifest of a folder. ${advice}`);
  }
  while (!file.eof) {
    // A line such as `#TS:1700000000` is a note between the commands.
    if (file.skipText("#")) file.readBytesUntil("\n");
    else pout.putLine(show(file.parse(reply)));
  }
}

async function printReplies(port: number, commands: string[]): Promise<void> {
  const unpaired = commands.slice(0, -1).find((command) => UNPAIRED.test(command));
  if (unpaired !== undefined) {
    throw new StreamError(
      "EINVAL",
      `No command can follow "${unpaired}", since its reply could not be told apart`,
    );
  }
  const options = { binary: true, timeout: 5000, limit: LIMIT };
  await using redis = await new IpStream("127.0.0.1", port, options).open();
  const replies = commands.map((command) => send(redis, command.trim().split(/ +/)));
  for (const answer of await Promise.all(replies)) pout.putLine(show(answer));
}

const [where, ...commands] = Deno.args;
await runTool(async () => {
  if (where === undefined) {
    throw new StreamError("EINVAL", "Give a port and commands, or an append-only file");
  }
  if (commands.length === 0) printFile(where);
  else await printReplies(Number(where), commands);
}, { name: "redis" });
