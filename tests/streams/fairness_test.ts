// No loop keeps timers and sockets from their turn, and timeouts hold under load and fake clocks.
import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { mock } from "node:test";
import { AsyncInStream, AsyncOutStream, InMemory, OutGzip, pnull } from "../../mod.ts";
import { hear, say, withRawPeer } from "../inet/peers.ts";
import {
  isDenoBefore,
  LOOPBACK,
  PROCESSES,
  PURE,
  rejectsCode,
  run,
  script,
  utf8,
} from "../support.ts";
import { fedStream } from "./steps.ts";

// The stand-ins for @std have no fake clock.
const std = await ((name) => import(name))("@std/testing/time").catch(() => undefined);

const CHUNK = utf8("a\n".repeat(512));
const ready = () =>
  new AsyncInStream({ read: (p) => (p.set(CHUNK), Promise.resolve(CHUNK.length)) });
const greedy = () => ({ write: (p: Uint8Array) => Promise.resolve(p.length) });

/** Each makes one step of a loop whose medium never waits. */
const LOOPS: Record<string, (input: AsyncInStream, out: AsyncOutStream) => () => Promise<unknown>> =
  {
    "line()": (input) => () => input.line(),
    "lines()": (input, _, lines = input.lines()) => () => lines.next(),
    "parse": (input) => () => input.parse((cursor) => cursor.get()),
    "parseAll": (input, _, all = input.parseAll((cursor) => cursor.get())) => () => all.next(),
    "peek, which never reads again": (input) => () => input.peek(1),
    "copyTo": (input) => () => input.copyTo(pnull, 9),
    "take": (input) => () => input.take(2).close(),
    "a new stream each time": () => async () =>
      (await new AsyncInStream(new InMemory("a")).open()).line(),
    "put": (_, out) => () => out.put(""),
    "flush": (_, out) => () => out.put("a").then(() => out.flush()),
  };

describe("a loop whose medium never waits", LOOPBACK, () => {
  for (const [name, make] of Object.entries(LOOPS)) {
    it(`lets a timer ring and a socket be served, for ${name}`, async () => {
      await using pair = await withRawPeer();
      await using input = await ready().open();
      await using out = await new AsyncOutStream(greedy()).open();
      const step = make(input, out);
      let isServed = false;
      pair.stream.line().then(() => isServed = true);
      setTimeout(() => say(pair.peer, "ping\n"), 5);
      for (let count = 0; !isServed; await step()) assert(++count < 5e6, "They are starved");
    });
  }

  it("lets a timer ring during one long call", async () => {
    await using out = await new OutGzip(greedy()).open();
    let hasRung = false;
    setTimeout(() => hasRung = true, 1);
    await out.put(Uint8Array.from({ length: 4e6 }, (_, i) => Math.imul(i, i) >> 9));
    assert(hasRung);
  });

  it("is ECANCELED in the put that pauses when the stream is cancelled", async () => {
    await using out = await new AsyncOutStream(greedy()).open();
    setTimeout(() => out.cancel(), 1);
    await rejectsCode(
      "ECANCELED",
      (async () => {
        for (let count = 0; count < 5e7; count++) await out.put("");
      })(),
    );
  });

  it("shares the time with another such loop", async () => {
    await using first = await ready().open();
    await using second = await ready().open();
    const counts = [0, 0], controller = new AbortController(), { signal } = controller;
    const loop = (input: AsyncInStream, n: number) =>
      input.forEachLine(() => {
        if (++counts[n] > 2e5 && counts[1 - n] > 2e5) controller.abort();
        assert(counts[n] < 3e7, "The other loop is starved");
      }, { signal });
    await Promise.all([first, second].map((input, n) => rejectsCode("ECANCELED", loop(input, n))));
  });

  it("holds up neither the timeout nor the closing of another stream", async () => {
    await using input = await ready().open();
    await using pair = await withRawPeer({ timeout: 5 });
    let isOver = false;
    await pair.stream.put("bye\n");
    rejectsCode("ETIMEDOUT", pair.stream.line()).then(() => pair.stream.close()).then(() =>
      isOver = true
    );
    for (let count = 0; !isOver; await input.take(2).close()) {
      assert(++count < 2e6, "It is held up");
    }
    assertEquals(await hear(pair.peer), "bye\n");
  });
});

describe("a loop of take beside a call that is late", PROCESSES, () => {
  it("keeps no memory", async () => {
    const { out, err } = await run(script(
      `const input = await new p.AsyncInStream({ read: async (p) => p.length }).open();
      const silent = await new p.AsyncInStream(new ReadableStream(), { timeout: 0 }).open();
      (async () => { for (;;) await silent.line().catch(() => {}); })();
      const used = async (count) => {
        while (count-- > 0) { await using part = input.take(9); await part.getByte(); }
        return gc(), Deno.memoryUsage().heapUsed + Deno.memoryUsage().external;
      };
      const before = await used(2000);
      console.log((await used(20_000) - before) / 20_000);
      Deno.exit();`,
      "--v8-flags=--expose-gc",
    ));
    assertEquals(err, "");
    assertLess(Number(out), 150);
  });
});

// An old Deno has no mock timers, and its own timers cannot be told from a mock's.
describe("a stream with a timeout", { ...PURE, ignore: isDenoBefore("2.8") }, () => {
  it("sets one timer for many calls in a row, and still times the last one in full", async () => {
    await using input = await fedStream({ timeout: 60_000 });
    const real = setTimeout;
    let timers = 0;
    globalThis.setTimeout = new Proxy(real, {
      apply: (...call) => (timers++, Reflect.apply(...call)),
    });
    try {
      for (let n = 0; n < 300; n++) {
        setImmediate(() => input.feed("a\n"));
        await input.line();
      }
    } finally {
      globalThis.setTimeout = real;
    }
    assertLess(timers, 30);

    input.timeout = 30;
    setTimeout(() => input.feed("a\n"), 15);
    await input.line();
    const start = performance.now();
    await rejectsCode("ETIMEDOUT", input.line());
    assertLess(29, performance.now() - start);
  });
});

describe("a timeout under a fake clock", { ...LOOPBACK, ignore: isDenoBefore("2.9") }, () => {
  type Clock = { tick(ms: number): void } & Disposable;
  // A mock takes over even a `setImmediate` that was saved before it.
  const turns = async () => {
    const { port1, port2 } = new MessageChannel();
    for (let n = 0; n < 300; n++) {
      await new Promise((resolve) => (port1.onmessage = resolve, port2.postMessage(0)));
    }
    port1.close();
    port2.close();
  };
  const mocked = (...apis: ("setTimeout" | "setImmediate" | "Date")[]) => (): Clock => {
    mock.timers.enable({ apis });
    return { tick: (ms) => mock.timers.tick(ms), [Symbol.dispose]: () => mock.timers.reset() };
  };
  const CLOCKS: Record<string, (() => Clock) | undefined> = {
    "of node:test": mocked("setTimeout", "setImmediate", "Date"),
    "of node:test that leaves Date alone": mocked("setTimeout"),
    "of @std/testing": std && (() => new std.FakeTime()),
  };

  for (const [name, install] of Object.entries(CLOCKS)) {
    it(
      `${name} fires when that has passed it, and all works afterwards`,
      { ignore: !install },
      async () => {
        await using pair = await withRawPeer({ timeout: 60_000 });
        const { stream, peer } = pair;
        {
          using clock = install!();
          const first = stream.line();
          clock.tick(40_000);
          await say(peer, "one\n");
          await stream.putLine(await first);
          let isOver = false;
          const second = rejectsCode("ETIMEDOUT", stream.line()).then(() => isOver = true);
          clock.tick(59_000);
          await turns();
          assertEquals([isOver, await hear(peer)], [false, "one\n"]);
          clock.tick(1001);
          await second;
        }
        stream.timeout = 5;
        await rejectsCode("ETIMEDOUT", stream.line());
        await stream.putLine("two");
        assertEquals(await hear(peer), "two\n");
      },
    );
  }
});
