import { assert, assertEquals, assertLess, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FormatError, IpAddress, PString, sprintf, vsprintf } from "../../mod.ts";
import { fc, FILES, PROCESSES, PURE, run, script, utf8, vectors } from "../support.ts";

function check(cases: [format: string, args: unknown[], expected: string][]) {
  for (const [format, args, expected] of cases) {
    assertEquals(vsprintf(format, args), expected, format);
  }
}

describe("sprintf against the originals", FILES, () => {
  it("gives glibc's answer for every vector", () => {
    const parse = (arg: string) => {
      const text = arg.slice(2);
      return arg[0] === "s" ? text : arg[0] === "b" ? BigInt(text) : Number(text);
    };
    check(vectors("printf").map(({ format, args, out }) => [format, args.map(parse), out]));
  });

  it("gives PTypes' %t and %T for every vector", () => {
    for (const { unixSeconds, t, T } of vectors("time")) {
      assertEquals(sprintf("%1$t|%1$T", new Date(unixSeconds * 1000)), `${t}|${T}`);
    }
  });
});

describe("sprintf", PURE, () => {
  it("prints integers exactly, however JavaScript would show them", () =>
    check([
      ["%d", [3.2e-8], "0"],
      ["%d", [-0.9], "0"],
      ["%d", [4e22], "40000000000000000000000"],
      ["%d", [1e23], "99999999999999991611392"],
      ["%i", [-(2n ** 70n)], "-1180591620717411303424"],
      ["%d %u", [2 ** 53 - 1, 2 ** 32], "9007199254740991 4294967296"],
      ["%x", [2 ** 40], "10000000000"],
    ]));

  it("wraps a negative unsigned value to 32 bits if it fits, else to 64", () =>
    check([
      ["%x %u", [-1, -(2 ** 31)], "ffffffff 2147483648"],
      ["%x", [-(2 ** 31) - 1], "ffffffff7fffffff"],
      [
        "%hhd %hu %lx %jd",
        [200, -1, -1, 2n ** 63n],
        "-56 65535 ffffffffffffffff -9223372036854775808",
      ],
    ]));

  it("rounds the true binary value, ties to even", () =>
    check([
      ["%.0f %.0f %.0f %.0F", [0.5, 1.5, 2.5, 2.5], "0 2 2 2"],
      ["%.2f %.2f %.2f %.1f", [0.125, 1.005, 2.675, 0.45], "0.12 1.00 2.67 0.5"],
      ["%.0e %.1e %.0e", [25, 0.125, 9.5], "2e+01 1.2e-01 1e+01"],
      ["%f", [1e21], "1000000000000000000000.000000"],
      ["%.60f", [0.1], "0.100000000000000005551115123125782702118158340454101562500000"],
      ["%.3e", [5e-324], "4.941e-324"],
      ["%.1f", [2n ** 64n + 1n], "18446744073709551617.0"],
    ]));

  it("takes the same digits on the quick path of %f as on the exact path of %F", () => {
    const nearTies = fc.tuple(fc.nat(), fc.nat(9)).map((
      [n, places],
    ) => [(n + 0.5) / 10 ** places, places]);
    const any = fc.tuple(fc.double({ min: -1e16, max: 1e16, noNaN: true }), fc.nat(24));
    fc.assert(
      fc.property(fc.oneof(nearTies, any), ([value, places]) => {
        assertEquals(sprintf("%.*f", places, value), sprintf("%.*F", places, value));
      }),
      { numRuns: 5000 },
    );
  });

  it("gives a whole format the text of its parts, whichever need the general path", () => {
    const literal = fc.constantFrom("", " ", "a%%b", "é", "-".repeat(400));
    const field = fc.oneof(
      fc.tuple(fc.constantFrom("%s", "%-9s", "%600s"), fc.oneof(fc.string(), fc.constant("né"))),
      fc.tuple(fc.constantFrom("%d", "%+6d", "%08X", "%u"), fc.oneof(fc.integer(), fc.bigInt())),
      fc.tuple(fc.constantFrom("%f", "%.22f", "%e"), fc.double()),
    );
    fc.assert(fc.property(fc.array(fc.tuple(literal, field)), literal, (parts, tail) => {
      const format = parts.map(([text, [spec]]) => text + spec).join("") + tail;
      const texts = parts.map(([text, [spec, arg]]) =>
        text + vsprintf(spec, [arg]).replaceAll("%", "%%")
      );
      const args = parts.map(([, [, arg]]) => arg);
      assertEquals(vsprintf(format, args), (texts.join("") + tail).replaceAll("%%", "%"));
    }));
  });

  it("follows the C standard for %g that carries, with and without #", () =>
    check([
      ["%g %g %g", [999999.5, 0.0001, 0.00001], "1e+06 0.0001 1e-05"],
      ["%#g %#.0g %#g", [999999.5, 1, 0], "1.00000e+06 1. 0.00000"],
    ]));

  it("prints zero's sign, infinities and NaN, and pads them with spaces", () =>
    check([[
      "%f|%g|%06f|%+E|%-4a|",
      [-0, -0, -Infinity, NaN, Infinity],
      "-0.000000|-0|  -inf|+NAN|inf |",
    ]]));

  it("prints hexadecimal floats and pointers as glibc does", () =>
    check([
      ["%a %a %.0a %A", [1, 5e-324, 1.5, 255], "0x1p+0 0x0.0000000000001p-1022 0x2p+0 0X1.FEP+7"],
      ["%La %.0La", [1, 15.5], "0x8p-3 0x1p+4"],
      ["%p %8p", [255, 0], "0xff    (nil)"],
    ]));

  it("counts code points in strings, and bytes in bytes", () =>
    check([
      ["%4s|%.2s|%-3c|%c", ["é😀", "😀😀😀", "😀", 0x1f600n], "  é😀|😀😀|😀  |😀"],
      ["%4s|%4s|%.2s", [utf8("é"), new PString("é"), utf8("éa")], "  é|  é|é"],
      ["%s%s", [Uint8Array.of(0xc3), Uint8Array.of(0xa9)], "é"],
      ["%s|%s|%s|%s", [null, undefined, Symbol("s"), [1, 2]], "null|undefined|Symbol(s)|1,2"],
      ["\ufeff%s\0%c", ["\ud800", 0], "\ufeff\ud800\0\0"],
    ]));

  it("prints addresses, and Temporal values on their own clock", () => {
    const instant = Temporal.Instant.fromEpochMilliseconds(1e12);
    const zoned = instant.toZonedDateTimeISO("+09:00");
    check([
      ["%-11a|", [new IpAddress(192, 0, 2, 1)], "192.0.2.1  |"],
      ["%t|%T", [instant, zoned], "09-Sep-2001 01:46:40|Sun Sep 09 10:46:40 2001"],
      ["%t", [zoned.toPlainDateTime().withCalendar("hebrew")], "09-Sep-2001 10:46:40"],
    ]);
  });

  it("takes arguments by position and for *, and ignores extra ones", () =>
    check([
      ["%2$*1$.*3$f|%1$d", [7, 1.5, 2], "   1.50|7"],
      ["%*d|%.*f|%d", [-3n, 1, -1, 1, 2, "extra"], "1  |1.000000|2"],
    ]));

  it("never reads an argument as a format", () => check([["%s", ["%d$&%n"], "%d$&%n"]]));

  it("lets a toString call sprintf", () => {
    const nested = { toString: () => sprintf("<%03d>", 7) };
    assertEquals(sprintf("a%db%sc", 1, nested), "a1b<007>c");
  });

  it("names the specifier and the cause in a FormatError, and recovers", () => {
    const cases: [string, unknown[], string][] = [
      ["ab %y", [1], "%y at offset 3 of the format has the unknown conversion 'y'"],
      ["%n", [1], "%n"],
      ["100%", [], "% at offset 3 of the format has no conversion"],
      ["%d %5s", [1], "%5s needs argument 2, which is missing"],
      ["é %d", ["3"], '%d needs a finite number or a bigint, but argument 1 is the string "3"'],
      ["%x", [NaN], "argument 1 is NaN"],
      ["%f", [{}], "%f needs a number, but argument 1 is an object"],
      ["%c", ["ab"], "%c needs a code point"],
      ["%c", [0x110000], "%c needs a code point"],
      ["%t", [5], "%t needs a valid Date"],
      ["%T", [new Date(NaN)], "%T needs a valid Date"],
      ["%s", [Object.create(null)], "%s needs a value with a text form"],
      ["%2000000000d", [1], "has a width above 1048576"],
      ["%.1048577f", [1], "has a precision above 1048576"],
      ["%*d", [-2e9, 1], "%*d needs a width of at most 1048576"],
      ["%.*d", [() => 1, 1], "argument 1 is a function"],
      ["%1$d %d", [1, 2], "mixes numbered and unnumbered"],
      ["%0$d", [1], "names argument 0"],
      [5 as never, [], "must be a string"],
    ];
    for (const [format, args, part] of cases) {
      assertThrows(() => vsprintf(format, args), FormatError, part);
      assertEquals(sprintf("%d", 1), "1");
    }
  });

  it("allows the largest width and precision", () => {
    assertEquals(sprintf("%1048576d", 1).length, 1048576);
    assert(sprintf("%.1048576f", 0.5) === "0.5".padEnd(1048578, "0"));
  });
});

describe("the cache of formats", PROCESSES, () => {
  it("does not grow with endless distinct formats", async () => {
    const { out } = await run(script(
      `const heap = () => (gc(), Deno.memoryUsage().heapUsed);
      const before = heap();
      for (let i = 0; i < 100_000; i++) p.vsprintf(i + " %d and some more text", [i]);
      for (let i = 0; i < 300; i++) p.vsprintf(i + "x".repeat(50_000), []);
      console.log(heap() - before);`,
      "--v8-flags=--expose-gc",
    ));
    assertLess(parseInt(out), 3e6);
  });
});
