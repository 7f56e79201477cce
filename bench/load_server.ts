// An echo server for lines, in a process of its own so that its memory can be measured.
//
//   load_server.ts ours|node|deno
//
// It prints its port. For each byte on standard input, it prints the bytes of heap and arrays.

import { type AddressInfo, createServer } from "node:net";
import { type DuplexStream, IpStreamServer } from "../mod.ts";

declare function gc(): void;

const HOST = "127.0.0.1";

function ours(): number {
  const server = new IpStreamServer();
  server.bind(HOST, 0);
  const echo = async (connection: DuplexStream): Promise<void> => {
    await using peer = connection;
    await peer.forEachLine((line) => void peer.putLine(line));
  };
  (async () => {
    for await (const peer of server) echo(peer).catch(() => {});
  })();
  return server.address().port;
}

/** Gives the replies to the whole lines in each piece of text. */
function lineEchoer(): (text: string) => string {
  let rest = "";
  return (text) => {
    const lines = (rest + text).split("\n");
    rest = lines.pop()!;
    return lines.map((line) => line + "\n").join("");
  };
}

function node(): Promise<number> {
  const server = createServer({ noDelay: true }, (peer) => {
    const replyTo = lineEchoer();
    peer.setEncoding("utf8").on("data", (text: string) => peer.write(replyTo(text)));
    peer.on("error", () => {});
  });
  return new Promise((resolve) =>
    server.listen(0, HOST, () => resolve((server.address() as AddressInfo).port))
  );
}

function deno(): number {
  const listener = Deno.listen({ hostname: HOST, port: 0 });
  const [decoder, encoder] = [new TextDecoder(), new TextEncoder()];
  const echo = async (connection: Deno.TcpConn): Promise<void> => {
    using peer = connection;
    peer.setNoDelay(true);
    const [buf, replyTo] = [new Uint8Array(2048), lineEchoer()];
    for (let count; (count = await peer.read(buf)) !== null;) {
      await peer.write(encoder.encode(replyTo(decoder.decode(buf.subarray(0, count)))));
    }
  };
  (async () => {
    for await (const peer of listener) echo(peer).catch(() => {});
  })();
  return listener.addr.port;
}

console.log(await { ours, node, deno }[Deno.args[0] as "ours"]());
while (await Deno.stdin.read(new Uint8Array(1)) !== null) {
  gc(), gc();
  const { heapUsed, external } = Deno.memoryUsage();
  console.log(heapUsed + external);
}
Deno.exit();
