import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { deno, MOD, PROCESSES, ROOT, run, tempDir } from "../support.ts";

describe("the README", PROCESSES, () => {
  it("shows the output that each of its programs prints", async () => {
    using dir = tempDir();
    const text = Deno.readTextFileSync(`${ROOT}README.md`).replaceAll("\r\n", "\n");
    const programs = [...text.matchAll(/^```ts\n(.*?)^```\n\n```text\n(.*?)^```/gms)];
    assertEquals(programs.length, text.match(/^```ts$/gm)!.length);
    for (const [, code, out] of programs) {
      const path = dir.file("program.ts", code.replace("@ptypes/core", MOD));
      const command = deno("run", "--no-config", "--allow-net=127.0.0.1", path);
      assertEquals(await run(command), { code: 0, out, err: "" });
    }
  });
});
