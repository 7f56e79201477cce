// A line server whose handler works, in a process of its own.
//
//   busy_server.ts MILLISECONDS_A_LINE
//
// It prints its port, and echoes lines. After `bye` it closes. For `closings` it tells how many
// milliseconds each of those took, and for `dropped` the number of clients that timed out.

import { type IpStream, IpStreamServer, StreamError } from "../mod.ts";

const cost = Number(Deno.args[0]);
const closings: number[] = [];
let dropped = 0;

function answer(line: string): string {
  if (line === "closings") return closings.join();
  if (line === "dropped") return `${dropped}`;
  if (cost > 0) { for (const end = performance.now() + cost; performance.now() < end;); }
  return line;
}

using server = new IpStreamServer({ timeout: 1000, eol: "\n" });
server.bind("127.0.0.1", 0);
console.log(server.address().port);
async function closeTimed(peer: IpStream): Promise<void> {
  const start = performance.now();
  await peer.putLine("bye");
  await peer.close();
  closings.push(performance.now() - start);
}

await server.serveEach(
  (peer) =>
    peer.forEachLine((line) => line === "bye" ? closeTimed(peer) : peer.putLine(answer(line))),
  { onError: (error) => error instanceof StreamError && error.code === "ETIMEDOUT" && dropped++ },
);
