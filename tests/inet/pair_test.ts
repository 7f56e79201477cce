// Two sockets that are joined in memory, by `ConnStream.pair` or by the runtime's own streams.
import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as stream from "node:stream";
import { ConnStream, type SocketOptions } from "../../mod.ts";
import { PURE, rejectsCode } from "../support.ts";

type Pair = (options?: SocketOptions) => ConnStream[] | Promise<ConnStream[]>;

const opened = (options: SocketOptions | undefined, ...conns: unknown[]) =>
  Promise.all(conns.map((conn) => new ConnStream(conn as never, options).open()));

const PAIRS: Record<string, Pair | undefined> = {
  "ConnStream.pair": ConnStream.pair,
  "two TransformStreams"(options) {
    const [there, back] = [new TransformStream(), new TransformStream()];
    return opened(
      options,
      { readable: back.readable, writable: there.writable },
      { readable: there.readable, writable: back.writable },
    );
  },
  "duplexPair": stream.duplexPair && ((options) => opened(options, ...stream.duplexPair())),
};

for (const [name, make] of Object.entries(PAIRS)) {
  describe(`sockets over ${name}`, { ...PURE, ignore: !make }, () => {
    it("close without an error after a conversation, one after the other or both at once", async () => {
      for (const way of ["asker first", "answerer first", "at once"]) {
        const [asker, answerer] = await make!({ eol: "\n" });
        const answering = answerer.line().then((line) => answerer.putLine(`${line}!`));
        await asker.putLine("hello");
        assertEquals(await asker.line(), "hello!");
        await answering;
        const both = way === "asker first" ? [asker, answerer] : [answerer, asker];
        if (way === "at once") await Promise.all(both.map((each) => each[Symbol.asyncDispose]()));
        else for (const each of both) await each[Symbol.asyncDispose]();
      }
    });

    it("show the closing of one as a clean end to the other", async () => {
      const [near, far] = await make!();
      const reading = far.use(() => far.readAllText());
      await near.use(() => near.put("all"));
      assertEquals(await reading, "all");
    });

    it("move megabytes both ways at once, and each direction ends by itself", async () => {
      const [near, far] = await make!({ binary: true });
      const data = Uint8Array.from({ length: 5e6 }, (_, i) => i % 251);
      const echoing = far.use(() => far.copyTo(far));
      const sending = near.write(data).then(() => near.closeWrite());
      const [back] = await Promise.all([near.readAll(), sending, echoing]);
      await near[Symbol.asyncDispose]();
      assertEquals([back.length, back.every((byte, i) => byte === data[i])], [data.length, true]);
    });
  });
}

describe("a pair", PURE, () => {
  it("is open at once, and opens no second time", async () => {
    const [near, far] = ConnStream.pair();
    assertEquals([near.active, far.active, near.out.active, near.tellx()], [true, true, true, 0]);
    await rejectsCode("EINVAL", near.open(), "opens once");
    await Promise.all([near.close(), far.close()]);
  });

  it("makes a writer wait while its peer does not read", async () => {
    const [near, far] = ConnStream.pair({ timeout: 0 });
    let sent = 0;
    await rejectsCode(
      "ETIMEDOUT",
      (async () => {
        for (; sent < 1e8; sent += 1000) await near.write(new Uint8Array(1000));
      })(),
    );
    assertLess(sent, 1e6);
    await Promise.all([near.cancel(), far.cancel()]);
  });

  it("gives what was sent and then ECONNRESET after a cancel, and refuses writes", async () => {
    const [near, far] = ConnStream.pair();
    await near.put("whole\ncut");
    await near.flush();
    await near.cancel();
    assertEquals(await far.line(), "whole");
    await rejectsCode("ECONNRESET", far.line(), "[<pair>]");
    await rejectsCode("EPIPE", far.put("late").then(() => far.flush()));
    await far.close();
  });

  it("wakes a writer that waits when its peer goes", async () => {
    const [near, far] = ConnStream.pair();
    const writing = rejectsCode("EPIPE", near.write(new Uint8Array(2e6)));
    await far.waitFor(-1);
    await Promise.all([far.cancel(), writing]);
    await near.close();
  });

  it("is cancelled by its signal, even one that has aborted already", async () => {
    const stop = new AbortController();
    const reads = ConnStream.pair({ signal: stop.signal }).map((each) => each.line());
    stop.abort();
    reads.push(...ConnStream.pair({ signal: stop.signal }).map((each) => each.line()));
    await Promise.all(reads.map((read) => rejectsCode("ECANCELED", read)));
  });

  it("serves thousands of conversations at once", async () => {
    const replies = await Promise.all(Array.from({ length: 3000 }, async (_, n) => {
      const [client, server] = ConnStream.pair({ timeout: 60_000 });
      const serving = server.use(() => server.forEachLine((line) => server.putLine(line)));
      const reply = await client.use(() => client.putLine(`${n}`).then(() => client.line()));
      return (await serving, Number(reply));
    }));
    assertEquals(replies, replies.map((_, n) => n));
  });
});
