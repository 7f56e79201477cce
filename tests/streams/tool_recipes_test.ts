// The programs in docs/tools.md, type-checked and run as written.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream } from "../../mod.ts";
import { deno, isLinux, isLong, PROCESSES, programsOf, raw, run, start } from "../support.ts";

const project = () => programsOf("tools.md", "streams");
const program = (...args: string[]) => deno("run", "-q", "--allow-read=.", ...args);

describe("the recipe", PROCESSES, () => {
  it("has the right types", { ignore: !isLong }, async () => {
    using dir = project();
    const { code, err } = await run(deno("check", "."), { cwd: dir.path });
    assertEquals(code, 0, err);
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
    assertEquals([code, err], [141, ""]);
  });

  it("for any encoding gives the bytes that cut gives", { ignore: !isLinux }, async () => {
    using dir = project();
    const bytes = Array.from({ length: 256 }, (_, byte) => String.fromCharCode(byte));
    const lines = bytes.map((char) => `${char}é${char}x\tsecond\n`).join("");
    for (const mark of ["", "\xff\xfe", "\xef\xbb\xbf"]) {
      dir.file("file", raw(`${mark}${lines}last\xc3`));
      const line = '"$@" > ours && LC_ALL=C cut -f 1 file | cmp - ours';
      assertEquals(
        await run(["sh", "-c", line, "sh", ...program("first.ts", "file")], { cwd: dir.path }),
        { code: 0, out: "", err: "" },
      );
    }
  });

  it("for signals answers Ctrl-C while it waits for input", { ignore: !isLinux }, async () => {
    using dir = project();
    const whole = await run(program("count.ts"), { cwd: dir.path, input: "a\nb" });
    assertEquals(whole, { code: 0, out: "Counting\n2 lines\n", err: "" });

    const child = start(program("count.ts"), { cwd: dir.path });
    await using output = await new AsyncInStream(child.stdout).open();
    assertEquals(await output.line(), "Counting");
    child.kill("SIGINT");
    assertEquals([await output.readAllText(), (await child.status).code], [
      "0 lines so far\n",
      130,
    ]);
    await Promise.all([child.stdin.close(), child.stderr.cancel()]);
  });
});
