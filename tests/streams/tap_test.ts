// Taps, against the same calls on a whole array with no tap.
import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { createHash } from "node:crypto";
import * as p from "../../mod.ts";
import { fc, FILES, fromRaw, PURE, raw, rejectsCode, tempDir, throwsCode } from "../support.ts";
import { join, PARTS } from "./layers.ts";
import { anyCase, bufSizes, cuts, runs } from "./reading_cases.ts";
import {
  asyncFile,
  failingPipe,
  memory,
  persist,
  stallingChannel,
  type Stream,
} from "./reading_runs.ts";
import { channel, fedStream } from "./steps.ts";

/** Begins a tap, and returns what ends it and gives all that it was shown. */
function watch(stream: { tap: p.InStream["tap"] }) {
  let seen = "";
  const tap = stream.tap((bytes) => seen += fromRaw(bytes));
  return Object.assign(() => (tap.end(), seen), { soFar: () => seen });
}

describe("a tap on input", PURE, () => {
  it("shows just the bytes between the offsets at its start and its end, however they are cut", async () => {
    const spans = fc.array(fc.tuple(fc.nat(9), fc.nat(9)), { maxLength: 2 });
    await fc.assert(
      fc.asyncProperty(anyCase({ isWide: true }), spans, async (given, some) => {
        const calls = given.calls.filter(([name]) => !/^(seek|putBack)/.test(name));
        const spans = [[0, 99], ...some];
        using whole = memory(given, 4096);
        const offsets = [0];
        for (const call of calls) await persist(whole, call), offsets.push(whole.tellx());
        const at = (step: number) => offsets[Math.min(step, calls.length)];
        const expected = spans.map(([from, count]) =>
          fromRaw(given.data.subarray(at(from), at(from + count)))
        );

        const stalling = await stallingChannel(given);
        const streams: Stream[] = [
          memory(given, given.bufSize),
          failingPipe(given),
          await asyncFile(given),
          stalling.stream,
        ];
        for (const stream of streams) {
          const taps = new Map<number, ReturnType<typeof watch>>();
          for (let step = 0; step <= calls.length; step++) {
            for (const [n, [from, count]] of spans.entries()) {
              if (from === step) taps.set(n, watch(stream));
              if (from + count === step) taps.get(n)!();
            }
            if (step < calls.length) await persist(stream, calls[step], stalling.resume);
          }
          await stream.close();
          assertEquals(spans.map((_, n) => taps.get(n)?.soFar() ?? ""), expected);
        }
      }),
      runs(500),
    );
  });

  it("shows what a sub-stream consumes of its parent, and inside it what that gives", async () => {
    const cases = fc.record({
      layer: fc.constantFrom(...Object.values(PARTS)),
      size: fc.oneof(fc.nat(40), fc.constant(3000)),
      wanted: fc.nat(50),
      ending: fc.constantFrom("close", "cancel", "parent"),
      isAsync: fc.boolean(),
      bufSize: bufSizes,
      cuts,
    });
    await fc.assert(
      fc.asyncProperty(cases, async ({ layer, size, wanted, ending, isAsync, bufSize, cuts }) => {
        const content = Uint8Array.from({ length: size }, (_, n) => 48 + n * n % 61);
        const part = layer.write(content, 0), data = join("head", part, "next");
        const pieces = [];
        for (let at = 0, n = 0; at < data.length; n++) {
          pieces.push(data.subarray(at, at += cuts[n % cuts.length] + 1));
        }
        const pipe = channel(...pieces, null), options = { bufSize, binary: true };
        const parent = await (isAsync
          ? new p.AsyncInStream(pipe as never, options)
          : new p.InStream(pipe, options) as never).open();
        await parent.expect("head");
        const outer = watch(parent), child = await layer.open(parent, size, 0, options);
        const inner = watch(child), count = await child.skip(wanted);
        if (ending !== "parent") {
          await child[ending as "close"]();
        }
        const end = parent.tellx();
        if (ending === "close") {
          assertEquals(end, 4 + part.length);
        }
        if (ending === "parent") {
          await parent.close();
        }
        assertEquals([outer(), inner()], [
          fromRaw(data.subarray(4, end)),
          fromRaw(content.subarray(0, count)),
        ]);
        await parent.close();
      }),
      runs(600),
    );
  });

  it("does not show a peek, a parser that failed, or a character that was put back", () => {
    using input = new p.InMemory("abcdéfgh", { bufSize: 1 }).open();
    const seen = watch(input);
    input.peek(8);
    throwsCode("ENODATA", () => input.parse((cursor) => cursor.readBytes(99)));
    input.parse((cursor) => (cursor.skip(6), cursor.seekx(4)));
    input.get();
    input.putBack();
    assertEquals(seen(), "abcd");
  });

  it("does not show the late LF of a line that was read before it began", () => {
    using input = new p.InStream(channel(raw("head\r"), raw("\nbody\r"), raw("\nnext"))).open();
    input.line();
    const seen = watch(input);
    assertEquals([input.line(), seen()], ["body", "body\r\n"]);
  });

  it("is EINVAL for a seek, inside a parser, and while a read is pending", async () => {
    using input = new p.InMemory("abcdef").open();
    const tap = input.tap(() => {});
    throwsCode("EINVAL", () => input.seekx(0), "tap");
    throwsCode("EINVAL", () => input.parse(() => tap.end()), "parser");
    throwsCode("EINVAL", () => input.parse(() => input.tap(() => {})), "parser");
    throwsCode("EINVAL", () => input.tap("hash" as never), "update");
    tap.end();
    assertEquals(input.seekx(2), 2);

    await using later = await fedStream();
    const seen = watch(later), reading = later.line();
    throwsCode("EINVAL", seen, "pending");
    throwsCode("EINVAL", () => later.tap(() => {}), "pending");
    later.feed("a\nb");
    assertEquals([await reading, seen()], ["a", "a\n"]);
    throwsCode("EBADF", () => new p.InMemory("").tap(() => {}));
  });

  it("fails the stream if its observer throws, at a read, at its end or at the closing", async () => {
    const own = new RangeError("own");
    const fail = () => {
      throw own;
    };
    for (const isAsync of [false, true]) {
      const open = async (bufSize: number) => {
        const memory = new p.InMemory("x".repeat(99), { bufSize });
        const input = await (isAsync ? new p.AsyncInStream(memory, { bufSize }) : memory as never)
          .open();
        return { input, tap: input.tap(fail) };
      };
      const failsFor = async (call: () => unknown) =>
        assert((await rejectsCode("EIO", (async () => await call())())).cause === own);
      const [read, ended, closed] = [await open(8), await open(999), await open(999)];
      for (const _ of [1, 2]) await failsFor(() => read.input.skip(99));
      await Promise.all([ended.input.skip(1), closed.input.skip(1)]);
      for (const call of [ended.tap.end, () => ended.input.get()]) await failsFor(call);
      await failsFor(() => closed.input.use(() => {}));
      await Promise.all([read.input.close(), ended.input.close()]);
    }
  });
});

describe("a tap on a large file", FILES, () => {
  it("sees in large pieces the bytes that calls would else go past", () => {
    using dir = tempDir();
    const data = Uint8Array.from({ length: 8e6 }, (_, n) => Math.imul(n, n) >> 7);
    using input = new p.InFile(dir.file("a", data), { binary: true }).open();
    const hash = createHash("md5");
    let pieces = 0;
    {
      using _hash = input.tap(hash), _count = input.tap(() => pieces++);
      input.skipBytes(2e6);
      input.readBytes(1e6);
      input.take(2e6).close();
      input.take(2e6).use((part) => (part.skip(1e6), part.copyTo(p.pnull)));
      while (input.getByte() >= 0);
    }
    assertEquals(hash.digest("hex"), createHash("md5").update(data).digest("hex"));
    assertLess(pieces, 200);
  });
});

describe("a tap on output", PURE, () => {
  const STEPS: Record<string, (out: p.OutStream) => unknown> = {
    put: (out) => out.put("é"),
    long: (out) => out.putLine("a line that is long enough to be joined"),
    byte: (out) => out.putByte(7),
    write: (out) => out.write(new Uint8Array(70).fill(66)),
    putf: (out) => out.putf("%5d", 42),
    frame: (out) => out.putFrame("varint", (inner) => inner.put("body")),
    failed: (out) => out.putMessage((inner) => (inner.put("never"), inner.putByte(-1))),
    flush: (out) => out.flush(),
  };

  it("shows just the bytes that were put between its start and its end", async () => {
    const cases = fc.record({
      steps: fc.array(fc.constantFrom(...Object.keys(STEPS), "begin", "begin", "end"), {
        maxLength: 20,
      }),
      bufSize: fc.constantFrom(0, 1, 16, -1),
      encoding: fc.constantFrom("utf-8", "utf-16le"),
      isAsync: fc.boolean(),
    });
    await fc.assert(
      fc.asyncProperty(cases, async ({ steps, isAsync, ...options }) => {
        const sink = new p.OutMemory();
        const out: p.OutStream = await (isAsync
          ? new p.AsyncOutStream(sink, options) as never
          : new p.OutStream(sink, options)).open();
        const taps: { from: number; to?: number; seen: ReturnType<typeof watch> }[] = [];
        for (const step of steps) {
          const open = taps.find(({ to }) =>
            to === undefined
          );
          if (step === "begin") taps.push({ from: out.tellx(), seen: watch(out) });
          else if (step === "end" && open) open.seen(), open.to = out.tellx();
          else if (step === "failed") {
            await rejectsCode(
              "EINVAL",
              (async () => await STEPS.failed(out))(),
            );
          } else await STEPS[step]?.(out);
        }
        await out.close();
        for (const { from, to, seen } of taps) {
          assertEquals(seen(), fromRaw(sink.bytes().subarray(from, to)));
        }
      }),
      runs(600),
    );
  });

  it("is EINVAL for a seek and inside a message, and fails the stream if it throws", async () => {
    for (const isAsync of [false, true]) {
      const sink = new p.OutMemory();
      const out: p.OutStream =
        await (isAsync ? new p.AsyncOutStream(sink) as never : new p.OutStream(sink)).open();
      const fails = (code: string, call: () => unknown) =>
        rejectsCode(
          code,
          (async () => await call())(),
        );
      const tap = out.tap(() => JSON.parse(""));
      await fails("EINVAL", () => out.putMessage(() => tap.end()));
      await fails("EINVAL", () => out.seekx(0));
      await out.put("a");
      for (const call of [() => out.flush(), () => out.put("b")]) await fails("EIO", call);
      await out.close();
      assertEquals(sink.text(), "");
    }
  });

  it("sees the output of a socket on out, and its input on the socket", async () => {
    const [near, far] = p.ConnStream.pair();
    const [input, output] = [watch(near), watch(near.out)];
    await Promise.all([near.put("question"), far.put("answer!")]);
    await near.readBytes(6);
    await Promise.all([near.cancel(), far.cancel()]);
    assertEquals([input(), output()], ["answer", "question"]);
  });
});
