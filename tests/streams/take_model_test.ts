// Random calls on streams from `take`, nested and ended in every way, beside a model for each.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fc, PURE } from "../support.ts";
import { arbitraries, bufSizes, cuts, ENCODINGS, lineEnds, runs } from "./reading_cases.ts";
import { type EncodingName, ReadingModel, SPELLINGS } from "./reading_model.ts";
import {
  assertSame,
  asyncFile,
  type Call,
  failingPipe,
  judge,
  memory,
  type Outcome,
  outcome,
  persist,
  stallingChannel,
  type Stream,
} from "./reading_runs.ts";

interface Take {
  count: number;
  steps: Step[];
  /** With "leave", it stays open until its parent closes. */
  ending: "close" | "cancel" | "leave";
  bufSize: number;
  lineEnd: "any" | "lf";
}
type Step = Call | Take;

function cases(encoding: EncodingName) {
  const { data, call } = arbitraries(encoding, { isWide: true });
  const { steps } = fc.letrec<{ steps: Step[]; take: Take }>((tie) => ({
    steps: fc.array(fc.oneof({ maxDepth: 3 }, call, call, tie("take")), { maxLength: 7 }),
    take: fc.record({
      count: fc.oneof(fc.nat(8), fc.nat(40), fc.nat(40)),
      steps: tie("steps"),
      ending: fc.constantFrom("close", "close", "close", "cancel", "cancel", "leave"),
      bufSize: bufSizes,
      lineEnd: lineEnds,
    }),
  }));
  return fc.record({
    encoding: fc.constant(encoding),
    data,
    steps,
    lineEnd: lineEnds,
    bufSize: bufSizes,
    cuts,
    countLines: fc.boolean(),
  });
}
type Case = ReturnType<typeof cases> extends fc.Arbitrary<infer T> ? T : never;

const anyCase = fc.oneof(...ENCODINGS.map(cases));

/** A stream, and the model of the bytes that it really has. */
interface Pair {
  stream: Stream;
  model: ReadingModel;
  /** Whether it was taken with more bytes than that. */
  isCutOff: boolean;
  countsLines: boolean;
  /** The streams inside it that have been left open. */
  left: Stream[];
  resume?: (() => void) | undefined;
}

/** Runs the steps. Returns false if they leave the stream where the model cannot follow. */
async function run(pair: Pair, steps: Step[]): Promise<boolean> {
  for (const step of steps) {
    if (!await (Array.isArray(step) ? runCall(pair, step) : runTake(pair, step))) return false;
  }
  return true;
}

async function runCall({ stream, model, isCutOff, countsLines, resume }: Pair, call: Call) {
  const words = JSON.stringify(call);
  // A parser that catches ENODATA goes on in a file, and is not run again on a channel.
  if (!countsLines && words.includes("location") || isCutOff && words.includes("catches")) {
    return true;
  }
  const { at } = model;
  const expected = await judge(model, call);
  if (expected === undefined) return true;
  const actual = await persist(stream, call, resume);
  const outcomes = [actual, ...actual.items ?? []] as (Outcome | undefined)[];
  if (isCutOff && outcomes.some((each) => each?.error === "ENODATA")) return false;
  assertSame(actual, expected, words);
  if (!isCutOff) return true;
  // It has not met the end, so nothing that might have followed can matter.
  for (const more of ["a", "\n", ",12"]) {
    const data = Uint8Array.of(...model.data, ...SPELLINGS[model.encoding].spell(more));
    const longer = Object.assign(new ReadingModel(data, model.encoding), {
      at,
      lineEnd: model.lineEnd,
    });
    assertSame(actual, await judge(longer, call) ?? actual, `${words}, at the cut`);
  }
  return true;
}

async function runTake(parent: Pair, { count, steps, ending, bufSize, lineEnd }: Take) {
  const { stream, model, resume, left } = parent;
  const { encoding } = model;
  const child = stream.take(count, { encoding, lineEnd, bufSize, countLines: true });
  const inner = Object.assign(new ReadingModel(model.peekBytes(count), encoding), { lineEnd });
  const isCutOff = inner.data.length < count;
  const isFollowed = await run(
    { ...parent, stream: child, model: inner, isCutOff, countsLines: true },
    steps,
  );
  if (isFollowed) assertEquals(child.tellx(), inner.at);
  assertEquals(await outcome(() => stream.getByte()), { error: "EINVAL" });
  if (ending === "leave") return (left.push(child), false);

  const isCancelled = ending === "cancel" && isFollowed;
  const opened = left.splice(0);
  await (isCancelled ? child.cancel() : child.close());
  assertEquals([child, ...opened].filter((each) => each.active), []);
  model.skip(isCancelled ? inner.at : count);
  const { error: code } = await outcome(async () => {
    await using _ = child;
  });
  // The skip of a channel goes on by itself. That of a pipe which has failed is the program's.
  if (code === "ETIMEDOUT" || code === "EIO") {
    if (isCutOff) return false;
    await persist(stream, ["peekBytes", 0], resume);
  }
  if (code === "ETIMEDOUT") assertEquals(stream.tellx(), model.at);
  else if (code === "EIO") {
    await persist(stream, ["peekBytes", Math.min(count, 1)]);
    await persist(stream, ["copyTo", model.at - stream.tellx()]);
  } else if (isCutOff && !isCancelled) {
    // Unless a call has thrown it already.
    assertEquals(code ?? (isFollowed ? undefined : "ENODATA"), "ENODATA");
  } else assertEquals(code, undefined);
  return !(parent.isCutOff && isCutOff && !isCancelled);
}

async function check(stream: Stream, given: Case, resume?: () => void) {
  const { data, encoding, lineEnd, steps, countLines } = given;
  const model = Object.assign(new ReadingModel(data, encoding), { lineEnd });
  const left: Stream[] = [];
  try {
    const pair = { stream, model, isCutOff: false, countsLines: countLines, resume, left };
    await run(pair, [...steps, ["location"], ["readAll"]]);
  } finally {
    await stream.close();
  }
  assertEquals(left.filter((child) => child.active), []);
}

const inputOf = (given: Case) => ({ ...given, options: { countLines: given.countLines } });

describe("streams from take, nested, cut off, closed early and cancelled,", PURE, () => {
  it("read files of both kinds as files of their bytes", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase, async (given) => {
        await check(memory(inputOf(given), given.bufSize), given);
        await check(await asyncFile(inputOf(given)), given);
      }),
      runs(500),
    );
  });

  it("lose nothing on a pipe whose reads fail", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase, (given) => check(failingPipe(inputOf(given)), given)),
      runs(400),
    );
  });

  it("lose nothing on a channel that times out", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase, async (given) => {
        const { stream, resume } = await stallingChannel(inputOf(given));
        await check(stream, given, resume);
      }),
      runs(400),
    );
  });
});
