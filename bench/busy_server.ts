// A line server whose handler works, in a process of its own. It runs on Deno, Node and Bun.
//
//   busy_server.ts MILLISECONDS_A_LINE
//
// It prints its port, and echoes lines. After `bye` it closes. For `slowest` it tells the most
// milliseconds that closing has taken, and for `dropped` the number of clients that timed out.

import process from "node:process";
import { IpStreamServer, StreamError } from "../mod.ts";

const cost = Number(process.argv[2]);
let slowest = 0, dropped = 0;

function answer(line: string): string {
  if (line === "slowest") return `${slowest}`;
  if (line === "dropped") return `${dropped}`;
  if (cost > 0) { for (const end = performance.now() + cost; performance.now() < end;); }
  return line;
}

using server = new IpStreamServer({ timeout: 1000, eol: "\n" });
server.bind("127.0.0.1", 0);
console.log(server.address().port);
await server.serveEach((peer) =>
  peer.forEachLine(async (line) => {
    await peer.putLine(answer(line));
    if (line !== "bye") return;
    const start = performance.now();
    await peer.close();
    slowest = Math.max(slowest, performance.now() - start);
  }), {
  onError: (error) => error instanceof StreamError && error.code === "ETIMEDOUT" && dropped++,
});
