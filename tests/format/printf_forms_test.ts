import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FormatError, OutMemory, sprintf, vsprintf } from "../../mod.ts";
import { fc, PURE } from "../support.ts";

/** Checks both the string and the bytes, which are made in different ways. */
function check(format: string, args: unknown[], expected: string) {
  using out = new OutMemory().open();
  out.vputf(format, args);
  assertEquals([vsprintf(format, args), out.text()], [expected, expected], `${format} of ${args}`);
}

describe("printf", PURE, () => {
  it("prints binary as it does hexadecimal", () => {
    check("%b %#b %#B %#b", [5, 5, 5, 0], "101 0b101 0B101 0");
    check("%#010b|%-6b|%#.5b|%.0b", [5, 5n, 2, 0], "0b00000101|101   |0b00010|");
    check("%hhb %b %llb", [-1, -1, 2 ** 40], `11111111 ${"1".repeat(32)} 1${"0".repeat(40)}`);
  });

  it("groups digits with commas as glibc does in en_US", () => {
    check(
      "%'d %'i %'u %'d",
      [-1234567, 999, 1000, 10n ** 20n],
      "-1,234,567 999 1,000 100,000,000,000,000,000,000",
    );
    check(
      "%'012d|%'.10d|%'.5d|%'-7d|",
      [-1234567, 1234567, 1234, 1234],
      "-001,234,567|01,234,567|1,234|1,234  |",
    );
    check("%'015.2f %'.0F %'.4f", [1234567.891, 999.5, 0.12345], "0001,234,567.89 1,000 0.1235");
    check("%'g %'G %'#.10g", [123456, 1234567, 1234567], "123,456 1.23457E+06 1,234,567.000");
    check(
      "%'x %'p %'e %'s %'f",
      [0x12345, 0x12345, 1e3, "1000", NaN],
      "12,345 0x12345 1.000000e+03 1000 nan",
    );
  });

  it("checks the arguments of %b and of the ' flag", () => {
    assertEquals(sprintf("%'d %#b %B %s", 1000, 2n, 3, "x"), "1,000 0b10 11 x");
    // @ts-expect-error: a string for %b
    assertThrows(() => sprintf("%b", "1"), FormatError);
    // @ts-expect-error: the format goes on after the flag
    assertThrows(() => sprintf("%'d %f", 1, "1"), FormatError);
  });

  it("rounds at the edges of a power of ten", () => {
    check("%.14e %.15g", [999999999999999.4, 999999999999999.5], "9.99999999999999e+14 1e+15");
    check("%.2e %.0e %g", [9.995e-101, 2.5e-300, 1e100], "9.99e-101 2e-300 1e+100");
    check(
      "%.0e %.0e %.1e %.16g",
      [2500, 3500, 9950, 2 ** 53 - 1],
      "2e+03 4e+03 1.0e+04 9007199254740991",
    );
    check(
      "%f %.3f",
      [2 ** 40 - 2 ** -13, 2 ** 43 - 2 ** -10],
      "1099511627775.999878 8796093022207.999",
    );
    check(
      "%.5f %.2f",
      [2 ** 36 - 2 ** -17, 2 ** 49 + 0.125],
      "68719476735.99999 562949953421312.12",
    );
  });

  it("prints a number as it does the same value in a bigint, which takes the exact path", () => {
    const spec = fc.tuple(
      fc.constantFrom("", "-", "+0", " ", "#", "#0"),
      fc.constantFrom("", "9", "30"),
      fc.oneof(fc.constant(""), fc.nat(20).map((places) => `.${places}`)),
      fc.constantFrom(..."duoxXbeEfFgG"),
    ).map((parts) => "%" + parts.join(""));
    const value = fc.oneof(
      fc.integer(),
      fc.tuple(fc.nat(9999), fc.nat(300)).map(([digits, power]) => Number(`${digits}5e${power}`)),
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((real) => Math.trunc(real) + 0),
    );
    fc.assert(
      fc.property(
        spec,
        value,
        (spec, value) => check(spec, [value], vsprintf(spec, [BigInt(value)])),
      ),
      { numRuns: 5000 },
    );
  });

  it("follows each new size that a * is given", () => {
    for (
      const [width, places, expected] of [[5, 1, "001.5"], [-5, 1, "1.5  "], [-5, 2, "1.50 "], [
        6,
        2,
        "001.50",
      ]] as const
    ) {
      check("%0*.*f", [width, places, 1.5], expected);
    }
  });

  it("gives the same text whatever stands beside a field", () => {
    const long = "-".repeat(70);
    check(`${long}%5d%c%-3s|%2000d`, [1, 65, "é", 2], `${long}    1Aé  |${"2".padStart(2000)}`);
    check("%70d%3c%c", [1, "a", 0xe9], `${"1".padStart(70)}  aé`);
  });
});
