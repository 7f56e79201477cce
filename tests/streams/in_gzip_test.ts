import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
import { pathToFileURL } from "node:url";
import { constants, crc32, gzipSync } from "node:zlib";
import { InFile, InGzip, InMemory, OutMemory, type StreamError } from "../../mod.ts";
import {
  deno,
  fc,
  FILES,
  fromRaw,
  hasProgram,
  PROCESSES,
  PURE,
  raw,
  rejectsCode,
  ROOT,
  run,
  script,
  tempDir,
  throwsCode,
  utf16,
} from "../support.ts";

const join = (...parts: (Uint8Array | string)[]) =>
  Buffer.concat(parts.map((part) => typeof part === "string" ? raw(part) : part));

async function* pieces(bytes: Uint8Array, sizes: number[]) {
  for (let at = 0, n = 0; at < bytes.length; n++) {
    yield bytes.subarray(at, at += sizes[n % sizes.length]!);
  }
}

/** The bytes that can be read, and the code of the error that follows them. */
async function outcomeOf(bytes: Uint8Array, sizes: number[], options = {}) {
  await using input = await new InGzip(pieces(bytes, sizes), options).open();
  const out = new OutMemory().open();
  const code = await input.copyTo(out).then(() => "end", (error: StreamError) => error.code);
  return [fromRaw(out.bytes()), code];
}

async function assertOutcome(bytes: Uint8Array, expected: string[], options = {}) {
  for (const size of [1, 7, 1e6]) assertEquals(await outcomeOf(bytes, [size], options), expected);
}

/** A source that gives `bytes`, and then waits for ever. */
const stalling = (bytes: Uint8Array) =>
  new ReadableStream<Uint8Array>({ start: (queue) => queue.enqueue(bytes) });

const [ONE, TWO] = [gzipSync("one\n"), gzipSync("two\n")];
const OTHERS = {
  bzip2: "BZh91AY&SY....",
  xz: "\xfd7zXZ\0....",
  zstd: "\x28\xb5\x2f\xfd....",
  zip: "PK\x03\x04....",
};

describe("InGzip", PURE, () => {
  it("reads every member, and passes over zero padding", async () => {
    await assertOutcome(join(ONE, gzipSync(""), TWO), ["one\ntwo\n", "end"]);
    await assertOutcome(join(ONE, "\0\0\0", TWO, "\0".repeat(600)), ["one\ntwo\n", "end"]);
    const many = join(...Array(3000).fill(ONE));
    assertEquals(await outcomeOf(many, [1e6]), ["one\n".repeat(3000), "end"]);
  });

  it("passes over the optional fields of a header, and checks its checksum", async () => {
    const head = raw("\x1f\x8b\x08\x1e\0\0\0\0\0\x03" + "\x03\0a\0b" + "name\0" + "comment\0");
    const check = Uint8Array.of(crc32(head), crc32(head) >> 8);
    await assertOutcome(join(head, check, ONE.subarray(10), TWO), ["one\ntwo\n", "end"]);
    await assertOutcome(join(head, check.map((byte) => ~byte), ONE.subarray(10)), ["", "EBADMSG"]);
  });

  it("is ENODATA wherever an archive is cut off, after what was decoded", async () => {
    const stored = gzipSync("0123456789", { level: 0 });
    for (let end = 1; end < stored.length; end++) {
      const text = "one\n" + "0123456789".slice(0, Math.max(0, end - 15));
      await assertOutcome(join(ONE, stored.subarray(0, end)), [text, "ENODATA"]);
    }
    for (const end of [0, 1, 2]) await assertOutcome(ONE.subarray(0, end), ["", "ENODATA"]);
  });

  it("is EBADMSG for damage and for other bytes, after what was decoded", async () => {
    const altered = (at: number) => TWO.map((byte, i) => i === at ? ~byte : byte);
    for (const rest of ["x", "\0\0x", "\x1f\x8c", altered(2), altered(3)]) {
      await assertOutcome(join(ONE, rest), ["one\n", "EBADMSG"], { orPlain: true });
    }
    const badBlock = join(gzipSync("two\n", { finishFlush: constants.Z_SYNC_FLUSH }), "\x07");
    for (const rest of [altered(TWO.length - 8), altered(TWO.length - 1), badBlock]) {
      await assertOutcome(join(ONE, rest, ONE), ["one\ntwo\n", "EBADMSG"]);
    }
  });

  it("gives the same for any damage, however the input is cut", async () => {
    const words = fc.array(fc.constantFrom("a", "bc ", "\n", "\0".repeat(300)), { maxLength: 200 });
    await fc.assert(fc.asyncProperty(
      fc.array(words, { minLength: 1, maxLength: 3 }),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 }),
      fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
      fc.constantFrom(-1, 5, 300),
      async (texts, changes, sizes, bufSize) => {
        const archive = join(...texts.map((text) => gzipSync(text.join(""))));
        for (const [at, byte] of changes) archive[at % archive.length] = byte;
        const whole = await outcomeOf(archive, [1e6]);
        assertEquals(await outcomeOf(archive, sizes, { bufSize }), whole);
        if (changes.length === 0) assertEquals(whole, [texts.flat().join(""), "end"]);
      },
    ));
  });

  it("reads other input as it is only with orPlain", async () => {
    for (const text of ["text", "\0\0", "\x1f\x8c", "BZh, but text", "PK", "\xfd7z"]) {
      await assertOutcome(raw(text), ["", "EBADMSG"]);
      await assertOutcome(raw(text), [text, "end"], { orPlain: true });
    }
    for (const text of ["", "\x1f"]) {
      await assertOutcome(raw(text), [text, "end"], { orPlain: true });
    }
    await assertOutcome(ONE, ["one\n", "end"], { orPlain: true });
    throwsCode("EINVAL", () => new InGzip("a", { orPlain: "no" as never }), "orPlain");
  });

  it("names the other kinds of archive", async () => {
    for (const [name, start] of Object.entries(OTHERS)) {
      for (const [orPlain, code] of [[true, "ENOTSUP"], [false, "EBADMSG"]] as const) {
        await using input = await new InGzip(pieces(raw(start), [1]), { orPlain }).open();
        await rejectsCode(code, input.line(), `is ${name},`);
      }
    }
  });

  it("gives what has come without waiting for more, and can go on after a timeout", async () => {
    const flushed = gzipSync("a\n", { finishFlush: constants.Z_SYNC_FLUSH });
    for (const bytes of [raw("a\n"), flushed, gzipSync("a\n")]) {
      await using input = await new InGzip(stalling(bytes), { orPlain: true }).open();
      assertEquals([await input.line(), await input.waitFor(5)], ["a", false]);
    }
    const { readable, writable } = new TransformStream<Uint8Array>();
    await using input = await new InGzip(readable, { timeout: 5 }).open();
    const writer = writable.getWriter();
    writer.write(ONE.subarray(0, 5));
    await rejectsCode("ETIMEDOUT", input.line());
    writer.write(ONE.subarray(5));
    input.timeout = -1;
    assertEquals(await input.line(), "one");
  });

  it("decodes its content as a file of it would be", async () => {
    const archive = new InMemory(gzipSync(utf16("\ufeffé\r\nb", true)));
    await using input = await new InGzip(archive, { countLines: true }).open();
    assertEquals([await input.line(), input.tellx(), input.location.line], ["é", 8, 2]);
  });

  it("lets a timeout end the reading of an archive that expands without end", async () => {
    const zeros = gzipSync(new Uint8Array(1e7));
    const endless = new ReadableStream({ pull: (queue) => queue.enqueue(zeros) });
    await using input = await new InGzip(endless, { timeout: 30 }).open();
    await rejectsCode("ETIMEDOUT", input.skip(1e11));
  });

  it("passes on the failure of its source, after what was decoded", async () => {
    const failing = async function* () {
      yield ONE;
      throw Object.assign(new Error("gone"), { code: "ECONNRESET" });
    };
    await using input = await new InGzip(failing, { name: "upload" }).open();
    assertEquals(await input.line(), "one");
    await rejectsCode("ECONNRESET", input.line(), "gone [upload]");
  });
});

describe("InGzip on a file", FILES, () => {
  it("starts again at each open, from a path, a URL or a stream", async () => {
    using dir = tempDir();
    const path = dir.file("a.gz", join(ONE, TWO));
    for (const source of [path, pathToFileURL(path), new InFile(path), () => Deno.open(path)]) {
      await using input = new InGzip(
        source,
        typeof source === "string" ? { autoClose: false } : {},
      );
      assertEquals(await (await input.open()).line(), "one");
      assertEquals(await (await input.open()).readAllText(), "one\ntwo\n");
    }
  });

  it("names it in errors", async () => {
    using dir = tempDir();
    const cut = dir.file("cut.gz", ONE.subarray(0, -1));
    for (const source of [cut, new InFile(cut)]) {
      await using input = new InGzip(source);
      assertEquals(input.streamName, cut);
      const error = await rejectsCode("ENODATA", (await input.open()).readAll(), `[${cut}]`);
      assert(error.stream === input);
    }
    await rejectsCode("ENOENT", new InGzip(dir.file("none")).open(), "none]");
    await rejectsCode("ENOENT", new InGzip(new InFile(dir.file("none"))).open(), "none]");
    await rejectsCode("EISDIR", new InGzip(dir.path, { name: "mine" }).open(), "[mine]");
  });
});

describe("InGzip in a process", PROCESSES, () => {
  it("reads what gzip wrote", { ignore: !hasProgram("gzip") }, async () => {
    using dir = tempDir();
    const text = Deno.readTextFileSync(`${ROOT}README.md`).repeat(100);
    assertEquals((await run(["gzip", "-9", dir.file("text", text)])).code, 0);
    await using input = await new InGzip(dir.file("text.gz")).open();
    assertEquals(await input.readAllText(), text);
  });

  it("reads 500 MB of zeros in little memory", async () => {
    const input = join(...Array(10).fill(gzipSync(new Uint8Array(5e7))));
    const code = `
      await using input = await new p.InGzip(p.pin).open();
      const before = Deno.memoryUsage().rss;
      let [size, peak] = [0, 0];
      for (let count; (count = await input.skip(1e7)) > 0; size += count) {
        peak = Math.max(peak, Deno.memoryUsage().rss);
      }
      console.log(JSON.stringify([size, peak - before]));`;
    const [size, growth] = JSON.parse((await run(script(code), { input })).out);
    assertEquals(size, 5e8);
    assertLess(growth, 4e7);
  });

  it("passes the checks that other runtimes are given", async () => {
    using dir = tempDir();
    const flags = ["--allow-read=.", "--allow-write=.", `--config=${ROOT}deno.json`];
    const command = deno("run", ...flags, `${ROOT}tests/fixtures/use_gzip.js`);
    assertEquals(await run(command, { cwd: dir.path }), { code: 0, out: "", err: "" });
  });

  it("reads one member with DecompressionStream where there is no zlib", async () => {
    const archives = [ONE, ONE.subarray(0, -1), ONE.map((byte, i) => i === 17 ? ~byte : byte)];
    const code = `
      process.getBuiltinModule = undefined;
      for (const bytes of ${JSON.stringify(archives.map((bytes) => [...bytes]))}) {
        await using input = await new p.InGzip(new p.InMemory(Uint8Array.from(bytes))).open();
        console.log(await input.readAllText().then((text) => text.trim(), () => "refused"));
      }
      await new p.OutGzip(p.pout).open().catch((error) => console.log(error.code));`;
    assertEquals((await run(script(code))).out, "one\nrefused\nrefused\nENOTSUP\n");
  });
});
