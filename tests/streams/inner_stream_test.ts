// This library's streams as the source or sink of an asynchronous stream.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gzipSync } from "node:zlib";
import {
  AsyncInStream,
  AsyncOutStream,
  InFile,
  InGzip,
  InMemory,
  InStream,
  OutFile,
  OutGzip,
  OutMemory,
  OutStream,
} from "../../mod.ts";
import { FILES, PROCESSES, PURE, rejectsCode, run, script, tempDir } from "../support.ts";
import { fedStream } from "./steps.ts";

const fail = (code: string) => (): never => {
  throw Object.assign(new Error("It failed"), { code });
};

describe("a stream as a source", PURE, () => {
  it("is read from where it stands, and is closed unless autoClose is false", async () => {
    for (const autoClose of [true, false]) {
      using inner = new InMemory("head\r\né\nb").open();
      inner.line();
      {
        await using outer = await new AsyncInStream(inner, { autoClose }).open();
        assertEquals(await Array.fromAsync(outer.lines()), ["é", "b"]);
      }
      assertEquals(inner.active, !autoClose);
    }
  });

  it("is opened by each open, through any number of streams", async () => {
    await using outer = new AsyncInStream(new AsyncInStream(new InMemory("a\nb")));
    for (const _ of [1, 2]) assertEquals(await (await outer.open()).line(), "a");
  });

  it("fails the outer stream if it cannot be opened", async () => {
    await rejectsCode("EACCES", new AsyncInStream(new InStream(fail("EACCES"))).open());
    const refusing = () => new AsyncInStream(() => Promise.resolve().then(fail("EACCES")));
    await rejectsCode("EACCES", new InGzip(refusing()).open());
    await using outer = new AsyncInStream(refusing());
    await rejectsCode("EACCES", outer.open());
  });

  it("gives the outer stream its name, unless that has one", async () => {
    let count = 0;
    const next = () => new InStream(new InMemory("").open(), { name: `part ${++count}` });
    await using outer = new AsyncInStream(next);
    for (const n of [1, 2]) {
      await rejectsCode("ENODATA", (await outer.open()).readBytes(1), `[part ${n}]`);
    }
    await using named = await new AsyncInStream(next, { name: "mine" }).open();
    await rejectsCode("ENODATA", named.readBytes(1), "[mine]");
  });

  it("passes on its failure to close", async () => {
    const source = { readSync: () => null, read: () => Promise.resolve(null), close: fail("EIO") };
    for (const inner of [new InStream(source), new AsyncInStream(source)]) {
      const outer = await new AsyncInStream(inner).open();
      await outer.atEof();
      await rejectsCode("EIO", outer[Symbol.asyncDispose](), "It failed");
    }
  });

  it("loses nothing to a read that timed out, when it stays in use", async () => {
    await using inner = await fedStream();
    const outer = await new AsyncInStream(inner, { autoClose: false, timeout: 1 }).open();
    await rejectsCode("ETIMEDOUT", outer.line());
    await outer.close();
    inner.feed("next\n");
    assertEquals(await inner.line(), "next");
  });

  it("may be a part of another, which goes on after it", async () => {
    const member = gzipSync("inside\n".repeat(50_000));
    const bytes = Uint8Array.from([...member, ...member, 0x21]);
    for (const parent of [new InMemory(bytes), new AsyncInStream(new InMemory(bytes))]) {
      await parent.open();
      for (const _ of [1, 2]) {
        await using input = await new InGzip(parent.take(member.length)).open();
        assertEquals(await input.line(), "inside");
      }
      assertEquals(await parent.readAllText(), "!");
      await parent.close();
    }
  });

  it("is cancelled with the outer stream, where closing it would wait", async () => {
    await using parent = await fedStream();
    const part = parent.take(10);
    await (await new InGzip(part).open()).cancel();
    assertEquals([part.cancelled, parent.active], [true, true]);
  });

  it("lets a timeout end the reading, though it never waits", async () => {
    const endless = new InStream({ readSync: (p) => p.length });
    await using outer = await new AsyncInStream(endless, { timeout: 20 }).open();
    await rejectsCode("ETIMEDOUT", outer.skip(1e12));
  });

  it("is EINVAL if it is an output stream, and the other way round", async () => {
    await rejectsCode("EINVAL", new AsyncInStream(new OutMemory() as never).open(), "A source");
    await rejectsCode("EINVAL", new OutGzip(new InMemory("") as never).open(), "A sink");
  });
});

describe("a stream as a sink", PURE, () => {
  it("is opened, flushed through and closed, at any depth", async () => {
    using memory = new OutMemory().open();
    const buffered = new OutStream(memory, { autoClose: false });
    const outer = await new AsyncOutStream(new AsyncOutStream(buffered)).open();
    await outer.put("a");
    assertEquals(memory.text(), "");
    await outer.flush();
    assertEquals(memory.text(), "a");
    await outer.put("b");
    await outer[Symbol.asyncDispose]();
    assertEquals([memory.text(), buffered.active], ["ab", false]);
  });

  it("stays open without autoClose, and is cancelled with the outer stream", async () => {
    const [lent, owned] = [new OutMemory(), new OutMemory()];
    await (await new AsyncOutStream(lent, { autoClose: false }).open()).cancel();
    await (await new AsyncOutStream(owned).open()).cancel();
    assertEquals([lent.active, owned.active, owned.cancelled], [true, false, true]);
  });

  it("passes on its failure to write or to close", async () => {
    await using full = await new AsyncOutStream(new OutMemory(1)).open();
    await full.put("ab");
    await rejectsCode("ENOSPC", full.flush(), "[<memory>]");
    const sink = { writeSync: () => 1, write: () => Promise.resolve(1), close: fail("EDQUOT") };
    for (const Outer of [AsyncOutStream, OutGzip]) {
      for (const inner of [new OutStream(sink), new AsyncOutStream(sink)]) {
        const outer = await new Outer(inner).open();
        await outer.put("a");
        await rejectsCode("EDQUOT", outer[Symbol.asyncDispose]());
      }
    }
  });
});

describe("a file inside a stream", FILES, () => {
  it("is written and read", async () => {
    using dir = tempDir();
    const text = "né\n".repeat(100_000);
    {
      await using out = await new AsyncOutStream(new OutFile(dir.file("a"))).open();
      await out.put(text);
    }
    await using input = await new AsyncInStream(new InFile(dir.file("a"))).open();
    assertEquals([await input.readAllText(), input.streamName], [text, dir.file("a")]);
  });
});

describe("the standard streams inside a stream", PROCESSES, () => {
  it("work, and stay open", async () => {
    const code = `
      await using input = await new p.AsyncInStream(p.pin).open();
      for (const to of [p.pout, p.perr]) {
        await using out = await new p.AsyncOutStream(to).open();
        await out.put(await input.line());
      }
      await input.close();
      p.pout.put(p.pin.active ? "!" : "closed");
      p.perr.put("?");`;
    assertEquals(await run(script(code), { input: "a\nb" }), { code: 0, out: "a!", err: "b?" });
  });
});
