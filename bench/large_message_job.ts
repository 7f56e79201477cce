import { Buffer } from "node:buffer";
import RedisParser from "redis-parser";
import { AsyncInStream } from "../mod.ts";
import { digest, type Reply, strictReply } from "./parse_jobs.ts";
import type { Job } from "./race.ts";
import { stored } from "./stored.ts";

const HOST = "127.0.0.1";

function item(index: number): string {
  return `$12\r\n${`item ${index}`.padEnd(12)}\r\n`;
}

/** One Redis array of 200,000 items over TCP. Its last item comes `delay` milliseconds late. */
export function largeMessageJob(dir: string, name: string, delay: number, target: number): Job {
  const array = stored(`${dir}/array.redis`, () => {
    const items = Array.from({ length: 200_000 }, (_, i) => item(i));
    return Buffer.from(`*200000\r\n${items.join("")}`);
  });
  const [first, last] = [array.subarray(0, -item(0).length), array.subarray(-item(0).length)];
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
    await using input = await new AsyncInStream(conn, { timeout: 60_000 }).open();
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
