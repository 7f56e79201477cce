// Text that is not ASCII. `putf` encodes it and `vsprintf` joins it, so each is a model of the other.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FormatError, OutMemory, sscanf, vsprintf } from "../../mod.ts";
import { fc, PURE, raw, throwsCode, utf16, utf8 } from "../support.ts";

/** The first and last character of each size in UTF-8, and each half of a surrogate pair. */
const EDGES = [
  "\0",
  "\x7f",
  "\x80",
  "\u07ff",
  "\u0800",
  "\ud7ff",
  "\ue000",
  "\uffff",
  "\u{10000}",
  "\u{10ffff}",
  "\ud800",
  "\udbff",
  "\udc00",
  "\udfff",
];

function textsOf(...chars: string[]) {
  return fc.oneof(
    ...[4, 60, 700].map((maxLength) =>
      fc.string({ unit: fc.constantFrom(...chars), maxLength, size: "max" })
    ),
  );
}

/** A format and its arguments. The quick writers take some of its fields, and decline others. */
function calls(texts: ReturnType<typeof textsOf>) {
  const field = fc.oneof(
    fc.tuple(fc.constantFrom("%s", "%9s", "%-9s", "%.3s", "%-60.50s"), texts),
    fc.tuple(fc.constantFrom("%c", "%3c", "%s"), fc.constantFrom<unknown>("a", "é", 0xe9, 7n)),
    fc.tuple(
      fc.constantFrom("%7d", "%-4x", "%9.2f", "%g"),
      fc.constantFrom<unknown>(7, -1, 5n, 1e300),
    ),
    fc.tuple(fc.constant("%5s"), fc.constantFrom<unknown>(null, "", { toString: () => "né" })),
  );
  return fc.array(field, { minLength: 1, maxLength: 6 }).map((fields) => ({
    format: fields.map(([spec]) => `${spec}|`).join(""),
    args: fields.map(([, arg]) => arg),
  }));
}

describe("putf of text that is not ASCII", PURE, () => {
  const ENCODINGS = [
    ["utf-8", utf8, ["a", "λ", "서", ...EDGES]],
    ["utf-16le", (text: string) => utf16(text.toWellFormed(), true), ["a", ...EDGES]],
    ["latin1", raw, ["a", "a", "\x80", "é", "\xff"]],
  ] as const;
  for (const [encoding, encode, chars] of ENCODINGS) {
    it(`writes in ${encoding} what vsprintf gives, wherever in the buffer it starts`, () => {
      fc.assert(fc.property(calls(textsOf(...chars)), fc.nat(300), ({ format, args }, start) => {
        using out = new OutMemory({ encoding }).open();
        out.put("-".repeat(start));
        out.vputf(format, args);
        assertEquals(out.bytes(), encode("-".repeat(start) + vsprintf(format, args)));
      }));
    });
  }

  it("encodes every UTF-16 unit as TextEncoder does, alone and before half a pair", () => {
    using out = new OutMemory().open();
    let expected = "";
    for (let unit = 0; unit <= 0xffff; unit++) {
      const text = String.fromCharCode(unit, 0x20, unit, 0xdc00 + unit % 0x400, unit);
      out.putf("%s|", text);
      expected += `${text}|`;
    }
    assertEquals(out.bytes().toHex(), utf8(expected).toHex());
  });

  it("adds nothing if a later field fails", () => {
    using out = new OutMemory({ encoding: "latin1" }).open();
    out.put("kept");
    throwsCode("EILSEQ", () => out.putf("%d %s %d %5s", 1, "é", 2, "λ"), "U+03BB");
    assertThrows(() => out.vputf("%d %s %d", [1, "é", "x"]), FormatError);
    assertEquals(out.bytes(), raw("kept"));
  });

  it("puts what a later argument's toString writes before the whole call, and calls it once", () => {
    using out = new OutMemory().open();
    out.putf("%d %s %s", 1, "λ", { toString: () => (out.put("first "), "last") });
    assertEquals(out.text(), "first 1 λ last");
  });
});

describe("a set of scanf", PURE, () => {
  it("holds its highest member, and nothing above it", () => {
    for (const set of ["α-ω", "ωαβ", "aα-γω;"]) {
      assertEquals(sscanf("αωϊ😀ω", `%[${set}]%[^${set}]`), ["αω", "ϊ😀"]);
    }
    assertEquals(sscanf("😀😁;", "%[😀a]%[^;]"), ["😀", "😁"]);
  });
});
