// The programs in docs/streams.md, type-checked and run as written.
import { assertEquals, assertNotEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { once } from "node:events";
import { createServer } from "node:http";
import { gunzipSync, gzipSync } from "node:zlib";
import { AsyncInStream, OutGzip } from "../../mod.ts";
import {
  deno,
  fromUtf8,
  hasProgram,
  LOOPBACK_PROCESSES,
  PROCESSES,
  programsOf,
  raw,
  rejectsCode,
  run,
  start,
} from "../support.ts";

const project = () => programsOf("streams.md", "streams");

const ignore = !hasProgram("tar");

const program = (...args: string[]) => deno("run", "-q", "--check", "--allow-read=.", ...args);

describe("the recipe", PROCESSES, () => {
  it(
    "for a tar.gz lists what tar made, and fails on a cut or damaged one",
    { ignore },
    async () => {
      using dir = project();
      const long = `${"d".repeat(70)}/${"f".repeat(70)}`;
      Deno.mkdirSync(dir.file("d".repeat(70)));
      const sizes = { "empty": 0, "a block": 512, "notes.txt": 100_001, [long]: 3 };
      for (const [name, size] of Object.entries(sizes)) dir.file(name, "x".repeat(size));
      const tar = ["tar", "--format=ustar", "-czf", "a.tgz", ...Object.keys(sizes)];
      assertEquals((await run(tar, { cwd: dir.path, env: { COPYFILE_DISABLE: "1" } })).code, 0);
      const list = (name: string) => run(program("list_tar.ts", name), { cwd: dir.path });
      const rows = Object.entries(sizes).map(([name, size]) =>
        `${`${size}`.padStart(10)} ${name}\n`
      );
      assertEquals(await list("a.tgz"), { code: 0, out: rows.join(""), err: "" });

      const content = gunzipSync(Deno.readFileSync(dir.file("a.tgz")));
      const broken = {
        "ends at offset 5000": gzipSync(content.subarray(0, 5000)),
        "the input ends early": gzipSync(content).subarray(0, -1),
        "checksum is wrong": gzipSync(content).map((byte, i, all) =>
          i === all.length - 5 ? ~byte : byte
        ),
      };
      for (const [reason, bytes] of Object.entries(broken)) {
        const { code, err } = await list(dir.file("broken.tgz", bytes));
        assertNotEquals(code, 0);
        assertStringIncludes(err, reason);
      }

      {
        await using ours = await new OutGzip(dir.file("ours.tgz")).open();
        await ours.put(content);
      }
      const { out } = await run(["tar", "-tzf", "ours.tgz"], { cwd: dir.path });
      assertEquals(out.trim().split("\n"), Object.keys(sizes));
    },
  );

  it("for an edit keeps every line end and the mark", async () => {
    using dir = project();
    const text = (word: string) => `\ufeff${word}\r\n\n${word} é ${word}\r${word}\n\r\n${word}`;
    dir.file("text", text("a.b"));
    const command = program("--allow-write=.", "replace.ts", "a.b", "$&", "text");
    assertEquals(await run(command, { cwd: dir.path }), { code: 0, out: "", err: "" });
    assertEquals(fromUtf8(Deno.readFileSync(dir.file("text"))), text("$&"));
  });

  it("for a growing file waits for the rest of a line, and of a character", async () => {
    using dir = project();
    const log = dir.file("log", "one\nt");
    const child = start(program("follow.ts", "log"), { cwd: dir.path });
    await using output = await new AsyncInStream(child.stdout, { lineEnd: "lf" }).open();
    await using _stop = child;
    await Promise.all([child.stdin.close(), child.stderr.cancel()]);
    assertEquals(await output.line(), "one");
    for (const piece of ["w\xc3", "\xa9\r"]) {
      Deno.writeFileSync(log, raw(piece), { append: true });
      await rejectsCode("ETIMEDOUT", output.parse((line) => line.get(), { timeout: 250 }));
    }
    Deno.writeFileSync(log, raw("\nthree\n"), { append: true });
    assertEquals([await output.line(), await output.line()], ["twé", "three"]);
  });

  it("for a filter copies all, and ends quietly when its reader goes away", async () => {
    using dir = project();
    const whole = await run(program("upper.ts"), { cwd: dir.path, input: "a\né" });
    assertEquals(whole, { code: 0, out: "A\nÉ\n", err: "" });

    const child = start(program("upper.ts"), { cwd: dir.path });
    const lines = raw("line\n".repeat(1000));
    const endless = new ReadableStream({ pull: (queue) => queue.enqueue(lines) });
    const feeding = endless.pipeTo(child.stdin).catch(() => {});
    const head = await new AsyncInStream(child.stdout).open();
    assertEquals(await head.line(), "LINE");
    await head.close();
    const [{ code }, err] = await Promise.all([
      child.status,
      new Response(child.stderr).text(),
      feeding,
    ]);
    assertEquals([code, err], [0, ""]);
  });
});

describe("the recipe for an HTTP body", LOOPBACK_PROCESSES, () => {
  it("reads one body after another, and fails on one that is cut off", async () => {
    using dir = project();
    const { imports } = JSON.parse(Deno.readTextFileSync(dir.file("deno.json")));
    imports["@ptypes/core/inet"] = import.meta.resolve("../../inet/mod.ts");
    dir.file("deno.json", JSON.stringify({ imports }));
    const big = "é\r\n".repeat(200_000);
    const server = createServer(({ url }, response) => {
      if (url !== "/cut") return void response.end(url === "/big" ? big : url);
      response.writeHead(200, { "Content-Length": 9 }).write("half", () => response.socket!.end());
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    const { port } = server.address() as { port: number };
    const get = (...paths: string[]) =>
      run(program("--allow-net=127.0.0.1", "get.ts", "127.0.0.1", `${port}`, ...paths), {
        cwd: dir.path,
      });
    const [whole, cut] = [await get("/a", "/big", "/b"), await get("/cut")];
    await once(server.close(), "close");
    assertEquals(whole, { code: 0, out: `/a${big.replaceAll("\r", "")}/b`, err: "" });
    assertEquals([cut.code, cut.out], [1, "half"]);
    assertStringIncludes(cut.err, "5 of the 9 bytes");
  });
});
