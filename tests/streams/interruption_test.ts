// Loops that are cancelled, and calls that time out in the middle or deep inside other streams.
import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gzipSync } from "node:zlib";
import * as p from "../../mod.ts";
import { delay, fc, fromRaw, isOldDeno, PURE, raw, rejectsCode, throwsCode } from "../support.ts";
import { LAYERS, PARTS } from "./layers.ts";
import { runs } from "./reading_cases.ts";
import { fedStream } from "./steps.ts";

const ROWS = "row\n".repeat(1000);
const row = (input: p.Cursor) => input.line();
type Stream = p.AsyncInStream;
type Loop = (input: Stream, body: () => unknown) => Promise<unknown>;

const over = (items: (input: Stream) => AsyncIterable<unknown>): Loop => async (input, body) => {
  for await (const _ of items(input)) await body();
};
const ITERATORS: Record<string, Loop> = {
  lines: over((input) => input.lines()),
  split: over((input) => input.split("\n")),
  parseAll: over((input) => input.parseAll(row)),
};
const HANDLERS: Record<string, Loop> = {
  forEachLine: async (input, body) => await input.forEachLine(body),
  parseEach: async (input, body) => await input.parseEach(row, body),
};
const untilEof: Loop = async (input, body) => {
  while (!(input instanceof p.InStream ? input.eof : await input.atEof())) {
    await input.line();
    await body();
  }
};
const openRows = () => new p.AsyncInStream(new p.InMemory(ROWS)).open();
const openRowsSync = () => new p.InMemory(ROWS).open() as unknown as Stream;

describe("a loop", PURE, () => {
  for (const [name, loop] of Object.entries({ ...ITERATORS, ...HANDLERS, untilEof })) {
    const openers = name in HANDLERS ? [openRows] : [openRows, openRowsSync];

    it(`with ${name} is ECANCELED if a watchdog cancels while its body awaits`, async () => {
      for (const open of openers) {
        const input = await open();
        let rows = 0;
        const body = () => ++rows === 16 ? (setTimeout(() => input.cancel()), delay(5)) : undefined;
        await rejectsCode("ECANCELED", loop(input, body));
        assertEquals(rows, 16);
      }
    });

    it(`with ${name} ends quietly if its body closes the stream`, async () => {
      for (const open of openers) {
        const input = await open();
        let rows = 0;
        await loop(input, async () => (rows++, await delay(0), input.close(), input.cancel()));
        assertEquals(rows, 1);
      }
    });

    if (name === "untilEof") continue;
    it(`with ${name} is EBADF if the stream was closed before its first item`, async () => {
      for (const open of [openRows, openRowsSync]) {
        const input = await open();
        await input.close();
        await rejectsCode("EBADF", loop(input, () => {}), "before its loop");
      }
    });
  }

  it("ends quietly if a handler cancels before it awaits anything", async () => {
    for (const loop of Object.values(HANDLERS)) {
      const [later, now] = [await openRows(), openRowsSync()];
      let rows = 0;
      await loop(later, () => ++rows === 20 && later.cancel().then(() => delay(1)));
      await loop(now, () => ++rows === 40 && now.cancel());
      assertEquals([rows, await later.atEof()], [40, true]);
    }
  });

  it("ends quietly if a synchronous loop cancels its own stream, before or after an await", async () => {
    for (const isBefore of [true, false]) {
      const input = new p.InMemory(ROWS).open();
      let rows = 0;
      for (const _ of input.lines()) {
        if (isBefore) input.cancel();
        await delay(rows++);
        input.cancel();
      }
      assertEquals(rows, 1);
    }
  });

  it("is EBADF if a function returns it from inside a using block", () => {
    const rows = () => {
      using file = new p.InMemory(ROWS).open();
      return file.lines();
    };
    throwsCode("EBADF", () => [...rows()], "keep it open");
  });
});

describe("a call that consumes before it times out", PURE, () => {
  const CALLS: Record<string, [(input: Stream, out: p.OutMemory) => Promise<unknown>, unknown]> = {
    skip: [(input) => input.skip(4), 4],
    skipBytes: [(input) => input.skipBytes(4), undefined],
    skipToken: [(input) => input.skipToken("a-c;"), 4],
    skipUntil: [(input) => input.skipUntil("c;"), true],
    copyTo: [(input, out) => input.copyTo(out, 4), 4],
  };
  for (const [name, [call, result]] of Object.entries(CALLS)) {
    it(`gives the result of the whole when ${name} is tried again`, async () => {
      await using input = await fedStream({ timeout: 0 });
      using out = new p.OutMemory().open();
      for (const round of [1, 2]) {
        for (const piece of ["ab", "", "c"]) {
          input.feed(piece);
          await rejectsCode("ETIMEDOUT", call(input, out));
          assertEquals(await input.waitFor(0), name === "skipUntil" && piece === "c");
        }
        input.feed(";!");
        assertEquals([await call(input, out), await input.get(), input.tellx()], [
          result,
          "!",
          5 * round,
        ]);
      }
      assertEquals(out.text(), name === "copyTo" ? "abc;abc;" : "");
    });
  }

  it("starts anew for another count, as a program that works out the rest asks for", async () => {
    await using input = await fedStream({ timeout: 0 });
    input.feed("ab");
    await rejectsCode("ETIMEDOUT", input.skipBytes(4));
    input.feed("cdefgh!");
    await input.skipBytes(4 - input.tellx());
    await input.skipBytes(4);
    assertEquals(await input.get(), "!");
  });

  it("counts nothing of a parser that timed out", async () => {
    await using input = await fedStream({ timeout: 0 });
    input.feed("ab");
    await rejectsCode("ETIMEDOUT", input.parse((cursor) => cursor.skipBytes(4)));
    await input.readBytes(2);
    const skipping = input.skip(4);
    input.feed("cdef!");
    assertEquals([await skipping, await input.get()], [4, "!"]);
  });
});

/** Opens `layers` inside each other with `await using`, and runs `read` on the innermost. */
async function inside(
  parent: Stream,
  layers: string[],
  sizes: number[],
  read: (input: Stream) => unknown,
) {
  if (layers.length === 0) return await read(parent);
  const part = await LAYERS[layers[0]].open(
    parent,
    sizes[0],
    layers.length,
    { timeout: parent.timeout } as never,
  );
  if (part instanceof p.InStream) {
    using _ = part;
    return await inside(part, layers.slice(1), sizes.slice(1), read);
  }
  part.timeout = parent.timeout ?? -1;
  await using _ = part;
  return await inside(part, layers.slice(1), sizes.slice(1), read);
}

/** The bytes of a text inside `layers`, and the size of what each holds. */
function wireOf(layers: string[]) {
  const contents = [raw(Array.from({ length: 200 }, (_, n) => n * n).join()) as Uint8Array];
  for (let depth = 1; depth <= layers.length; depth++) {
    contents.unshift(LAYERS[layers.at(-depth)!].write(contents[0], depth));
  }
  return { wire: contents[0], sizes: contents.slice(1).map(({ length }) => length) };
}

const nests = (...names: string[]) =>
  fc.tuple(
    fc.constantFrom(...Object.keys(PARTS)),
    fc.array(fc.constantFrom(...names), { maxLength: 4 }),
  )
    .map(([first, rest]) => [first, ...rest]);
const READS = [
  (input: Stream) => input.readAll(),
  (input: Stream) => input.copyTo(p.pnull),
  (input: Stream) => input.skip(Infinity),
  () => {},
];

describe("streams inside each other, each in a using block,", PURE, () => {
  it("throw one plain ETIMEDOUT for a stall after two timeouts at most, and stay in step", {
    ignore: isOldDeno,
  }, async () => {
    const cases = fc.tuple(
      nests(...Object.keys(PARTS)),
      fc.constantFrom(...READS),
      fc.double({ min: 0, max: 0.4, noNaN: true }),
    );
    await fc.assert(
      fc.asyncProperty(cases, async ([layers, read, share]) => {
        const { wire, sizes } = wireOf(layers), cut = Math.floor(share * wire.length);
        const { readable, writable } = new TransformStream<Uint8Array>({}, {}, {
          highWaterMark: 9,
        });
        const writer = writable.getWriter();
        await using root = await new p.AsyncInStream(readable, { timeout: 1000, binary: true })
          .open();
        writer.write(wire.subarray(0, cut));
        const timeouts = await countTimeouts(
          rejectsCode("ETIMEDOUT", Promise.resolve().then(() => inside(root, layers, sizes, read))),
        );
        assertLess(timeouts, 3);
        writer.write(wire.subarray(cut));
        writer.write(raw("next\n"));
        assertEquals(await root.line(), "next");
      }),
      runs(150),
    );
  });

  it("do so also with wrappers among them", { ignore: isOldDeno }, async () => {
    for (
      const layers of [["take", "InGzip"], ["take", "InGzip", "take"], [
        "takeChunks",
        "wrapper",
        "take",
        "InGzip",
      ]]
    ) {
      const { wire, sizes } = wireOf(layers);
      const source = new ReadableStream({ start: (queue) => queue.enqueue(wire.subarray(0, 99)) });
      await using root = await new p.AsyncInStream(source, { timeout: 1000 }).open();
      const reading = Promise.resolve().then(() => inside(root, layers, sizes, READS[0]));
      assertLess(await countTimeouts(rejectsCode("ETIMEDOUT", reading)), 3);
    }
  });

  it("throw one plain ENODATA for input that is cut off", async () => {
    const cases = fc.tuple(
      nests(...Object.keys(LAYERS)),
      fc.constantFrom(...READS),
      fc.double({ min: 0, max: 0.4, noNaN: true }),
      fc.boolean(),
    );
    await fc.assert(
      fc.asyncProperty(cases, async ([layers, read, share, isSync]) => {
        const { wire, sizes } = wireOf(layers);
        const memory = new p.InMemory(wire.subarray(0, share * wire.length), { binary: true });
        const root =
          await (isSync ? memory as never : new p.AsyncInStream(memory, { binary: true })).open();
        await rejectsCode("ENODATA", inside(root, layers, sizes, read));
        await root.close();
      }),
      runs(400),
    );
  });
});

/** Runs `work` under a fake clock, which moves to the next timer whenever all is at rest. */
async function countTimeouts(work: Promise<unknown>) {
  const real = { setTimeout, clearTimeout }, timers = new Set<() => void>();
  Object.assign(globalThis, {
    setTimeout: (ring: () => void) => (timers.add(ring), ring),
    clearTimeout: (ring: () => void) => timers.delete(ring),
  });
  let isDone = false, count = 0;
  work.finally(() => isDone = true).catch(() => {});
  try {
    for (let turns = 1; !isDone; turns++) {
      await new Promise((resolve) => setImmediate(resolve));
      assert(turns < 1e5, "It hangs");
      if (turns % 5 > 0 || timers.size === 0) continue;
      count++;
      for (const ring of [...timers]) timers.delete(ring) && ring();
    }
  } finally {
    Object.assign(globalThis, real);
  }
  return (await work, count);
}

describe("a wrapper around a sub-stream", PURE, () => {
  it("has its own timeout in place of one that the part inherited, and can try again", async () => {
    const packed = fromRaw(gzipSync("text\n"));
    for (const autoClose of [true, false]) {
      const { readable, writable } = new TransformStream<Uint8Array>();
      const writer = writable.getWriter();
      await using root = await new p.AsyncInStream(readable, { timeout: 1 }).open();
      const part = root.take(packed.length);
      await using input = await new p.InGzip(part, { timeout: 30, autoClose }).open();
      await rejectsCode("ETIMEDOUT", input.line(), "after 30 ms");
      input.timeout = 60_000;
      writer.write(raw(packed));
      assertEquals(await input.readAllText(), "text\n");
    }
  });

  it("is still bound by that timeout if it has none of its own", async () => {
    await using root = await fedStream({ timeout: 1 });
    await rejectsCode("ETIMEDOUT", new p.InGzip(root.take(9)).use((input) => input.line()));
  });
});
