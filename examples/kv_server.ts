// A key-value server that speaks lines: `SET key value`, `GET key`, `DEL key` and `QUIT`.
//
//   deno run --allow-net=127.0.0.1 examples/kv_server.ts [PORT]

import { IpStreamServer, pout } from "../mod.ts";

const store = new Map<string, string>();

function execute(line: string): string {
  const [, verb, key = "", value] = /^(\S+) (\S+)(?: (.*))?$/s.exec(line) ?? [];
  if (verb === "SET" && value !== undefined) return store.set(key, value) && "OK";
  if (verb === "GET" && value === undefined) {
    return store.has(key) ? `VALUE ${store.get(key)}` : "NONE";
  }
  if (verb === "DEL" && value === undefined) return store.delete(key) ? "OK" : "NONE";
  return "ERROR expected SET key value, GET key, DEL key or QUIT";
}

using server = new IpStreamServer({ limit: 64 * 1024, timeout: 60_000, eol: "\n" });
server.bind("127.0.0.1", Number(Deno.args[0] ?? 7379));
await server.ready;
pout.putf("Listening on %a:%d\n", server.address().ip, server.address().port);

// Clients are served side by side, and the failure of one ends that one alone.
await server.serveEach(async (client) => {
  // No flush is needed: a socket sends by itself, and the answers of one turn together.
  for await (const line of client.lines()) {
    if (line === "QUIT") break;
    await client.putLine(execute(line));
  }
});
