// Runs random builders, which nest and throw, on each kind of stream, beside the whole-array model.
import { assertEquals, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncOutStream, type Builder, OutMemory, OutStream, type StreamError } from "../../mod.ts";
import { fc, PURE } from "../support.ts";
import { bytesOf, type Call, calls, perform, Refusal, THROWN } from "./writing_model.ts";

/** A call on the stream itself, or a list of them for `putMessage`. */
type Step = Call | Call[];

const steps = fc.array(
  fc.oneof(
    calls.filter(({ name }) => name !== "try" && name !== "throw"),
    fc.array(calls, { maxLength: 5 }),
  ),
  { maxLength: 20, size: "max" },
);
const options = fc.record({
  bufSize: fc.oneof(fc.nat(20), fc.nat(3000)),
  flushEol: fc.boolean(),
  encoding: fc.constantFrom("utf-8", "utf-8", "windows-1252", "utf-16le", "utf-16be"),
  eol: fc.constant("\r\n" as const),
});

function make(out: OutStream | AsyncOutStream, step: Step) {
  if (!Array.isArray(step)) return perform(out as Builder, step);
  return out.putMessage((out) => step.forEach((call) => perform(out, call)));
}

function expected(step: Step, encoding: string) {
  try {
    return { bytes: [step].flat().flatMap((call) => bytesOf(call, encoding)) };
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    return { bytes: [] as number[], outcome: refusal.code ?? THROWN };
  }
}

/** Nothing, the error of the builder, or the code of any other. */
async function outcomeOf(call: () => unknown) {
  try {
    await call();
  } catch (error) {
    return (error as StreamError).code ?? error;
  }
}

describe("a random builder", PURE, () => {
  for (const Stream of [OutStream, AsyncOutStream]) {
    it(`is written whole or not at all by an ${Stream.name}, and flushed only at its end`, () => {
      return fc.assert(fc.asyncProperty(steps, options, async (run, options) => {
        const writes: number[] = [];
        const writeSync = (p: Uint8Array) => (writes.push(...p), p.length);
        const write = (p: Uint8Array) => Promise.resolve(writeSync(p));
        const out = await (Stream === OutStream
          ? new OutStream({ writeSync }, options)
          : new AsyncOutStream({ write }, options)).open();
        const all: number[] = [];
        for (const step of run) {
          const before = writes.length;
          const { bytes, outcome } = expected(step, options.encoding);
          assertStrictEquals(
            await outcomeOf(() =>
              make(out, step)
            ),
            outcome,
          );
          all.push(...bytes);
          const isFull = all.length - before >= options.bufSize;
          const endsLine = options.flushEol && (bytes.includes(10) || bytes.includes(13));
          // In UTF-16 such a byte may be half of another character.
          const isOpen = endsLine && !isFull && options.encoding.startsWith("utf-16");
          const isDue = isOpen ? writes.length > before : isFull || endsLine;
          assertEquals([writes.length, out.tellx()], [isDue ? all.length : before, all.length]);
          if ("unsent" in out) assertEquals(out.unsent, all.length - writes.length);
        }
        await out.close();
        assertEquals(writes, all);
      }));
    });

    it(`overwrites just its own bytes after seeks of an ${Stream.name}, with no call awaited`, () => {
      const backs = fc.array(fc.option(fc.nat(400), { freq: 2 }), { minLength: 20, maxLength: 20 });
      return fc.assert(fc.asyncProperty(steps, backs, options, async (run, backs, options) => {
        using file = new OutMemory().open();
        const sink = {
          writeSync: (p: Uint8Array) => file.write(p),
          write: (p: Uint8Array) => Promise.resolve().then(() => file.write(p.subarray(0, 100))),
          seekSync: (offset: number, whence: number) => file.seekx(offset, whence as 0),
        };
        const out = await new Stream(sink, options).open();
        const all: number[] = [];
        let at = 0;
        const pairs = run.map((step, i) => {
          const back = backs[i] ?? null;
          if (back !== null) out.seekx(at = Math.max(0, all.length - back));
          const { bytes, outcome } = expected(step, options.encoding);
          for (const byte of bytes) all[at++] = byte;
          return [outcomeOf(() => make(out, step)), outcome];
        });
        await out.close();
        for (const [actual, outcome] of pairs) assertStrictEquals(await actual, outcome);
        assertEquals([[...file.bytes()], file.tellx()], [all, at]);
      }));
    });
  }
});
