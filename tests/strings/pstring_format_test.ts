import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FormatError, PCaselessString, PString, pvsprintf, vsprintf } from "../../mod.ts";
import { PURE, raw } from "../support.ts";

describe("a PString as a format", PURE, () => {
  it("gives what its text gives", () => {
    const [text, args] = ["é %2$-3s|%1$#x 100%% 😀", [255, "ü"]];
    const expected = "é ü  |0xff 100% 😀";
    for (const format of [text, new PString(text), new PCaselessString(text)]) {
      assertEquals(`${pvsprintf(format, args)}`, expected);
      assertEquals(`${new PString(">").vsprintf(format, args)}`, ">" + expected);
      assertEquals(vsprintf(format, args), expected);
    }
  });

  it("keeps bytes that are not UTF-8, and ends at a NUL", () => {
    const format = new PString(raw("\xe9%s\xff%d\x80\0%d"), 10);
    assertEquals(pvsprintf(format, ["é", 7]).toBytes(), raw("\xe9\xc3\xa9\xff7\x80"));
  });

  it("is not confused with a string of the same codes", () => {
    assertEquals(pvsprintf("\xe9%d", [1]).toBytes(), raw("\xc3\xa91"));
    assertEquals(pvsprintf(new PString(raw("\xe9%d")), [1]).toBytes(), raw("\xe91"));
  });

  it("may be the string that grows, which an error leaves as it was", () => {
    const text = new PString("%d,");
    assertEquals(`${text.vsprintf(text, [1])}`, "%d,1,");
    assertThrows(() => text.vsprintf(text, []), FormatError, "%d needs argument 1");
    assertEquals(`${text}`, "%d,1,");
  });
});
