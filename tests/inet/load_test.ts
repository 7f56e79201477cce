// Thousands of connections at once. Each case runs in a process of its own.
import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { isLinux, LOOPBACK_PROCESSES, run, script } from "../support.ts";
import { isDeno } from "./peers.ts";

/** Runs `code` with `count` streams that a server accepted, and the raw `peers` at their far ends. */
async function withConnections(count: number, before: string, code: string) {
  const { out, err } = await run(script(
    `const server = new p.IpStreamServer();
    server.bind("127.0.0.1", 0);
    await server.ready;
    const peers = [], streams = [];
    const held = () => (gc(), gc(), Deno.memoryUsage().heapUsed + Deno.memoryUsage().external);
    const start = held();
    while (peers.length < ${count}) {
      const peer = await Deno.connect({ hostname: "127.0.0.1", port: server.address().port });
      const stream = await server.serve();
      peers.push(peer);
      streams.push(stream);
      ${before}
    }
    ${code}
    Deno.exit();`,
    "--allow-net=127.0.0.1",
    "--v8-flags=--expose-gc",
  ));
  assertEquals(err, "");
  return Number(out);
}

describe("a thousand connections", { ...LOOPBACK_PROCESSES, ignore: !isLinux }, () => {
  it("hold at most 24 KiB each while they exchange short lines", async () => {
    const exchange = `stream.forEachLine((line) => stream.putLine(line));
      for (let i = 0; i < 3; i++) {
        await peer.write(new TextEncoder().encode("a short line\\n"));
        await peer.read(new Uint8Array(64));
      }`;
    const each = await withConnections(1000, exchange, "console.log((held() - start) / 1000);");
    assertLess(2048, each);
    assertLess(each, 24 * 1024);
  });

  it("all read the input that they hold before they close, so that none is reset", async () => {
    const close =
      `await Promise.all(streams.map((stream) => stream.put("reply").then(() => stream.flush())));
      for (const peer of peers) await peer.read(new Uint8Array(9));
      await Promise.all(peers.map((peer) => peer.write(new Uint8Array(9))));
      const closing = Promise.all(streams.map((stream) => stream.close()));
      // These reads are not the library's, and take their share of each turn.
      const ends = peers.map((peer) => peer.read(new Uint8Array(9)).catch(() => "reset"));
      await closing;
      // A connection that was reset takes no more.
      const writes = peers.map((peer) => peer.write(new Uint8Array(1)).catch(() => "reset"));
      console.log((await Promise.all([...ends, ...writes])).filter((end) => end === "reset").length);`;
    assertEquals(await withConnections(1000, "", close), 0);
  });
});

// Deno leaves such clients to the system, which takes no more than its backlog.
describe(
  "a server that accepts nobody",
  { ...LOOPBACK_PROCESSES, ignore: !isLinux || isDeno },
  () => {
    it("holds 4096 clients, and disconnects the rest", async () => {
      const flood = `const clients = [];
      while (clients.length < 4100) {
        clients.push(await Deno.connect({ hostname: "127.0.0.1", port: server.address().port }));
      }
      for (const client of clients.slice(4096)) await client.read(new Uint8Array(1));
      while (await server.poll()) streams.push(await server.serve());
      console.log(streams.length);`;
      assertEquals(await withConnections(0, "", flood), 4096);
    });
  },
);
