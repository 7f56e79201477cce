// `use`, and wrappers that open what they wrap.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as p from "../../mod.ts";
import { delay, FILES, LOOPBACK, PURE, rejectsCode, tempDir, throwsCode } from "../support.ts";
import { fedStream } from "./steps.ts";

/** A sink of both kinds that notes how it ends. With `fails`, its writes and its abort throw. */
function watchedSink(fails = false) {
  const endings: string[] = [];
  const writeSync = (bytes: Uint8Array) => {
    if (fails) throw Object.assign(new Error("Full"), { code: "ENOSPC" });
    return bytes.length;
  };
  const abort = () => (endings.push("abort"), writeSync(new Uint8Array()));
  return { endings, writeSync, abort, close: () => endings.push("close") };
}

const KINDS = {
  "a synchronous stream": (sink: object) => new p.OutStream(sink as p.SyncSink),
  "an asynchronous stream": (sink: object) => new p.AsyncOutStream(sink as never) as never,
};

for (const [name, make] of Object.entries(KINDS)) {
  describe(`use, on ${name},`, PURE, () => {
    it("opens, gives the result, and closes only once a promise has settled", async () => {
      const sink = watchedSink(), out = make(sink);
      const result = out.use(async (given) => {
        await delay(1);
        await given.put("late");
        return given === out && sink.endings.length;
      });
      assertEquals([await result, sink.endings, out.active], [0, ["close"], false]);
    });

    it("cancels if the body throws or rejects, and gives that very error alone", async () => {
      const own = new RangeError("own");
      const fail = (out: p.OutStream) => {
        out.put("half");
        throw own;
      };
      for (const body of [fail, (out: p.OutStream) => delay(1).then(() => fail(out))]) {
        const sink = watchedSink(true), out = make(sink);
        assert(await assertRejects(async () => await out.use(body), RangeError) === own);
        assertEquals([sink.endings, out.cancelled], [["abort"], true]);
      }
    });

    it("throws output that closing lost", async () => {
      const out = make(watchedSink(true));
      await rejectsCode("ENOSPC", (async () => await out.use(() => void out.put("lost")))());
    });

    it("does not open a stream anew, and refuses a body that is none before it opens", async () => {
      const sink = watchedSink(), out = make(sink);
      await rejectsCode("EINVAL", (async () => await out.use("body" as never))(), "function");
      assertEquals(out.status, p.IO_CREATED);
      await (await out.open()).put("ab");
      assertEquals([await out.use(() => out.tellx()), sink.endings], [2, ["close"]]);
    });
  });
}

describe("use", LOOPBACK, () => {
  it("gives the result of a plain body at once on a synchronous stream", () => {
    assertEquals(new p.InMemory("one\ntwo").use((input) => input.line()), "one");
    assertThrows(() => new p.InMemory("").use((input) => input.readBytes(1)), p.StreamError);
  });

  it("does not wait for the rest of a sub-stream whose body has thrown", async () => {
    await using input = await fedStream();
    await rejectsCode("EINVAL", input.take(99).use((part) => part.peek(-1)));
    input.feed("next\n");
    assertEquals(await input.line(), "next");
  });

  it("gives a client of Deno.serve an error, and no half body that looks whole", async () => {
    const own = new Error("The database is gone");
    let writing: Promise<unknown> | undefined;
    await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
      const { readable, writable } = new TransformStream<Uint8Array>();
      writing = new p.AsyncOutStream(writable).use(async (out) => {
        await Promise.all([out.putLine("row"), out.flush()]);
        throw own;
      }).catch((error) => error);
      return new Response(readable);
    });
    const url = `http://127.0.0.1:${server.addr.port}/`;
    await assertRejects(() => fetch(url).then((response) => response.text()), Error);
    assert(await writing === own);
  });
});

describe("a synchronous wrapper", FILES, () => {
  it("opens the stream that it wraps", () => {
    using dir = tempDir();
    new p.OutStream(new p.OutFile(dir.file("a")), { encoding: "utf-16le" }).use((o) => o.put("é"));
    const bytes = new p.InStream(new p.InFile(dir.file("a"))).use((input) => input.readAll());
    assertEquals(bytes, Uint8Array.of(0xe9, 0));
    throwsCode("ENOENT", () => new p.OutStream(new p.OutFile(dir.file("no/b"))).open());
  });
});
