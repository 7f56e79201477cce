// Calls that overlap on one asynchronous stream, while bytes arrive, time runs out, signals abort and
// the stream closes. Whatever the order of those, the calls that were not given up must read as the
// model does in call order, and the others must have consumed nothing.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, OutMemory, type WaitOptions } from "../../mod.ts";
import { delay, fc, PURE } from "../support.ts";
import { arbitraries, bufSizes, runs } from "./reading_cases.ts";
import { ReadingModel } from "./reading_model.ts";
import {
  assertSame,
  type Call,
  invoke,
  judge,
  type Outcome,
  outcome,
  parserOf,
} from "./reading_runs.ts";

const { data, call } = arbitraries("utf-8", { isWide: true });
/** Those that wait for their turn, and are all or nothing. */
const wholeCalls = call.filter(([name]) =>
  !/^(location|skipLine|skipUntil|copyTo|.*Each.*)$/.test(name)
);
const calls = fc.oneof(
  { weight: 8, arbitrary: wholeCalls },
  {
    weight: 1,
    arbitrary: fc.tuple(fc.constantFrom("copyTo", "waitFor"), fc.nat(9)) as fc.Arbitrary<Call>,
  },
);
const events = fc.oneof(
  {
    weight: 20,
    arbitrary: fc.record({
      kind: fc.constant("call"),
      call: calls,
      timeout: fc.constantFrom(-1, -1, -1, 0, 1, 2),
      signal: fc.nat(3),
    }),
  },
  {
    weight: 12,
    arbitrary: fc.record({ kind: fc.constant("send"), size: fc.integer({ min: 1, max: 9 }) }),
  },
  { weight: 8, arbitrary: fc.record({ kind: fc.constant("yield"), ticks: fc.nat(12) }) },
  { weight: 2, arbitrary: fc.record({ kind: fc.constant("sleep") }) },
  {
    weight: 3,
    arbitrary: fc.record({ kind: fc.constant("abort"), signal: fc.nat(3), isCalm: fc.boolean() }),
  },
);
const cases = fc.record({
  data,
  bufSize: bufSizes,
  events: fc.array(events, { maxLength: 50, size: "max" }),
  ending: fc.constantFrom("end", "end", "close", "cancel", "abort"),
});
type Case = typeof cases extends fc.Arbitrary<infer T> ? T : never;

/** A call that has been made. */
interface Made {
  call: Call;
  timeout: number;
  signal?: AbortSignal | undefined;
  /** What a copy has written. */
  out?: OutMemory;
  result?: Outcome;
  /** Whether it was still waiting when its signal aborted. */
  aborted?: "surely" | "perhaps";
}

function start(stream: AsyncInStream, made: Made) {
  const { call: [name, ...args], timeout, signal } = made;
  stream.timeout = timeout;
  if (name === "waitFor") return stream.waitFor(timeout);
  if (name === "copyTo") return stream.copyTo(made.out = new OutMemory().open(), Number(args[0]));
  if (signal === undefined) return invoke(stream, made.call);
  stream.timeout = -1;
  const parser = parserOf(args[0] as Call[], args[1] as string);
  const options: WaitOptions = { timeout, signal };
  return name === "parse"
    ? stream.parse(parser, options)
    : stream.frame(Number(args[2]), parser, options);
}

/** Plays the events, and returns the calls once all have ended. */
async function play({ data, bufSize, events, ending }: Case) {
  let channel!: ReadableStreamDefaultController<Uint8Array>;
  const source = new ReadableStream<Uint8Array>({ start: (given) => void (channel = given) });
  const whole = new AbortController();
  const options = { bufSize, countLines: true, signal: whole.signal };
  const stream = Object.assign(new AsyncInStream(source, options), { encoding: "utf-8" });
  await stream.open();
  const controllers = Array.from({ length: 4 }, () => new AbortController());
  const all: Made[] = [], pending: Promise<unknown>[] = [];
  const make = (made: Made) => {
    all.push(made);
    pending.push(outcome(() => start(stream, made)).then((result) => made.result = result));
  };
  const ticks = async (count: number) => {
    while (count-- > 0) await undefined;
  };
  let sent = 0;
  for (const event of events) {
    if (event.kind === "call") {
      const takesSignal = event.call[0] === "parse" || event.call[0] === "frame";
      make({ ...event, signal: takesSignal ? controllers[event.signal].signal : undefined });
    } else if (event.kind === "send") {
      if (sent < data.length) channel.enqueue(data.slice(sent, sent += event.size));
    } else if (event.kind === "abort") {
      // In a task of its own, every call that has ended is known to have.
      if (event.isCalm) await delay(0);
      const [controller] = controllers.splice(event.signal, 1, new AbortController());
      for (const made of all) {
        if (made.result || made.signal !== controller.signal) continue;
        made.aborted = event.isCalm ? "surely" : "perhaps";
      }
      controller.abort();
    } else await (event.kind === "sleep" ? delay(2) : ticks(event.ticks));
  }
  if (ending === "end") {
    if (sent < data.length) channel.enqueue(data.slice(sent));
    channel.close();
    make({ call: ["readAll"], timeout: -1 });
  } else if (ending === "abort") whole.abort();
  else await stream[ending]();
  await Promise.all(pending);
  await stream.close();
  return all;
}

describe("overlapping calls with timeouts, aborts and closes", PURE, () => {
  it("each end once, and those that are not given up read as the model does in call order", async () => {
    await fc.assert(
      fc.asyncProperty(cases, async (given) => {
        const model = new ReadingModel(given.data, "utf-8");
        let isClosed = false;
        for (const [i, made] of (await play(given)).entries()) {
          const { call, timeout, out, aborted } = made, result = made.result!;
          const what = `call ${i}, ${call[0]}`;
          const isGivenUp = result.error === "ETIMEDOUT" || result.error === "ECANCELED";
          if (aborted === "surely") assertEquals(result, { error: "ECANCELED" }, what);
          else if (result.error === "ECANCELED" && !aborted) {
            assert(given.ending !== "end", `${what} was cancelled by nobody`);
            isClosed = true;
          } else if (result.error === "ETIMEDOUT") assert(timeout >= 0, `${what} had no timeout`);
          else if (call[0] === "waitFor") assert(result.value === true || timeout >= 0, what);
          if (out !== undefined) {
            assertEquals(
              out.bytes(),
              model.copied(isGivenUp ? out.tellx() : Number(call[1])),
              what,
            );
            if (!isGivenUp) assertEquals(result, { value: out.tellx() }, what);
          } else if (!isGivenUp && call[0] !== "waitFor") {
            assert(!isClosed, `${what} overtook one that the close ended`);
            const expected = await judge(model, call);
            // After a scanf that the model cannot judge, it no longer knows the position.
            if (expected === undefined) return;
            assertSame(result, expected, what);
          }
        }
      }),
      runs(400),
    );
  });
});
