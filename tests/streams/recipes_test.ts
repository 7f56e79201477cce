// The programs in docs/streams.md, type-checked and run as written.
import { assertEquals, assertNotEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gzipSync } from "node:zlib";
import { AsyncInStream } from "../../mod.ts";
import { deno, PROCESSES, programsOf, raw, rejectsCode, run, start } from "../support.ts";

const project = () => programsOf("streams.md", "streams");

const program = (...args: string[]) => deno("run", "-q", "--check", "--allow-read=.", ...args);

describe("the recipe", PROCESSES, () => {
  it("for gzip reads every member, and fails on a cut or missing archive", async () => {
    using dir = project();
    const archive = Uint8Array.from([...gzipSync("one\ntw"), ...gzipSync("o\nthree\n")]);
    dir.file("whole.gz", archive);
    dir.file("cut.gz", archive.subarray(0, -5));
    const zcat = (name: string) => run(program("zcat.ts", name), { cwd: dir.path });
    assertEquals(await zcat("whole.gz"), { code: 0, out: "one\ntwo\nthree\n", err: "" });
    for (const [name, reason] of [["cut.gz", "unexpected end"], ["missing.gz", "No such file"]]) {
      const { code, err } = await zcat(name);
      assertNotEquals(code, 0);
      assertStringIncludes(err, reason);
    }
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
