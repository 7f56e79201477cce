// takeUntil, takeChunks, takeInflated and the seeks of take. What all sub-streams share is in
// take_test.ts, and random calls on them are in take_model_test.ts.
import { assert, assertEquals, assertLess, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { constants, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { AsyncInStream, type Cursor, InFile, InMemory, InStream } from "../../mod.ts";
import { IO_CURRENT, IO_END, OutMemory, pnull } from "../../mod.ts";
import { fc, FILES, fromRaw, PROCESSES, PURE, raw, rejectsCode, run, script } from "../support.ts";
import { tempDir, throwsCode, utf16 } from "../support.ts";
import { chunked, httpChunk, join, PARTS } from "./layers.ts";
import { type Either, fails, onEachMedium } from "./media.ts";
import { channel, fedStream } from "./steps.ts";

const onBytes = (bytes: Uint8Array, test: (input: Either) => Promise<void>) =>
  onEachMedium(fromRaw(bytes), test);

describe("every kind of sub-stream, inside every other,", PURE, () => {
  const CONTENT = "one\r\n--two\n";
  for (const [outerName, outer] of Object.entries(PARTS)) {
    const nestings = Object.values(PARTS).map((inner) => {
      const middle = join(inner.write(raw(CONTENT), 1), "+");
      const open = (input: Either) => {
        const first = outer.open(input, middle.length, 0) as Either;
        return [first, inner.open(first, CONTENT.length, 1) as Either];
      };
      return { wire: outer.write(middle, 0), open };
    });

    it(`leaves its parent just after it, read or not, in ${outerName}`, async () => {
      for (const { wire, open } of nestings) {
        for (const count of [0, 3, CONTENT.length]) {
          await onBytes(join(wire, "next"), async (input) => {
            const [first, second] = open(input);
            assertEquals(await second.readText(count), CONTENT.slice(0, count));
            await second.close();
            assertEquals([second.error, await first.readAllText()], [undefined, "+"]);
            await first.close();
            assertEquals([input.tellx(), await input.readAllText()], [wire.length, "next"]);
          });
        }
      }
    });

    it(`is an error from reading and from closing if it is cut at any byte, in ${outerName}`, async () => {
      for (const { wire, open } of nestings) {
        for (let size = 0; size < wire.length; size++) {
          for (const reads of [true, false]) {
            for (const isSync of [true, false]) {
              const memory = new InMemory(wire.subarray(0, size));
              await using input = await (isSync ? memory : new AsyncInStream(memory))
                .open() as Either;
              await fails("ENODATA", async () => {
                const [first, second] = open(input);
                if (reads) await second.readAll(), await second.close(), await first.readAll();
                else {
                  await using _ = first;
                }
              });
            }
          }
        }
      }
    });
  }

  for (const [name, part] of Object.entries(PARTS)) {
    it(`ends without a byte beyond its own end, for ${name}`, async () => {
      const wire = part.write(raw(CONTENT), 0);
      using pipe = new InStream(channel(wire)).open();
      await using stalling = await new AsyncInStream(
        new ReadableStream({ start: (queue) => queue.enqueue(wire) }),
      ).open();
      for (const input of [pipe as never, stalling]) {
        await using child = await part.open(input, CONTENT.length, 0);
        assertEquals(await child.readAllText(), CONTENT);
      }
    });

    it(`throws its cut once, with its own offset and location, for ${name}`, async () => {
      const content = raw("ab\ncd\n".repeat(9));
      // The last 20 bytes of chunks are heads, which are read on the parent and fail there.
      const wire = part.write(content, 0).subarray(0, name === "takeChunks" ? -20 : -1);
      await onBytes(wire, async (input) => {
        await using child = await part.open(input, content.length, 0, { countLines: true });
        const { stream, offset, location, message } = await fails("ENODATA", () => child.skip(1e9));
        assertEquals([stream === child, offset, location], [true, child.tellx(), child.location]);
        assert(message.includes(`offset ${offset} (line ${location!.line}`), message);
      });
    });
  }
});

describe("takeUntil", PURE, () => {
  it("gives the bytes before the first match, however they arrive", () =>
    fc.assert(fc.asyncProperty(
      fc.stringMatching(/^[ab]{1,14}$/),
      fc.array(fc.oneof(fc.stringMatching(/^[abc]{0,14}$/), fc.constant("c".repeat(1100)))),
      fc.integer({ min: 1, max: 3000 }),
      async (delimiter, pieces, bufSize) => {
        const text = pieces.join("") + delimiter + "end", at = text.indexOf(delimiter);
        const memory = () => new InMemory(text, { bufSize });
        for (const stream of [memory(), new AsyncInStream(memory(), { bufSize })]) {
          await using input = await stream.open() as Either;
          using out = new OutMemory().open();
          const part = input.takeUntil(bufSize % 2 ? delimiter : raw(delimiter));
          await part.copyTo(out);
          await part.close();
          assertEquals([out.text(), input.tellx()], [text.slice(0, at), at + delimiter.length]);
        }
      },
    )));

  it("matches whole characters in the parent's encoding, and gives raw bytes", () =>
    onBytes(utf16("\ufeff\u2c00\u0100,b", true), async (input) => {
      const part = input.takeUntil(",");
      assertEquals([...await part.readAll()], [0, 0x2c, 0, 1]);
      await part.close();
      assertEquals(await input.line(), "b");
    }));

  it("holds back only what may prove to be the delimiter, and gives that if the parent ends", async () => {
    await using input = await fedStream();
    await using part = input.takeUntil("--end", { binary: true });
    const buf = new Uint8Array(9);
    input.feed("ab---e");
    assertEquals([await part.read(buf), await part.waitFor(1)], [3, false]);
    input.feed(null);
    assertEquals(await part.readText(3), "--e");
    await rejectsCode("ENODATA", part.getByte(), 'Missing the "--end"');
  });

  it("leaves its parent after what was consumed when it is cancelled", () =>
    onEachMedium("abc;d", async (input) => {
      const part = input.takeUntil(";");
      await part.peek(9);
      await part.get();
      await part.cancel();
      assertEquals(await input.readAllText(), "bc;d");
    }));

  it("refuses a delimiter that is none, and takes its bytes at the call", () =>
    onEachMedium("a;b", async (input) => {
      for (const bad of ["", new Uint8Array(), /;/, 59]) {
        await fails("EINVAL", () => input.takeUntil(bad as string), "delimiter");
      }
      const delimiter = raw(";");
      await using part = input.takeUntil(delimiter);
      delimiter.fill(0);
      assertEquals(await part.line(), "a");
    }));
});

describe("takeChunks", PURE, () => {
  it("runs its head only when a call needs more, once for each chunk", () =>
    onBytes(chunked(raw("abcdef"), 3), async (input) => {
      const seen: number[] = [];
      const head = (cursor: Cursor, index: number) => {
        const size = httpChunk(cursor, index);
        return (seen.push(index), size);
      };
      await using body = input.takeChunks(head, { binary: true });
      assertEquals([seen.length, await body.readText(3), [...seen]], [0, "abc", [0]]);
      assertEquals([await body.readAllText(), await body.getByte(), seen], ["def", -1, [0, 1, 2]]);
    }));

  it("takes empty chunks, and a head that ends without reading", () =>
    onEachMedium("\x02ab\x00\x81cnext", async (input) => {
      let isLast = false;
      const body = input.takeChunks((cursor) => {
        if (isLast) return null;
        const byte = cursor.readNumber("u8");
        isLast = byte >= 0x80;
        return byte & 0x7f;
      });
      assertEquals(await body.readAllText(), "abc");
      await body.close();
      assertEquals(await input.line(), "next");
    }));

  it("throws its head's error unchanged, again and again, but not once more in closing", () =>
    onEachMedium("abc", async (input) => {
      const mine = new RangeError("mine");
      await using body = input.takeChunks((cursor, index) => {
        if (index === 0) return 1;
        cursor.get();
        throw mine;
      });
      await using inner = body.take(9);
      for (const _ of [1, 2]) {
        assertStrictEquals(await assertRejects(async () => await inner.readAll(), Error), mine);
      }
    }));

  it("refuses a size that is no count, and a head that would never end", async () => {
    const SIZES = [0, -1, 1.5, NaN, Infinity, "1", 1n, undefined, {}, Promise.resolve(1)];
    for (const size of SIZES) {
      await onEachMedium("abc", async (input) => {
        await using body = input.takeChunks(() => size as number);
        await fails("EINVAL", () => body.getByte());
        await fails("EINVAL", () => new InMemory("").open().takeChunks(size as never), "function");
      });
    }
  });

  it("is not misled by a head that swallows the throw that stops it", () =>
    onEachMedium("12:abcdefghijkl0:", async (input) => {
      await using body = input.takeChunks((cursor) => {
        try {
          return Number(cursor.readUntil(":")) || null;
        } catch {
          return null;
        }
      });
      assertEquals(await body.readAllText(), "abcdefghijkl");
    }));

  it("leaves its parent inside the chunk when it is cancelled", () =>
    onBytes(chunked(raw("abcdef"), 3), async (input) => {
      const body = input.takeChunks(httpChunk);
      await body.readText(4);
      await body.cancel();
      assertEquals(await input.line(), "ef");
    }));
});

describe("takeInflated", PURE, () => {
  const FORMATS = { deflate: deflateSync, "deflate-raw": deflateRawSync, gzip: gzipSync } as const;
  const formats = Object.keys(FORMATS) as (keyof typeof FORMATS)[];

  it("reads thousands of objects in a row, empty ones and ones that fill its reads", () => {
    const texts = Array.from(
      { length: 3000 },
      (_, n) => "ab".repeat(n % 4 ? n % 7 : 2 ** (n % 13)),
    );
    using input = new InMemory(join(...texts.map((text, n) => FORMATS[formats[n % 3]](text))))
      .open();
    for (const [n, text] of texts.entries()) {
      using object = input.takeInflated(formats[n % 3]);
      assertEquals(object.readAllText(), text);
    }
    assertEquals(input.eof, true);
  });

  it("gives what has arrived without waiting for more", async () => {
    for (const format of formats) {
      const flushed = FORMATS[format]("ab\n", { finishFlush: constants.Z_SYNC_FLUSH });
      const source = new ReadableStream({ start: (queue) => queue.enqueue(flushed) });
      await using input = await new AsyncInStream(source).open();
      const part = input.takeInflated(format);
      assertEquals([await part.line(), await part.waitFor(1)], ["ab", false]);
    }
  });

  it("is EBADMSG for a wrong checksum, from reading or else from closing", async () => {
    for (const [format, at] of [["deflate", -1], ["gzip", -5], ["gzip", -1]] as const) {
      const wire = FORMATS[format]("text").map((byte, i, all) =>
        i === all.length + at ? ~byte : byte
      );
      await onBytes(wire, async (input) => {
        await using part = input.takeInflated(format);
        assertEquals(await part.readText(4), "text");
        assertEquals((await fails("EBADMSG", () => part.getByte())).offset, 4);
      });
      await onBytes(wire, async (input) => {
        await fails("EBADMSG", async () => {
          await using _ = input.takeInflated(format);
        });
      });
    }
  });

  it("is EBADMSG for another format, ENOTSUP for a dictionary, and EINVAL for no format", async () => {
    const pairs = [["deflate", "gzip"], ["gzip", "deflate"], ["deflate-raw", "gzip"]] as const;
    for (const [format, other] of pairs) {
      await onBytes(FORMATS[other]("text"), async (input) => {
        await using part = input.takeInflated(format);
        await fails("EBADMSG", () => part.readAll());
      });
    }
    await onBytes(raw("\x78\xbb\0\0\0\x01"), async (input) => {
      await fails("EINVAL", () => input.takeInflated("zip" as never), '"deflate" or');
      await using part = input.takeInflated("deflate");
      await fails("ENOTSUP", () => part.readAll(), "dictionary");
    });
  });

  it("lets a timeout end the closing of a bomb that never ends", async () => {
    const zeros = deflateRawSync(new Uint8Array(1e7), { finishFlush: constants.Z_FULL_FLUSH });
    const endless = new ReadableStream({ pull: (queue) => queue.enqueue(zeros) });
    await using input = await new AsyncInStream(endless, { timeout: 20 }).open();
    await rejectsCode("ETIMEDOUT", input.takeInflated("deflate-raw")[Symbol.asyncDispose]());
  });
});

describe("an endless part", PURE, () => {
  const OPEN: ((input: Either) => Either)[] = [
    (input) => input.takeUntil("\0\0\0\0\0\0\0\0\x01"),
    (input) => input.takeChunks(() => 100_000),
  ];
  it("is copied and skipped in constant memory, whatever the limit", async () => {
    for (const open of OPEN) {
      let largest = 0;
      const readSync = (
        p: Uint8Array,
      ) => (largest = Math.max(largest, p.buffer.byteLength), p.length);
      const options = { limit: 100 };
      const streams = [
        new InStream({ readSync }, options),
        new AsyncInStream({ read: (p) => Promise.resolve(readSync(p)) }, options),
      ];
      for (const stream of streams) {
        await using input = await stream.open() as Either;
        const part = open(input);
        assertEquals([await part.skip(3), await part.copyTo(pnull, 3e6), await part.skip(3e6)], [
          3,
          3e6,
          3e6,
        ]);
      }
      assertLess(largest, 1.1e6);
    }
  });

  it("is read in large pieces after a short skip in its parent", async () => {
    await using input = await new AsyncInStream({ read: (p) => Promise.resolve(p.length) }).open();
    const body = input.take(1e8, { binary: true });
    await body.skip(3);
    let pieces = 0;
    await body.takeUntil("--b").copyTo({ writeSync: (p) => (pieces++, p.length) }, 1e7);
    assertLess(pieces, 500);
  });
});

describe("take on a parent that can seek", FILES, () => {
  const DATA = Uint8Array.from({ length: 900_000 }, (_, i) => i % 251);

  it("seeks anywhere in its bytes, also inside another, and leaves the parent in place", async () => {
    using dir = tempDir();
    const path = dir.file("data", DATA);
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.nat(700_000), { maxLength: 6 }),
        fc.boolean(),
        fc.boolean(),
        async (offsets, isSync, cancels) => {
          const stream = isSync ? new InFile(path) : new AsyncInStream(await Deno.open(path));
          await using file = await stream.open() as Either;
          await file.skip(49_995);
          await using outer = file.take(800_000);
          await outer.skip(5);
          const inner = outer.take(700_000);
          assertEquals(await inner.seekx(-1, IO_END), 699_999);
          for (const offset of offsets) {
            await inner.seekx(offset - inner.tellx(), IO_CURRENT);
            const size = Math.min(offset % 3 ? 4 : 300_000, 700_000 - offset);
            const bytes = await inner.peekBytes(size);
            assert(
              bytes.length === size && bytes.every((byte, i) => byte === DATA[50_000 + offset + i]),
            );
          }
          const end = cancels ? 5 + inner.tellx() : 700_005;
          await (cancels ? inner.cancel() : inner.close());
          assertEquals([outer.tellx(), await outer.getByte()], [end, DATA[49_995 + end]]);
        },
      ),
      { numRuns: 60 },
    );
  });

  it("refuses to leave its bytes, and finds that the file is cut off", () => {
    using input = new InMemory("0123456789").open();
    input.skip(2);
    using part = input.take(1e6);
    assertEquals(part.seekx(0, IO_END), 1e6);
    throwsCode("EINVAL", () => part.seekx(1, IO_END), "1000000 bytes that were taken");
    part.seekx(500);
    throwsCode("ENODATA", () => part.getByte(), "ends at offset 10");
  });
});

describe("a zlib whose handle works otherwise", PROCESSES, () => {
  it("is ENOTSUP with the name of the runtime", async () => {
    const { out } = await run(script(`
      const { createInflateRaw, ...others } = process.getBuiltinModule("node:zlib");
      const changed = () => Object.assign(createInflateRaw(), { _writeState: new Uint32Array(1) });
      process.getBuiltinModule = () => ({ ...others, createInflateRaw: changed });
      try { new p.InMemory("").open().takeInflated("gzip"); } catch (error) { console.log(error.code, error.message); }`));
    assert(out.startsWith(`ENOTSUP The zlib of ${navigator.userAgent} `), out);
  });
});
