import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  AsyncOutStream,
  type Builder,
  LogFile,
  type NumberOf,
  type NumberType,
  OutMemory,
  OutStream,
  PString,
} from "../../mod.ts";
import {
  delay,
  FILES,
  fromUtf8,
  PROCESSES,
  PURE,
  rejectsCode,
  run,
  script,
  tempDir,
  throwsCode,
} from "../support.ts";

async function collector() {
  const writes: string[] = [];
  const write = (p: Uint8Array) => (writes.push(fromUtf8(p)), Promise.resolve(p.length));
  return { writes, out: await new AsyncOutStream({ write }).open() };
}

describe("a message", PURE, () => {
  it("gives one builder to every function inside it, and runs the head after the body", async () => {
    const { out: later } = await collector();
    for (const out of [new OutMemory().open(), later]) {
      const seen: [string, Builder][] = [];
      await out.putMessage((outer) => {
        seen.push(["message", outer]);
        outer.putFrame((_, out) => seen.push(["head", out]), (out) => seen.push(["body", out]));
      });
      assertEquals(seen.map(([name]) => name), ["message", "body", "head"]);
      assertEquals(new Set(seen.map(([, builder]) => builder)).size, 1);
      await out.close();
    }
  });

  it("refuses a flush, seek or close inside it, and the stream goes on", () => {
    using out = new OutMemory({ bufSize: 100 }).open();
    out.put("kept");
    const calls = [
      () => out.flush(),
      () => out.seek(0),
      () => out.close(),
      () => out.cancel(),
      () => out.open(),
      () => out.active = false,
    ];
    for (const call of calls) {
      throwsCode("EINVAL", () => out.putMessage(() => (out.put("lost"), call())), "inside put");
      throwsCode("EINVAL", () => out.putFrame(call, "lost"), "inside put");
    }
    assertEquals([out.text(), out.active, out.cancelled], ["kept", true, false]);
  });

  it("refuses any call on an asynchronous stream itself", async () => {
    const { out, writes } = await collector();
    const calls = [
      () => out.put("a"),
      () => out.putEol(),
      () => out.write(Uint8Array.of(1)),
      () => out.putNumbers("u8", [1]),
      () => out.putFrame("u8", "a"),
      () => out.putMessage(() => {}),
      () => out.flush(),
      () => out.seek(0),
      () => out.close(),
      () => out.open(),
    ];
    for (const call of calls) {
      const build = (builder: Builder) => void (builder.put("lost"), call());
      await rejectsCode("EINVAL", out.putMessage(build), "the builder that it is given");
    }
    await out.put("kept");
    await out.close();
    assertEquals(writes, ["kept"]);
  });

  it("is ECANCELED if the stream's signal aborts inside it", async () => {
    const controller = new AbortController();
    const out = await new AsyncOutStream(new WritableStream(), controller).open();
    await rejectsCode("ECANCELED", out.putMessage((out) => (controller.abort(), out.put("a"))));
    await out.close();
  });

  it("refuses a function that returns a promise, and none of its output is ever written", async () => {
    const { out: later, writes } = await collector();
    using memory = new OutMemory().open();
    const slow = async (out: Builder) => {
      out.put("before");
      await delay(0);
      out.put("after");
    };
    for (const build of [slow, (out: Builder) => (out.put("before"), Promise.resolve())]) {
      const head = (_: number, out: Builder) => build(out);
      throwsCode("EINVAL", () => memory.putMessage(build), "promise");
      throwsCode("EINVAL", () => memory.putFrame("u8", build), "promise");
      await rejectsCode("EINVAL", later.putMessage(build), "promise");
      await rejectsCode("EINVAL", later.putFrame("u8", build), "promise");
      await rejectsCode("EINVAL", later.putFrame(head, "body"), "promise");
    }
    await delay(5);
    await later.close();
    assertEquals([memory.text(), writes], ["", []]);
  });

  it("takes its builder back from an asynchronous stream, even for a later message", async () => {
    const { out, writes } = await collector();
    let kept: Builder;
    await out.putMessage((builder) => void (kept = builder).put("a"));
    throwsCode("EINVAL", () => kept.putByte(1), "after its call");
    await rejectsCode("EINVAL", out.putMessage(() => kept.put("b")), "after its call");
    await out.close();
    assertEquals(writes, ["a"]);
  });

  it("lets what it throws out unchanged, and may write to another stream", async () => {
    const [{ out }, other] = [await collector(), await collector()];
    const thrown = new RangeError("mine");
    const build = () => {
      other.out.put("trace");
      throw thrown;
    };
    assertStrictEquals(await assertRejects(() => out.putMessage(build), RangeError), thrown);
    await Promise.all([out.close(), other.out.close()]);
    assertEquals([out.error, other.writes], [undefined, ["trace"]]);
  });

  it("is not sent in part by a stream whose bytes turn urgent inside it", async () => {
    const writes: string[] = [];
    class Eager extends AsyncOutStream {
      protected override get isUrgent() {
        return true;
      }
      poke = () => this.sendIfUrgent();
    }
    const write = (p: Uint8Array) => (writes.push(fromUtf8(p)), Promise.resolve(p.length));
    await using out = await new Eager({ write }).open();
    await out.putMessage((builder) => (builder.put("a"), out.poke(), builder.put("b")));
    assertEquals(writes, ["ab"]);
  });

  it("names a bad argument", () => {
    using out = new OutMemory().open();
    throwsCode("EINVAL", () => out.putMessage("text" as never), "a function, not string");
    throwsCode("EINVAL", () => out.putFrame("f32be", "a"), "an integer type, not f32be");
    throwsCode("EINVAL", () => out.putFrame("u24" as never, "a"), "not u24");
    throwsCode("EINVAL", () => out.putFrame("u8", 5 as never), "not number");
    throwsCode("EINVAL", () => out.putFrame("i8", "x".repeat(128)), "128 bytes is too long");
    out.putFrame("u8", new PString("é"));
    assertEquals(out.text(), "\x02é");
    throwsCode("EBADF", () => new OutMemory().putFrame("u8", "a"));
  });

  it("leaves a released subclass its own putNumber and putMessage", () => {
    class Counting extends OutStream {
      count = 0;
      override putNumber<T extends NumberType>(type: T, value: NumberOf<T>): void {
        this.count++;
        super.putNumber(type, value);
      }
      override putMessage(): never {
        throw new Error("unrelated");
      }
    }
    using out = new Counting({ writeSync: (p) => p.length }).open();
    out.putNumber("u8", 1);
    out.putFrame("u8", "a");
    assertEquals([out.count, out.tell()], [1, 3]);
  });
});

describe("unsent", PURE, () => {
  it("counts what is buffered, what is being written, and what waits behind a seek", async () => {
    const takes: (() => void)[] = [];
    const write = (p: Uint8Array) =>
      new Promise<number>((resolve) => takes.push(() => resolve(Math.min(p.length, 4))));
    const out = new AsyncOutStream({ write });
    assertEquals(out.unsent, 0);
    await out.open();
    await out.put("ÅÅÅ");
    const calls = [out.flush(), out.seek(6), out.put("abc"), out.close()];
    for (const left of [9, 5, 3]) {
      await delay(0);
      assertEquals(out.unsent, left);
      takes.shift()!();
    }
    await Promise.all(calls);
    assertEquals(out.unsent, 0);
  });
});

describe("a LogFile", FILES, () => {
  it("writes a message when it ends, and not before", () => {
    using dir = tempDir();
    using log = new LogFile(dir.file("log"), { eol: "\n" }).open();
    log.putMessage((out) => {
      out.putLine("one");
      out.write(new Uint8Array(100_000));
      assertEquals(Deno.statSync(log.fileName).size, 0);
    });
    assertEquals(Deno.statSync(log.fileName).size, 100_004);
  });
});

describe("a message on pout", PROCESSES, () => {
  it("is dropped if the process exits inside it, and what came before is not", async () => {
    const code = `p.pout.put("kept"); p.pout.putMessage((out) => (out.put("lost"), Deno.exit()));`;
    assertEquals(await run(script(code)), { code: 0, out: "kept", err: "" });
  });

  it("may read pin, and be written by an exit handler", async () => {
    const { out, err } = await run(
      script(`p.pout.put("a");
        p.pout.putMessage((out) => (out.put("b"), out.put(p.pin.line())));
        addEventListener("unload", () => p.pout.putFrame((n) => p.pout.putf("%d", n), "de"));`),
      { input: "c\n" },
    );
    assert(err === "", err);
    assertEquals(out, "abc2de");
  });
});
