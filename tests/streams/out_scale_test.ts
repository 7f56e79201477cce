// Output under load. Work is counted in the calls that the stream makes of itself and its sink.
import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncOutStream, OutMemory, type StreamError } from "../../mod.ts";
import { isLong, PROCESSES, PURE, run, script } from "../support.ts";

const CALLS = 20_000;

/** Counts every time that a waiting call is tried. */
class Counting extends AsyncOutStream {
  tries = 0;

  protected override call<T>(attempt: () => T | undefined): Promise<T> {
    return super.call(() => (this.tries++, attempt()));
  }
}

function fileSink() {
  const file = new OutMemory().open();
  return {
    file,
    writes: 0,
    write(p: Uint8Array) {
      this.writes++;
      return Promise.resolve(file.write(p));
    },
    seekSync: (offset: number, whence: number) => file.seekx(offset, whence as 0),
  };
}

const many = <T>(make: (n: number) => T) => Array.from({ length: CALLS }, (_, n) => make(n));

describe("any number of overlapping calls", PURE, () => {
  const WAYS: Record<string, (out: AsyncOutStream, line: string) => Promise<unknown>[]> = {
    "putLine with flushEol": (out, line) => [(out.flushEol = true, out.putLine(line))],
    "putLine and flush": (out, line) => [out.putLine(line), out.flush()],
    "seekx and putLine": (out, line) => [out.seekx(0, 2), out.putLine(line)],
  };
  for (const [name, calls] of Object.entries(WAYS)) {
    it(`are each tried a few times, for ${name}`, async () => {
      const sink = fileSink();
      const out = await new Counting(sink, { eol: "\n" }).open();
      await Promise.all([...many((n) => calls(out, `${n}`)).flat(), out.close()]);
      assertEquals(sink.file.text(), many((n) => `${n}\n`).join(""));
      assertLess(out.tries, 8 * CALLS);
      assertLess(sink.writes, CALLS + 1);
    });
  }

  it("each wait on a few promises behind seeks", async () => {
    const sink = fileSink();
    const out = await new AsyncOutStream(sink, { bufSize: 0 }).open();
    const { then } = Promise.prototype;
    let reactions = 0;
    Promise.prototype.then = function (this: Promise<unknown>, ...args: never[]) {
      return reactions++, then.apply(this, args as never);
    } as typeof then;
    try {
      await Promise.all(many((n) => [out.seekx(CALLS - 1 - n), out.putByte(n & 255)]).flat());
    } finally {
      Promise.prototype.then = then;
    }
    await out.close();
    assertEquals([...sink.file.bytes()].reverse(), many((n) => n & 255));
    assertLess(reactions, 40 * CALLS);
  });

  it("fail together with no promise that is rejected before it has a handler", async () => {
    const out = await new AsyncOutStream({ write: () => Promise.reject(new Error("gone")) }).open();
    const calls = [out.put("a"), ...many(() => out.flush())];
    const { reject } = Promise;
    let unhandled = 0;
    Promise.reject = (reason) => (unhandled++, reject.call(Promise, reason) as Promise<never>);
    const outcomes = await Promise.allSettled(calls);
    Promise.reject = reject;
    assertEquals([outcomes.at(-1)!.status, unhandled], ["rejected", 0]);
    await out.close();
  });

  it("time out together on a sink that is stuck", async () => {
    const stuck = { write: () => new Promise<number>(() => {}), seekSync: () => 0 };
    const out = await new AsyncOutStream(stuck, { timeout: 5, flushEol: true }).open();
    const calls = [...many(() => out.putLine("a")), ...many(() => out.flush())];
    calls.push(...many((n) => n & 1 ? out.put("a") : out.seekx(0).then(() => {})));
    const codes = calls.map((call) => call.catch((error: StreamError) => error.code));
    assertEquals(new Set(await Promise.all(codes)), new Set(["ETIMEDOUT"]));
    await out.close();
  });
});

describe("the memory of an idle output", { ...PROCESSES, ignore: !isLong }, () => {
  /** The bytes of heap and arrays for each of `count` open streams that `use` has used. */
  async function held(count: number, use: string) {
    const code = `
      const sink = { write: async (p) => p.length, writeSync: (p) => p.length };
      const used = async () => {
        for (let i = 0; i < 3; i++) gc(), await new Promise((resolve) => setTimeout(resolve, 5));
        return process.memoryUsage().heapUsed + process.memoryUsage().external;
      };
      const make = async () => { ${use}; return out; };
      const kept = [await make()];
      const before = await used();
      while (kept.length <= ${count}) kept.push(await make());
      console.log((await used() - before) / ${count}, kept.length);`;
    const { out, err } = await run(script(code, "--v8-flags=--expose-gc"));
    assertEquals(err, "");
    return parseFloat(out);
  }
  const ASYNC = "const out = await new p.AsyncOutStream(sink).open();";
  const HUGE = `await out.putNumber("u8", 1);
    await out.putMessage((out) => (out.put("x".repeat(6e6)), out.putNumber("u8", 1)));`;

  it("is little after short lines", async () => {
    const use = `for (let i = 0; i < 5; i++) await out.putLine("line " + i), await out.flush()`;
    assertLess(await held(500, ASYNC + use), 4096);
  });

  it("is as little after bulk output or one huge call, if it is asynchronous", async () => {
    const bulk = `for (let i = 0; i < 300; i++) await out.putLine("x".repeat(999));`;
    assertLess(await held(200, `${ASYNC} ${bulk} await out.flush()`), 8192);
    assertLess(await held(20, ASYNC + HUGE), 32_768);
  });

  it("is no more than a buffer after one huge call, even one that failed", async () => {
    const open = "const out = new p.OutStream(sink).open();";
    const failed = `try { out.putFrame("u8", "x".repeat(6e6)) } catch { /* Too long */ }`;
    assertLess(await held(20, open + HUGE), 200_000);
    assertLess(await held(20, open + failed), 200_000);
  });
});
