// Inputs of several buffers, against the whole-array model. Calls come in bursts that suit the data
// at hand, as a program's do, for only then does a stream decode ahead and take its fast paths.
import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
import { CSet } from "../../mod.ts";
import { fc, isLong, PURE, raw, utf8 } from "../support.ts";
import { runs, SCALARS, TYPES } from "./reading_cases.ts";
import { type EncodingName, ReadingModel, SPELLINGS } from "./reading_model.ts";
import {
  asyncFile,
  type Call,
  check,
  failingPipe,
  type Input,
  judge,
  type Judged,
  memory,
  stallingChannel,
} from "./reading_runs.ts";

/** Above what a stream keeps between calls. */
const HUGE = 410_000;

class Dice {
  constructor(private state: number) {}

  below(bound: number) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor(this.state / 2 ** 32 * bound);
  }
  oneIn = (count: number) => this.below(count) === 0;
  pick = <T>(...choices: T[]) => choices[this.below(choices.length)];
  list = <T>(count: number, make: () => T) => Array.from({ length: count }, make);
}

const KINDS = ["ascii", "wide", "mostly ascii", "damaged", "records", "records", "noise"] as const;

/** Stretches of each kind, and for each record its offset and the calls that read it. */
function inputOf(dice: Dice, encoding: EncodingName, hasHuge: boolean) {
  const { wide, invalid, spell } = SPELLINGS[encoding];
  const ascii = () =>
    dice.pick("a", "ab", "word", "12", "-7", "40961", "\\", " ", "b".repeat(dice.below(40)));
  // A stream does not decode ahead near a U+FFFD, so that is kept for the damaged stretches.
  const sound = wide.filter((char) => char !== "\ufffd");
  const field = (wideIn: number) =>
    dice.list(dice.below(4), () => dice.oneIn(wideIn) ? dice.pick(...sound) : ascii()).join("");
  const parts: Uint8Array[] = [];
  const records = new Map<number, Call[]>();
  let size = 0;
  const add = (bytes: Uint8Array) => (parts.push(bytes), size += bytes.length);
  const addLines = (wideIn: number, isDamaged = false) => {
    const ends = dice.pick(["\n"], ["\r\n"], ["\n", "\r", "\r\n"]);
    const line = () => dice.list(dice.below(7), () => field(wideIn)).join(",") + dice.pick(...ends);
    add(spell(dice.list(isDamaged ? 1 + dice.below(20) : 60, line).join("")));
    if (isDamaged) add(dice.pick(raw(invalid), raw(invalid), spell(wide.join(""))));
  };
  const addRecord = (wideIn: number) => {
    const start = size;
    const fields = dice.list(1 + dice.below(5), () => spell(field(wideIn)));
    const calls = fields.flatMap((bytes): Call[] => {
      add(Uint8Array.of(dice.below(256), bytes.length));
      add(bytes);
      if (dice.oneIn(2)) return [["readNumber", "u16be"], ["readText", bytes.length]];
      add(spell("\0"));
      return [["readNumber", "u16le"], ["readUntil", "\0"]];
    });
    records.set(start, dice.pick<Call[]>(calls, [["frame", calls, "returns", size - start]]));
  };
  for (let hugeAt = hasHuge ? dice.below(150_000) : Infinity, more = 250_000; more > 0;) {
    if (size > hugeAt) {
      const unit = spell(dice.pick("ab", "\0", "a".repeat(50) + wide[0], sound.join("")));
      add(Buffer.alloc(unit.length * Math.ceil((HUGE + dice.below(HUGE)) / unit.length), unit));
      hugeAt = dice.oneIn(2) ? Infinity : size + dice.below(200_000);
    }
    const kind = dice.pick(...KINDS), wideIn = dice.pick(1e9, 30, 3);
    const length = dice.pick(300, 5000, 13_000, 30_000, 60_000);
    more -= length;
    for (const end = size + length; size < end;) {
      if (kind === "noise") add(Uint8Array.from(dice.list(300, () => dice.below(256))));
      else if (kind === "records") addRecord(wideIn);
      else if (kind === "damaged") addLines(wideIn, true);
      else addLines({ "ascii": 1e9, "mostly ascii": 60, "wide": 2 }[kind]);
    }
  }
  return {
    data: new Uint8Array(Buffer.concat([spell("start\n"), ...parts])),
    records,
    shift: spell("start\n").length,
  };
}

/** Kinds of call. Where invalid text is replaced, the model knows only the size of whole fields. */
function makers(dice: Dice, encoding: EncodingName, replaces: boolean): (() => Call)[] {
  const { wide, spell } = SPELLINGS[encoding];
  const letters = new CSet("a-z0-9 \\-" + wide.filter((char) => char !== "\ufffd").join(""));
  const delimiter = () => dice.pick(",", ",", "\n", "\r\n", "word", "\\", wide[0]);
  const limit = () => dice.oneIn(8) ? dice.below(60) : undefined;
  const wholes: (() => Call)[] = [
    () => ["line", limit()],
    () => ["line"],
    () => ["rawLine", limit()],
    () => [dice.pick("lineBytes", "skipLine")],
    () => ["readText", dice.below(dice.pick(8, 40, 300))],
    () => ["readNumber", dice.pick(...TYPES, ...SCALARS)],
    () => dice.pick<Call>(["getByte"], ["readBytes", dice.below(9)], ["readNumbers", "i16be", 3]),
    () => [dice.pick("readUntil", "split"), dice.pick(",", "\n"), limit()],
  ];
  return replaces ? wholes : [
    ...wholes,
    () => [dice.pick("readUntil", "split", "readBytesUntil"), delimiter(), limit()],
    () => ["skipUntil", dice.pick<unknown>(delimiter(), spell(","))],
    () => ["token", dice.pick<unknown>("a-z", "0-9", letters)],
    () => ["token", letters],
    () => ["skipToken", dice.pick("a-z", "0-9,")],
    () => dice.pick<Call>(["get"], ["get"], ["preview"], ["peek", 3], ["eol"], ["skipEol"]),
    () => [
      dice.pick("skipText", "skipText", "expect"),
      dice.pick<unknown>(delimiter(), "a", spell("b")),
    ],
    () => ["readInteger", dice.pick(undefined, 16)],
    () => ["scanf", dice.pick("%3c", "%9[a-z]", "%9[^,],")],
  ];
}

/** An input, and calls that get to its end, with their outcomes. */
async function caseOf(seed: number, encoding: EncodingName, { hasHuge = false, seeks = false }) {
  const dice = new Dice(seed);
  const { data, records, shift } = inputOf(dice, encoding, hasHuge);
  const invalid = encoding === "utf-8" && dice.oneIn(4) ? "replace" : "throw";
  const lineEnd = dice.pick<"any" | "lf">("any", "lf");
  const model = new ReadingModel(data, encoding);
  Object.assign(model, { lineEnd, invalidText: invalid, horizon: 16 });
  const countLines = !seeks && invalid === "throw" && dice.oneIn(2);
  const kinds = makers(dice, encoding, invalid === "replace");
  const starts = [...records.keys()].map((start) => start + shift);
  const judged: Judged = [];
  const make = async (call: Call) => {
    const result = await judge(model, call);
    if (result) judged.push([call, result]);
  };
  const burst = (count: number) => {
    const few = dice.list(1 + dice.below(3), () => dice.pick(...kinds));
    return dice.list(count, () => dice.pick(...few)());
  };
  const parser = (depth: number): Call => {
    const calls = dice.list(1 + dice.below(4), (): Call[] => [
      ...burst(dice.below(dice.pick(5, 60))),
      dice.pick<Call>(
        ["seekBy", dice.below(dice.pick(9, 200, 7000))],
        ["skip", dice.below(dice.pick(9, 7000))],
        depth > 0 ? parser(depth - 1) : ["tellx"],
      ),
    ]).flat();
    const manner = dice.pick("catches", "catches", "catches", "throws");
    if (dice.oneIn(2)) return ["parse", calls, manner];
    return ["frame", calls, manner, dice.below(dice.pick(100, 9000, hasHuge ? 2 * HUGE : 30_000))];
  };
  for (let rounds = 0; !model.eof && rounds < 400; rounds++) {
    const next = starts.find((start) => start >= model.at) ?? Infinity;
    if (next - model.at < 100 && !dice.oneIn(4)) {
      await make(["readBytes", next - model.at]);
      for (let left = dice.below(200); left > 0 && records.has(model.at - shift); left--) {
        const calls = records.get(model.at - shift)!;
        if (dice.oneIn(9)) await make(["parse", calls, "throws"]);
        for (const call of calls) await make(call);
      }
    }
    for (const call of burst(dice.below(80))) await make(call);
    const other = parser(2);
    // A frame may swallow the huge line, but mostly it is left to the other calls.
    if (Number(other[3]) > 30_000 && !dice.oneIn(8)) other[2] = "throws";
    await make(other);
    await make(dice.pick<Call>(
      ["forEachLine", { stopsAfter: 1 + dice.below(200), call: null }],
      ["parseEach", { stopsAfter: 1 + dice.below(30), call: null }, undefined, burst(3), "catches"],
      ["copyTo", dice.below(3000)],
      ["peekBytes", dice.below(HUGE)],
      ["readBytes", dice.below(hasHuge && dice.oneIn(6) ? HUGE : 3000)],
      ["skipLine"],
    ));
    if (encoding.startsWith("utf-16") && model.at % 2 === 1) await make(["getByte"]);
    if (countLines && dice.oneIn(25)) await make(["location"]);
    if (seeks && dice.oneIn(4)) {
      const back = dice.below(dice.pick(20, 7000, 7000, rounds < 20 ? data.length : 20));
      await make([
        "seekx",
        Math.min(Math.max(model.at + dice.pick(-back, -back, back), 0), data.length),
      ]);
    }
  }
  if (countLines) await make(["location"]);
  await make(["readAll"]);
  const cuts = [
    ...dice.list(5, () => dice.below(dice.pick(1, 1500, 9000, 70_000))),
    dice.pick(5000, 300_000),
  ];
  const bufSize = dice.pick(-1, -1, -1, 1000, 8192);
  const input: Input = { data, encoding, lineEnd, bufSize, cuts, options: { countLines, invalid } };
  assertLess(200_000, data.length);
  return { input, judged };
}

/** Delimiters of each kind that a search tells apart: short, long, partly ASCII, and not at all. */
const DELIMITERS = [
  ";",
  ";",
  ";",
  "\r\n",
  ";;|",
  " and ",
  "-".repeat(16),
  "-".repeat(17),
  ";λ",
  "、",
];
// The low byte of U+013B is a semicolon, and U+00BB is the last byte of λ.
const WORDS = [
  "서울",
  "Αθήνα",
  "北京市",
  "λ",
  "\u013b",
  "😀",
  "é😀é",
  "Oslo",
  "7",
  "",
  "-",
  "\r",
  ";;",
];

/** Rows of text that is mostly not ASCII, and calls that cut them into fields. */
async function tableOf(seed: number) {
  const dice = new Dice(seed);
  const delimiters = dice.list(2, () => dice.pick(...DELIMITERS));
  const word = () => utf8(dice.pick(...WORDS).repeat(dice.oneIn(50) ? dice.below(300) : 1));
  const damage = () => raw(dice.pick("\xff", "\xce", "\xe5\x8c", "\xf0\x9f\x98", "\x80"));
  const row = () => [
    ...dice.list(dice.below(5), () => [
      ...dice.list(dice.below(4), () => dice.oneIn(3000) ? damage() : word()),
      utf8(dice.pick(...delimiters)),
    ]).flat(),
    utf8("\n"),
  ];
  const data = new Uint8Array(Buffer.concat([utf8("start\n"), ...dice.list(1200, row).flat()]));
  const model = new ReadingModel(data, "utf-8");
  Object.assign(model, { lineEnd: "lf", horizon: 16 });
  const cut = (): Call => {
    const limit = dice.oneIn(6) ? dice.below(30) : undefined;
    const delimiter = dice.oneIn(400) ? dice.pick("\u013b", "\u00bb") : dice.pick(...delimiters);
    const name = dice.pick("readUntil", "readUntil", "split", "readBytesUntil");
    return dice.pick<Call>([name, delimiter, limit], [name, "\n", limit], ["skipUntil", delimiter]);
  };
  const judged: Judged = [];
  for (let count = 0; !model.eof && count < 3000; count++) {
    const call = !dice.oneIn(4) ? cut() : dice.pick<Call>(
      ["skipLine"],
      ["line"],
      // These two stop anywhere: inside a character, or inside a delimiter.
      ["getByte"],
      ["frame", dice.list(3, cut), "catches", dice.below(60)],
      ["parse", dice.list(3, cut), "throws"],
    );
    const result = await judge(model, call);
    if (result) judged.push([call, result]);
  }
  const cuts = dice.list(5, () => 1 + dice.below(dice.pick(7, 200, 9000)));
  const input: Input = { data, encoding: "utf-8", lineEnd: "lf", bufSize: -1, cuts, options: {} };
  return { input, judged };
}

const seeds = fc.noShrink(fc.noBias(fc.nat()));

describe("bursts of calls on an input of several buffers", { ...PURE, ignore: !isLong }, () => {
  const SHARES = { "utf-8": 2, "shift_jis": 1, "utf-16le": 1 };
  for (const [name, share] of Object.entries(SHARES)) {
    const encoding = name as EncodingName;
    for (const hasHuge of [false, true]) {
      const lines = hasHuge ? "lines and frames above 400 KB" : "short fields";
      it(`read ${encoding} with ${lines} as the model does, on every medium`, async () => {
        await fc.assert(
          fc.asyncProperty(seeds, async (seed) => {
            const { input, judged } = await caseOf(seed, encoding, { hasHuge });
            using whole = memory(input, input.bufSize);
            await check(whole, judged);
            await check(failingPipe(input), judged);
            const { stream, resume } = await stallingChannel(input);
            await using _ = stream;
            await check(stream, judged, resume);
          }),
          runs(share),
        );
      });
    }
  }

  it("cut fields out of text that is not ASCII as the model does, on every medium", async () => {
    await fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        const { input, judged } = await tableOf(seed);
        using whole = memory(input, input.bufSize);
        await check(whole, judged);
        await check(failingPipe(input), judged);
        const { stream, resume } = await stallingChannel(input);
        await using _ = stream;
        await check(stream, judged, resume);
      }),
      runs(8),
    );
  });

  it("read through two streams from take, which leave their parent in the right place", async () => {
    await fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        const { input, judged } = await caseOf(seed, "utf-8", { hasHuge: seed % 2 === 0 });
        const { data, lineEnd, bufSize, options } = input;
        const cuts = input.cuts.filter(Boolean);
        const outer = {
          ...input,
          cuts,
          data: new Uint8Array(Buffer.concat([raw("<<"), data, raw(">>")])),
        };
        for (const medium of [memory(outer, -1), await asyncFile(outer), failingPipe(outer)]) {
          await using parent = medium;
          await parent.getByte();
          const middle = parent.take(data.length + 2);
          await middle.getByte();
          const child = middle.take(data.length, {
            ...options,
            encoding: "utf-8",
            lineEnd,
            bufSize,
          });
          await check(child, judged.slice(0, seed % judged.length));
          const next = data.slice(child.tellx(), child.tellx() + 9);
          await child.cancel();
          assertEquals(await middle.readBytes(next.length), next);
          await middle.close();
          assertEquals(await parent.readAll(), raw(">"));
        }
      }),
      runs(2),
    );
  });

  it("read files of both kinds as the model does, with seeks in between", async () => {
    await fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        const encoding = seed % 5 === 0 ? "shift_jis" : "utf-8";
        const { input, judged } = await caseOf(seed, encoding, {
          hasHuge: seed % 3 === 0,
          seeks: true,
        });
        using whole = memory(input, input.bufSize);
        await check(whole, judged);
        await using file = await asyncFile(input);
        await check(file, judged);
      }),
      runs(2),
    );
  });
});
