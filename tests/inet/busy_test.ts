// Timeouts and turns on a busy server. The peers are in another process, which goes on during a stall.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, type IpStream, type StreamError } from "../../mod.ts";
import {
  isLinux,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  rejectsCode,
  run,
  script,
  start,
  tempDir,
  utf8,
  works,
} from "../support.ts";
import { listening, say, withRawPeer } from "./peers.ts";

/** More than a runtime finishes in a turn, and thousands where there are descriptors for them. */
async function socketCount() {
  const limit = isLinux ? parseInt((await run(["sh", "-c", "ulimit -Hn"])).out) : 0;
  return limit < 6000 ? 200 : 5000;
}

/** Blocks the event loop for at least `ms`, and until `isOver`. */
function stall(ms: number, isOver: () => boolean) {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  Atomics.wait(cell, 0, 0, ms);
  for (let left = 6000; !isOver(); Atomics.wait(cell, 0, 0, 10)) assert(left-- > 0, "No peer");
}

describe("data that came during a stall", LOOPBACK_PROCESSES, () => {
  it("is seen on thousands of sockets, by reads whose time is up and by waitFor(0)", async () => {
    const count = await socketCount();
    using dir = tempDir();
    using server = await listening();
    const code = `
      const peers = [], connect = () => Deno.connect({ hostname: "127.0.0.1", port: ${server.address().port} });
      while (peers.length < ${count}) peers.push(...await Promise.all(Array.from({ length: 50 }, connect)));
      const line = new TextEncoder().encode("here\\n");
      for (let round = 0; ; round++) {
        const path = ${JSON.stringify(dir.path)} + "/" + round;
        while (!await Deno.stat(path).catch(() => false)) await new Promise((resolve) => setTimeout(resolve, 5));
        // The first peer stays silent.
        await Promise.all(peers.slice(1).map((peer) => peer.write(line)));
        Deno.writeTextFileSync(path + ".sent", "");
      }`;
    const child = start(
      script(
        code,
        "--allow-net=127.0.0.1",
        `--allow-read=${dir.path}`,
        `--allow-write=${dir.path}`,
      ),
    );
    const streams: IpStream[] = [];
    let round = 0;
    const stallWhileAllSend = () => {
      const path = dir.file(`${round++}`, "");
      stall(100, () => works(() => Deno.statSync(`${path}.sent`)));
    };
    const tally = async (calls: Promise<unknown>[]) => {
      const counts: Record<string, number> = {};
      for (const call of calls.map((call) => call.catch((error: StreamError) => error.code))) {
        const key = String(await call);
        counts[key] = (counts[key] ?? 0) + 1;
      }
      return counts;
    };
    try {
      while (streams.length < count) streams.push((await server.serve(-1, 60_000))!);
      for (const stream of streams) stream.timeout = 50;
      const lines = streams.map((stream) => stream.line());
      stallWhileAllSend();
      assertEquals(await tally(lines), { here: count - 1, ETIMEDOUT: 1 });

      stallWhileAllSend();
      assertEquals(await tally(streams.map((stream) => stream.waitFor(0))), {
        true: count - 1,
        false: 1,
      });
    } finally {
      child.kill("SIGKILL");
      await Promise.all([
        child.output(),
        child.stdin.close(),
        ...streams.map((stream) => stream.cancel()),
      ]);
    }
  });
});

describe("a busy process", LOOPBACK, () => {
  it("times out a silent socket and a flooded one while many are flooded", async () => {
    await using stack = new AsyncDisposableStack();
    const pairs = [];
    while (pairs.length < 50) pairs.push(stack.use(await withRawPeer()));
    const [silent, flooded, ...others] = pairs;
    const chunk = new Uint8Array(1000).fill(97);
    let writes = 0, isOver = false;
    const floods = [flooded, ...others].map(async ({ peer }) => {
      while (!isOver && ++writes < 2e6) await say(peer, chunk);
    });
    const drains = others.map(({ stream }) => stream.skipLine());
    const ended = Promise.allSettled([...floods, ...drains]);
    silent.stream.timeout = flooded.stream.timeout = 20;
    await Promise.all([
      rejectsCode("ETIMEDOUT", silent.stream.line()),
      rejectsCode("ETIMEDOUT", flooded.stream.skipLine()),
    ]);
    isOver = true;
    await stack.disposeAsync();
    await ended;
    assert(writes < 2e6, "The timeouts waited for the end of the flood");
  });

  it("serves a socket during a parseEach whose source never waits", async () => {
    await using pair = await withRawPeer();
    const chunk = utf8("a\n".repeat(512));
    const read = (p: Uint8Array) => (p.set(chunk), Promise.resolve(chunk.length));
    await using input = await new AsyncInStream({ read }).open();
    const controller = new AbortController();
    const heard = pair.stream.line().finally(() => controller.abort());
    let count = 0;
    const handle = () => {
      if (++count === 1000) say(pair.peer, "ping\n");
      assert(count < 2e7, "The socket is starved");
    };
    const { signal } = controller;
    await rejectsCode("ECANCELED", input.parseEach((cursor) => cursor.line(), handle, { signal }));
    assertEquals(await heard, "ping");
  });

  it("lets thousands of pipelined commands to a stalled peer time out together", async () => {
    await using pair = await withRawPeer({ timeout: 20 });
    const { stream, peer } = pair;
    const command = () => {
      stream.put("PING\r\n");
      return stream.parse((reply) => reply.readUntil("\r\n")).catch((error: StreamError) =>
        error.code
      );
    };
    assertEquals(
      new Set(await Promise.all(Array.from({ length: 8000 }, command))),
      new Set(["ETIMEDOUT"]),
    );
    stream.timeout = -1;
    await say(peer, "+PONG\r\n");
    assertEquals(await stream.line(), "+PONG");
  });
});
