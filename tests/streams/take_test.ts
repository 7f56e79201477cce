import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, InFile, InMemory, InStream, IO_END, OutMemory, pnull } from "../../mod.ts";
import {
  delay,
  FILES,
  fromRaw,
  LOOPBACK,
  PURE,
  rejectsCode,
  tempDir,
  throwsCode,
  utf16,
  utf8,
} from "../support.ts";
import { hear, say, withRawPeer } from "../inet/peers.ts";
import { fails, onEachMedium } from "./media.ts";
import { channel, fedStream } from "./steps.ts";

/** A medium of `size` zeros that notes what is asked of it. */
function zeros(size: number, canSeek: boolean) {
  let at = 0;
  const seen = { bytes: 0, largest: 0 };
  const readSync = (p: Uint8Array) => {
    const count = Math.min(p.length, size - at);
    seen.bytes += count;
    seen.largest = Math.max(seen.largest, p.buffer.byteLength);
    at += count;
    return count > 0 ? count : null;
  };
  const read = (p: Uint8Array) => Promise.resolve(readSync(p));
  const seeking = canSeek &&
    { seekSync: (offset: number, whence: number) => at = [0, at, size][whence] + offset };
  return { seen, sync: { readSync, ...seeking }, async: { read, ...seeking } };
}

async function onZeros(
  size: number,
  canSeek: boolean,
  test: (input: AsyncInStream, seen: { bytes: number; largest: number }) => Promise<void>,
) {
  for (const isSync of [true, false]) {
    const medium = zeros(size, canSeek);
    const options = { limit: 100 };
    await using input =
      await (isSync ? new InStream(medium.sync, options) : new AsyncInStream(medium.async, options))
        .open();
    await test(input as AsyncInStream, medium.seen);
  }
}

describe("a stream from take", PURE, () => {
  it("is open, and reads as a file of its bytes would, from offset 0", async () => {
    await onEachMedium(`head\n${fromRaw(utf16("\ufeffé\r\nb", false))}a\r\ntail`, async (input) => {
      await input.line();
      const marked = input.take(10, { countLines: true });
      assertEquals([marked.active, marked.tellx()], [true, 0]);
      assertEquals([await marked.line(), marked.tellx(), marked.location], ["é", 8, {
        line: 2,
        column: 1,
      }]);
      await fails("ENODATA", () => marked.readBytes(3), "ends at offset 10");
      await marked.close();
      await using plain = input.take(3);
      assertEquals([await plain.line(), plain.tellx(), await plain.getByte()], ["a", 3, -1]);
      await plain.close();
      assertEquals(await input.line(), "tail");
    });
    await onEachMedium("a\0b\0c\0d\0", async (input) => {
      await fails("EILSEQ", () => input.take(8).line(), "looks like UTF-16");
    });
  });

  it("starts after the LF of a line that ended at its CR", () =>
    onEachMedium("3\r\nabcd", async (input) => {
      await using body = input.take(Number(await input.line()));
      assertEquals(await body.readAllText(), "abc");
    }));

  it("has its own options, but by default the parent's limit and timeout", async () => {
    await onEachMedium("\xe9\xe9\xe9".repeat(2), async (input) => {
      const first = input.take(3);
      await fails("ERANGE", () => first.readAll(), "limit of 2");
      await fails("EILSEQ", () => first.get());
      await first.close();
      await using second = input.take(3, { limit: 3, encoding: "latin1", name: "member" });
      assertEquals([await second.line(), second.streamName], ["ééé", "member"]);
    }, { limit: 2, encoding: "windows-1252" });
    await using input = await fedStream({ timeout: 1 });
    const first = input.take(1);
    await rejectsCode("ETIMEDOUT", first.getByte());
    await first.cancel();
    await using second = input.take(1, { timeout: -1 });
    setTimeout(() => input.feed("a"), 20);
    assertEquals(await second.get(), "a");
  });

  it("is ENODATA at the call that meets the end of its parent, and never short", async () => {
    const CALLS: ((child: AsyncInStream) => unknown)[] = [
      (child) => child.skip(9),
      (child) => child.copyTo(pnull),
      (child) => child.line(),
      (child) => child.readAll(),
      (child) => child.read(new Uint8Array(9), 9),
      (child) => child.forEachLine(() => {}),
    ];
    for (const call of CALLS) {
      await onEachMedium("a\nb", async (input) => {
        await using child = input.take(5);
        assertEquals(await child.line(), "a");
        await fails("ENODATA", () => call(child), "Missing 2 of the 5 bytes");
      });
    }
  });

  it("skips the rest when it is closed, and then a parent that ends first is its ENODATA", () =>
    onEachMedium("abcdef", async (input) => {
      const first = input.take(3);
      await first.get();
      await first.close();
      assertEquals([input.active, input.tellx(), await input.get()], [true, 3, "d"]);
      await fails("ENODATA", async () => {
        await using _ = input.take(3);
      }, "Missing 1 of the 3 bytes");
      assertEquals([input.active, input.error], [true, undefined]);
    }));

  it("skips nothing when it is cancelled, and never waits", async () => {
    using pipe = new InStream(channel(utf8("abcdefghij"))).open();
    const child = pipe.take(99);
    child.get();
    child.cancel();
    assertEquals(pipe.readText(2), "bc");

    await using input = await fedStream();
    input.feed("ab");
    const body = input.take(99);
    await body.getByte();
    const waiting = rejectsCode("ECANCELED", body.readBytes(5));
    await body.cancel();
    await waiting;
    input.feed("c\n");
    assertEquals(await input.line(), "bc");
  });

  it("keeps later calls from misreading when its closing times out", async () => {
    await using input = await fedStream();
    input.feed("ab");
    const body = input.take(4, { timeout: 1 });
    await body.close();
    assertEquals(body.error?.code, "ETIMEDOUT");
    input.feed("cdnext\n");
    assertEquals(await input.line(), "next");
  });

  it("starts after the calls that were made before it", async () => {
    await using input = await fedStream();
    const head = input.line();
    await using body = input.take(2);
    const text = body.readAllText();
    await delay(1);
    input.feed("head\nabc");
    assertEquals([await head, await text], ["head", "ab"]);
  });

  it("makes every read of its parent EINVAL while it is open", () =>
    onEachMedium("a\nb\nc\nd\ne\nf\n", async (input) => {
      const lines = input.lines();
      await lines.next();
      const child = input.take(2);
      const CALLS = [
        () => input.line(),
        () => lines.next(),
        () => input.getByte(),
        () => input.skip(1),
        () => input.seekx(0),
        () => input.parse(() => {}),
        () => input.frame(1, () => {}),
        () => input.forEachLine(() => {}),
        () => input.copyTo(pnull),
        () => input.take(1),
      ];
      for (const call of CALLS) await fails("EINVAL", call, "take()");
      await child.close();
      assertEquals((await lines.next()).value, "c");
    }));

  it("is closed with its parent, and does not open again", () =>
    onEachMedium("abc", async (input) => {
      const child = input.take(99), grandchild = child.take(9);
      await grandchild.get();
      await input.close();
      assertEquals([child.active, grandchild.active], [false, false]);
      assertEquals([input.error, child.error, grandchild.error], [undefined, undefined, undefined]);
      await fails("ECANCELED", () => grandchild.get());
      await fails("EINVAL", () => child.open(), "take");
    }));

  it("refuses a count or options that are none, and a parser", async () => {
    await onEachMedium("abc", async (input) => {
      for (const count of [-1, 1.5, NaN, Infinity, "1", undefined]) {
        await fails("EINVAL", () => input.take(count as number), "count");
      }
      await fails("EINVAL", () => input.take(1, { encoding: "none" }), "none");
      await fails("EINVAL", () => input.take(1, 5 as never), "options");
      await fails("EINVAL", () => input.parse(() => input.take(1)), "parser");
      assertEquals(await input.line(), "abc");
    });
    throwsCode("EBADF", () => new InMemory("a").take(1));
  });

  it("seeks only within its buffer if its parent cannot seek", () =>
    onZeros(1e7, false, async (input) => {
      await using child = input.take(5e6);
      await child.skip(10);
      assertEquals(await child.seekx(2), 2);
      await fails("ESPIPE", () => child.seekx(4e6));
      await fails("ESPIPE", () => child.seekx(-1, IO_END));
    }));

  it("copies and skips any size in constant memory, whatever the limit", () =>
    onZeros(2e8 + 1, false, async (input, seen) => {
      const outer = input.take(2e8), inner = outer.take(1e8);
      assertEquals(await inner.copyTo(pnull), 1e8);
      await inner.close();
      await outer.close();
      assertEquals([input.tellx(), await input.skip(9)], [2e8, 1]);
      assertLess(seen.largest, 1.1e6);
    }));

  it("skips by a seek where it can, and still finds that a file is cut off", () =>
    onZeros(2 ** 40, true, async (input, seen) => {
      const first = input.take(2 ** 39);
      await first.getByte();
      await first.close();
      assertEquals(input.tellx(), 2 ** 39);
      const second = input.take(2 ** 39 + 1);
      await second.close();
      assertEquals(second.error?.code, "ENODATA");
      assertLess(seen.bytes, 1e6);
    }));

  it("skips inside another one in constant memory", () =>
    onZeros(2e9, true, async (input, seen) => {
      await using archive = input.take(1e9);
      await archive.take(2e8).close();
      assertEquals(archive.tellx(), 2e8);
      assertLess(seen.largest, 1.1e6);
    }));
});

describe("a stream that is taken from a socket", LOOPBACK, () => {
  it("lets writing go on, and sends what was put before it waits", async () => {
    await using pair = await withRawPeer();
    const { stream, peer } = pair;
    const body = stream.take(4);
    await stream.putLine("continue");
    const text = body.readAllText();
    assertEquals(await hear(peer), "continue\n");
    await say(peer, "bodynext\n");
    assertEquals(await text, "body");
    await rejectsCode("EINVAL", stream.line());
    await body.close();
    assertEquals(await stream.line(), "next");
  });
});

describe("copyTo", FILES, () => {
  it("takes a file of Deno's, by type too", async () => {
    using dir = tempDir();
    const path = dir.file("copy");
    using file = Deno.openSync(path, { write: true, create: true });
    using input = new InFile(dir.file("input", "one two")).open();
    assertEquals(input.copyTo(file, 4), 4);
    await using later = await new AsyncInStream(input.take(3)).open();
    assertEquals(await later.copyTo(file), 3);
    assertEquals(Deno.readTextFileSync(path), "one two");
  });

  it("completes the short writes of a plain writer, and consumes only what that took", () =>
    onEachMedium("abcdefg", async (input) => {
      using out = new OutMemory().open();
      const writeSync = (p: Uint8Array) => {
        if (out.tellx() >= 4) throw Object.assign(new Error("full"), { code: "ENOSPC" });
        return out.write(p.subarray(0, 2));
      };
      await fails("ENOSPC", () => input.copyTo({ writeSync }));
      await fails("EINVAL", () => input.copyTo({} as never), "copyTo needs");
      assertEquals([out.text(), await input.line()], ["abcd", "efg"]);
    }));
});
