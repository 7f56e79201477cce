// tools/check_imports.ts, on small libraries that are made for it.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { deno, PROCESSES, ROOT, run, tempDir } from "../support.ts";

/** Checks a library of `files`, in which `mod.ts` leads to the first. Gives the exit code and output. */
async function check(files: Record<string, string>) {
  using dir = tempDir();
  const [folder, ...rest] = Object.keys(files)[0].split("/");
  const entries = {
    "mod.ts": `import "./${folder}/mod.ts";`,
    [`${folder}/mod.ts`]: `import "./${rest.join("/")}";`,
  };
  for (const [path, code] of Object.entries({ ...entries, ...files })) {
    Deno.mkdirSync(dir.file(path.replace(/[^/]*$/, "")), { recursive: true });
    dir.file(path, `${code}\nexport type T = 1;`);
  }
  const tool = `${ROOT}tools/check_imports.ts`;
  const { code, out, err } = await run(deno("run", "--allow-read", "--allow-run", tool, dir.path));
  return [code, out.trim() || err];
}

describe("the check of imports", PROCESSES, () => {
  it("passes two ways to one module, and imports that keep the order", async () => {
    const files = {
      "streams/_waiting/a.ts": 'import "../_rules/b.ts"; import "../_buffer/c.ts";',
      "streams/_rules/b.ts": 'import "../_buffer/c.ts";',
      "streams/_buffer/c.ts": 'import "../../format/_internal.ts";',
      "format/_internal.ts": "",
    };
    assertEquals(await check(files), [0, "Checked the imports of 5 modules"]);
  });

  it("refuses a circle, even one that only a type closes", async () => {
    const closers = [
      'import "./a.ts";',
      'import type { T as A } from "./a.ts";',
      'type A = import("./a.ts").T;',
    ];
    for (const closer of closers) {
      const files = {
        "format/a.ts": 'import "./b.ts";',
        "format/b.ts": 'import "./c.ts";',
        "format/c.ts": closer,
      };
      const circle = "A circle: format/a.ts -> format/b.ts -> format/c.ts -> format/a.ts";
      assertEquals(await check(files), [1, circle]);
    }
  });

  it("refuses each import against the order of buffer, rules and waiting", async () => {
    const order = "against the order streams/_buffer, streams/_rules, streams/_waiting";
    for (const pair of ["_buffer _rules", "_buffer _waiting", "_rules _waiting"]) {
      const [from, to] = pair.split(" ").map((folder) => `streams/${folder}/a.ts`);
      const files = { [from]: `import type { T as A } from "../../${to}";`, [to]: "" };
      assertEquals(await check(files), [1, `${from} imports ${to}, ${order}`]);
    }
  });

  it("refuses an import against the order of any two private folders", async () => {
    const files = {
      "streams/_media/a.ts": 'import "../_buffer/a.ts";',
      "streams/_buffer/a.ts": "",
    };
    const fault = "imports streams/_buffer/a.ts, against the order streams/_media, streams/_buffer";
    assertEquals(await check(files), [1, `streams/_media/a.ts ${fault}`]);
  });

  it("refuses a private folder that has no place in the order", async () => {
    const fault = "imports inet/_new/a.ts, whose folder has no place in the order";
    assertEquals(await check({ "inet/_new/a.ts": "" }), [1, `inet/mod.ts ${fault}`]);
  });

  it("refuses an import that is dynamic, from outside, from above or of a private file", async () => {
    const faults = {
      'import("./b.ts");': "strings/b.ts dynamically",
      'import "node:fs";': "node:fs, which is outside the library",
      'import "../inet/b.ts";': "inet/b.ts, against the order format, strings, streams, inet",
      'import "../format/_b.ts";': "format/_b.ts, past format/_internal.ts",
    };
    const others = { "strings/b.ts": "", "inet/b.ts": "", "format/_b.ts": "" };
    for (const [code, fault] of Object.entries(faults)) {
      const result = await check({ "strings/a.ts": code, ...others });
      assertEquals(result, [1, `strings/a.ts imports ${fault}`]);
    }
  });
});
