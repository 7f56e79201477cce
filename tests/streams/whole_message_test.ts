// Messages in memory, the newer number types, counts as bigints, and parts that may end with the input.
import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
import { Writable } from "node:stream";
import { deflateSync } from "node:zlib";
import * as p from "../../mod.ts";
import { fc, fromUtf8, PURE, raw, rejectsCode, throwsCode, utf8 } from "../support.ts";
import { join } from "./layers.ts";
import { byteByByte, fedStream } from "./steps.ts";

describe("parseBytes", PURE, () => {
  it("runs a parser once under the rules of a frame, and takes nothing for a mark", () => {
    const parser = (
      input: p.Cursor,
    ) => [input.seekx(-1, p.IO_END), input.get(), input.seekx(0), input.readText(3)];
    assertEquals(p.parseBytes(utf8("\ufeffab"), parser), [4, "b", 0, "\ufeff"]);
    assertEquals(p.parseBytes(raw("\xe9"), (input) => input.get(), { encoding: "latin1" }), "é");
    assertEquals(p.parseBytes(new Uint8Array(), (input) => [input.eof, input.nextLine()]), [
      true,
      null,
    ]);
    assertEquals(p.parseBytes(new Uint8Array(3e6), (input) => input.readAll().length), 3e6);
  });

  it("refuses a message that is too short, an async parser and what is no bytes", () => {
    throwsCode(
      "EBADMSG",
      () => p.parseBytes(raw("a"), (input) => input.readNumber("u16be")),
      "1 of the 2",
    );
    throwsCode(
      "EINVAL",
      () => p.parseBytes(raw("a"), async (input) => await input.get()),
      "promise",
    );
    throwsCode("EINVAL", () => p.parseBytes("é" as never, (input) => input.get()), "Uint8Array");
    throwsCode("EBADF", () => p.parseBytes(raw("a"), (input) => input).get());
  });
});

describe("buildBytes", PURE, () => {
  it("gives an array of its own, in the encoding and line end that are asked for", () => {
    const bytes = p.buildBytes((out) => out.putLine("é"), { encoding: "latin1", eol: "\r\n" });
    assertEquals([bytes, bytes.buffer.byteLength], [raw("\xe9\r\n"), 3]);
    assertEquals(p.buildBytes(() => {}), new Uint8Array());
  });

  it("refuses a promise, and a builder that is used later", () => {
    throwsCode("EINVAL", () => p.buildBytes(async (out) => await out.put("a")), "promise");
    let kept: p.Builder;
    p.buildBytes((out) => void (kept = out));
    throwsCode("EINVAL", () => kept.put("a"), "after its call");
  });
});

describe("the number types", PURE, () => {
  const write = (type: p.ScalarType, value: number | bigint) =>
    p.buildBytes((out) => out.putNumber(type, value));
  const read = (type: p.ScalarType, bytes: Uint8Array) =>
    new p.InMemory(bytes).open().readNumber(type);
  /** Seven bits a byte, until `isLast` says that the rest is only the sign. */
  function leb(value: bigint, isLast: (rest: bigint, byte: bigint) => boolean) {
    for (const bytes = [];; value >>= 7n) {
      const byte = value & 127n;
      if (isLast(value >> 7n, byte)) return Uint8Array.from([...bytes, Number(byte)]);
      bytes.push(Number(byte) + 128);
    }
  }
  const SPELL = {
    zigzag: (n: bigint) => leb(n < 0 ? -2n * n - 1n : 2n * n, (rest) => rest === 0n),
    sleb: (n: bigint) => leb(n, (rest, byte) => rest === (byte < 64n ? 0n : -1n)),
  };
  const edges = fc.tuple(fc.nat(63), fc.integer({ min: -2, max: 2 }), fc.constantFrom(1n, -1n))
    .map(([bits, step, sign]) => BigInt.asIntN(64, sign * (1n << BigInt(bits)) + BigInt(step)));

  it("zigzag and sleb are as in the examples of Protocol Buffers and DWARF", () => {
    const hex = (type: p.ScalarType) => (value: number) =>
      Buffer.from(write(type, value)).toString("hex");
    assertEquals([0, -1, 1, -2, 0x7fffffff, -0x80000000].map(hex("zigzag")), [
      "00",
      "01",
      "02",
      "03",
      "feffffff0f",
      "ffffffff0f",
    ]);
    assertEquals([2, -2, 127, -127, 128, -128, 129, -129].map(hex("sleb")), [
      "02",
      "7e",
      "ff00",
      "817f",
      "8001",
      "807f",
      "8101",
      "ff7e",
    ]);
  });

  it("zigzag and sleb hold each safe integer, and with 64 each of 64 bits", async () => {
    await fc.assert(
      fc.asyncProperty(fc.oneof(edges, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)), async (value) => {
        for (const type of ["zigzag", "sleb"] as const) {
          const bytes = SPELL[type](value), small = Number(value);
          await using slow = await new p.AsyncInStream(byteByByte(bytes)).open();
          assertEquals([write(`${type}64`, value), await slow.readNumber(`${type}64`)], [
            bytes,
            value,
          ]);
          if (Number.isSafeInteger(small)) {
            assertEquals([write(type, small), read(type, bytes)], [bytes, small]);
          } else {
            throwsCode("ERANGE", () => read(type, bytes), `"${type}64"`);
            throwsCode(
              "EINVAL",
              () => write(type, small),
              "from -9007199254740991 to 9007199254740991",
            );
          }
        }
      }),
    );
  });

  it("zigzag and sleb refuse more than 64 bits, and take padding", () => {
    for (const type of ["zigzag", "sleb"] as const) {
      for (const value of [2n ** 63n, -(2n ** 63n) - 1n]) {
        throwsCode("ERANGE", () => read(`${type}64`, SPELL[type](value)), "64 bits");
        throwsCode("EINVAL", () => write(`${type}64`, value));
      }
      throwsCode("ENODATA", () => read(type, raw("\x80")));
      throwsCode("EBADMSG", () => read(type, new Uint8Array(11).fill(128)));
    }
    assertEquals(read("sleb", raw("\xff".repeat(9) + "\x7f")), -1);
  });

  it("of 48 bits are as Node's Buffer has them, and no typed array holds them", () => {
    fc.assert(fc.property(fc.uint8Array({ minLength: 6, maxLength: 6 }), (bytes) => {
      const node = Buffer.from(bytes);
      const values = {
        u48be: node.readUIntBE(0, 6),
        u48le: node.readUIntLE(0, 6),
        i48be: node.readIntBE(0, 6),
        i48le: node.readIntLE(0, 6),
      };
      for (const [type, value] of Object.entries(values) as [p.ScalarType, number][]) {
        assertEquals([read(type, bytes), write(type, value)], [value, bytes]);
      }
    }));
    for (const value of [2 ** 48, -1, 0.5]) {
      throwsCode("EINVAL", () => write("u48be", value), "to 281474976710655");
    }
    for (const value of [2 ** 47, -(2 ** 47) - 1]) {
      throwsCode("EINVAL", () => write("i48le", value));
    }
    throwsCode("EINVAL", () => new p.InMemory("sixsix").open().readNumbers("u48be" as never, 1));
    throwsCode("EINVAL", () => p.buildBytes((out) => out.putNumbers("u48be" as never, [])));
  });

  it("can each be the head of a frame", () => {
    for (const type of ["u48le", "zigzag", "sleb", "zigzag64"] as const) {
      const bytes = p.buildBytes((out) => out.putFrame(type, "x".repeat(70)));
      assertEquals(
        p.parseBytes(bytes, (input) => input.readText(input.readNumber(type))),
        "x".repeat(70),
      );
    }
  });
});

describe("a count of bytes that is a bigint", PURE, () => {
  it("means what the number means, in each call that takes one", async () => {
    for (const isAsync of [false, true]) {
      const memory = new p.InMemory("aabbccddeeffgg!");
      const input = await (isAsync ? new p.AsyncInStream(memory) : memory as never).open();
      const out = new p.OutMemory().open();
      assertEquals([
        await input.take(2n).use((part) => part.readAllText()),
        await input.frame(2n, (cursor) => cursor.readAllText()),
        fromUtf8(await input.readBytes(2n)),
        await input.readText(2n),
        await input.skip(2n),
        await input.skipBytes(2n),
        await input.copyTo(out, 2n),
        out.text(),
      ], ["aa", "bb", "cc", "dd", 2, undefined, 2, "gg"]);
      await rejectsCode("ERANGE", (async () => await input.readBytes(2n ** 64n - 1n))(), "limit");
      throwsCode("EINVAL", () => input.take(2n ** 64n - 1n));
      assertEquals(await input.skip(2n ** 64n), 1);
    }
  });
});

describe("nextLine", PURE, () => {
  it("tells an empty line from the end, and loses nothing to a timeout", async () => {
    await using input = await fedStream({ timeout: 0 });
    input.feed("\ufeff\nha");
    assertEquals(await input.nextLine(), "");
    await rejectsCode("ETIMEDOUT", input.nextLine());
    input.feed("lf\r\nlong");
    input.feed(null);
    assertEquals(await input.parse((cursor) => cursor.nextLine()), "half");
    await rejectsCode("ERANGE", input.nextLine(3));
    assertEquals([await input.nextLine(4), await input.nextLine()], ["long", null]);
    await input.close();
    await rejectsCode("EBADF", input.nextLine());
  });
});

describe("takeUntil with orEnd", PURE, () => {
  it("gives the fields that split gives, with half a delimiter at the end as data", async () => {
    const texts = fc.array(fc.constantFrom("a", "\n", "\nFrom ", "\nFr")).map((parts) =>
      parts.join("")
    );
    await fc.assert(fc.asyncProperty(texts, fc.boolean(), async (text, isRead) => {
      await using box = await new p.AsyncInStream(byteByByte(utf8(text))).open();
      const mails = [];
      while (!await box.atEof()) {
        await using mail = box.takeUntil("\nFrom ", { orEnd: true });
        mails.push(isRead ? await mail.readAllText() : "");
      }
      assertEquals(
        mails,
        Array.from(new p.InMemory(text).open().split("\nFrom "), (mail) => isRead ? mail : ""),
      );
    }));
  });

  it("is still an error where its parent is cut off or fails", async () => {
    const part = new p.InMemory("cut").open().take(9);
    throwsCode("ENODATA", () => part.takeUntil("--", { orEnd: true }).readAll());
    await using input = await fedStream();
    input.feed(new Error("It broke"));
    await rejectsCode("EIO", input.takeUntil("--", { orEnd: true }).use((mail) => mail.readAll()));
  });
});

describe("a file that is read here and there", PURE, () => {
  /** A file of zeros that counts its reads. */
  function counted(size: number) {
    let at = 0;
    const file = {
      bytes: 0,
      reads: 0,
      readSync(p: Uint8Array) {
        const count = Math.max(Math.min(p.length, size - at), 0);
        [at, file.bytes, file.reads] = [at + count, file.bytes + count, file.reads + 1];
        return (p.fill(0, 0, count), count || null);
      },
      read: (p: Uint8Array) => Promise.resolve(file.readSync(p)),
      seekSync: (by: number, whence: number) => at = [0, at, size][whence] + by,
    };
    return file;
  }
  const KINDS = [p.InStream as never as typeof p.AsyncInStream, p.AsyncInStream];

  it("reads little after a seek, and much again while the reads are in order", async () => {
    for (const Class of KINDS) {
      const file = counted(1e9), input = await new Class(file).open();
      for (let n = 1; n <= 2000; n++) {
        await input.seekx(n * 7_654_321 % 9e8);
        await input.readBytes(100);
      }
      assertLess(file.bytes, 1e7);
      file.reads = 0;
      for (let n = 0; n < 10_000; n++) await input.readBytes(1000);
      assertLess(file.reads, 50);
      await input.close();
    }
  });

  it("skips by a seek, also in a sub-stream, and still finds an end that comes first", async () => {
    for (const Class of KINDS) {
      const file = counted(3e9), input = await new Class(file).open();
      await input.skipBytes(1e9);
      assertEquals([input.tellx(), await input.skip(1e6), input.tellx()], [1e9, 1e6, 1.001e9]);
      const part = input.take(5e9);
      await part.skipBytes(1e9);
      await rejectsCode("ENODATA", (async () => await part.skipBytes(1e9))());
      await part.cancel();
      await input.seekx(5);
      await rejectsCode("ENODATA", (async () => await input.skipBytes(3e9))(), "Missing 5 of");
      await input.seekx(5);
      assertEquals(await input.skip(Infinity), 3e9 - 5);
      assertLess(file.bytes, 5e6);
      await input.close();
    }
  });
});

describe("the place in a message", PURE, () => {
  it("states no false size after a seek past the end", () => {
    using input = new p.InMemory("ten bytes!").open();
    const CALLS = [
      () => input.readNumber("u32be"),
      () => input.takeUntil("x").use((part) => part.readAll()),
      () => input.take(4).use((part) => part.readAll()),
      () => input.takeInflated("gzip").use((part) => part.readAll()),
    ];
    for (const call of CALLS) {
      input.seekx(5000);
      const { message } = throwsCode("ENODATA", call);
      assert(/input ends (early, )?at offset 10\b/.test(message), message);
    }
  });

  it("names the place in the outer stream too, and leaves the property offset as it is", async () => {
    const damaged = Uint8Array.from(deflateSync("text")).fill(255, 2, 4);
    for (const isAsync of [false, true]) {
      const memory = new p.InMemory(join(new Uint8Array(5000), "abcdefghij", damaged));
      const input = await (isAsync ? new p.AsyncInStream(memory) : memory as never).open();
      await input.skip(5000);
      const wrong = await rejectsCode(
        "EBADMSG",
        (async () =>
          await input.take(10).use(async (part) => {
            await part.skip(3);
            await part.take(5).expect("x");
          }))(),
        "that is at offset 5003 of the outer stream",
      );
      assertEquals(wrong.offset, 0);
      await input.skipBytes(5010 - input.tellx());
      const inflating = (async () =>
        await input.takeInflated("deflate").use((part) => part.readAll()))();
      assertEquals((await rejectsCode("EBADMSG", inflating, "that is near offset 501")).offset, 0);
    }
  });
});

describe("the types", PURE, () => {
  it("allow what runs", async () => {
    assertEquals([...new p.InMemory("head\nrow").open().lines().drop(1)], ["row"]);
    let text = "";
    const node = new Writable({ write: (chunk, _, done) => (text += chunk, done()) });
    await new p.AsyncInStream(new p.InMemory("copied")).use((input) => input.copyTo(node));
    const memory = new p.OutMemory(), out = await new p.AsyncOutStream(memory).open();
    const bytes: WritableStream<Uint8Array> = out.writable;
    await ReadableStream.from(["piped"]).pipeTo(out.writable);
    assertEquals([text, memory.text(), bytes.locked], ["copied", "piped", false]);

    const pipe = new TransformStream() as unknown as WebSocketConnection;
    await new p.ConnStream(pipe).close();
  });

  it("still allow the overrides that were written for narrower ones", () => {
    class Older extends p.InMemory {
      override lines(limit?: number): IterableIterator<string> {
        return [...super.lines(limit)].reverse().values();
      }
      override skip(count: number): number {
        return super.skip(2 * count);
      }
    }
    using input = new Older("xxa\nb").open();
    assertEquals([input.skip(1), ...input.lines()], [2, "b", "a"]);
  });
});
