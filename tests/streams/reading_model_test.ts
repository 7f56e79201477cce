// Random sequences of the reading calls and parsers, against the whole-array model.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, InMemory, InStream, OutMemory, StreamError } from "../../mod.ts";
import { fc, fromRaw, PURE, raw } from "../support.ts";
import { type EncodingName, ReadingModel, Refusal, SPELLINGS } from "./reading_model.ts";

type Call = [name: string, ...args: unknown[]];
const OWN = Object.assign(new Error("The parser gave up"), { code: "own" });
const SIZES = ["u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"];
const TYPES = ["u8", "i8", ...SIZES.flatMap((size) => [`${size}be`, `${size}le`])];

function cases(encoding: EncodingName, hasLimits: boolean) {
  const { wide, invalid, spell } = SPELLINGS[encoding];
  const chars = fc.constantFrom("a", "a", "b", ",", "\\", " ", "\n", "\r", "\r\n", "12", ...wide);
  const text = fc.array(chars, { minLength: 1, maxLength: 3 }).map((parts) => parts.join(""));
  const piece = fc.oneof(
    { weight: 60, arbitrary: chars.map((char) => fromRaw(spell(char))) },
    { weight: 1, arbitrary: fc.constant(fromRaw(spell("ab,".repeat(30)))) },
    { weight: 1, arbitrary: fc.constant(invalid) },
  );
  const delimiter = fc.oneof(chars, chars, text, fc.constant("ab,".repeat(6) + "a"));
  const bytes = text.map((text) => spell(text).slice(-2));
  const limit = fc.oneof(fc.nat(9), fc.constant(undefined), fc.constant(undefined));
  const plain: fc.Arbitrary<Call>[] = [
    fc.tuple(fc.constantFrom("eof", "eol", "location", "location", "get", "preview", "getByte")),
    fc.tuple(fc.constantFrom("skipLine", "skipEol", "lineBytes")),
    fc.tuple(fc.constantFrom("readBytes", "readText", "peek", "peekBytes"), fc.nat(6)),
    fc.tuple(fc.constant("readNumber"), fc.constantFrom(...TYPES)),
    fc.tuple(fc.constantFrom("readUntil", "readBytesUntil", "split"), delimiter, limit),
    fc.tuple(fc.constantFrom("skipUntil", "readBytesUntil"), fc.oneof(chars, bytes)),
    fc.tuple(fc.constantFrom("expect", "skipText"), fc.oneof(chars, chars, text)),
    fc.tuple(fc.constantFrom("line", "line", "readAll", "readAllText"), fc.nat(12)),
    fc.tuple(fc.constant("token"), fc.constant("ab,")),
    fc.tuple(fc.constant("scanf"), fc.constantFrom("%d", "%2s", " %c", "%[^,],", "%3c%f ")),
  ];
  const { parse } = fc.letrec<{ parse: Call }>((tie) => ({
    parse: fc.tuple(
      fc.constant("parse"),
      fc.array(
        fc.oneof(
          { depthSize: "medium", maxDepth: 2 },
          ...plain,
          fc.tuple(fc.constantFrom("skip", "seekBy"), fc.nat(5)),
          fc.tuple(fc.constant("tellx")),
          tie("parse"),
        ),
        { maxLength: 6 },
      ),
      fc.constantFrom("returns", "returns", "throws", "catches", "catches all"),
      hasLimits ? fc.nat(24) : fc.constant(undefined),
    ),
  }));
  const copy = fc.tuple(fc.constant("copyTo"), fc.nat(6));
  return fc.record({
    encoding: fc.constant(encoding),
    data: fc.array(piece, { maxLength: 60, size: "max" }).map((parts) => raw(parts.join(""))),
    calls: fc.array<Call>(fc.oneof(...plain, parse, parse, parse, copy), {
      maxLength: 25,
      size: "max",
    }),
    lineEnd: fc.constantFrom<"any" | "lf">("any", "lf"),
    bufSize: fc.constantFrom(1, 2, 3, 7, -1, -1),
    // The sizes of the pieces, in turn. At a 0 the medium stalls or fails.
    cuts: fc.array(fc.oneof(fc.nat(5), fc.constant(40)), { maxLength: 6 }).map((
      cuts,
    ) => [...cuts, 3]),
  });
}
type Case = ReturnType<typeof cases> extends fc.Arbitrary<infer T> ? T : never;

function anyCase(hasLimits = false) {
  return fc.oneof(...Object.keys(SPELLINGS).map((name) => cases(name as EncodingName, hasLimits)));
}

/** Makes a call on a model, a stream or a cursor. */
function invoke(input: object, [name, ...args]: Call): unknown {
  const call = (name: string, ...args: unknown[]) => Reflect.get(input, name).apply(input, args);
  if (input instanceof AsyncInStream && name.startsWith("eo")) return call(`atE${name.slice(1)}`);
  if (["eof", "eol", "location"].includes(name)) return Reflect.get(input, name);
  if (name === "split") return call(name, ...args).next();
  if (name === "seekBy") return call("seekx", Math.max(call("tellx") + 1 - Number(args[0]), 0));
  if (name !== "parse") return call(name, ...args);
  const [calls, manner, limit] = args as [Call[], string, number?];
  return call(name, (cursor: object) => {
    const results = calls.map((inner) => {
      try {
        return invoke(cursor, inner);
      } catch (error) {
        const { code } = error as StreamError;
        // A parser may even swallow the throw that stops it, but not a failure of the medium.
        if (code !== "EIO" && (manner === "catches all" || manner === "catches" && code)) {
          return code;
        }
        throw error;
      }
    });
    if (manner === "throws") throw OWN;
    return results[0] === undefined && results.length < 2 ? undefined : results;
  }, { limit });
}

async function outcome(call: () => unknown) {
  try {
    return { value: await call() };
  } catch (error) {
    if (error === OWN || error instanceof Refusal || error instanceof StreamError) {
      return { error: (error as StreamError).code };
    }
    throw error;
  }
}

/** The outcome of a call that is made again, after `resume`, whenever the medium interrupts it. */
async function persist(stream: InStream | AsyncInStream, call: Call, resume = () => {}) {
  using out = new OutMemory().open();
  const copy = async () => {
    await stream.copyTo(out, Number(call[1]) - out.tellx());
    return out.bytes();
  };
  for (;; resume()) {
    const result = await outcome(() => call[0] === "copyTo" ? copy() : invoke(stream, call));
    if (result.error !== "ETIMEDOUT" && result.error !== "EIO") return result;
  }
}

/** Runs the calls on the model, and returns those that it can judge with their outcomes. */
async function expectations({ data, encoding, calls, lineEnd }: Case) {
  const model = Object.assign(new ReadingModel(data, encoding), { lineEnd });
  const scanf = model.scanf.bind(model);
  let isJudged = true;
  model.scanf = (format) => {
    isJudged &&= model.isValid;
    return isJudged ? scanf(format) : null;
  };
  const judged: [Call, unknown][] = [];
  for (const call of [...calls, ["location"], ["readAll"]] as Call[]) {
    const { at } = model;
    isJudged = true;
    const result = await outcome(() =>
      invoke(model, call[0] === "copyTo" ? ["copied", call[1]] : call)
    );
    if (isJudged) judged.push([call, result]);
    else model.at = at;
  }
  return judged;
}

function configured<T extends InStream | AsyncInStream>(stream: T, { encoding, lineEnd }: Case) {
  return Object.assign(stream, { encoding, lineEnd });
}

function* piecesOf({ data, cuts }: Case) {
  for (let at = 0, i = 0; at < data.length; i++) yield data.slice(at, at += cuts[i % cuts.length]);
}

/** A pipe whose reads fail at the empty pieces. */
function failingPipe(given: Case) {
  const pieces = [...piecesOf(given)];
  const readSync = (p: Uint8Array) => {
    const piece = pieces.shift();
    if (piece?.length === 0) throw new Error("Interrupted");
    if (piece === undefined) return null;
    if (piece.length > p.length) pieces.unshift(piece.subarray(p.length));
    p.set(piece.subarray(0, p.length));
    return Math.min(piece.length, p.length);
  };
  const options = { bufSize: given.bufSize, countLines: true };
  return configured(new InStream({ readSync }, options), given).open();
}

/** A channel that stalls at the first few empty pieces, until `resume` is called. */
async function stallingChannel(given: Case) {
  let gate = Promise.withResolvers<void>();
  let stalls = 3;
  async function* source() {
    for (const piece of piecesOf(given)) {
      if (piece.length > 0) yield piece;
      else if (stalls-- > 0) await (gate = Promise.withResolvers<void>()).promise;
    }
  }
  const options = { bufSize: given.bufSize, countLines: true, timeout: 1 };
  const stream = await configured(new AsyncInStream(source(), options), given).open();
  return { stream, resume: () => gate.resolve() };
}

function memory(given: Case, bufSize: number) {
  return configured(new InMemory(given.data, { bufSize, countLines: true }), given).open();
}

async function check(
  stream: InStream | AsyncInStream,
  judged: [Call, unknown][],
  resume?: () => void,
) {
  for (const [i, [call, expected]] of judged.entries()) {
    assertEquals<unknown>(await persist(stream, call, resume), expected, `call ${i}, ${call[0]}`);
  }
}

describe("a random sequence of reading calls and parsers", PURE, () => {
  it("reads memory as the model does, in every encoding and at every buffer size", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase(), async (given) => {
        using stream = memory(given, given.bufSize);
        await check(stream, await expectations(given));
      }),
      { numRuns: 1000 },
    );
  });

  it("loses nothing on a pipe that is cut at random and whose reads fail", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase(), async (given) => {
        using stream = failingPipe(given);
        await check(stream, await expectations(given));
      }),
      { numRuns: 600 },
    );
  });

  it("loses nothing on a channel that is cut at random and times out", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase(), async (given) => {
        const { stream, resume } = await stallingChannel(given);
        await using _ = stream;
        await check(stream, await expectations(given), resume);
      }),
      { numRuns: 600 },
    );
  });

  it("meets the limit of a message at the same call, however the input is cut", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase(true), async (given) => {
        using whole = memory(given, 4096);
        const judged: [Call, unknown][] = [];
        for (const call of [...given.calls, ["readAll"]] as Call[]) {
          judged.push([call, await persist(whole, call)]);
        }
        await check(memory(given, given.bufSize), judged);
        await check(failingPipe(given), judged);
        const { stream, resume } = await stallingChannel(given);
        await using _ = stream;
        await check(stream, judged, resume);
      }),
      { numRuns: 400 },
    );
  });
});
