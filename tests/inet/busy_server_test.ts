// A server whose handlers do work drops nobody. The clients are in another process.
import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { type IpStream, IpStreamServer, type StreamError } from "../../mod.ts";
import { deno, isLinux, LOOPBACK_PROCESSES, rejectsCode, ROOT, run } from "../support.ts";
import { count, hear, say, withRawPeer } from "./peers.ts";

function spin(ms: number) {
  for (const end = performance.now() + ms; performance.now() < end;);
}

/** Serves the clients of `busy_clients.mjs` with `handle`. It gives the number of those it dropped. */
async function serve(clients: number[], handle: (peer: IpStream) => unknown, timeout = 1000) {
  const stop = new AbortController();
  using server = new IpStreamServer({ timeout, eol: "\n", signal: stop.signal });
  server.bind("127.0.0.1", 0);
  await server.ready;
  let timedOut = 0;
  const onError = (error: unknown) => (error as StreamError).code === "ETIMEDOUT" && timedOut++;
  const serving = server.serveEach(handle, { onError });
  const args = [server.address().port, ...clients].map(String);
  const flags = ["--no-config", "--allow-net=127.0.0.1"];
  const { out, err } = await run(
    deno("run", ...flags, `${ROOT}tests/fixtures/busy_clients.mjs`, ...args),
  );
  stop.abort();
  await serving;
  assertEquals(err, "");
  return { timedOut, ...JSON.parse(out) };
}

/** Keeps the event loop busy in slices of `ms`, and counts them, until it is disposed of. */
function job(ms: number) {
  let next = setImmediate(function slice() {
    spin(ms);
    state.slices++;
    next = setImmediate(slice);
  });
  const state = { slices: 0, [Symbol.dispose]: () => clearImmediate(next) };
  return state;
}

describe("a server whose handlers work", LOOPBACK_PROCESSES, () => {
  for (const [flooders, cost] of [[3, 10], [10, 1], [40, 0.2]]) {
    it(`gives a polite client its turns beside ${flooders} at ${cost} ms a line`, async () => {
      let work = 0;
      const gaps: number[] = [];
      const result = await serve([flooders, 1, 6], (peer) =>
        peer.forEachLine((line) => {
          if (line === "ping") return gaps.push(work), work = 0, peer.putLine("pong");
          spin(cost);
          work += cost;
          return peer.putLine(line);
        }));
      assertEquals(result, { timedOut: 0, served: 1 });
      // This counts the others' work between two requests, which a slow machine does not add to.
      assertLess(gaps.sort((a, b) => a - b)[3], 400);
    });
  }

  it("drops none of hundreds who ask at once, though that takes longer than the timeout", {
    ignore: !isLinux,
  }, async () => {
    const handle = (peer: IpStream) => peer.forEachLine(() => (spin(2), peer.putLine("pong")));
    assertEquals(await serve([0, 800, 1], handle), { timedOut: 0, served: 800 });
  });

  it("drops no member of a chat that one of them floods", { ignore: !isLinux }, async () => {
    const members = new Set<IpStream>();
    const result = await serve([1, 600, 3], async (member) => {
      members.add(member);
      await member.forEachLine((line) => {
        if (line === "ping") return member.putLine("pong");
        for (const other of members) other.putLine(line).catch(() => other.cancel());
      }).finally(() => members.delete(member));
    }, 2000);
    assertEquals(result, { timedOut: 0, served: 600 });
  });
});

describe("a late call beside other code", LOOPBACK_PROCESSES, () => {
  for (const [ms, most] of [[5, 230], [300, 8]]) {
    it(`times out within a second and four turns of ${ms} ms`, async () => {
      await using ends = await withRawPeer({ timeout: 100 });
      using work = job(ms);
      await rejectsCode("ETIMEDOUT", ends.stream.line());
      assertLess(work.slices, most + 1);
    });
  }
});

describe("closing beside a flood", LOOPBACK_PROCESSES, () => {
  it("waits for few of the flood's slices", async () => {
    await using flood = await withRawPeer();
    await using ends = await withRawPeer();
    let work = 0;
    await say(flood.peer, "a\n".repeat(20_000));
    const flooding = flood.stream.forEachLine(() => (spin(1), work++)).catch(() => {});
    await say(ends.peer, "request\n");
    await ends.stream.putLine(await ends.stream.line());
    const before = work;
    await ends.stream.close();
    assert(work > 0);
    assertLess(work - before, 150);
    assertEquals([await hear(ends.peer), await count(ends.peer)], ["request\n", 0]);
    await Promise.all([flood.stream.cancel(), flooding]);
  });
});
