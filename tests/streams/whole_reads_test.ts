import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, type Cursor, InMemory, InStream } from "../../mod.ts";
import { PURE, raw, rejectsCode, throwsCode, utf16, utf8 } from "../support.ts";
import { byteByByte, channel } from "./steps.ts";

const open = (data: string | Uint8Array, options = {}) => new InMemory(data, options).open();

describe("a call that reads a whole thing", PURE, () => {
  const calls: [whole: Uint8Array, call: (input: Cursor) => unknown, result: unknown][] = [
    [raw("\x00\xff\x80"), (input) => input.readBytes(3), raw("\x00\xff\x80")],
    [utf8("né語"), (input) => input.readText(6), "né語"],
    [utf8("é\r\n"), (input) => input.readUntil("\r\n"), "é"],
    [raw("a\xff--x"), (input) => input.readBytesUntil("--x"), raw("a\xff")],
    [raw("a\x00\x00"), (input) => input.readBytesUntil(raw("\x00\x00")), raw("a")],
    [raw("\xff\xff\xff\xff\xff\xff\xff\xfe"), (input) => input.readNumber("i64be"), -2n],
    [utf8("né語"), (input) => input.expect("né語"), undefined],
  ];

  it("is ENODATA on every proper prefix, and consumes nothing", () => {
    for (const [whole, call, result] of calls) {
      assertEquals(call(open(whole)), result);
      for (let size = 0; size < whole.length; size++) {
        using input = open(whole.slice(0, size));
        throwsCode("ENODATA", () => call(input), `the input ends at offset ${size}`);
        assertEquals(input.readAll(), whole.slice(0, size));
      }
    }
  });

  it("waits for nothing beyond its last byte", () => {
    for (const [whole, call, result] of calls) {
      assertEquals(call(new InStream(channel(whole)).open()), result);
    }
  });

  it("names the offset and what was missing", () => {
    using input = open("key=val");
    input.skip(4);
    throwsCode("ENODATA", () => input.readBytes(5), "Missing 2 of the 5 bytes at offset 4");
    throwsCode("ENODATA", () => input.readUntil(";"), '";" that ends the field at offset 4');
    throwsCode("ENODATA", () => input.expect("value"), 'the rest of "value" at offset 4');
    throwsCode("EBADMSG", () => input.expect("var"), 'Expected "var" at offset 4 but found "val"');
  });

  it("refuses a count of 2^40 before it reads or allocates", async () => {
    using input = new InStream(channel()).open();
    await using later = await new AsyncInStream(new ReadableStream()).open();
    for (const name of ["readBytes", "readText", "peek", "peekBytes"] as const) {
      throwsCode("ERANGE", () => input[name](2 ** 40), "1099511627776");
      await rejectsCode("ERANGE", later[name](2 ** 40), "above the limit");
    }
  });

  it("refuses a count, delimiter, type or text that is none", () => {
    using input = open("text");
    for (const count of [-1, 1.5, NaN, "1", null, undefined, true, -1n] as number[]) {
      for (const name of ["readBytes", "readText", "peek", "peekBytes"] as const) {
        throwsCode("EINVAL", () => input[name](count), "count");
      }
    }
    for (const delimiter of ["", new Uint8Array(0), /x/, 10, undefined] as string[]) {
      for (const name of ["readUntil", "readBytesUntil", "skipUntil"] as const) {
        throwsCode("EINVAL", () => input[name](delimiter), "delimiter");
      }
      throwsCode("EINVAL", () => input.split(delimiter).next(), "delimiter");
    }
    throwsCode("EINVAL", () => input.readNumber("u32" as "u8"), "u32be");
    throwsCode("EINVAL", () => input.expect(116 as never), "string");
    assertEquals(input.readAllText(), "text");
  });

  it("says when a count of bytes ends inside a character", () => {
    using input = open("né");
    throwsCode("EILSEQ", () => input.readText(2), "end inside the character at offset 1");
    assertEquals(input.readText(3), "né");
  });

  it("returns bytes that have their own memory and are never overwritten", () => {
    using input = open("abc,def,ghi\njkl", { bufSize: 4 });
    const all = [
      input.peekBytes(2),
      input.readBytes(4),
      input.readBytesUntil(","),
      input.lineBytes(),
      input.readAll(),
    ];
    assertEquals(all, ["ab", "abc,", "def", "ghi", "jkl"].map(utf8));
    for (const bytes of all) assertEquals(bytes.buffer.byteLength, bytes.length);
  });

  it("takes input whose first bytes it read as binary for no mark and no UTF-16", () => {
    const starts = [
      (input: Cursor) => input.readNumber("u16be"),
      (input: Cursor) => input.readBytes(2),
      (input: Cursor) => input.readBytesUntil(raw("\xfe")),
    ];
    for (const start of starts) {
      using input = open(raw("\xff\xfetext"));
      start(input);
      assertEquals([input.readAllText(), input.encoding], ["text", "utf-8"]);
    }
    using input = open(raw("\0\x01\0\x02\0\x03\0\x04name"));
    assertEquals([input.readNumber("u64be"), input.readText(4)], [0x0001000200030004n, "name"]);
  });
});

describe("a delimiter", PURE, () => {
  it("is plain text, and not a set or a pattern", () => {
    using input = open("b.*a-c[a]d");
    assertEquals([input.readUntil(".*"), input.readUntil("[a]")], ["b", "a-c"]);
  });

  it("never matches inside a character, unless it is bytes", () => {
    const samples = [
      ["shift_jis", raw("\x95\x5cx\\"), "\\", "表x"],
      ["gbk", raw("\x81\x7cx|"), "|", "亅x"],
      ["utf-16le", utf16("\u2c00\u0100,", true), ",", "\u2c00\u0100"],
      ["utf-8", utf8("😀😁"), "😁", "😀"],
    ] as const;
    for (const [encoding, data, delimiter, before] of samples) {
      assertEquals(open(data, { encoding }).readUntil(delimiter), before);
    }
    throwsCode("ENODATA", () => open("😀").readUntil("\ude00"));
    const shiftJis = open(raw("\x95\x5cx\\"), { encoding: "shift_jis" });
    assertEquals(shiftJis.readBytesUntil(raw("\\")), raw("\x95"));
  });

  it("is not counted in the limit", () => {
    assertEquals(open("abc\r\n").readUntil("\r\n", 3), "abc");
    throwsCode("ERANGE", () => open("abcd\r\n").readUntil("\r\n", 3), "limit of 3 bytes");
  });

  // A search that went back for each near match would need 10^11 steps, and never end.
  it("is found in linear time where it nearly matches everywhere", () => {
    const run = "a".repeat(100_000);
    const text = run.repeat(20) + "b" + run;
    for (const delimiter of [run + "b", run + "b" + run]) {
      for (const [encoding, data] of [["utf-8", text], ["utf-16le", utf16(text, true)]] as const) {
        const input = open(data, { encoding, bufSize: 1460 });
        assertEquals(input.readUntil(delimiter).length, 1_900_000);
      }
      assert(open(text, { bufSize: 1460 }).skipUntil(utf8(delimiter)));
    }
  });

  it("splits as a line end does: nothing follows the last one", async () => {
    const samples = { "a,": ["a"], "a,,": ["a", ""], "": [], ",": [""], "a,b": ["a", "b"] };
    for (const [text, fields] of Object.entries(samples)) {
      assertEquals([...open(text).split(",")], fields);
      await using later = await new AsyncInStream(byteByByte(utf8(text))).open();
      assertEquals(await Array.fromAsync(later.split(",")), fields);
    }
  });
});

describe("skipUntil", PURE, () => {
  it("takes constant memory, has no limit, and passes invalid text", () => {
    let [left, largest] = [20_000_000, 0];
    const readSync = (p: Uint8Array) => {
      largest = Math.max(largest, p.buffer.byteLength);
      return (left -= p.fill(0xe9).length) > 0 ? p.length : null;
    };
    using input = new InStream({ readSync }, { limit: 10 }).open();
    assertEquals([input.skipUntil("--end"), input.eof], [false, true]);
    assertLess(largest, 2_000_000);
  });

  it("keeps its progress when it fails, and leaves a part of the delimiter unread", async () => {
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
    await using input = await new AsyncInStream(readable, { timeout: 20 }).open();
    const writer = writable.getWriter();
    writer.write(utf8("filler--e"));
    await rejectsCode("ETIMEDOUT", input.skipUntil("--end"));
    assertEquals([input.tellx(), await input.peek(3)], [6, "--e"]);
    input.timeout = -1;
    writer.write(utf8("nd!"));
    assertEquals([await input.skipUntil("--end"), await input.get()], [true, "!"]);
  });
});

describe("looking ahead", PURE, () => {
  it("counts characters or bytes, and gives fewer only at the end", () => {
    using input = open("é😀x", { bufSize: 1 });
    assertEquals([input.peek(2), input.peek(9), input.peek(0)], ["é😀", "é😀x", ""]);
    assertEquals([input.peekBytes(3), input.peekBytes(99)], [raw("\xc3\xa9\xf0"), utf8("é😀x")]);
    assertEquals(input.tellx(), 0);
  });

  it("waits in skipText and expect only while what has come could still match", () => {
    const after = (text: string) => new InStream(channel(raw(text))).open();
    assertEquals(after("-E").skipText("+OK"), false);
    assertEquals(after("+\xe8").skipText("+é"), false);
    throwsCode("EBADMSG", () => after("-E").expect("+OK"));
    throwsCode("EIO", () => after("+O").skipText("+OK"), "would block");
    throwsCode("EIO", () => after("+\xc3").skipText("+é"), "would block");
  });
});

describe("short fields", PURE, () => {
  it("are themselves for every pair of ASCII characters, however often they are read", () => {
    const chars = Array.from({ length: 0x80 }, (_, code) => String.fromCharCode(code));
    const singles = ["", ...chars.filter((char) => char !== ",")];
    const fields = singles.flatMap((first) => singles.map((last) => first + last));
    const twice = ["start", ...fields, ...fields];
    assertEquals([...open(twice.join(",") + ",").split(",")], twice);
  });

  it("are decoded where a byte is not ASCII", () => {
    const fields = (bytes: string, encoding: string) => [
      ...open(raw(bytes), { encoding }).split(","),
    ];
    assertEquals(fields("a,\xc3\xa9,b", "utf-8"), ["a", "é", "b"]);
    assertEquals(fields("a,\x80,b\x80,\x80b", "windows-1252"), ["a", "€", "b€", "€b"]);
    assertEquals(fields("a,\x83\x41,b", "shift_jis"), ["a", "ア", "b"]);
    assertEquals(fields("a\x00,\x00AB,\x00", "utf-16le"), ["a", "\u4241"]);
  });

  it("are right among runs of ASCII of every length, and again after a step back", () => {
    const fields = Array.from(
      { length: 3000 },
      (_, i) => "x".repeat(i % 23) + ["", "é", "", "", "😀語", "", ""][i % 7] + i,
    );
    using input = open(fields.join(","));
    assertEquals([...input.split(",")], fields);
    input.seekx(0);
    for (const field of fields.slice(0, -1)) {
      const start = input.tellx();
      assertEquals(input.readUntil(","), field);
      input.seekx(start);
      assertEquals(input.readUntil(","), field);
    }
  });
});
