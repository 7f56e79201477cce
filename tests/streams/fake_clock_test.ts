// Under a fake clock, that clock alone decides a timeout, and no other wait depends on it.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { install } from "@sinonjs/fake-timers";
import { mock } from "node:test";
import { AsyncInStream, ConnStream, type StreamError } from "../../mod.ts";
import { say, withRawPeer } from "../inet/peers.ts";
import { isDenoBefore, LOOPBACK, rejectsCode, utf8 } from "../support.ts";
import { fedStream } from "./steps.ts";

// The stand-ins for @std have no fake clock.
const std = await ((name) => import(name))("@std/testing/time").catch(() => undefined);

type Clock = { tick(ms: number): void } & Disposable;

const CLOCKS: Record<string, (() => Clock) | undefined> = {
  "node:test"() {
    mock.timers.enable();
    return { tick: (ms) => mock.timers.tick(ms), [Symbol.dispose]: () => mock.timers.reset() };
  },
  "@sinonjs/fake-timers"() {
    const clock = install();
    return { tick: (ms) => clock.tick(ms), [Symbol.dispose]: () => clock.uninstall() };
  },
  "@std/testing": std && (() => new std.FakeTime()),
};

async function microtasks() {
  for (let n = 0; n < 200; n++) await undefined;
}

for (const [name, fake] of Object.entries(CLOCKS)) {
  // An older Deno has no mock timers.
  const ignore = !fake || isDenoBefore(name === "node:test" ? "2.9" : "2.3");
  describe(`under the fake clock of ${name},`, { ...LOOPBACK, ignore }, () => {
    it("a reply after the tick is too late, and is left for the next call", async () => {
      await using input = await fedStream({ timeout: 1000 });
      using clock = fake!();
      const late = rejectsCode("ETIMEDOUT", input.line());
      clock.tick(60_000);
      input.feed("reply\n");
      await late;
      assertEquals(await input.line(), "reply");
    });

    it("each of many timeouts in a row comes within the microtasks after its tick", async () => {
      using clock = fake!();
      const [client, server] = ConnStream.pair({ timeout: 1000 });
      const codes: string[] = [];
      const asking = (async () => {
        while (codes.length < 300) {
          await client.put("PING");
          await client.putEol();
          await client.line().catch((error: StreamError) => codes.push(error.code));
        }
      })();
      for (let count = 0; count < 300; count++) {
        await microtasks();
        clock.tick(999);
        await microtasks();
        assertEquals(codes.length, count);
        clock.tick(1);
      }
      await asking;
      assertEquals([new Set(codes), await server.line()], [new Set(["ETIMEDOUT"]), "PING"]);
      await Promise.all([client.cancel(), server.cancel()]);
    });

    it("closing ends after a timeout on a generator that is stuck", async () => {
      const stuck = Promise.withResolvers<Uint8Array>();
      const input = await new AsyncInStream(
        (async function* () {
          yield await stuck.promise;
        })(),
        { timeout: 5 },
      ).open();
      using clock = fake!();
      const late = rejectsCode("ETIMEDOUT", input.line());
      clock.tick(5);
      await late;
      await input.close();
      assertEquals(input.error, undefined);
    });

    it("a socket closes with input unread", async () => {
      await using ends = await withRawPeer({ timeout: 100 });
      await say(ends.peer, "one\nunread\n");
      await ends.stream.putLine(await ends.stream.line());
      using _ = fake!();
      await ends.stream[Symbol.asyncDispose]();
      assertEquals(ends.stream.active, false);
    });

    it("a large message that has arrived is parsed with no tick", async () => {
      const data = utf8("item\n".repeat(150_000));
      const source = new ReadableStream({
        start(queue) {
          for (let at = 0; at < data.length; at += 9000) queue.enqueue(data.slice(at, at + 9000));
        },
      });
      await using input = await new AsyncInStream(source).open();
      using _ = fake!();
      const items = await input.parse((cursor) =>
        Array.from({ length: 150_000 }, () => cursor.line())
      );
      assertEquals(items.length, 150_000);
    });
  });
}
