import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  ConversionError,
  itostring,
  lowercase,
  stringtoi,
  stringtoie,
  stringtoue,
} from "../../mod.ts";
import { fc, FILES, vectors } from "../support.ts";

describe("integer conversion", FILES, () => {
  it("gives PTypes' answer for every vector", () => {
    for (const { fn, args, out, error } of vectors("conversion")) {
      const [first, base, width, pad] = args;
      const call = {
        itostring: () => itostring(BigInt(first), base, width, pad),
        stringtoi: () => stringtoi(first),
        stringtoie: () => stringtoie(first),
        stringtoue: () => stringtoue(first, base),
        lowercase: () => lowercase(first),
      }[fn as "lowercase"];
      if (error) assertThrows(call, ConversionError);
      else assertEquals(String(call()), out, `${fn}(${args})`);
    }
  });

  it("reads back what it writes, in every base", () => {
    fc.assert(
      fc.property(fc.bigInt(0n, 2n ** 64n - 1n), fc.integer({ min: 2, max: 64 }), (value, base) => {
        assertEquals(stringtoue(itostring(value, base), base), value);
      }),
    );
  });

  it("keeps the sign beside the digits unless the pad is 0", () => {
    assertEquals([itostring(-42, 10, 5), itostring(-42, 10, 5, "0")], ["  -42", "-0042"]);
  });

  it("ignores case up to base 38", () => {
    assertEquals([stringtoue("z", 38), stringtoue("a", 39)], [37n, 38n]);
  });

  it("tells an invalid number from one out of range", () => {
    assertEquals(stringtoi("23000000000000000000"), -1n);
    assertThrows(
      () => stringtoie("9223372036854775808"),
      ConversionError,
      "Out of range: '9223372036854775808'",
    );
    assertThrows(() => stringtoue("9".repeat(1e6), 10), ConversionError, "Out of range");
    for (const text of ["", "-", "+1", " 1", "99999999999999999999x"]) {
      assertThrows(() => stringtoie(text), ConversionError, `Invalid number: '${text}'`);
    }
  });

  it("refuses bad arguments with a RangeError", () => {
    assertThrows(() => itostring(1, 65), RangeError, "from 2 to 64");
    assertThrows(() => stringtoue("1", 1), RangeError, "from 2 to 64");
    assertThrows(() => itostring(2 ** 53), RangeError, "safe integer");
    assertThrows(() => itostring(2n ** 64n), RangeError, "outside");
    assertThrows(() => itostring(1, 10, 1.5), RangeError, "width");
    assertThrows(() => itostring(1, 10, 5, "ab"), RangeError, "pad");
  });

  it("lowers A-Z alone", () => assertEquals(lowercase("ÀB İK"), "Àb İk"));
});
