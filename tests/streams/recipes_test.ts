// The programs in docs/streams.md, type-checked and run as written.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream } from "../../mod.ts";
import { deno, PROCESSES, programsOf, raw, run, start } from "../support.ts";

const project = () => programsOf("streams.md", "streams");

const program = (...args: string[]) => deno("run", "-q", "--check", "--allow-read=.", ...args);

describe("the recipe", PROCESSES, () => {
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
