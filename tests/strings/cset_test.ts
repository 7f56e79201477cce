import { assert, assertEquals, assertLess, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { CSet, InMemory } from "../../mod.ts";
import { fc, FILES, PURE, throwsCode, vectors } from "../support.ts";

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
    assertThrows(() => new CSet(["a"] as never), TypeError, "CSet or a string");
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

describe("a set from an expression", PURE, () => {
  it("has each code point that the expression matches", () => {
    const set = new CSet(/[\p{L}_]/u), alone = /^[\p{L}_]$/u;
    for (let code = 0; code <= 0x10ffff; code++) {
      assert(set.has(code) === alone.test(String.fromCodePoint(code)), code.toString(16));
    }
    assert(new CSet(set.toString()).equals(set));
  });

  it("takes only a match of the whole character, with nothing beside it", () => {
    const specs = [/a*/, /|b|cd/, /(?:)/, /^e$/, /f(?=g)|(?<!g)h/, /(i)\1?/, /x*$/m, /\//];
    assertEquals(specs.map((regex) => `${new CSet(regex)}`), [
      "a",
      "b",
      "",
      "e",
      "h",
      "i",
      "x",
      "/",
    ]);
  });

  it("obeys the flags i, s, u and v", () => {
    assertEquals([/k/, /k/i, /k/iu].map((regex) => `${new CSet(regex)}`), ["k", "Kk", "Kk\u212a"]);
    assertEquals([/./u, /./su].map((regex) => new CSet(regex).has("\n")), [false, true]);
    assertEquals(`${new CSet(/[[a-f]--[b-e]]|[\q{xy|z}]/v)}`, "afz");
  });

  it("neither reads nor changes the state of an expression with g or y", () => {
    for (const regex of [/[a-d]/g, /[a-d]/y, /[a-d]/dgy]) {
      regex.lastIndex = 1;
      assertEquals([`${new CSet(regex)}`, regex.lastIndex], ["a-d", 1]);
    }
  });

  it("takes a pair, without the flag u, if the expression matches it or both its halves", () => {
    assert(new CSet(/[^,]/).equals(new CSet(",").complement()));
    assertEquals(`${new CSet(/😀|é/)}`, "~e9😀");
    assertEquals(["😀", "😁", "\ud83d"].map((char) => new CSet(/[😀]/).has(char)), [
      true,
      false,
      true,
    ]);
  });

  it("takes a lone surrogate as a code point, and never as half of a pair", () => {
    assert(new CSet(/\p{Cs}/u).equals(new CSet().include(0xd800, 0xdfff)));
    assert(new CSet(/\ud83d/).equals(new CSet().include(0xd83d)));
    assert(new CSet(/\u{10ffff}|\0/u).equals(new CSet("~00").include(0x10ffff)));
  });

  it("refuses an escape that means something else without the flag u", () => {
    for (const source of ["[\\p{L}_]", "\\P{L}", "\\u{61}", "\\\\\\p{L}"]) {
      assertThrows(() => new CSet(new RegExp(source)), SyntaxError, "needs the flag u");
    }
    assertEquals(`${new CSet(/[\\p{]/)}`, "\\p{");
  });

  it("is worked out once, for ASCII alone until more is asked, and in a bounded cache", () => {
    const { test } = RegExp.prototype;
    let runs = 0;
    const runsOf = (job: () => unknown) => (runs = 0, job(), runs);
    RegExp.prototype.test = function (text) {
      runs++;
      return test.call(this, text);
    };
    try {
      assertLess(runsOf(() => new InMemory("ab").open().token(new CSet(/\p{Ll}/u))), 1000);
      assertLess(0x10ffff, runsOf(() => new CSet(/\p{Ll}/u).has("é")));
      assertEquals(runsOf(() => new CSet(/\p{Ll}/gu).has("ω")), 0);
      for (let i = 0; i < 1000; i++) new CSet(new RegExp(`a|${i}`));
      assertLess(0, runsOf(() => new CSet(/\p{Ll}/u)));
    } finally {
      RegExp.prototype.test = test;
    }
  });

  it("gives tokens as a spec does, up to invalid bytes", () => {
    const input = new InMemory("naïve_語𝒳 1", { bufSize: 2 }).open();
    assertEquals([input.token(new CSet(/[\p{L}_]/u)), input.get()], ["naïve_語𝒳", " "]);
    const damaged = () => new InMemory(Uint8Array.of(0x61, 0xff)).open();
    assertEquals(damaged().token(new CSet(/[a-z]/)), "a");
    throwsCode("EILSEQ", () => damaged().token(new CSet(/\p{L}/u)));
  });

  it("is asked for by name where a bare expression is given", () => {
    assertThrows(() => new CSet("a").union(/b/ as never), TypeError, "new CSet(expression)");
  });
});
