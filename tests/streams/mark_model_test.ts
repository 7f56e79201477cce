// When a byte-order mark is believed: random byte calls, text calls, seeks and failing parsers on
// inputs that start like a mark.
import { describe, it } from "@std/testing/bdd";
import { fc, fromRaw, PURE, raw } from "../support.ts";
import { bufSizes, cuts, runs } from "./reading_cases.ts";
import { type EncodingName, ReadingModel, SPELLINGS } from "./reading_model.ts";
import {
  asyncFile,
  type Call,
  check,
  failingPipe,
  type Input,
  type Judged,
  memory,
  persist,
  stallingChannel,
} from "./reading_runs.ts";

const MARKS = { "utf-16le": "\xff\xfe", "utf-16be": "\xfe\xff", "utf-8": "\xef\xbb\xbf" };
type Marked = keyof typeof MARKS;

/** The reading model, with a rule around each call for what that does to the mark. */
class MarkModel extends ReadingModel {
  #isBelieved: boolean | undefined;
  /** How much had been consumed when a seek left the start. */
  #left: number | undefined;
  #depth = 0;

  constructor(
    data: Uint8Array,
    readonly marked: Marked,
    readonly plain: EncodingName,
    isBinary: boolean,
  ) {
    super(data, plain);
    this.lineEnd = "lf";
    if (isBinary) this.#isBelieved = false;
    this.#around(["get", "peek", "line", "rawLine", "readText", "readInteger"], (call) => {
      this.#adopt(this.#isBelieved ??= this.#wouldBelieve);
      if (this.at === 0) this.skip(this.markSize);
      return call();
    });
    this.#around(["readNumber", "readNumbers", "readBytes"], (call) => {
      const [start, result] = [this.at, call()];
      if (start === 0) this.#isBelieved = false;
      return result;
    });
  }

  override get eof() {
    const isMarkNext = this.at === 0 && this.#depth === 0 && (this.#isBelieved ?? true);
    return this.data.length === (isMarkNext ? MARKS[this.marked].length : this.at);
  }
  /** Asking settles nothing. */
  override get location() {
    this.#adopt(this.#isBelieved ?? this.#wouldBelieve);
    return super.location;
  }
  override getByte = () => this.copied(1)[0] ?? -1;

  override parse(parser: (input: ReadingModel) => unknown) {
    const before = this.#isBelieved;
    try {
      return super.parse(parser);
    } catch (error) {
      this.#isBelieved = before;
      throw error;
    }
  }
  override frame(size: number, parser: (input: ReadingModel) => unknown) {
    return super.frame(size, (input) => {
      if (this.at === 0) this.#isBelieved = false;
      return parser(input);
    });
  }
  take = (count: number) => ({ close: () => void this.skip(count) });
  jump(offset: number) {
    if (offset !== this.at) this.#left = offset === 0 ? undefined : this.#left ?? this.at;
    return this.at = offset;
  }

  get #wouldBelieve() {
    const consumed = this.#left ?? this.at;
    // A mark of the encoding that holds anyway can do no harm.
    if (consumed === 0 || this.marked === this.plain) return true;
    const decoder = new TextDecoder(this.marked, { fatal: true, ignoreBOM: true });
    try {
      const text = decoder.decode(this.whole.subarray(0, Math.min(consumed, 64)), {
        stream: consumed > 64,
      });
      return !/\p{Cc}/u.test(text.replace(/\p{White_Space}/gu, "").replaceAll("\x1b", ""));
    } catch {
      return false;
    }
  }
  #adopt(isBelieved: boolean) {
    this.encoding = isBelieved ? this.marked : this.plain;
    this.markSize = isBelieved ? MARKS[this.marked].length : 0;
  }
  /** Puts `rule` around the calls that come from outside. */
  #around(names: string[], rule: (call: () => unknown) => unknown) {
    for (const name of names) {
      const method = Reflect.get(this, name) as (...args: unknown[]) => unknown;
      Reflect.set(this, name, (...args: unknown[]) => {
        const call = () => method.apply(this, args);
        try {
          return this.#depth++ > 0 ? call() : rule(call);
        } finally {
          this.#depth--;
        }
      });
    }
  }
}

function cases(marked: Marked, seeks: boolean) {
  const { spell, invalid } = SPELLINGS[marked];
  const chars = fc.constantFrom("a", "1", "\n", "\t", "\x1b", "é", "\u0a41", "😀", "b".repeat(28));
  const piece = fc.oneof(
    { weight: 12, arbitrary: chars.map((char) => fromRaw(spell(char))) },
    {
      weight: 2,
      arbitrary: fc.constantFrom("\x01", "\x7f", "\0", "\x90").map((c) => fromRaw(spell(c))),
    },
    { weight: 2, arbitrary: fc.constantFrom(invalid, "a", "text\n") },
  );
  const data = fc.array(piece, { maxLength: 16, size: "max" })
    .map((parts) => MARKS[marked] + parts.join(""))
    // That is the mark of UTF-32.
    .filter((text) => !text.startsWith("\xff\xfe\0\0")).map(raw);
  const count = fc.oneof(fc.nat(4), fc.nat(8), fc.integer({ min: 60, max: 68 }));
  const one = fc.integer({ min: 1, max: 4 });
  const plain: fc.Arbitrary<Call>[] = [
    fc.tuple(fc.constantFrom("getByte", "eof", "location", "location")),
    fc.tuple(fc.constantFrom("get", "line", "rawLine", "readInteger")),
    fc.tuple(fc.constantFrom("peek", "readText", "peekBytes"), one),
    fc.tuple(
      fc.constantFrom("expect", "skipText"),
      one.map((n) => raw(MARKS[marked] + "a").slice(0, n)),
    ),
    fc.constantFrom<Call[]>(["readNumber", "u16be"], ["readNumber", "varint"], ["readBytes", 2], [
      "readNumbers",
      "u8",
      2,
    ]),
  ];
  const manner = fc.constantFrom("returns", "throws", "throws", "catches");
  const { parse, frame } = fc.letrec<{ body: Call[]; parse: Call; frame: Call }>((tie) => ({
    body: fc.array(
      fc.oneof(
        { maxDepth: 2 },
        ...plain,
        fc.tuple(fc.constant("skip"), count),
        fc.tuple(fc.constant("seekBy"), fc.nat(9)),
        tie("parse"),
        tie("frame"),
      ),
      { maxLength: 4 },
    ),
    parse: fc.tuple(fc.constant("parse"), tie("body"), manner),
    frame: fc.tuple(fc.constant("frame"), tie("body"), manner, fc.integer({ min: 1, max: 9 })),
  }));
  const copy = fc.tuple(fc.constant("copyTo"), count);
  const seek = fc.tuple(fc.constant("seekx"), fc.oneof(fc.constant(0), count));
  const call = fc.oneof<fc.Arbitrary<Call>[]>(
    ...plain,
    copy,
    copy,
    parse,
    parse,
    frame,
    ...seeks ? [seek, seek, seek, fc.tuple(fc.constant("skipByTake"), count)] : [],
  );
  return fc.record({
    marked: fc.constant(marked),
    data,
    calls: fc.array(call, { maxLength: 7, size: "max" }),
    encoding: fc.constantFrom<(EncodingName | undefined)[]>(undefined, undefined, "shift_jis"),
    binary: fc.constantFrom(false, false, false, false, true),
    bufSize: bufSizes,
    cuts,
  });
}

type Case = ReturnType<typeof cases> extends fc.Arbitrary<infer T> ? T : never;

const anyCase = (seeks: boolean) =>
  fc.oneof(...Object.keys(MARKS).map((marked) => cases(marked as Marked, seeks)));

async function prepare({ marked, data, calls, encoding, binary, bufSize, cuts }: Case) {
  const model = new MarkModel(data, marked, encoding ?? "utf-8", binary);
  const judged: Judged = [];
  let isLost = false;
  for (
    const call of [...calls, ["location"], ["peek", 2], ["line"], ["location"], [
      "readAll",
    ]] as Call[]
  ) {
    if (call[0] === "seekx") {
      const offset = Math.min(Number(call[1]), data.length);
      if (offset !== model.at) isLost = offset > 0;
      judged.push([["seekx", offset], { value: model.jump(offset) }]);
    } else if (!isLost || !call.flat(Infinity).includes("location")) {
      judged.push([call, await persist(model, call)]);
    }
  }
  const input: Input = {
    data,
    lineEnd: "lf",
    bufSize,
    cuts,
    options: { binary, ...encoding && { encoding } },
  };
  return { input, judged };
}

describe("what starts like a byte-order mark", PURE, () => {
  it("is believed just as the model says, however the input is cut", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase(false), async (given) => {
        const { input, judged } = await prepare(given);
        await check(memory(input, input.bufSize), judged);
        await check(failingPipe(input), judged);
        const { stream, resume } = await stallingChannel({
          ...input,
          cuts: input.cuts.filter(Boolean),
        });
        await using _ = stream;
        await check(stream, judged, resume);
      }),
      runs(1000),
    );
  });

  it("is judged by what was consumed, and not by where a seek has led", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase(true), async (given) => {
        const { input, judged } = await prepare(given);
        await check(memory(input, input.bufSize), judged);
        await using file = await asyncFile(input);
        await check(file, judged);
      }),
      runs(1000),
    );
  });
});
