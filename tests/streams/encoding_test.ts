import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { InFile, InMemory, type InOptions, InStream, IO_END } from "../../mod.ts";
import { fc, FILES, raw, tempDir, throwsCode, utf16, utf8 } from "../support.ts";
import { channel } from "./steps.ts";

const BUF_SIZES = [1, 2, 3, 7, -1];

function readWords(stream: InStream) {
  const lines = [];
  for (; !stream.eof; stream.skipEol()) {
    const words = [];
    for (; !stream.eol; stream.skipToken(" ")) words.push(stream.token("!-~ff"));
    lines.push(words.join(" "));
  }
  return lines;
}

/** Every way of reading `bytes`, from memory and from a channel, gives `lines`. */
function assertReads(bytes: Uint8Array, lines: string[], options: InOptions = {}) {
  for (const bufSize of BUF_SIZES) {
    const all = { ...options, bufSize };
    for (
      const stream of [
        new InMemory(bytes, all),
        new InStream(() => channel(bytes, null), all),
      ]
    ) {
      assertEquals([...stream.open().lines()], lines);
      assertEquals(readWords(stream.open()), lines);
      let text = "";
      for (stream.open(); !stream.eof;) text += stream.get();
      assertEquals(text.split(/\r\n?|\n/).slice(0, lines.length), lines);
      stream.close();
    }
  }
}

describe("text as people save it", FILES, () => {
  const lines = ["naïve 語 😀", "", "\ufeffkept \ufffd \u0a0d\u0d0a", "last"];
  const savers = {
    "UTF-8": utf8,
    "UTF-8 with a mark": (text: string) => utf8("\ufeff" + text),
    "UTF-16LE with a mark": (text: string) => utf16("\ufeff" + text, true),
    "UTF-16BE with a mark": (text: string) => utf16("\ufeff" + text, false),
  };
  for (const [name, save] of Object.entries(savers)) {
    it(`reads the same from ${name}, with any line end`, () => {
      for (const eol of ["\n", "\r\n", "\r"]) {
        for (const last of [eol, ""]) assertReads(save(lines.join(eol) + last), lines);
      }
      assertReads(save(""), []);
    });

    it(`keeps byte offsets exact in ${name}, also when it seeks first`, () => {
      const bytes = save("é語\r\n😀 and more text\nend");
      for (const bufSize of BUF_SIZES) {
        using stream = new InMemory(bytes, { bufSize }).open();
        stream.seek(save("").length - save("end").length, IO_END);
        assertEquals([stream.line(), stream.seek(0), stream.line()], ["end", 0, "é語"]);
        assertEquals([stream.get(), stream.tell()], ["😀", save("é語\r\n😀").length]);
      }
    });
  }

  const legacy = {
    "windows-1252": ["caf\xe9 \x80\r\n\x93a\x94", "café €", "“a”"],
    "koi8-r": ["\xd0\xd2\xc9\xd7\xc5\xd4 a\r\n\xcd\xc9\xd2", "привет a", "мир"],
    "shift_jis": ["\x93\xfa\x96\x7b \x95\x5c\r\n\xb1a", "日本 表", "ｱa"],
    "gb18030": ["\xd6\xd0 \x94\x39\xfc\x36\r\n\x84\x31\xa4\x37", "中 😀", "\ufffd"],
    "big5": ["\xa4\xa4 \x88\x62\r\na", "中 Ê\u0304", "a"],
  };
  for (const [encoding, [data, ...expected]] of Object.entries(legacy)) {
    it(`reads ${encoding} once it is named, and is EILSEQ before`, () => {
      assertReads(raw(data), expected, { encoding });
      using dir = tempDir();
      using file = new InFile(dir.file("saved.txt", raw("ok\n" + data))).open();
      assertEquals(file.line(), "ok");
      const { message } = throwsCode(
        "EILSEQ",
        () => file.line(),
        `offset ${3 + data.search(/[\x80-\xff]/)};`,
      );
      assert(message.includes("saved.txt") && message.includes("encoding option"), message);
      assertEquals(file.tell(), 3);
    });
  }

  it("reads ISO-2022-JP, whose shift states rule out byte calls after text", () => {
    const [bytes, options] = [raw("\x1b$BF|K\\\x1b(B a\nb"), { encoding: "iso-2022-jp" }];
    assertReads(bytes, ["日本 a", "b"], options);
    using stream = new InMemory(raw("!a\n\xff\nc"), options).open();
    assertEquals([stream.getByte(), stream.line(), stream.encoding], [33, "a", "iso-2022-jp"]);
    throwsCode("EINVAL", () => stream.tell(), "iso-2022-jp");
    throwsCode("EILSEQ", () => stream.line());
  });

  it("replaces invalid bytes as TextDecoder does, by line and by character", () => {
    const bytes = fc.array(
      fc.constantFrom(0x41, 0x30, 0x81, 0x8f, 0xa1, 0xc3, 0xd8, 0xdc, 0xe2, 0xed, 0xf0, 0x9f),
      { minLength: 1 },
    );
    const encodings = fc.constantFrom("utf-8", "utf-16le", "shift_jis", "euc-jp", "euc-kr");
    fc.assert(fc.property(bytes, encodings, (list, encoding) => {
      const data = Uint8Array.from(list);
      assertReads(data, [new TextDecoder(encoding).decode(data)], { encoding, invalid: "replace" });
    }));
  });

  it("raises EILSEQ only on reaching the bytes, consumes nothing, and skips past", () => {
    using stream = new InMemory(raw("good\nab\xffc\nnext\n\xe2\x82")).open();
    assertEquals([stream.line(), stream.token("a-z")], ["good", "ab"]);
    for (
      const call of [
        () => stream.line(),
        () => stream.get(),
        () => stream.token("*"),
        () => stream.skipToken("*"),
      ]
    ) {
      throwsCode("EILSEQ", call, "offset 7");
    }
    assertEquals([stream.tell(), stream.skipLine(), stream.line()], [7, undefined, "next"]);
    throwsCode("EILSEQ", () => stream.line(), "offset 15");
  });

  it("raises EILSEQ for half a UTF-16 unit or pair", () => {
    for (const tail of ["A", "\x3d\xd8", "\x00\xdcA\0"]) {
      using stream = new InMemory(raw("\xff\xfeA\0\n\0" + tail)).open();
      assertEquals([stream.line(), stream.eol], ["A", false]);
      throwsCode("EILSEQ", () => stream.line(), "UTF-16LE at offset 6");
      stream.skipLine();
      assert(stream.eof);
    }
  });

  it("refuses UTF-16 without a mark until it is named, and UTF-32", () => {
    for (const [encoding, littleEndian] of [["utf-16le", true], ["utf-16be", false]] as const) {
      const bytes = utf16("text\nmore", littleEndian);
      using stream = new InMemory(bytes, { bufSize: 1, invalid: "replace" }).open();
      for (const call of [() => stream.line(), () => stream.token("a-z"), () => stream.get()]) {
        throwsCode("EILSEQ", call, encoding);
      }
      assertReads(bytes, ["text", "more"], { encoding });
    }
    for (const data of ["\xff\xfe\0\0a\0\0\0", "\0\0\xfe\xff\0\0\0a"]) {
      throwsCode("EILSEQ", () => new InMemory(raw(data)).open().line(), "UTF-32");
    }
  });

  it("shows the mark to byte calls and to latin1, and lets it overrule other encodings", () => {
    const bytes = utf8("\ufeffé");
    using stream = new InMemory(bytes).open();
    assertEquals([stream.eof, stream.getByte()], [false, 0xef]);
    assertEquals(new InMemory(bytes, { encoding: "latin1" }).open().line(), "\xef\xbb\xbf\xc3\xa9");
    assertEquals(new InMemory(bytes, { encoding: "koi8-r" }).open().line(), "é");
  });

  it("refuses an unknown label, and a string that its encoding would misread", () => {
    throwsCode("EINVAL", () => new InFile("a", { encoding: "utf-9" }), "'utf-9'");
    throwsCode("EINVAL", () => new InMemory("é", { encoding: "koi8-r" }), "must be bytes");
    assertEquals(new InMemory("é", { encoding: "latin1" }).data, raw("\xe9"));
  });
});
