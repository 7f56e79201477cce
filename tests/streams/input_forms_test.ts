import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, InMemory, InStream } from "../../mod.ts";
import { FILES, fromUtf8, raw, tempDir, throwsCode, utf16, utf8 } from "../support.ts";
import { byteByByte, channel } from "./steps.ts";

describe("the C++ forms of the reading calls", FILES, () => {
  it("store no more than their count", async () => {
    const text = utf8("abcdef\nghijkl\nlast\r\nend");
    for (const stream of [new InMemory(text), new AsyncInStream(byteByByte(text))]) {
      await stream.open();
      const buf = utf8("........");
      assertEquals([await stream.line(buf, 4), fromUtf8(buf)], [4, "abcd...."]);
      assertEquals([await stream.line(buf, 2), fromUtf8(buf)], [2, "efcd...."]);
      assertEquals([await stream.token("a-z", buf, 3), fromUtf8(buf)], [3, "ghid...."]);
      await stream.skipLine(true);
      await stream.skipLine(false);
      await stream.skipLine(false);
      assertEquals([await stream.get(), await stream.get(), await stream.line()], [
        "\r",
        "\n",
        "end",
      ]);
      await stream.close();
    }
  });

  it("stop before a line end without waiting for what follows it", () => {
    using stream = new InStream(channel(utf8("head\r"))).open();
    stream.skipLine(false);
    assertEquals([stream.eol, stream.tell()], [true, 4]);
  });

  it("refuse what they would otherwise ignore", () => {
    using stream = new InMemory("text").open();
    throwsCode("EINVAL", () => stream.line(new Uint8Array(2), 3), "from 0 to 2");
    throwsCode("EINVAL", () => stream.token("*", new Uint8Array(2), -1), "from 0 to 2");
    throwsCode("EINVAL", () => stream.line(9 as never, 3), "Uint8Array");
    throwsCode("EINVAL", () => stream.token("*", 9 as never, 3), "Uint8Array");
    throwsCode("EINVAL", () => stream.skipLine(2 as never), "true or false");
    assertEquals(stream.line(), "text");
  });
});

describe("an encoding", FILES, () => {
  it("may be named as people type it", () => {
    const cases: [string[], string, Uint8Array, string][] = [
      [["utf16le", "ucs2", "UTF_16LE", "utf16"], "utf-16le", utf16("é", true), "é"],
      [["utf16be", "UCS-2BE"], "utf-16be", utf16("é", false), "é"],
      [["latin-1", "Latin_1", "binary"], "latin1", raw("\x80"), "\x80"],
      [["win1251", "win-1251", "windows1251", "CP-1251"], "windows-1251", raw("\xe6"), "ж"],
      [["cp932", "windows-932", "shiftjis"], "shift_jis", raw("\x93\xfa"), "日"],
      [["cp936", "ms936"], "gbk", raw("\xd6\xd0"), "中"],
      [["cp949", "euckr", "euc_kr"], "euc-kr", raw("\xb0\xa1"), "가"],
      [["cp950"], "big5", raw("\xa4\xa4"), "中"],
      [["koi8r"], "koi8-r", raw("\xd6"), "ж"],
      [["utf_8", "cp65001"], "utf-8", utf8("é"), "é"],
    ];
    for (const [labels, name, bytes, text] of cases) {
      for (const encoding of labels) {
        using stream = new InMemory(bytes, { encoding }).open();
        assertEquals([stream.encoding, stream.line()], [name, text], encoding);
      }
    }
    for (const encoding of ["cp437", "utf32", "constructor", ""]) {
      throwsCode("EINVAL", () => new InMemory("", { encoding }), `'${encoding}'`);
    }
  });

  it("with shift states is read right when a read-ahead is pending at the first text call", async () => {
    using dir = tempDir();
    const count = 100_000;
    const data = Array.from({ length: count }, (_, n) => `${n} \x1b$BF|K\\\x1b(B\n`).join("");
    const file = await Deno.open(dir.file("jis", raw(data)));
    await using stream = await new AsyncInStream(file, { encoding: "iso-2022-jp", bufSize: 262144 })
      .open();
    await stream.atEof();
    const lines = await Array.fromAsync(stream.lines());
    assertEquals([lines.length, lines.filter((line, n) => line !== `${n} 日本`)], [count, []]);
  });
});
