import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { randomBytes } from "node:crypto";
import { constants, gunzipSync, gzipSync } from "node:zlib";
import { InGzip, InMemory, OutFile, OutGzip, OutMemory } from "../../mod.ts";
import { connected } from "../inet/peers.ts";
import {
  fc,
  fromUtf8,
  hasProgram,
  LOOPBACK,
  PROCESSES,
  PURE,
  rejectsCode,
  run,
  script,
  tempDir,
  throwsCode,
} from "../support.ts";

const TEXT = Array.from({ length: 50_000 }, (_, n) => `line ${n * n}\n`).join("");

/** What a reader gets of an archive that may not have ended. */
const soFar = (bytes: Uint8Array) =>
  fromUtf8(gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }));

async function archiveOf(content: string | Uint8Array, options = {}) {
  const memory = new OutMemory();
  {
    await using out = await new OutGzip(memory, options).open();
    await out.put(content);
  }
  return memory.bytes();
}

describe("OutGzip", PURE, () => {
  it("writes an archive of nothing, of text, and of bytes that do not shrink", async () => {
    for (const text of ["", TEXT]) assertEquals(fromUtf8(gunzipSync(await archiveOf(text))), text);
    const noise = randomBytes(1e6);
    assertEquals(gunzipSync(await archiveOf(noise)).compare(noise), 0);
  });

  it("makes all that was put readable at each flush, through the buffer of its sink", async () => {
    const steps = fc.array(fc.tuple(fc.nat(300), fc.boolean()), { maxLength: 20 });
    await fc.assert(fc.asyncProperty(steps, fc.constantFrom(-1, 0, 50), async (steps, bufSize) => {
      const memory = new OutMemory();
      const slow = { write: (p: Uint8Array) => Promise.resolve(memory.write(p.subarray(0, 9))) };
      memory.open();
      const out = await new OutGzip(slow, { bufSize }).open();
      let size = 0;
      for (const [count, flushes] of steps) {
        await out.put(TEXT.slice(size, size += count));
        if (!flushes || size === 0) continue;
        await out.flush();
        assertEquals(soFar(memory.bytes()), TEXT.slice(0, size));
      }
      await out[Symbol.asyncDispose]();
      assertEquals(fromUtf8(gunzipSync(memory.bytes())), TEXT.slice(0, size));
    }));
  });

  it("compresses by its level, and about as well as zlib does at once", async () => {
    const size = async (level?: number) => (await archiveOf(TEXT, { level })).length;
    assertLess(TEXT.length, await size(0));
    assertLess(await size(9), await size(1));
    assertLess(await size(), 1.02 * gzipSync(TEXT).length);
    for (const level of [-1, 10, 1.5, "9" as never]) {
      throwsCode("EINVAL", () => new OutGzip("a.gz", { level }), "level");
    }
  });

  it("ends the archive without autoClose too, so that members can follow", async () => {
    using memory = new OutMemory().open();
    const out = new OutGzip(memory, { autoClose: false });
    for (const text of ["a", "b"]) await (await out.open()).put(text);
    await out.close();
    assertEquals([memory.active, fromUtf8(gunzipSync(memory.bytes()))], [true, "ab"]);
  });

  it("leaves the archive cut off when it is cancelled", async () => {
    const memory = new OutMemory();
    const out = await new OutGzip(memory, { flushEol: true }).open();
    await out.put("kept\n");
    await out.put("dropped");
    await out.cancel();
    assertEquals(memory.active, false);
    await using input = await new InGzip(new InMemory(memory.bytes())).open();
    assertEquals(await input.line(), "kept");
    await rejectsCode("ENODATA", input.line());
  });

  it("fails if its sink cannot take the end of the archive, and closes that", async () => {
    const limit = (await archiveOf("text")).length - 1;
    const memory = new OutMemory({ limit });
    const out = await new OutGzip(memory).open();
    await out.put("text");
    await out.flush();
    await rejectsCode("ENOSPC", out[Symbol.asyncDispose]());
    assertEquals(memory.active, false);
  });

  it("gives up on a sink that never takes the end, and closes that", async () => {
    let closings = 0;
    const deaf = { write: () => new Promise<number>(() => {}), close: () => closings++ };
    const out = await new OutGzip(deaf, { timeout: 20 }).open();
    await rejectsCode("ETIMEDOUT", out[Symbol.asyncDispose]());
    assertEquals(closings, 1);
  });
});

describe("gzip both ways on a socket", LOOPBACK, () => {
  it("carries a conversation, and the last stream to close closes the socket", async () => {
    await using pair = await connected(false);
    const echo = pair.peer.readable.pipeTo(pair.peer.writable);
    const input = await new InGzip(pair.stream).open();
    const out = await new OutGzip(pair.stream).open();
    assertEquals(input.streamName, pair.stream.streamName);
    for (const word of ["ping", "pong"]) {
      await out.putLine(word);
      await out.flush();
      assertEquals(await input.line(), word);
    }
    await out[Symbol.asyncDispose]();
    assertEquals([await input.atEof(), pair.stream.active], [true, true]);
    await input[Symbol.asyncDispose]();
    assertEquals(pair.stream.active, false);
    await echo.catch(() => {});
  });
});

describe("OutGzip on a file", PROCESSES, () => {
  it("is read by gzip, also after appending", { ignore: !hasProgram("gzip") }, async () => {
    using dir = tempDir();
    const path = dir.file("a.gz", "old content");
    for (const sink of [path, new OutFile(path, { append: true })]) {
      await using out = await new OutGzip(sink).open();
      await out.put(TEXT);
    }
    assertEquals(await run(["gzip", "-dc", path]), { code: 0, out: TEXT + TEXT, err: "" });
  });

  it("names it in errors", async () => {
    using dir = tempDir();
    await rejectsCode("ENOENT", new OutGzip(dir.file("no/a.gz")).open(), "a.gz]");
  });

  it("leaves standard output open", async () => {
    const code = `
      await (await new p.OutGzip(p.pout).open()).close();
      p.pout.put("still open");`;
    const { out, err } = await run(script(code));
    assertEquals([out.slice(-10), err], ["still open", ""]);
  });
});
