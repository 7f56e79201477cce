import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { deno, PROCESSES, ROOT, run } from "../support.ts";

const map = Deno.env.get("ACTIVE_IMPORT_MAP");

describe("the real @std/io", { ...PROCESSES, ignore: /offline.import_map/.test(map ?? "") }, () => {
  it("takes the streams as readers and writers, by type and at run time", async () => {
    const flags = ["--check", "--quiet", ...map ? ["--import-map", map] : []];
    assertEquals(await run(deno("run", ...flags, "tests/fixtures/std_io.ts"), { cwd: ROOT }), {
      code: 0,
      out: "readAllSync\nwriteAllSync\nBuffer\ncopy writeAll readAll\n",
      err: "",
    });
  });
});
