import { assertEquals, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { delay, LOOPBACK, LOOPBACK_PROCESSES, rejectsCode, run, script } from "../support.ts";
import { LINKS } from "./links.ts";
import { client, count, flood, hear, HERE, say, withRawPeer } from "./peers.ts";

/** Reads to the end after a pause, in which a reset would come, and hangs up. */
async function countLater(conn: Deno.Conn) {
  using peer = conn;
  await delay(100);
  return await count(peer);
}

/** How many timers `work` sets. */
async function timersOf(work: () => Promise<void>) {
  const real = setTimeout;
  let timers = 0;
  globalThis.setTimeout = new Proxy(real, {
    apply: (...call) => (timers++, Reflect.apply(...call)),
  });
  await work().finally(() => globalThis.setTimeout = real);
  return timers;
}

for (const [kind, connect] of LINKS) {
  describe(`closing a ${kind} stream`, LOOPBACK, () => {
    it("delivers all of its output although a greeting was ignored", async () => {
      await using ends = await connect();
      await say(ends.peer, "220 ready\r\n");
      const got = countLater(ends.peer);
      await ends.stream.write(new Uint8Array(2e6));
      await ends.stream[Symbol.asyncDispose]();
      assertEquals(await got, 2e6);
    });

    it("delivers to a peer that reads only once it has sent megabytes", async () => {
      await using ends = await connect({ bufSize: 16e6 });
      const got = say(ends.peer, new Uint8Array(8e6)).then(() => countLater(ends.peer));
      await ends.stream.write(new Uint8Array(8e6));
      await ends.stream[Symbol.asyncDispose]();
      assertEquals(await got, 8e6);
    });

    it("sets no timer, and does not wait for the peer, if nothing is unread", async () => {
      await using ends = await connect({ timeout: -1 });
      await say(ends.peer, "request\n");
      await ends.stream.putLine(await ends.stream.line());
      assertEquals(await timersOf(() => ends.stream.close()), 0);
      assertEquals([await hear(ends.peer), await count(ends.peer)], ["request\n", 0]);
    });

    it("throws a failure that the caller has seen no second time", async () => {
      await using ends = await connect();
      ends.peer.close();
      const error = await flood(ends.stream).catch((error) => error);
      await ends.stream[Symbol.asyncDispose]();
      assertStrictEquals(ends.stream.error, error);
    });
  });
}

describe("closing a socket", LOOPBACK, () => {
  it("delivers all of its output although the greeting had not yet come", async () => {
    using listener = Deno.listen(HERE);
    const got = listener.accept().then((peer) => say(peer, "hi\n").then(() => countLater(peer)));
    {
      await using stream = await client(listener).open();
      await stream.write(new Uint8Array(2e5));
    }
    assertEquals(await got, 2e5);
  });

  it("delivers an answer although a request is unread, in its buffer or the system's", async () => {
    for (const [first, then] of [["one\ntwo\n", ""], ["one\n", "two\n"]]) {
      await using ends = await withRawPeer();
      await say(ends.peer, first);
      assertEquals(await ends.stream.line(), "one");
      await say(ends.peer, then);
      const got = countLater(ends.peer);
      await ends.stream.write(new Uint8Array(1e6));
      await ends.stream[Symbol.asyncDispose]();
      assertEquals(await got, 1e6);
    }
  });

  it("stops waiting for a peer that has fallen silent, which still gets everything", async () => {
    await using ends = await withRawPeer({ timeout: 200 });
    await say(ends.peer, "unread\n");
    await ends.stream.write(new Uint8Array(70_000));
    await ends.stream[Symbol.asyncDispose]();
    assertEquals(await countLater(ends.peer), 70_000);
  });

  it("gives up on a peer that never stops sending, and says that output may be lost", async () => {
    await using ends = await withRawPeer({ timeout: 1000 });
    const chatter = (async () => {
      for (;; await delay(2)) await say(ends.peer, "more");
    })().catch(() => {});
    await ends.stream.write(new Uint8Array(70_000));
    await rejectsCode("ETIMEDOUT", ends.stream[Symbol.asyncDispose](), "still sending");
    await chatter;
  });

  it("is hurried by cancel(), and rejects a pending read", async () => {
    await using ends = await withRawPeer();
    await say(ends.peer, "half a line");
    await ends.stream.put("answer");
    const reading = rejectsCode("ECANCELED", ends.stream.line());
    const closing = ends.stream[Symbol.asyncDispose]();
    assertEquals(await count(ends.peer), 6);
    await Promise.all([ends.stream.cancel(), closing, reading]);
  });
});

describe("a process that closes a socket and exits", LOOPBACK_PROCESSES, () => {
  it("has delivered its output, although a read had timed out", async () => {
    using listener = Deno.listen(HERE);
    const child = run(script(
      `const stream = await new p.IpStream("127.0.0.1", ${listener.addr.port}).open();
      await stream.waitFor(-1);
      await stream.parse((input) => input.line(), { timeout: 1 }).catch(() => {});
      await stream.write(new Uint8Array(1e6));
      await stream.close();
      console.log(stream.error);
      Deno.exit();`,
      "--allow-net=127.0.0.1",
    ));
    const peer = await listener.accept();
    await say(peer, "half a line");
    assertEquals([await countLater(peer), (await child).out], [1e6, "undefined\n"]);
  });
});
