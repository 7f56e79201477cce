// When a socket's output leaves, and the writing calls that build messages.
import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, type Builder, ConnStream, type DuplexStream } from "../../mod.ts";
import { delay, LOOPBACK, raw, rejectsCode, throwsCode, utf8 } from "../support.ts";
import { LINKS } from "./links.ts";
import { client, connected, count, dial, hear, HERE, say } from "./peers.ts";

/** A stream on a real connection, whose writes are noted by size. */
async function watched() {
  using listener = Deno.listen(HERE);
  const [conn, peer] = await Promise.all([dial(listener), listener.accept()]);
  const writes: number[] = [];
  const write = conn.write.bind(conn);
  conn.write = (p) => (writes.push(p.length), write(p));
  const stream = await new ConnStream(conn, { eol: "\n" }).open();
  return { stream, peer, writes, [Symbol.asyncDispose]: () => (peer.close(), stream.cancel()) };
}

const WRITES: [(stream: DuplexStream) => Promise<unknown>, string][] = [
  [(s) => s.put("a"), "a"],
  [(s) => s.putByte(97), "a"],
  [(s) => s.putEol(), "\n"],
  [(s) => s.putLine("a"), "a\n"],
  [(s) => s.putf("%d", 1), "1"],
  [(s) => s.write(utf8("ab"), 1), "a"],
  [(s) => s.out.put("a"), "a"],
  [(s) => s.putNumber("u24le", 0x636261), "abc"],
  [(s) => s.putNumber("varint", 300), "\xac\x02"],
  [(s) => s.putNumbers("u16be", [0x6162, 0x6364]), "abcd"],
  [(s) => s.putFrame("u16be", "é"), "\x00\x02\xc3\xa9"],
  [(s) => s.putFrame((size, out) => out.putf("$%d:", size), (out) => out.put("ab")), "$2:ab"],
  [(s) => s.putMessage((out) => (out.put("Q"), out.putFrame("u8", "a"))), "Q\x01a"],
];

for (const [kind, connect] of LINKS) {
  describe(`writing a ${kind} stream`, LOOPBACK, () => {
    it("sends what each call puts, with no flush, read or close", async () => {
      await using ends = await connect();
      const buf = new Uint8Array(99);
      for (const [write, expected] of WRITES) {
        await write(ends.stream);
        assertEquals(buf.subarray(0, (await ends.peer.read(buf))!), raw(expected), `${write}`);
      }
    });

    it("passes on a reply through two copies, after the client has half-closed", async () => {
      await using front = await connect();
      await using back = await connect();
      await say(front.peer, "request");
      await front.peer.closeWrite();
      const replying = back.stream.copyTo(front.stream);
      await front.stream.copyTo(back.stream);
      await back.stream.closeWrite();
      assertEquals(await hear(back.peer), "request");
      await say(back.peer, "reply\n");
      assertEquals(await hear(front.peer), "reply\n");
      await Promise.all([back.peer.closeWrite(), replying]);
    });
  });
}

describe("a socket's output", LOOPBACK, () => {
  it("leaves in the next turn of the event loop, as one write", async () => {
    await using ends = await watched();
    for (let i = 0; i < 1000; i++) await ends.stream.putLine("line");
    assertEquals([ends.writes, ends.stream.unsent], [[], 5000]);
    await new Promise((resolve) => setImmediate(resolve));
    assertEquals(ends.writes, [5000]);
  });

  it("leaves with no further call if it was put while the socket connected", async () => {
    using listener = Deno.listen(HERE);
    await using stream = client(listener);
    const calls = Promise.all([stream.open(), stream.putLine("early")]);
    using peer = await listener.accept();
    assertEquals(await hear(peer), "early\n");
    await calls;
  });

  it("leaves at once when a read starts to wait", async () => {
    await using ends = await watched();
    await ends.stream.putLine("request");
    ends.stream.line().catch(() => {});
    assertEquals(ends.writes, [8]);
  });

  it("leaves at once if a read waits already, and the rest of that turn's as one write", async () => {
    await using ends = await watched();
    ends.stream.line().catch(() => {});
    for (let i = 0; i < 1000; i++) await ends.stream.putLine("line");
    assertEquals(ends.writes, [5]);
    await new Promise((resolve) => setImmediate(resolve));
    assertEquals(ends.writes, [5, 4995]);
  });

  it("is gathered alike if the read and the puts pause for the sake of other streams", async () => {
    await using ends = await watched();
    await using busy = await new AsyncInStream({ read: (p) => Promise.resolve(p.fill(10).length) })
      .open();
    await busy.line();
    const lines = Array.from({ length: 40 }, () => {
      for (const end = performance.now() + 1; performance.now() < end;);
      return busy.line();
    });
    ends.stream.line().catch(() => {});
    for (let i = 0; i < 1000; i++) await ends.stream.putLine("line");
    await Promise.all([ends.stream.flush(), ...lines]);
    assertEquals(ends.writes, [5, 4995]);
  });

  it("leaves while the program works through input that it holds", async () => {
    await using ends = await connected(false);
    await say(ends.peer, "one\ntwo\n");
    assertEquals(await ends.stream.line(), "one");
    await ends.stream.putLine("ping");
    assertEquals([await hear(ends.peer), await ends.stream.line()], ["ping\n", "two"]);
  });

  it("leaves once a full connection has room, and is counted as unsent until then", async () => {
    await using ends = await connected(false, { bufSize: 64e6 });
    await ends.stream.write(new Uint8Array(3e7));
    await delay(10);
    await ends.stream.put("end");
    await delay(10);
    assertLess(3, ends.stream.unsent);
    assertLess(ends.stream.unsent, 3e7);
    const buf = new Uint8Array(1e6);
    for (let left = 3e7 + 3; left > 0;) left -= (await ends.peer.read(buf))!;
    await ends.stream.flush();
    assertEquals(ends.stream.unsent, 0);
  });

  it("holds nothing of a message that fails, as one does that uses the socket", async () => {
    await using ends = await connected(false);
    const { stream } = ends;
    await say(ends.peer, "first\nat hand\n");
    await stream.line();
    const calls = [
      ...WRITES.map(([write]) => () => write(stream)),
      () => stream.flush(),
      () => stream.closeWrite(),
      () => stream.close(),
      () => stream.startTls(),
      () => stream.readBytes(1),
      () => stream.line(),
    ];
    for (const call of calls) {
      const build = (out: Builder) => (out.put("half"), void call());
      await rejectsCode("EINVAL", stream.putMessage(build), "must use the builder");
    }
    let kept: Builder;
    await stream.putMessage((out) => void (kept = out).put("whole"));
    throwsCode("EINVAL", () => kept.put("late"));
    await stream.closeWrite();
    assertEquals(await hear(ends.peer), "whole");
  });

  it("is refused inside the socket's own parser, whichever call puts it", async () => {
    await using ends = await connected(false);
    await say(ends.peer, "line\n");
    for (const [write] of WRITES) {
      const parsing = ends.stream.parse((input) => (input.line(), void write(ends.stream)));
      await rejectsCode("EINVAL", parsing, "parser");
    }
    await ends.stream.closeWrite();
    assertEquals(await count(ends.peer), 0);
  });
});
