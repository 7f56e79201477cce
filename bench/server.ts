// A server in a process of its own, so that its processor time and its memory can be measured.
//
//   server.ts KIND [TARGET_PORT]
//
// It prints its port. For `t` on standard input it prints its processor time in microseconds, and
// for `m` the bytes of its heap and arrays.

import { Buffer } from "node:buffer";
import { type AddressInfo, createServer } from "node:net";
import RedisParser from "redis-parser";
import { IpStream, IpStreamServer } from "../mod.ts";
import { type Reply, strictReply } from "./parse_jobs.ts";

declare function gc(): void;

const HOST = "127.0.0.1", TIMEOUT = 60_000;
const target = Number(Deno.args[1]);
const store = new Map<Reply, Reply>();

/** Knows the one Redis command that the benchmark sends. */
function execute(command: Reply): string {
  const [verb, key, value] = command as Reply[];
  if (verb !== "SET") return "-ERR unknown command\r\n";
  store.set(key!, value!);
  return "+OK\r\n";
}

/** A function that gives the replies to the whole commands in each piece of input. */
function withRedisParser(): (piece: Buffer) => string {
  let replies = "";
  const returnReply = (command: Reply): string => replies += execute(command);
  const parser = new RedisParser({ returnReply, returnError: reportError });
  return (piece) => (replies = "", parser.execute(piece), replies);
}

function ours(handle: (peer: IpStream) => unknown, timeout: number = TIMEOUT): number {
  const server = new IpStreamServer({ timeout });
  server.bind(HOST, 0);
  server.serveEach(handle, { onError() {} });
  return server.address().port;
}

function onDeno(handle: (peer: Deno.TcpConn) => Promise<unknown>): number {
  const listener = Deno.listen({ hostname: HOST, port: 0 });
  (async () => {
    for await (const peer of listener) peer.setNoDelay(true), handle(peer).catch(() => {});
  })();
  return listener.addr.port;
}

function parseEach(peer: IpStream): Promise<void> {
  return peer.parseEach(strictReply, (command) => peer.put(execute(command)));
}

const SERVERS: Record<string, () => number | Promise<number>> = {
  "parseEach": () => ours(parseEach),
  "parseEach, no timeout": () => ours(parseEach, -1),
  "parseAll": () =>
    ours(async (peer) => {
      for await (const command of peer.parseAll(strictReply)) await peer.put(execute(command));
    }),
  "raw Deno": () =>
    onDeno(async (connection) => {
      using peer = connection;
      const [buf, replyTo] = [Buffer.alloc(2048), withRedisParser()];
      for (let count; (count = await peer.read(buf)) !== null;) {
        // The parser keeps a piece that ends inside a command, so it gets a copy.
        const replies = replyTo(Buffer.from(buf.subarray(0, count)));
        if (replies !== "") await peer.write(Buffer.from(replies));
      }
    }),
  "node:net": () => {
    const server = createServer({ noDelay: true }, (peer) => {
      const replyTo = withRedisParser();
      peer.on("data", (piece: Buffer) => peer.write(replyTo(piece))).on("error", () => {});
    });
    return new Promise((resolve) =>
      server.listen(0, HOST, () => resolve((server.address() as AddressInfo).port))
    );
  },
  "copyTo": () =>
    ours(async (client) => {
      const pass = (from: IpStream, to: IpStream): Promise<void> =>
        from.copyTo(to).then(() => to.closeWrite());
      await using other = await new IpStream(HOST, target, { timeout: TIMEOUT }).open();
      await Promise.all([pass(client, other), pass(other, client)]);
    }),
  "pipeTo": () =>
    onDeno(async (client) => {
      const other = await Deno.connect({ hostname: HOST, port: target });
      await Promise.all([
        client.readable.pipeTo(other.writable),
        other.readable.pipeTo(client.writable),
      ]);
    }),
};

console.log(await SERVERS[Deno.args[0]!]!());
for (const question = new Uint8Array(1); await Deno.stdin.read(question) !== null;) {
  if (question[0] === "t".charCodeAt(0)) {
    const { user, system } = process.cpuUsage();
    console.log(user + system);
  } else {
    gc(), gc();
    const { heapUsed, external } = Deno.memoryUsage();
    console.log(heapUsed + external);
  }
}
Deno.exit();
