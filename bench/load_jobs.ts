// A server under load: many connections at once, and one large message.

import { Buffer } from "node:buffer";
import RedisParser from "redis-parser";
import { AsyncInStream, ConnStream, pout } from "../mod.ts";
import { digest, type Reply, strictReply } from "./parse_jobs.ts";
import { type Job, median } from "./race.ts";

const HOST = "127.0.0.1";
const CONNECTIONS = 5000;
const ROUNDS = 5, REQUESTS = 8;
const LINE = new TextEncoder().encode("SET some:key a value of ordinary length\n");
const SERVERS = { "@ptypes/core": "ours", "node:net": "node", "raw Deno": "deno" };

interface Load {
  perSecond: number;
  /** The bytes of heap and arrays for each connection. */
  bytes: number;
}

/** Sends lines one at a time, and checks each echo. */
async function exchange(conn: Deno.Conn, count: number): Promise<void> {
  const echo = Buffer.alloc(LINE.length);
  for (let i = 0; i < count; i++) {
    await conn.write(LINE);
    if (await conn.read(echo) !== LINE.length || !echo.equals(LINE)) {
      throw new Error("A wrong echo");
    }
  }
}

async function measure(kind: string): Promise<Load> {
  const flags = ["--no-config", `--allow-net=${HOST}`, "--v8-flags=--expose-gc"];
  const args = ["run", ...flags, import.meta.resolve("./load_server.ts"), kind];
  await using child = new Deno.Command(Deno.execPath(), { args, stdin: "piped", stdout: "piped" })
    .spawn();
  const pipes = { readable: child.stdout, writable: child.stdin };
  await using server = await new ConnStream(pipes, { timeout: 60_000 }).open();
  const memory = async (): Promise<number> => (await server.put("?"), Number(await server.line()));
  const port = Number(await server.line());
  const before = await memory();
  const conns: Deno.Conn[] = [];
  try {
    while (conns.length < CONNECTIONS) {
      conns.push(await Deno.connect({ hostname: HOST, port }));
      await exchange(conns.at(-1)!, 1);
    }
    const rates: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const start = performance.now();
      await Promise.all(conns.map((conn) => exchange(conn, REQUESTS)));
      rates.push(1000 * CONNECTIONS * REQUESTS / (performance.now() - start));
    }
    const bytes = (await memory() - before) / CONNECTIONS;
    return { perSecond: median(rates), bytes };
  } finally {
    for (const conn of conns) conn.close();
  }
}

/** Prints what an echo server does for 5,000 clients that each send one line at a time. */
export async function reportLoad(): Promise<void> {
  pout.putf("\nAn echo server with %d connections (target 24 KiB each)\n", CONNECTIONS);
  for (const [name, kind] of Object.entries(SERVERS)) {
    const { perSecond, bytes } = await measure(kind);
    pout.putf("  %-28s %8.0f requests a second, %5.1f KiB each\n", name, perSecond, bytes / 1024);
  }
}

/** One Redis array of 200,000 items over TCP. Its last item comes `delay` milliseconds late. */
export function largeMessageJob(name: string, delay: number, target: number): Job {
  const items = Array.from({ length: 200_000 }, (_, i) => `$12\r\n${`item ${i}`.padEnd(12)}\r\n`);
  const [last, first] = [Buffer.from(items.pop()!), Buffer.from(`*200000\r\n${items.join("")}`)];
  const receive =
    (read: (conn: Deno.Conn) => Promise<Reply>) => async (): Promise<() => number> => {
      using listener = Deno.listen({ hostname: HOST, port: 0 });
      const conn = await Deno.connect({ hostname: HOST, port: listener.addr.port });
      using peer = await listener.accept();
      const send = async (): Promise<void> => {
        for (let at = 0; at < first.length;) at += await peer.write(first.subarray(at));
        if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
        await peer.write(last);
      };
      const [message] = await Promise.all([read(conn), send()]);
      return () => digest(0, message);
    };
  const ours = async (conn: Deno.Conn): Promise<Reply> => {
    await using input = await new AsyncInStream(conn).open();
    return await input.parse(strictReply);
  };
  const peer = async (conn: Deno.Conn): Promise<Reply> => {
    let message: Reply | undefined;
    const returnReply = (reply: Reply): Reply => message = reply;
    const parser = new RedisParser({ returnReply, returnError: reportError });
    for await (const chunk of conn.readable) {
      parser.execute(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
      if (message !== undefined) break;
    }
    return message!;
  };
  return { name, target, ours: receive(ours), peers: { "redis-parser": receive(peer) } };
}
