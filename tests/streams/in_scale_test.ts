// Input under load. Work is counted in tries, runs and bytes.
import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  AsyncInStream,
  type Cursor,
  InStream,
  IO_EOF,
  OutMemory,
  type StreamError,
} from "../../mod.ts";
import {
  delay,
  isLong,
  PROCESSES,
  PURE,
  rejectsCode,
  ROOT,
  run,
  script,
  throwsCode,
  utf8,
} from "../support.ts";
import { channel, fedStream } from "./steps.ts";

const CALLS = 10_000;
const many = <T>(make: (n: number) => T) => Array.from({ length: CALLS }, (_, n) => make(n));
const field = (input: Cursor) => input.readUntil("\n");

async function codesOf(calls: Promise<unknown>[]) {
  const codes = calls.map((call) => call.catch((error: StreamError) => error.code));
  return [...new Set(await Promise.all(codes))];
}

/** The methods of an array whose time may grow with its length. */
const WALKS = ["shift", "unshift", "splice", "slice", "indexOf", "includes", "filter", "findIndex"];

/** Has the methods of `prototype` call `note` first, until the result is disposed of. */
function spy<T extends object>(prototype: T, names: PropertyKey[], note: (self: T) => void) {
  const real = Object.fromEntries(names.map((name) => [name, Reflect.get(prototype, name)]));
  for (const name of names) {
    Reflect.set(prototype, name, function (this: T, ...args: unknown[]) {
      return note(this), Reflect.apply(Reflect.get(real, name) as () => unknown, this, args);
    });
  }
  return { [Symbol.dispose]: () => void Object.assign(prototype, real) };
}

/** Counts every time that a waiting call is tried. */
class Counting extends AsyncInStream {
  tries = 0;

  protected override call<T>(
    attempt: (...args: never[]) => T | undefined,
    patience?: { timeout: number; otherwise: T },
  ): Promise<T> {
    return super.call((...args: never[]) => (this.tries++, attempt(...args)), patience);
  }
}

describe("any number of overlapping reads", PURE, () => {
  it("time out together, and lose nothing", async () => {
    await using input = await fedStream({ timeout: 5 });
    input.feed("par");
    const calls = many((n) =>
      n % 3 === 0 ? input.line() : n % 3 === 1 ? input.parse(field) : input.frame(9, field)
    );
    assertEquals(await codesOf(calls), ["ETIMEDOUT"]);
    input.feed("tial\n");
    assertEquals(await input.line(), "partial");
  });

  it("end together at an abort, a close or a failure", async () => {
    for (const ending of ["abort", "close", "fail"]) {
      await using input = await fedStream();
      const controller = new AbortController();
      const codes = codesOf(many(() => input.parse(field, { signal: controller.signal })));
      if (ending === "abort") controller.abort();
      else if (ending === "close") await input.close();
      else input.feed(new Error("gone"));
      assertEquals(await codes, [ending === "fail" ? "EIO" : "ECANCELED"]);
    }
  });

  const WAYS: Record<string, (input: AsyncInStream, signal: AbortSignal) => Promise<string>> = {
    "line": (input) => input.line(),
    "parse with one signal": (input, signal) => input.parse(field, { signal, timeout: 60_000 }),
    "copyTo": async (input) => {
      using out = new OutMemory().open();
      await input.copyTo(out, 6);
      return out.text().trimEnd();
    },
    "seekx and line": (input) => (input.seekx(0, 1), input.line()),
  };
  for (const [name, call] of Object.entries(WAYS)) {
    it(`each cost a few tries, promises and steps along a list, for ${name}`, async () => {
      const lines = many((n) => `${n}`.padStart(5, "0"));
      let next = 0, listeners = 0, reactions = 0, steps = 0;
      const read = (p: Uint8Array) => (p.set(utf8(lines[next++] + "\n")), Promise.resolve(6));
      await using input = await new Counting({ read }).open();
      const { signal } = new AbortController();
      signal.addEventListener = () => void listeners++;
      {
        using _then = spy(Promise.prototype, ["then"], () => reactions++);
        using _walks = spy(Array.prototype, WALKS, (list) => steps += list.length);
        // A walk from the start of a set also passes over what was deleted.
        using _sets = spy(Set.prototype, [Symbol.iterator, "values"], (set) => steps += set.size);
        assertEquals(await Promise.all(many(() => call(input, signal))), lines);
      }
      assertLess(steps, 100 * CALLS);
      assertLess(input.tries, 8 * CALLS);
      assertLess(reactions, 20 * CALLS);
      // To add a listener, a runtime goes through those that are there.
      assertLess(listeners, 2);
    });
  }
});

describe("a timeout", PURE, () => {
  it("is not put off for ever by a flood from a source that never waits", async () => {
    const CALLS: ((input: AsyncInStream) => Promise<unknown>)[] = [
      (input) => input.skipLine(),
      (input) => input.skip(2 ** 50),
      (input) => input.line(),
      (input) => input.take(2 ** 50).skipUntil("\n"),
      (input) => input.parse((cursor) => cursor.skipUntil("\n")),
    ];
    for (const call of CALLS) {
      let reads = 0;
      const read = (p: Uint8Array) =>
        Promise.resolve(++reads < 5e6 ? p.fill(97, 0, 16) && 16 : null);
      await using input = await new AsyncInStream({ read }, { timeout: 5 }).open();
      await rejectsCode("ETIMEDOUT", call(input));
    }
  });
});

describe("a call that is given up", PURE, () => {
  it("is ECANCELED with the others of its signal, though its message is at hand", async () => {
    await using input = await fedStream();
    const controller = new AbortController();
    const options = { signal: controller.signal };
    input.feed("one\n");
    const calls = [
      input.parse((cursor) => [field(cursor), field(cursor)], options),
      input.parse(field, options),
    ];
    await delay(1);
    controller.abort();
    assertEquals(await codesOf(calls), ["ECANCELED"]);
    assertEquals(await input.line(), "one");
  });

  it("is an error, and no empty line, when onStatus closes the stream at its end", async () => {
    const closing = <T extends InStream | AsyncInStream>(stream: T) =>
      Object.assign(stream, {
        onStatus: (_: unknown, code: number) => code === IO_EOF && stream.close(),
      });
    const CALLS: ((input: InStream) => unknown)[] = [
      (input) => input.line(),
      (input) => input.rawLine(),
      (input) => input.token("a-z"),
      (input) => input.readAll(),
      (input) => input.lines().next(),
      (input) => input.forEachLine(() => {}),
      (input) => input.parse((cursor) => cursor.line()),
    ];
    for (const call of CALLS) {
      using pipe = closing(new InStream(channel(utf8("first\nlast"), null))).open();
      assertEquals(pipe.line(), "first");
      throwsCode("EBADF", () => call(pipe));
      await using web = await closing(new AsyncInStream(new Response("first\nlast").body!)).open();
      assertEquals(await web.line(), "first");
      await rejectsCode("ECANCELED", call(web as never) as Promise<unknown>);
    }
  });
});

describe("an asynchronous parser of large messages", PURE, () => {
  for (const canSeek of [true, false]) {
    it(`reads at most two messages ahead of a ${canSeek ? "file" : "channel"}`, async () => {
      const message = utf8(`${"x".repeat(109)}\n`.repeat(10_000));
      const size = 30 * message.length;
      let at = 0, count = 0;
      const read = (p: Uint8Array) => {
        const piece = message.subarray(at % message.length).subarray(
          0,
          Math.min(p.length, size - at),
        );
        p.set(piece);
        at += piece.length;
        return Promise.resolve(piece.length || null);
      };
      const source = { read, ...canSeek && { seekSync: () => at } };
      await using input = await new AsyncInStream(source).open();
      const parser = (cursor: Cursor) => {
        for (let i = 0; i < 10_000; i++) cursor.skipLine();
      };
      for await (const _ of input.parseAll(parser)) {
        // A consumer that is slow gives the stream time to run ahead.
        if (++count % 10 === 0) await delay(5);
        assert(at - input.tellx() <= 2 * message.length, `${at - input.tellx()} bytes are held`);
      }
      assertEquals(count, 30);
    });
  }
});

describe("a piece that is copied as the manual says", PROCESSES, () => {
  it("does not keep the text around it", async () => {
    const [, copy] = /copy them with\s+`(.*?)`/.exec(
      Deno.readTextFileSync(`${ROOT}docs/reading.md`),
    )!;
    const code = `
      const used = () => (gc(), gc(), Deno.memoryUsage().heapUsed + Deno.memoryUsage().external);
      const text = "a-piece-of-some-length ".padEnd(5000).repeat(2000);
      const input = new p.InMemory(text).open();
      const [kept, before] = [[], used()];
      for (let piece; piece = input.token("!-z"); input.skipToken(" ")) kept.push(${copy});
      console.log((used() - before) / input.tellx(), kept.length, kept[0], text.length);`;
    const { out, err } = await run(script(code, "--v8-flags=--expose-gc"));
    const [share, count, first] = out.split(" ");
    assertEquals([err, count, first], ["", "2000", "a-piece-of-some-length"]);
    assertLess(Number(share), 0.1);
  });
});

describe("the memory of an idle input", { ...PROCESSES, ignore: !isLong }, () => {
  const USES = {
    "a line": "await input.line()",
    "a line that was too long": "try { await input.line(5e6) } catch { await input.skipLine() }",
    "a message": "await input.parse((cursor) => { while (cursor.readBytes(1e3)[999] !== 10); })",
    "a frame": "await input.frame(6e6, () => {})",
    "a look ahead": "await input.peekBytes(6e6); await input.skip(6e6)",
    "a line of a stream that it lent":
      "const child = input.take(6e6); await child.line(); await child.close()",
    "bulk": "await input.copyTo(p.pnull, 6e6)",
  };
  for (const kind of ["InStream", "AsyncInStream"]) {
    it(`is at most 512 KiB for an ${kind}, whatever it once read`, async () => {
      const code = `
        const huge = new Uint8Array(6e6).fill(97).fill(10, -1);
        const source = (rest) => {
          const readSync = (p) => {
            const piece = rest.length > 0 ? rest.subarray(0, p.length) : Uint8Array.of(97, 10);
            rest = rest.subarray(piece.length);
            return p.set(piece), piece.length;
          };
          return ${kind === "InStream" ? "{ readSync }" : "{ read: async (p) => readSync(p) }"};
        };
        const used = async () => {
          // The process keeps the buffer of the last stream that closed. So let that be the same.
          { using last = new p.InMemory(huge).open(); last.line(); }
          for (let i = 0; i < 3; i++) gc(), await new Promise((resolve) => setTimeout(resolve, 1));
          return process.memoryUsage().heapUsed + process.memoryUsage().external;
        };
        const uses = { ${
        Object.entries(USES).map(([name, use]) => `"${name}": async (input) => { ${use} }`)
      } };
        const kept = [];
        let before = await used();
        for (const [name, use] of Object.entries(uses)) {
          for (let i = 0; i < 4; i++) await use(kept[kept.length] = await new p.${kind}(source(huge)).open());
          const after = await used();
          console.log(name + ":" + Math.round((after - before) / 4));
          before = after;
        }
        for (const input of kept) if (await input.line() !== "a") throw new Error("Misread");`;
      const { out, err } = await run(script(code, "--v8-flags=--expose-gc"));
      assertEquals(err, "");
      const sizes = out.trimEnd().split("\n");
      assertEquals(sizes.length, Object.keys(USES).length);
      assertEquals(sizes.filter((line) => !(Number(line.split(":")[1]) <= 512 * 1024)), []);
    });
  }
});
