// Files that change while they are open, and binary input that starts like a byte-order mark.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream, InFile, InMemory, InStream } from "../../mod.ts";
import { IO_CURRENT, OutStream } from "../../mod.ts";
import {
  FILES,
  PROCESSES,
  PURE,
  raw,
  run,
  script,
  tempDir,
  throwsCode,
  utf16,
} from "../support.ts";
import { type Either, fails, onEachMedium } from "./media.ts";

async function onFile(content: string, test: (file: Either, path: string) => Promise<void>) {
  for (const isSync of [true, false]) {
    using dir = tempDir();
    const path = dir.file("file", content), options = { countLines: true };
    const stream = isSync
      ? new InFile(path, options)
      : new AsyncInStream(await Deno.open(path), options);
    await using file = await stream.open();
    await test(file as Either, path);
  }
}

describe("a seek after the end was seen", FILES, () => {
  it("reads what the file holds now, at the start and further on", async () => {
    for (const offset of [0, 2]) {
      await onFile("old text", async (file, path) => {
        await file.readAll();
        await file.seekx(0, IO_CURRENT);
        Deno.writeTextFileSync(path, "new");
        await file.seekx(offset);
        assertEquals(await file.readAllText(), "new".slice(offset));
      });
    }
  });

  it("drops what was read ahead, and keeps counting lines", () =>
    onFile("one\nhalf", async (file, path) => {
      await file.line();
      await fails("ENODATA", () => file.readUntil("\n"));
      Deno.writeTextFileSync(path, "one\nt\nwo\n");
      await file.seekx(0, IO_CURRENT);
      assertEquals([await file.readAllText(), file.location], ["t\nwo\n", { line: 4, column: 1 }]);
    }));

  it("finds a mark that the file did not have before", async () => {
    for (const before of ["", "plain"]) {
      await onFile(before, async (file, path) => {
        assertEquals(await file.readAllText(), before);
        Deno.writeFileSync(path, utf16("\ufeffé\n", true));
        await (before === "" ? file.seekx(0, IO_CURRENT) : file.seekx(0));
        assertEquals([await file.line(), file.encoding], ["é", "utf-16le"]);
      });
    }
  });
});

describe("text that does not match at the start of the input", PURE, () => {
  it("leaves the bytes of a mark in place", async () => {
    for (const mark of ["\xff\xfe", "\xef\xbb\xbf"]) {
      await onEachMedium(`${mark}\x01\0rest`, async (input) => {
        assertEquals([await input.skipText("GIF"), await input.scanf("P%d")], [false, null]);
        await fails("EBADMSG", () => input.expect("PK"));
        assertEquals(await input.parse((cursor) => cursor.skipText("BM") || cursor.tellx()), 0);
        assertEquals([input.tellx(), await input.skipText(raw(`${mark}\x01\0`))], [0, true]);
        assertEquals(await input.line(), "rest");
      });
    }
  });

  it("does not keep a later text from matching after the mark", () =>
    onEachMedium("\xff\xfea\0b\0", async (input) => {
      assertEquals([await input.skipText("ax"), await input.skipText("ab")], [false, true]);
    }));

  it("is explained if the bytes are the text's codes", () => {
    using png = new InMemory(raw("\x89PNG\r\n")).open();
    throwsCode("EBADMSG", () => png.expect("\x89PNG"), "give these bytes as a Uint8Array");
    const { message } = throwsCode("EBADMSG", () => png.expect("\x88PNG"));
    assertEquals(message.includes("Uint8Array"), false);
  });
});

describe("the place of an error", PURE, () => {
  it("is named for a negative length from the input", () =>
    onEachMedium("ab\ncd", async (input) => {
      await input.line();
      const calls = [
        () => input.readBytes(-1),
        () => input.readText(-1),
        () => input.frame(-1, () => {}),
        () => input.readNumbers("u8", -1),
        () => input.skipBytes(-1),
        () => input.take(-1),
      ];
      for (const call of calls) {
        const { offset, location } = await fails("EINVAL", call, "at offset 3 (line 2, column 1)");
        assertEquals([offset, location], [3, { line: 2, column: 1 }]);
      }
    }, { countLines: true }));

  it("is the position for malformed, in a parser and beside a sub-stream too", () =>
    onEachMedium("ab\ncd", async (input) => {
      await input.skipBytes(3);
      const { code, message, offset, stream } = input.malformed("Bad %s tag");
      assertEquals([code, offset, stream === input], ["EBADMSG", 3, true]);
      assertEquals(message, `Bad %s tag at offset 3 [${input.streamName}]`);
      const inside = await input.parse((cursor) => (cursor.skipBytes(1), cursor.malformed("Bad")));
      assertEquals([inside.offset, inside.location, inside.stream === input], [4, undefined, true]);
      await using part = input.take(1);
      await part.get();
      assertEquals(input.malformed("Bad").offset, 5);
    }));

  it("is the end of the input for skipBytes, which keeps its progress", () =>
    onEachMedium("abc", async (input) => {
      const { offset } = await fails("ENODATA", () => input.skipBytes(5), "Missing 2 of the 5");
      assertEquals([offset, input.tellx()], [3, 3]);
    }));
});

describe("an inline source or sink", PURE, () => {
  it("may have the optional members, which the types allow", async () => {
    const calls: string[] = [];
    const streams = [
      new InStream({ readSync: () => null, seekSync: (at) => at, close: () => calls.push("a") }),
      new OutStream({ writeSync: (p) => p.length, abort() {}, close: () => calls.push("b") }),
      new AsyncInStream({ read: () => Promise.resolve(null), close: () => calls.push("c") }),
      new AsyncOutStream({
        write: (p) => Promise.resolve(p.length),
        abort() {},
        close: () => calls.push("d"),
      }),
    ];
    for (const stream of streams) await (await stream.open()).close();
    assertEquals(calls, ["a", "b", "c", "d"]);
  });
});

describe("pin.binary", PROCESSES, () => {
  it("turns marks off, until the first byte is consumed", async () => {
    const code = `
      const seen = [p.pin.binary, "binary" in new p.InMemory(""), p.pin.peek(1)];
      p.pin.binary = true;
      p.pin.skip(2);
      try { p.pin.binary = false; } catch (error) { seen.push(error.code); }
      console.log(JSON.stringify([...seen, p.pin.binary, p.pin.line()]));`;
    const { out, err } = await run(script(code), { input: raw("\xff\xfehi") });
    assertEquals(JSON.parse(out || err), [false, false, "\u6968", "EINVAL", true, "hi"]);
  });
});
