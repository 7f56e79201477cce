import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream, InFile, InMemory, OutFile, OutMemory } from "../../mod.ts";
import { delay, FILES, fromUtf8, rejectsCode, tempDir, throwsCode } from "../support.ts";
import { fedStream } from "./steps.ts";

const BIG = Uint8Array.from({ length: 1_000_000 }, (_, i) => i % 251);

describe("copyTo", FILES, () => {
  it("copies a count or the rest, beyond the limit, and leaves the output as it is", () => {
    using dir = tempDir();
    using input = new InFile(dir.file("in", BIG), { limit: 10 }).open();
    using out = new OutFile(dir.file("out")).open();
    assertEquals([input.copyTo(out, 5), input.copyTo(out, 0)], [5, 0]);
    assertEquals([out.active, Deno.statSync(dir.file("out")).size], [true, 0]);
    assertEquals([input.copyTo(out), input.copyTo(out, 9)], [BIG.length - 5, 0]);
    out.close();
    assertEquals(Deno.readFileSync(dir.file("out")), BIG);
  });

  it("copies a file to an asynchronous one, before any later call", async () => {
    using dir = tempDir();
    await using input = await new AsyncInStream(await Deno.open(dir.file("in", BIG))).open();
    await using out = await new AsyncOutStream(await Deno.create(dir.file("out"))).open();
    const results = await Promise.all([input.copyTo(out, BIG.length - 1), input.readAll()]);
    await out.close();
    assertEquals(results, [BIG.length - 1, BIG.slice(-1)]);
    assertEquals(Deno.readFileSync(dir.file("out")), BIG.slice(0, -1));
  });

  it("times each read and not the whole copy, and keeps its progress", async () => {
    await using input = await fedStream({ timeout: 250 });
    using out = new OutMemory().open();
    const copying = rejectsCode("ETIMEDOUT", input.copyTo(out));
    for (const letter of "abcdefgh") await delay(50).then(() => input.feed(letter));
    await copying;
    input.feed("i");
    assertEquals([fromUtf8(out.bytes()), await input.get()], ["abcdefgh", "i"]);
  });

  it("leaves unread what the output did not take", async () => {
    for (const input of [new InMemory("abc").open(), await fedStream()]) {
      if ("feed" in input) input.feed("abc");
      await rejectsCode("EBADF", (async () => await input.copyTo(new OutMemory()))());
      assertEquals(await input.readText(3), "abc");
      await input.close();
    }
  });

  it("ends when its stream is closed, whether it waits for input or for output", async () => {
    for (const text of ["", "x".repeat(100)]) {
      const input = await fedStream();
      const stuck = Promise.withResolvers<void>();
      const sink = new WritableStream({ write: () => stuck.promise });
      await using out = await new AsyncOutStream(sink, { bufSize: 1 }).open();
      input.feed(text);
      const copying = rejectsCode("ECANCELED", input.copyTo(out));
      await delay(5);
      await input.close();
      await copying;
      stuck.resolve();
    }
  });

  it("refuses what is no output stream, and a count that is none", async () => {
    using input = new InMemory("abc").open();
    await using later = await fedStream();
    await using out = await new AsyncOutStream(new WritableStream()).open();
    throwsCode("EINVAL", () => input.copyTo(out as never), "OutStream");
    throwsCode("EINVAL", () => input.copyTo(new OutMemory().open(), -1), "count");
    await rejectsCode("EINVAL", later.copyTo(new WritableStream() as never), "OutStream");
    await rejectsCode("EINVAL", later.copyTo(out, 0.5), "count");
  });
});
