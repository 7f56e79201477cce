import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { InFile, InMemory, InStream } from "../../mod.ts";
import { delay, FILES, fromRaw, PURE, raw, tempDir, throwsCode, utf16 } from "../support.ts";
import { fails, onEachMedium } from "./media.ts";
import { channel, fedStream } from "./steps.ts";

describe("readNumber", PURE, () => {
  it("reads 24 bits in either order, with or without a sign", () =>
    onEachMedium("\x80\x01\xfe".repeat(4) + "\0\0", async (input) => {
      const types = ["u24be", "u24le", "i24be", "i24le"] as const;
      const values = [];
      for (const type of types) values.push(await input.readNumber(type));
      assertEquals(values, [0x8001fe, 0xfe0180, 0x8001fe - 2 ** 24, 0xfe0180 - 2 ** 24]);
      await fails("ENODATA", () => input.readNumber("u24be"));
    }));

  it("reads a varint of up to ten bytes, as a safe number or a bigint below 2^64", async () => {
    const VARINTS: [string, bigint][] = [
      ["\0", 0n],
      ["\xe5\x8e\x26", 624_485n],
      ["\x80\x80\x80\x80\x10", 2n ** 32n],
      ["\x81" + "\x80".repeat(8) + "\0", 1n],
      ["\xff".repeat(7) + "\x0f", 2n ** 53n - 1n],
      ["\x80".repeat(7) + "\x10", 2n ** 53n],
      ["\xff".repeat(9) + "\x01", 2n ** 64n - 1n],
    ];
    for (const [bytes, value] of VARINTS) {
      await onEachMedium(bytes + bytes, async (input) => {
        assertEquals(await input.readNumber("varint64"), value);
        if (value < 2n ** 53n) return assertEquals(await input.readNumber("varint"), Number(value));
        await fails("ERANGE", () => input.readNumber("varint"), "varint64");
        assertEquals(input.tellx(), bytes.length);
      });
    }
  });

  it("refuses a varint that is larger, longer or cut off, and consumes nothing", async () => {
    const FAULTS = {
      ERANGE: "\x80".repeat(9) + "\x02",
      EBADMSG: "\x80".repeat(10) + "\0",
      ENODATA: "\x80".repeat(9),
    };
    for (const [code, bytes] of Object.entries(FAULTS)) {
      await onEachMedium(bytes, async (input) => {
        await fails(code, () => input.readNumber("varint"), "varint");
        await fails(code, () => input.readNumber("varint64"), "at offset 0");
        assertEquals(await input.readAll(), raw(bytes));
      });
    }
  });

  it("waits for no byte after the last of a varint, nor for an eleventh", () => {
    assertEquals(new InStream(channel(raw("\x81"), raw("\x01"))).open().readNumber("varint"), 129);
    using endless = new InStream(channel(raw("\x80".repeat(10)))).open();
    throwsCode("EBADMSG", () => endless.readNumber("varint"));
  });
});

describe("readNumbers", FILES, () => {
  it("gives `count` numbers in a typed array of their own, from any offset", () =>
    onEachMedium(".\xff\xfe\x00\x01\x01\0\0\0\0\0\0\x80\x3f\xc0\0\0", async (input) => {
      await input.skip(1);
      const shorts: Int16Array = await input.readNumbers("i16be", 2);
      const longs: BigUint64Array = await input.readNumbers("u64le", 1);
      assertEquals(await input.readNumbers("f32be", 1), Float32Array.of(1.5));
      assertEquals(await input.readNumbers("f64le", 0), new Float64Array(0));
      assertEquals([shorts, longs], [Int16Array.of(-2, 1), BigUint64Array.of(2n ** 63n + 1n)]);
      assertEquals([shorts.buffer.byteLength, longs.buffer.byteLength], [4, 8]);
    }));

  it("is a whole read, within the limit, of a type that has an array", () =>
    onEachMedium("abcde", async (input) => {
      await fails("ENODATA", () => input.readNumbers("u16be", 3));
      await fails("ERANGE", () => input.readNumbers("u32be", 3));
      for (const type of ["u24be", "varint", "u16", "toString"]) {
        await fails("EINVAL", () => input.readNumbers(type as "u8", 1), type);
      }
      for (const count of [-1, 0.5, NaN, "1", undefined]) {
        await fails("EINVAL", () => input.readNumbers("u16be", count as number), "count");
      }
      assertEquals(await input.readAllText(), "abcde");
    }, { limit: 8 }));

  it("reads many buffers of a file, and consumes nothing of one that is a byte short", () => {
    using dir = tempDir();
    const samples = Uint32Array.from({ length: 300_000 }, (_, i) => i * 7919);
    const data = new Uint8Array(1 + samples.byteLength + 3).fill(7);
    const view = new DataView(data.buffer);
    samples.forEach((sample, i) => view.setUint32(1 + 4 * i, sample));
    using file = new InFile(dir.file("samples", data)).open();
    file.skip(1);
    throwsCode("ENODATA", () => file.readNumbers("u32be", samples.length + 1));
    assertEquals(
      file.readNumbers("u32be", samples.length).findIndex((n, i) => n !== samples[i]),
      -1,
    );
    assertEquals([file.tellx(), file.readAll()], [data.length - 3, raw("\x07\x07\x07")]);
  });
});

describe("readInteger", PURE, () => {
  it("takes an optional minus and digits of either case, and nothing else", async () => {
    const INTEGERS: [text: string, base: number | undefined, value: number, rest: string][] = [
      ["007,", undefined, 7, ","],
      ["-12-", undefined, -12, "-"],
      ["-0", undefined, 0, ""],
      ["0x10", undefined, 0, "x10"],
      ["0x10", 16, 0, "x10"],
      ["1e3", undefined, 1, "e3"],
      ["1.5", undefined, 1, ".5"],
      ["fFg", 16, 255, "g"],
      ["1012", 2, 5, "2"],
      ["zZ{", 36, 1295, "{"],
      ["4294967296\r", 10, 2 ** 32, "\r"],
      ["-9007199254740991", 10, -Number.MAX_SAFE_INTEGER, ""],
      ["0".repeat(40) + "1", 10, 1, ""],
    ];
    for (const [text, base, value, rest] of INTEGERS) {
      for (const bytes of [text, fromRaw(utf16("\ufeff" + text, true))]) {
        await onEachMedium(bytes, async (input) => {
          assertEquals([await input.readInteger(base), await input.readAllText()], [value, rest]);
        });
      }
    }
  });

  it("is EBADMSG without a digit, ENODATA at the end, and ERANGE beyond the safe integers", async () => {
    const FAULTS = [
      ["EBADMSG", " 1", 'Expected an integer at offset 0 but found " "'],
      ["EBADMSG", "+1", 'found "+"'],
      ["EBADMSG", "--1", 'found "--"'],
      ["EBADMSG", "\r\n", 'found "\\r"'],
      ["ENODATA", "", "an integer"],
      ["ENODATA", "-", "an integer"],
      ["ERANGE", "9007199254740992", "offset 0"],
      ["ERANGE", "-9007199254740993,", "offset 0"],
    ];
    for (const [code, text, part] of FAULTS) {
      await onEachMedium(text, async (input) => {
        await fails(code, () => input.readInteger(), part);
        assertEquals(await input.readAllText(), text);
      });
    }
  });

  it("refuses a base outside 2 to 36, and endless zeros above the limit", () => {
    using input = new InMemory("0".repeat(9), { limit: 8 }).open();
    for (const base of [0, 1, 37, 2.5, NaN, "10", null]) {
      throwsCode("EINVAL", () => input.readInteger(base as number), "2 to 36");
    }
    throwsCode("ERANGE", () => input.readInteger(), "limit of 8");
  });

  it("waits for what follows the digits", async () => {
    await using input = await fedStream();
    const value = input.readInteger();
    for (const piece of ["-", "1", "2", ";"]) await delay(1), input.feed(piece);
    assertEquals(await value, -12);
  });
});
