import { assertEquals, assertLess, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FormatError, PString, sprintf, sscanf } from "../../mod.ts";
import { fc, FILES, PROCESSES, PURE, run, script } from "../support.ts";
import { scanfVectors } from "./scanf_vectors.ts";

/** Each case gives the values and the text that is left, or `null`. */
function check(cases: [format: string, text: string, values: unknown[] | null, rest?: string][]) {
  for (const [format, text, values, rest = ""] of cases) {
    const expected = values && [...values, text.length - rest.length];
    const actual = sscanf(text, format + "%n");
    assertEquals(actual, expected, `${format} on ${text}`);
    actual?.forEach((value, i) => assertEquals(Object.is(value, expected![i]), true, text));
  }
}

describe("sscanf against the C library", FILES, () => {
  it("gives glibc's values, and takes as much text, for every vector", () => {
    for (const { format, text, values, used } of scanfVectors()) {
      assertEquals(sscanf(text, format), values, `${format} on ${text}`);
      check([[format, text, values, text.slice(used)]]);
    }
  });
});

describe("sscanf", PURE, () => {
  it("matches any run of ASCII white space, also none, and other text exactly", () =>
    check([
      ["", "a", [], "a"],
      ["a b", "ab", []],
      ["a\nb ", "a \t\n\v\f\rb  c", [], "c"],
      ["a b", "a\u00a0b", null],
      ["a", " a", null],
      ["ab", "a", null],
      ["é😀%%", "é😀  %", []],
      ["\ud83d", "😀", null],
      ["%c%n%[ ]", "  a", [" ", 1, " "], "a"],
    ]));

  it("reads integers in each base, as far as they are valid", () =>
    check([
      ["%d%d%d", "+1-2 -0", [1, -2, 0]],
      ["%i %i %i %i", "0x1F -017 0 19", [31, -15, 0, 19]],
      ["%i", "089", [0], "89"],
      ["%x %X %o", "0Xff +aB 178", [255, 171, 15], "8"],
      ["%x", "0xg", [0], "xg"],
      ["%2i", "0x1", [0], "x1"],
      ["%d", "0x1", [0], "x1"],
      ["%2d%2d", "  -123", [-1, 23]],
      ["%1d", "-1", null],
      ["%d", "- 1", null],
      ["%d", "", null],
      ["%d", "١", null],
    ]));

  it("never wraps an integer", () =>
    check([
      ["%hhd %hu %ld %zu %td %Ld", "300 70000 1 2 3 4", [300, 70000, 1, 2, 3, 4]],
      ["%d %x", "-9007199254740991 1fffffffffffff", [1 - 2 ** 53, 2 ** 53 - 1]],
      ["%d", "9007199254740992", null],
      ["%ld", "-9007199254740993", null],
      ["%x", "20000000000000", null],
      ["%d", "0".repeat(400) + "7", [7]],
      ["%*d", "9".repeat(400), []],
      ["%lld %jx %llo", `-${2n ** 70n} 0x1${"0".repeat(20)} 1${"0".repeat(30)}`, [
        -(2n ** 70n),
        2n ** 80n,
        2n ** 90n,
      ]],
      ["%u", "-0", null],
      ["%*x", "-1", null],
      ["%llo", "-1", null],
    ]));

  it("takes the longest valid prefix of a float", () =>
    check([
      ["%f", "100ergs", [100], "ergs"],
      ["%f", "1e+", [1], "e+"],
      ["%f%f%f", "1.5.5-0", [1.5, 0.5, -0]],
      ["%f", "5.E2.", [500], "."],
      ["%f", "-.e1", null],
      ["%f", "-0x.p1", [-0], "x.p1"],
      ["%a %a", "0x1.8p1 0X.8p", [3, 0.5], "p"],
      ["%f %f", "-INFinity infinit", [-Infinity, Infinity], "init"],
      ["%f %f %f", "nan(0x_1) NAN() nan(1 )", [NaN, NaN, NaN], "(1 )"],
      ["%f", "in", null],
      ["%4f", "1.25e3", [1.25], "e3"],
      ["%llf %Lg", "0.1 0.1", [0.1, 0.1]],
    ]));

  it("rounds a float correctly at the edges", () =>
    check([
      ["%f %f", "9007199254740993 9007199254740993." + "0".repeat(900) + "1", [
        2 ** 53,
        2 ** 53 + 2,
      ]],
      ["%f %f %f %f", "1e22 1e23 2e-324 3e-324", [1e22, 1e23, 0, 5e-324]],
      ["%f %f", `1e${"9".repeat(400)} 0x1p-${"9".repeat(400)}`, [Infinity, 0]],
      ["%f", `0.${"0".repeat(5000)}1e5001`, [1]],
      ["%a %a", "0x1.00000000000008p0 0x1.8p-1074", [1, 1e-323]],
    ]));

  it("reads a decimal as Number and PString do", () => {
    const digits = fc.stringMatching(/^\d{1,18}$/);
    fc.assert(
      fc.property(digits, fc.nat(18), fc.integer({ min: -30, max: 30 }), (all, point, power) => {
        const text = `${all.slice(0, point)}.${all.slice(point)}e${power}`;
        assertEquals([sscanf(text, "%f")![0], new PString(text).asReal()], [+text, +text]);
      }),
      { numRuns: 3000 },
    );
  });

  it("reads back what sprintf wrote", () =>
    fc.assert(fc.property(fc.double(), fc.bigInt(), (real, big) => {
      check([["%g %a %lli", sprintf("%.17g %a %d", real, real, big), [real, real, big]]]);
    })));

  it("counts the width of text in code points, and %n in units", () =>
    check([
      ["%2s%n%c", "😀é😀", ["😀é", 3, "😀"]],
      ["%3c", "a 😀b", ["a 😀"], "b"],
      ["%3c", "a😀", null],
      ["%c%s", "\ud800\0\u3000", ["\ud800", "\0\u3000"]],
      ["%s", "  ", null],
      ["%*n%99999999999999999999s", "ab", ["ab"]],
    ]));

  it("reads sets as C does, over code points", () =>
    check([
      ["%[]%]%[^]]", "]%]ab]", ["]%]", "ab"], "]"],
      ["%[a-c-e]", "aed-", ["aed"], "-"],
      ["%[-a]%[b-]", "-ab-", ["-a", "b-"]],
      ["%[z-a]", "a-zb", ["a-z"], "b"],
      ["%[]-a]", "]^ab", ["]^a"], "b"],
      ["%[~61*\\s^]", "~*\\s^6a", ["~*\\s^6"], "a"],
      ["%[а-я😀-😂]", "да😁😃", ["да😁"], "😃"],
      ["%2[^😀]", "😁😁😁", ["😁😁"], "😁"],
      ["%[a]", "b", null],
    ]));

  it("names the specifier of a bad format, whatever the text", () => {
    const cases = [
      ["ab %y", "%y at offset 3 of the format has the unknown conversion 'y'"],
      ["%d%", "% at offset 2 of the format has no conversion"],
      ["%*5ll", "%*5ll at offset 0 of the format has no conversion"],
      ["%[a-z", "%[a-z at offset 0 of the format has no closing ]"],
      ["%[]", "has no closing ]"],
      ["%[^]", "has no closing ]"],
      ["%0s", "%0s at offset 0 of the format has a width of 0"],
      ["%5.2f", "%5. at offset 0"],
      ["%1$d", "%1$ at offset 0"],
      ["%-5d", "%- at offset 0"],
      ["%*%", "%*% at offset 0"],
      ["%p", "%p at offset 0"],
      [5 as never, "must be a string"],
    ];
    for (const [format, part] of cases) assertThrows(() => sscanf("", format), FormatError, part);
  });

  it("refuses text that is no string", () => {
    assertThrows(() => sscanf(12 as never, "%d"), TypeError, "must be a string, not 12");
  });
});

describe("the cache of scanf formats", PROCESSES, () => {
  it("does not grow with endless distinct formats", async () => {
    const { out } = await run(script(
      `const heap = () => (gc(), Deno.memoryUsage().heapUsed);
      const before = heap();
      for (let i = 0; i < 50_000; i++) p.sscanf("", i + " %d and some more text");
      for (let i = 0; i < 300; i++) p.sscanf("", i + "x".repeat(50_000));
      console.log(heap() - before);`,
      "--v8-flags=--expose-gc",
    ));
    assertLess(parseInt(out), 3e6);
  });
});
