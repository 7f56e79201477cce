// Single cases of how a stream ends. The two models of endings try them in every order.
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream, InGzip, InMemory, InStream } from "../../mod.ts";
import { IO_OPENED, OutGzip, OutStream } from "../../mod.ts";
import { isSliceOverNow } from "../../streams/_time/pace.ts";
import { gzipSync } from "node:zlib";
import {
  delay,
  fromUtf8,
  isLinux,
  PROCESSES,
  PURE,
  rejectsCode,
  run,
  script,
  start,
  throwsCode,
  utf8,
} from "../support.ts";
import { fails, onEachMedium } from "./media.ts";
import { fedStream } from "./steps.ts";

const body = (text: string) => new Response(text).body!;

/** A plain sink of both kinds, and what was done to it. */
function sink(write = (p: Uint8Array) => p.length) {
  const events: string[] = [];
  const writeSync = (p: Uint8Array) => (events.push(fromUtf8(p)), write(p));
  const ends = { close: () => events.push("close"), abort: () => events.push("abort") };
  return {
    events,
    sync: { writeSync, ...ends },
    async: { write: (p: Uint8Array) => Promise.try(writeSync, p), ...ends },
  };
}

describe("a stream whose source is closed under it", PURE, () => {
  for (const how of ["close", "cancel"] as const) {
    it(`is ECANCELED from a loop and from every later call, after ${how}()`, () =>
      onEachMedium("a\nb\nc\n", async (parent) => {
        await using child = parent.take(6);
        const rows: string[] = [];
        await fails("ECANCELED", async () => {
          for await (const row of child.lines()) rows.push(row), await parent[how]();
        });
        assertEquals(rows, ["a"]);
        await fails("ECANCELED", () => child.forEachLine(() => {}));
        await fails("ECANCELED", () => child instanceof InStream ? child.eof : child.atEof());
      }));
  }

  it("names the reason of the parent's signal as the cause", async () => {
    const controller = new AbortController(), reason = new Error("shutting down");
    const parent = await fedStream({ signal: controller.signal });
    const pending = rejectsCode("ECANCELED", parent.take(9).line());
    controller.abort(reason);
    assertStrictEquals(((await pending).cause as Error).cause, reason);
  });

  it("keeps its clean end if it had been read to that", () =>
    onEachMedium("a\nb\n", async (parent) => {
      const child = parent.take(2), rows = [];
      for await (const row of child.lines()) rows.push(row), await parent.close();
      assertEquals(rows, ["a"]);
    }));

  it("does not read on when a stream that it wraps is opened again", async () => {
    const inner = new InMemory("a\nb\n", { bufSize: 2 });
    using outer = new InStream(inner.open(), { bufSize: 2 }).open();
    assertEquals(outer.readText(2), "a\n");
    inner.open();
    throwsCode("ECANCELED", () => outer.line());

    const packed = new AsyncInStream(() => ReadableStream.from([gzipSync("a")]));
    await using archive = await new InGzip(packed).open();
    await packed.open();
    await rejectsCode("ECANCELED", archive.line());
  });
});

describe("a failure", PURE, () => {
  it("is not followed by a clean end when a synchronous source then gives none", () => {
    const steps = [() => 1, () => JSON.parse(""), () => null, () => null];
    using input = new InStream({ readSync: () => steps.shift()!() }).open();
    for (const _ of [1, 2, 3]) throwsCode("EIO", () => input.line());
  });

  it("that closes a stream through its readable is no clean end for a later loop", async () => {
    const input = await fedStream();
    input.feed(new Error("gone"));
    await assertRejects(() => new Response(input.readable).text(), Error, "gone");
    await rejectsCode("EIO", Array.fromAsync(input.lines()), "gone");
  });

  it("of a skip that outlasted its timeout goes to the parent's calls", async () => {
    await using parent = await fedStream();
    const child = parent.takeUntil("END", { timeout: 1 });
    await child.close();
    parent.feed("no delimiter\n");
    parent.feed(null);
    await rejectsCode("ENODATA", Array.fromAsync(parent.lines()), "END");
  });
});

describe("cancelling a file in the middle of a read", PURE, () => {
  async function cancelDuring(read: () => Promise<null>) {
    const input = await new AsyncInStream({ read, seekSync: () => 0 }).open();
    await Promise.all([rejectsCode("ECANCELED", input.line()), input.cancel()]);
  }

  it("lets that read end first, so that nothing leaks", async () => {
    let isOver = false;
    await cancelDuring(async () => {
      for (let n = 0; n < 1000; n++) await null;
      return (isOver = true, null);
    });
    assertEquals(isOver, true);
  });

  it("does not wait for a read that hangs", () => cancelDuring(() => new Promise(() => {})));
});

describe("setting active to false and at once to true", PURE, () => {
  it("has the calls that follow read from the new opening", async () => {
    let opened = 0;
    await using input = await new AsyncInStream(() => body(`a${++opened}\nb`)).open();
    const old = input.readable;
    [input.active, input.active] = [false, true];
    assertEquals(await Array.fromAsync(input.lines()), ["a2", "b"]);
    await rejectsCode("ECANCELED", new Response(old).text());
    assertEquals(input.active, true);
  });

  it("has them write to the new opening, and the old one's web stream to neither", async () => {
    const { events, async: plain } = sink();
    const out = await new AsyncOutStream(plain).open();
    const old = out.writable.getWriter();
    await out.put("one");
    [out.active, out.active] = [false, true];
    await out.put("two");
    await rejectsCode("ECANCELED", old.write(utf8("stale")));
    await out[Symbol.asyncDispose]();
    assertEquals(events, ["one", "close", "two", "close"]);
  });

  it("leaves what the closing lost for the end of the block, if no call has met it", async () => {
    const full = sink(() => JSON.parse(""));
    const out = await new AsyncOutStream(full.async).open();
    await out.put("lost");
    [out.active, out.active] = [false, true];
    await new Promise((resolve) => setTimeout(resolve, 5));
    await rejectsCode("EIO", out[Symbol.asyncDispose]());
  });
});

describe("opening a subclass again", PURE, () => {
  it("lets its close() say its last words first", async () => {
    const { events, async: plain } = sink();
    class Polite extends AsyncOutStream {
      override async close() {
        if (this.active) await this.put("bye");
        await super.close();
        events.push("closed");
      }
    }
    const out = await new Polite(plain).open();
    out.onStatus = (_, code) => code === IO_OPENED && events.push("opened");
    await out.open();
    assertEquals(events, ["bye", "close", "closed", "opened"]);
  });
});

describe("a sink with abort()", PURE, () => {
  const STREAMS = {
    OutStream: ({ sync }: ReturnType<typeof sink>) => new OutStream(sync),
    "two OutStreams": ({ sync }: ReturnType<typeof sink>) =>
      new OutStream(new OutStream(sync).open()),
    AsyncOutStream: (to: ReturnType<typeof sink>) => new AsyncOutStream(to.async),
    OutGzip: (to: ReturnType<typeof sink>) => new OutGzip(to.async),
    "OutGzip on an OutStream": ({ sync }: ReturnType<typeof sink>) =>
      new OutGzip(new OutStream(sync)),
  };
  for (const [name, wrap] of Object.entries(STREAMS)) {
    it(`is told of a cancel or a failed write, and closed otherwise, under ${name}`, async () => {
      const endings = { close: "close", cancel: "abort", fail: "abort" };
      for (const [how, expected] of Object.entries(endings)) {
        const to = sink((p) => how === "fail" ? JSON.parse("") : p.length);
        const out = await wrap(to).open();
        await out.put("a");
        await (how === "cancel" ? out.cancel() : out.close());
        assertEquals(to.events.filter((event) => /^(close|abort)$/.test(event)), [expected], how);
      }
    });
  }

  it("is not needed: a sink without it is closed", async () => {
    const { events, async: { write, close } } = sink();
    await (await new AsyncOutStream({ write, close }).open()).cancel();
    assertEquals(events, ["close"]);
  });
});

describe("a stream with a timeout that has closed", PURE, () => {
  const options = { timeout: 20_000 };

  /** The number of timers that `work` has set, and that are still set as soon as it is done. */
  async function timersLeftBy(work: () => Promise<unknown>) {
    const real = { setTimeout, clearTimeout }, timers = new Set<unknown>();
    Object.assign(globalThis, {
      setTimeout(ring: () => void, delay: number) {
        const timer = (0, real.setTimeout)(() => (timers.delete(timer), ring()), delay);
        timers.add(timer);
        return timer;
      },
      clearTimeout: (timer: never) => (timers.delete(timer), (0, real.clearTimeout)(timer)),
    });
    await work().finally(() => Object.assign(globalThis, real));
    return timers.size;
  }

  for (const isBusy of [false, true]) {
    const when = isBusy ? "the time slice is used up" : "the process is idle";
    it(`leaves no timer, at whichever step its closing is cancelled while ${when}`, async () => {
      for (let steps = 0; steps < 12; steps++) {
        const left = await timersLeftBy(async () => {
          const out = await new AsyncOutStream(new WritableStream(), options).open();
          const closing = out.close();
          for (let i = 0; i < steps; i++) await undefined;
          while (isBusy && !isSliceOverNow());
          await Promise.all([out.cancel(), closing]);
        });
        assertEquals(left, 0, `after ${steps} steps`);
        await delay(1);
      }
    });
  }

  it("leaves no timer if it is a sub-stream", async () => {
    const left = await timersLeftBy(async () => {
      await using input = await new AsyncInStream(body("abcdef"), options).open();
      await input.take(3).close();
    });
    assertEquals(left, 0);
  });
});

describe("sub-streams inside each other", PURE, () => {
  it("are read and closed 256 deep, and one more is ERANGE at the call", () =>
    onEachMedium("ab\ncd", async (input) => {
      const parts = [input.take(3)];
      while (parts.length < 256) parts.push(parts.at(-1)!.take(3));
      const error = throwsCode("ERANGE", () => parts.at(-1)!.take(3), "256 streams deep");
      assertEquals([error.offset, await parts.at(-1)!.line()], [0, "ab"]);
      await parts[0].close();
      assertEquals(await input.line(), "cd");
    }));
});

describe("a file whose closing loses output", { ...PROCESSES, ignore: !isLinux }, () => {
  const exit = async (code: string) => {
    const result = await run(script(code, "--allow-all")); // Deno lets nothing less open a device.
    return [result.code, result.err];
  };
  const FULL = 'new p.OutFile("/dev/full")';
  const LOST = "error: buffered output was lost: No space left on device [/dev/full]\n";

  it("is reported at exit, in one line and the exit code", async () => {
    const streams = [FULL, `new p.OutStream(${FULL}.open())`, 'new p.OutGzip("/dev/full")'];
    for (const stream of [...streams, `new p.AsyncOutStream(${FULL})`]) {
      const code = `const f = await ${stream}.open(); await f.put("x"); await f.close();`;
      assertEquals(await exit(code), [1, LOST], stream);
    }
    const reopened =
      `const f = ${FULL}.open(); f.put("x"); f.close(); f.open().close(); Deno.exit(3)`;
    assertEquals(await exit(reopened), [3, LOST]);
  });

  it("is not reported once the program has seen that, nor for what is no file", async () => {
    const code = `
      const [read, thrown, cancelled] = [1, 2, 3].map(() => ${FULL}.open());
      for (const f of [read, thrown, cancelled]) f.put("x");
      read.close(), read.error;
      try { using _ = thrown; } catch { /* It has been seen. */ }
      cancelled.cancel();
      const other = await new p.AsyncOutStream({ write: () => Promise.reject(new Error("gone")) }).open();
      await other.put("x");
      await other.close();`;
    assertEquals(await exit(code), [0, ""]);
  });
});

describe("a process that has given up on standard input", PROCESSES, () => {
  it("exits although the input stays open, and can still wait for it otherwise", async () => {
    const giveUp = `
      const input = await new p.AsyncInStream(Deno.stdin, { autoClose: false, timeout: 10 }).open();
      console.log(await input.line().catch((error) => error.code));
      await input.close();`;
    const child = start(script(giveUp));
    const { code, stdout } = await child.output();
    await child.stdin.close();
    assertEquals([code, fromUtf8(stdout).trim()], [0, "ETIMEDOUT"]);

    const waiting = start(
      script(`${giveUp} console.log(await Deno.stdin.read(new Uint8Array(1)));`),
    );
    await using output = await new AsyncInStream(waiting.stdout).open();
    assertEquals([await output.line(), await output.waitFor(100)], ["ETIMEDOUT", false]);
    await waiting.stdin.close();
    assertEquals([await output.line(), (await waiting.status).code], ["null", 0]);
    await waiting.stderr.cancel();
  });
});
