import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { InMemory, OutMemory, OutStream, PString, sprintf } from "../../mod.ts";
import { fc, PURE, raw, throwsCode, utf16 } from "../support.ts";

const ONE_BYTE = [
  ..."latin1 ibm866 koi8-r koi8-u macintosh x-mac-cyrillic x-user-defined windows-874".split(" "),
  ...[2, 3, 4, 5, 6, 7, 8, "8-i", 10, 13, 14, 15, 16].map((part) => `iso-8859-${part}`),
  ...[0, 1, 2, 3, 4, 5, 6, 7, 8].map((digit) => `windows-125${digit}`),
];

function written(encoding: string, write: (out: OutMemory) => void) {
  using out = new OutMemory({ encoding, eol: "\r\n" }).open();
  write(out);
  return out;
}

describe("an output encoding", PURE, () => {
  it("of one byte writes back every byte that the input of its name reads", () => {
    for (const encoding of ONE_BYTE) {
      const all = Uint8Array.from({ length: 256 }, (_, byte) => byte);
      const text = new InMemory(all, { encoding, invalid: "replace" }).open().readAllText();
      const valid = text.replaceAll("\ufffd", "");
      const out = written(encoding, (out) => out.put(valid));
      assertEquals(out.bytes(), all.filter((byte) => text[byte] !== "\ufffd"), encoding);
      assertEquals([out.text(), out.encoding], [valid, encoding]);
      throwsCode("EILSEQ", () => written(encoding, (out) => out.put("\ufffd")), "U+FFFD");
    }
  });

  it("of UTF-16 comes back through the input of its name, and has a mark only if one is put", () => {
    const encodings = fc.constantFrom("utf-16le", "utf-16be");
    fc.assert(fc.property(fc.string({ unit: "binary" }), encodings, (rest, encoding) => {
      const text = "a" + rest;
      const out = written(encoding, (out) => out.put(text));
      assertEquals([out.bytes(), out.text()], [utf16(text, encoding === "utf-16le"), text]);
      assertEquals(new InMemory(out.bytes(), { encoding }).open().readAllText(), text);
      const marked = written(encoding, (out) => out.putf("\ufeff%s", text));
      assertEquals(new InMemory(marked.bytes()).open().readAllText(), text);
    }));
  });

  it("takes the labels that input does, and none of several bytes", () => {
    const names = { UTF8: "utf-8", ucs2: "utf-16le", cp1251: "windows-1251", binary: "latin1" };
    for (const [encoding, name] of Object.entries(names)) {
      assertEquals(new OutMemory({ encoding }).encoding, name);
    }
    const refused = ["gbk", "gb18030", "big5", "euc-jp", "euc-kr", "iso-2022-jp", "cp932", "?", 8];
    for (const encoding of refused as string[]) {
      throwsCode("EINVAL", () => new OutMemory({ encoding }), JSON.stringify(encoding));
    }
  });

  it("pads fields by characters and ends lines, as sprintf does", () => {
    const format = "%-5s|%70s|%c|%05d|%8.2f|é%.1s";
    const args = ["é€", "x".repeat(60), "€", -42, 1.5, "€é"] as const;
    for (const encoding of ["utf-16le", "utf-16be", "windows-1252", "iso-8859-15"]) {
      const out = written(encoding, (out) => (out.putf(format, ...args), out.putEol()));
      assertEquals(out.text(), sprintf(format, ...args) + "\r\n");
    }
  });

  it("never converts bytes", () => {
    const out = written("utf-16be", (out) => {
      out.put(raw("\xe9"));
      out.putf("%2s", raw("a"));
      out.putLine(new PString("b"));
      out.putFrame("u8", "c");
    });
    assertEquals(out.bytes(), raw("\xe9\0 ab\0\r\0\n\x02\0c"));
  });

  it("refuses a character that it cannot hold, and writes nothing of the call", () => {
    const out = written("koi8-r", (out) => {
      throwsCode("EILSEQ", () => out.putLine("да😀"), "koi8-r cannot hold U+1F600");
      throwsCode("EILSEQ", () => out.putf("%d %s", 1, "é"), "U+00E9");
      out.put("да");
    });
    assertEquals(out.bytes(), raw("\xc4\xc1"));
  });

  it("flushes at a line end in UTF-16, and not at a character that has such a byte", () => {
    for (const encoding of ["utf-16le", "utf-16be"]) {
      let total = 0;
      const writeSync = (p: Uint8Array) => (total += p.length, p.length);
      using out = new OutStream({ writeSync }, { encoding, flushEol: true, eol: "\n" }).open();
      out.put("\u4e00\u0a0d\u4e00\u010a");
      out.putf("%s", "\u4e00\u0d0a\u4e00");
      assertEquals(total, 0);
      const calls = [
        () => out.putEol(),
        () => out.putf("%d\r", 1),
        () => out.put(utf16("\n", encoding === "utf-16le")),
        () => out.putMessage((out) => (out.putFrame("u8", "\n"), out.putByte(1))),
      ];
      for (const call of calls) assertEquals((call(), total), out.tell());
    }
  });
});
