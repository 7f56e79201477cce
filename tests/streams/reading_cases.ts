// The short inputs and the calls that the reading models draw.
import { fc, fromRaw, raw } from "../support.ts";
import { type EncodingName, SPELLINGS } from "./reading_model.ts";
import type { Call, Case } from "./reading_runs.ts";

const SIZES = ["u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"];
export const TYPES = ["u8", "i8", ...SIZES.flatMap((size) => [`${size}be`, `${size}le`])];
export const SCALARS = ["u24be", "u24le", "i24be", "i24le", "varint", "varint64"];
export const ENCODINGS = Object.keys(SPELLINGS) as EncodingName[];

/**
 * A quarter of `count`, for the quick tests. To hunt with more runs and another seed:
 * `deno test FILE -- TIMES SEED`.
 */
export function runs(count: number) {
  const [times = 0.25, seed] = Deno.args.map(Number);
  return { numRuns: Math.ceil(count * times), ...seed === undefined ? {} : { seed } };
}

interface Choice {
  hasLimits?: boolean;
  /** Whether to draw frames, varints, integers, raw lines, bytes to match and loops over items. */
  isWide?: boolean;
}

export function arbitraries(encoding: EncodingName, { hasLimits, isWide }: Choice) {
  const ifWide = <T>(...more: T[]) => isWide ? more : [];
  const { wide, invalid, spell } = SPELLINGS[encoding];
  const chars = fc.constantFrom("a", "a", "b", ",", "\\", " ", "\n", "\r", "\r\n", "12", ...wide);
  const text = fc.array(chars, { minLength: 1, maxLength: 3 }).map((parts) => parts.join(""));
  const digits = fc.constantFrom("-", "-0", "7", "Zz", "9007199254740991", "9007199254740992");
  const varints = fc.constantFrom(
    "\x80".repeat(8),
    "\x81".repeat(7) + "\x0f",
    "\x81\x01",
    "\x10\0",
  );
  const piece = fc.oneof(
    { weight: 60, arbitrary: chars.map((char) => fromRaw(spell(char))) },
    { weight: 1, arbitrary: fc.constant(fromRaw(spell("ab,".repeat(30)))) },
    { weight: 1, arbitrary: fc.constant(invalid) },
    ...ifWide(
      { weight: 8, arbitrary: digits.map((text) => fromRaw(spell(text))) },
      { weight: 2, arbitrary: varints },
    ),
  );
  const delimiter = fc.oneof(chars, chars, text, fc.constant("ab,".repeat(6) + "a"));
  const bytes = text.map((text) => spell(text).slice(-2));
  const limit = fc.oneof(fc.nat(9), fc.constant(undefined), fc.constant(undefined));
  const start = fc.tuple(fc.oneof(chars, text), fc.nat(4)).map(([text, n]) =>
    spell(text).slice(0, n)
  );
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
    ...ifWide<fc.Arbitrary<Call>>(
      fc.tuple(fc.constant("readNumber"), fc.constantFrom(...SCALARS, "varint", "varint64")),
      fc.tuple(fc.constant("readNumbers"), fc.constantFrom(...TYPES), fc.nat(3)),
      fc.tuple(fc.constant("readInteger"), fc.constantFrom(undefined, 10, 2, 11, 16, 36)),
      fc.tuple(fc.constant("rawLine"), limit),
      fc.tuple(fc.constantFrom("expect", "skipText"), start),
    ),
  ];
  const manner = fc.constantFrom("returns", "returns", "throws", "catches", "catches all");
  const messageLimit = hasLimits ? fc.nat(24) : fc.constant(undefined);
  const { body, parse, frame } = fc.letrec<{ body: Call[]; parse: Call; frame: Call }>((tie) => ({
    body: fc.array(
      fc.oneof(
        {
          depthSize: "medium",
          maxDepth: 2,
          ...isWide && { depthIdentifier: "parsers", maxDepth: 3 },
        },
        ...plain,
        fc.tuple(fc.constantFrom("skip", "seekBy"), fc.nat(5)),
        fc.tuple(fc.constant("tellx")),
        tie("parse"),
        ...ifWide<fc.Arbitrary<Call>>(
          tie("frame"),
          tie("frame"),
          fc.tuple(fc.constant("skipBytes"), fc.nat(9)),
          fc.tuple(fc.constantFrom("seekBy", "seekFromEnd"), fc.integer({ min: -4, max: 12 })),
        ),
      ),
      { maxLength: 6 },
    ),
    parse: fc.tuple(fc.constant("parse"), tie("body"), manner, messageLimit),
    frame: fc.tuple(fc.constant("frame"), tie("body"), manner, fc.nat(20)),
  }));
  const copy = fc.tuple(fc.constant("copyTo"), fc.nat(6));
  const handler = fc.record({
    stopsAfter: fc.integer({ min: 1, max: 5 }),
    call: fc.option(fc.constantFrom<Call[]>(["getByte"], ["line"], ["location"]), { freq: 2 }),
  });
  const loops = ifWide<fc.Arbitrary<Call>>(
    fc.tuple(fc.constant("parseEach"), handler, messageLimit, body, manner),
    fc.tuple(fc.constant("forEachLine"), handler, limit),
  );
  return {
    data: fc.array(piece, { maxLength: 60, size: "max" }).map((parts) => raw(parts.join(""))),
    call: fc.oneof<fc.Arbitrary<Call>[]>(
      ...plain,
      parse,
      parse,
      parse,
      copy,
      ...ifWide(frame, frame, frame),
      ...loops,
    ),
  };
}

export const lineEnds = fc.constantFrom<"any" | "lf">("any", "lf");
export const bufSizes = fc.constantFrom(1, 2, 3, 7, -1, -1);
export const cuts = fc.array(fc.oneof(fc.nat(5), fc.constant(40)), { maxLength: 6 })
  .map((cuts) => [...cuts, 3]);

export function anyCase(choice: Choice): fc.Arbitrary<Case> {
  return fc.oneof(...ENCODINGS.map((encoding) => {
    const { data, call } = arbitraries(encoding, choice);
    return fc.record({
      encoding: fc.constant(encoding),
      data,
      calls: fc.array(call, { maxLength: 25, size: "max" }),
      lineEnd: lineEnds,
      bufSize: bufSizes,
      cuts,
    });
  }));
}
