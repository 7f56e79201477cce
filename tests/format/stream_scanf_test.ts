import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, type Cursor, FormatError, InMemory, InStream } from "../../mod.ts";
import { byteByByte, channel, fedStream } from "../streams/steps.ts";
import { fc, FILES, PURE, raw, rejectsCode, throwsCode, utf16, utf8 } from "../support.ts";
import { scanfVectors } from "./scanf_vectors.ts";

const singleBytes = (bytes: Uint8Array) => Array.from(bytes, (byte) => Uint8Array.of(byte));

/** The bytes in single ones, and in two pieces at each place. */
function cutsOf(bytes: Uint8Array) {
  const halves = Array.from(bytes, (_, at) => [bytes.subarray(0, at), bytes.subarray(at)]);
  return [singleBytes(bytes), ...halves.map((pieces) => pieces.filter(({ length }) => length > 0))];
}

/** Checks the values that `scan` gives for each vector and cut, and the text that it leaves. */
async function checkVectors(
  cut: (text: string) => Uint8Array[][],
  scan: (pieces: Uint8Array[], format: string) => unknown,
) {
  for (const { format, text, values, used } of scanfVectors()) {
    const expected = [values, values === null ? text : text.slice(used)];
    for (const pieces of cut(text)) {
      assertEquals(await scan(pieces, format), expected, `${format} on ${pieces.join(" | ")}`);
    }
  }
}

async function* arriving(pieces: Uint8Array[]) {
  yield* pieces;
}

describe("scanf against the C library", FILES, () => {
  const everyCut = (text: string) => cutsOf(utf8(text));
  const scanAndRest = (format: string) => (input: Cursor) => [
    input.scanf(format),
    input.readAllText(),
  ];

  it("passes every vector on a synchronous stream that is cut at every byte", () =>
    checkVectors(everyCut, (pieces, format) => {
      return scanAndRest(format)(new InStream(channel(...pieces, null)).open());
    }));

  it("passes every vector on an asynchronous stream that is cut at every byte", () =>
    checkVectors(everyCut, async (pieces, format) => {
      const input = await new AsyncInStream(arriving(pieces)).open();
      return [await input.scanf(format), await input.readAllText()];
    }));

  it("passes every vector in a parser that gets a byte at a time", () =>
    checkVectors((text) => [singleBytes(utf8(text))], async (pieces, format) => {
      const input = await new AsyncInStream(arriving(pieces)).open();
      return input.parse(scanAndRest(format));
    }));

  it("passes every vector in UTF-16 that comes a byte at a time", () =>
    checkVectors((text) => [singleBytes(utf16("\ufeff" + text, true))], (pieces, format) => {
      return scanAndRest(format)(new InStream(channel(...pieces, null)).open());
    }));
});

describe("scanf on a stream", PURE, () => {
  it("reads record after record, whatever the size of the buffer", () => {
    const rows = Array.from({ length: 3000 }, (_, i) => [i, i / 8, i % 500 ? `n${i}` : "é😀"]);
    const bytes = utf8(rows.map((row) => row.join(" ") + "\r\n").join(""));
    for (const bufSize of [1, 7, 1000, -1]) {
      const input = new InStream(channel(bytes, null), { bufSize }).open();
      assertEquals<unknown>(rows.map(() => input.scanf("%d %lf %s")), rows);
      assertEquals([input.scanf("%d %lf %s"), input.readAllText()], [null, "\r\n"]);
    }
  });

  it("stops at the right byte among characters of every size", () => {
    const word = fc.string({ unit: fc.constantFrom("a", "é", "語", "😀"), minLength: 1 });
    fc.assert(fc.property(fc.array(word, { size: "medium" }), (words) => {
      const input = new InMemory(words.map((word) => `${word}😀`).join("")).open();
      for (const word of words) {
        assertEquals([input.scanf(`%${[...word].length}c`), input.readText(4)], [[word], "😀"]);
      }
    }));
  });

  it("takes a match as long as the limit, and consumes nothing of a longer one", async () => {
    const cases = [
      ["%s", "abcdef"],
      ["%s", "éé"],
      ["%*[a-z]", "abcdef"],
      ["%4c", "abcd"],
      ["%d", "000001"],
      ["%lld", "123456"],
      ["%f", "0.0001"],
      ["%d,%d", "   1,2"],
    ];
    for (const [format, field] of cases) {
      const [bytes, size] = [utf8(field + " rest"), utf8(field).length];
      for (const limit of [size, size - 1]) {
        const inputs = [
          ...cutsOf(bytes).map((cut) => new InStream(channel(...cut, null), { limit }).open()),
          await new AsyncInStream(byteByByte(bytes), { limit }).open(),
        ];
        for (const input of inputs) {
          const scan = async () => await input.scanf(format);
          if (limit === size) await scan();
          else await rejectsCode("ERANGE", scan(), `limit of ${limit} bytes`);
          assertEquals(input.tellx(), limit === size ? size : 0, `${format} on ${field}`);
        }
      }
    }
  });

  it("stops at the limit on a field that never ends", () => {
    for (const [format, char] of [["%s", "x"], ["%d", " "], ["%f", "1"], ["%*[^,]", "x"]]) {
      const endless = { readSync: (p: Uint8Array) => p.fill(char.charCodeAt(0)).length };
      const input = new InStream(endless, { limit: 100_000 }).open();
      throwsCode("ERANGE", () => input.scanf(format));
      assertEquals(input.tellx(), 0);
    }
  });

  it("obeys the limit of a parser", () => {
    const input = new InMemory("abcdef rest").open();
    throwsCode("ERANGE", () => input.parse((cursor) => cursor.scanf("%s"), { limit: 5 }));
    assertEquals(input.parse((cursor) => cursor.scanf("%s"), { limit: 7 }), ["abcdef"]);
  });

  it("waits only for what could change the result", () => {
    const scan = (text: string, format: string) =>
      new InStream(channel(utf8(text))).open().scanf(format);
    assertEquals([scan("12\n", " %d"), scan("12", "%2d"), scan("ab", "%d")], [[12], [12], null]);
    assertThrows(() => scan("12", "%d"), Error, "would block");
    assertThrows(() => scan("12\n", "%d\n"), Error, "would block");
  });

  it("consumes nothing when it times out", async () => {
    await using input = await fedStream({ timeout: 20 });
    input.feed("12 3.");
    await rejectsCode("ETIMEDOUT", input.scanf("%d %f"));
    input.feed("5\n");
    assertEquals(await input.scanf("%d %f"), [12, 3.5]);
  });

  it("lets invalid text end a field, but not be part of one", () => {
    const input = new InMemory(raw("12\xffa ")).open();
    throwsCode("EILSEQ", () => input.scanf("%s"), "offset 2");
    assertEquals(input.scanf("%d"), [12]);
    input.invalidText = "replace";
    assertEquals(input.scanf("%s"), ["\ufffda"]);
  });

  it("types its result, and names the specifier of a bad format", async () => {
    await using input = await new AsyncInStream(byteByByte(utf8("pi 3"))).open();
    const [name, value]: [string, bigint] = (await input.scanf("%s %lld"))!;
    // @ts-expect-error: %d gives a number
    const text: string = new InMemory("1").open().scanf("%d")![0];
    assertEquals<unknown>([name, value, text], ["pi", 3n, 1]);
    assertThrows(() => new InMemory("1").open().scanf("%d%y"), FormatError, "%y at offset 2");
  });
});
