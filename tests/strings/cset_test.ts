import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { CSet } from "../../mod.ts";
import { fc, FILES, PURE, vectors } from "../support.ts";

const EDGES = [
  0,
  0x2a,
  0x2d,
  0x61,
  0x7e,
  0x7f,
  0x80,
  0xfe,
  0xff,
  0x100,
  0xd800,
  0xdc00,
  0x1f600,
  0x10ffff,
];
const PROBES = EDGES.flatMap((code) => [code - 1, code, code + 1]).filter((c) =>
  c >= 0 && c <= 0x10ffff
);
const spell = (code: number) =>
  code < 0xff ? "~" + code.toString(16).padStart(2, "0") : "~" + String.fromCodePoint(code);
const sets = fc.array(fc.tuple(fc.constantFrom(...PROBES), fc.constantFrom(...PROBES)), {
  maxLength: 4,
})
  .map((pairs) =>
    new CSet(pairs.map(([a, b]) => `${spell(Math.min(a, b))}-${spell(Math.max(a, b))}`).join(""))
  );

describe("CSet", FILES, () => {
  it("has PTypes' members for every vector", () => {
    for (const { spec, ranges } of vectors("cset")) {
      const set = new CSet(spec);
      for (let code = 0; code < 256; code++) {
        const expected = ranges.some(([first, last]: number[]) => code >= first && code <= last);
        assertEquals(set.has(code), expected, `${spec} and ${code}`);
      }
    }
  });

  it("takes a dash at either end, and an escaped character, as itself", () => {
    assertEquals(
      `${new CSet("-a")} ${new CSet("a-")} ${new CSet("a~-z")} ${new CSet("~*")}`,
      "~-a ~-a ~-az ~*",
    );
  });

  it("holds any Unicode character, and runs a range ending in ~ff on to the last", () => {
    assert(new CSet("a-zà-ÿ😀").has("😀"));
    assert(new CSet("~80-~FF").has("語"));
    assert(!new CSet("à-ÿ~ff").has("Ā"));
    assert(new CSet("~00-~ff").equals("*"));
  });

  it("has nothing that is not one character", () => {
    assertEquals(
      ["", "ab", -1, 1.5, 0x110000].map((x) => new CSet("*").has(x)),
      new Array(5).fill(false),
    );
  });

  it("refuses a reversed range, a cut-off escape and a value that is no set", () => {
    assertThrows(() => new CSet("z-a"), SyntaxError, "'z-a' is reversed");
    for (const spec of ["a~", "~4", "a-~"]) {
      assertThrows(() => new CSet(spec), SyntaxError, "cut off");
    }
    assertThrows(() => new CSet(/a/ as never), TypeError, "CSet or a string");
  });

  it("obeys the laws of sets", () => {
    fc.assert(fc.property(sets, sets, (a, b) => {
      const results = [a.union(b), a.intersection(b), a.difference(b), a.complement()];
      for (const code of PROBES) {
        const [x, y] = [a.has(code), b.has(code)];
        assertEquals(results.map((set) => set.has(code)), [x || y, x && y, x && !y, !x]);
      }
      assertEquals(a.isSubsetOf(b), a.union(b).equals(b));
      assertEquals(a.isSupersetOf(b), b.isSubsetOf(a));
    }));
  });

  it("reads its own toString back", () => {
    fc.assert(fc.property(sets, (set) => new CSet(set.toString()).equals(set)));
    assertEquals(Deno.inspect(new CSet("cab")), 'CSet("a-c")');
  });
});

describe("include and exclude", PURE, () => {
  it("take a character as itself, never as a spec", () => {
    for (const char of ["*", "~", "-", "^", "\0", "ÿ", "😀", "\ud800"]) {
      assertEquals(`${new CSet().include(char)}`, `${new CSet("~" + char)}`);
      assertEquals(`${new CSet("*").exclude(char)}`, `${new CSet("~" + char).complement()}`);
    }
  });

  it("change just the range that they are given, in a new set", () => {
    const code = fc.constantFrom(...PROBES);
    fc.assert(fc.property(sets, code, code, (set, a, b) => {
      const [first, last, before] = [Math.min(a, b), Math.max(a, b), `${set}`];
      const more = set.include(first, String.fromCodePoint(last));
      const fewer = set.exclude(String.fromCodePoint(first), last);
      for (const probe of PROBES) {
        const isInside = probe >= first && probe <= last;
        assertEquals(more.has(probe), set.has(probe) || isInside);
        assertEquals(fewer.has(probe), set.has(probe) && !isInside);
      }
      assertEquals(`${set}`, before);
    }));
  });

  it("refuse what is not one code point, and a reversed range", () => {
    for (const bad of ["", "ab", "a-z", -1, 1.5, NaN, 0x110000, undefined as never]) {
      assertThrows(() => new CSet().include(bad), RangeError, "one character");
    }
    assertThrows(() => new CSet().exclude("a", "yz"), RangeError, '"yz"');
    assertThrows(() => new CSet().exclude("z", "a"), RangeError, "reversed");
  });
});

describe("the spec of a set", PURE, () => {
  it("gives no meaning to a backslash or a caret", () => {
    assertEquals(`${new CSet("\\s")}`, "\\s");
    assertEquals(`${new CSet("^,")}`, ",^");
  });
});
