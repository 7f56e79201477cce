import { assertEquals, assertLess, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { InFile, InMemory, InStream, OutStream } from "../../mod.ts";
import { fc, FILES, PURE, tempDir, throwsCode, utf8 } from "../support.ts";

describe("streams that share memory", PURE, () => {
  it("never see each other's bytes, however they are opened, read and closed", () => {
    const text = fc.tuple(fc.string({ unit: "grapheme" }), fc.integer({ min: 1, max: 900 }))
      .map(([part, count]) => `x${part}`.repeat(count));
    fc.assert(fc.property(fc.array(fc.tuple(text, fc.boolean())), (cases) => {
      const inputs = cases.map(([text, closes]) => {
        const input = new InMemory(text).open();
        input.get();
        if (closes) input.close();
        return input;
      });
      for (const [i, [text, closes]] of cases.entries()) {
        using input = closes ? inputs[i].open() : inputs[i];
        assertEquals(input.readAllText(), text.slice(closes ? 0 : 1));
      }
    }));
  });

  it("show the data of a string as an array of its own, which is the one that is read", () => {
    const input = new InMemory("né\ud800").open();
    assertEquals(new Uint8Array(input.data.buffer), utf8("né\ufffd"));
    assertStrictEquals(input.data, input.data);
    input.data[0] = 0x4e;
    assertEquals(input.line(), "Né\ufffd");
  });

  it("give a source of the user's no memory that another stream has used", () => {
    new InMemory("secret").open().close();
    const seen: Uint8Array[] = [];
    const readSync = (p: Uint8Array) => (seen.push(new Uint8Array(p.buffer)), null);
    assertEquals(new InStream({ readSync }, { bufSize: 16 }).open().eof, true);
    assertEquals(seen, [new Uint8Array(16)]);
  });

  it("end a copy whose input is closed under it with EBADF", () => {
    const input = new InMemory("abcdefgh", { bufSize: 4 }).open();
    const out = new OutStream({ writeSync: (p) => (input.close(), p.length) }, { bufSize: 0 });
    throwsCode("EBADF", () => input.copyTo(out.open()));
  });
});

describe("a file that is longer than it said when it was opened", FILES, () => {
  it("is read whole", () => {
    using dir = tempDir();
    using file = new InFile(dir.file("grows", "")).open();
    const text = "0123456789".repeat(100_000);
    dir.file("grows", text);
    assertEquals([file.readAllText(), file.bufSize], [text, 65_536]);
  });
});

describe("a buffer that grows", PURE, () => {
  it("detaches no array on the way to a line of a megabyte, for that slows every array", () => {
    const line = "x".repeat(1_000_000);
    const source = new InMemory(`a\n${line}\nb`).open();
    const rooms = new Set<ArrayBuffer>();
    const readSync = (p: Uint8Array) => (rooms.add(p.buffer as ArrayBuffer), source.readSync(p));
    using input = new InStream({ readSync }).open();
    assertEquals([...input.lines()], ["a", line, "b"]);
    assertLess(1, rooms.size);
    assertEquals([...rooms].filter((room) => room.detached), []);
  });
});
