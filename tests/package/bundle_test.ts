// What a bundler keeps of the package, from the source and from the tarball.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import { deno, hasProgram, isLong, MOD, PROCESSES, ROOT, run, tempDir } from "../support.ts";
import { fromNpm, installTarball, succeed } from "./tarball.ts";

const MOST_BYTES = 25_000;

const PRINT = 'console.log(p.sprintf("%05.1f", 2.25));';
const USE_STRINGS = `
  const text = new p.PString("né");
  console.log(p.sprintf("%4s %a", text, p.ipany), [text], new p.CSet("cab"));`;
/** Leaves output in the buffers. Its listener is older than its streams, and writes after the end. */
const END = `
  addEventListener("unload", () => file.put(", late"));
  const file = new p.OutFile("left").open();
  file.put("held");
  p.pout.put("held");
  if (Deno.args[0] === "exit") Deno.exit(3);
  if (Deno.args[0] === "throw") throw new Error("boom");`;

/** Checks minified bundles of programs in `dir` that import the root as `root`. */
async function assertBundles(dir: ReturnType<typeof tempDir>, root: string) {
  const output = dir.file("bundle.js");
  const bundle = (code: string) => {
    const main = dir.file("main.js", `import * as p from ${JSON.stringify(root)};\n${code}`);
    return succeed(deno("bundle", "--minify", "--output", output, main), dir.path);
  };
  const command = deno("run", "--no-config", "--allow-write=.", output);

  await bundle(USE_STRINGS);
  assertEquals(await succeed(command, dir.path), ' né 0.0.0.0 [ "né" ] CSet("a-c")\n');

  await bundle(END);
  for (const [way, expected] of Object.entries({ normal: 0, exit: 3, throw: 1 })) {
    const { code, out } = await run([...command, way], { cwd: dir.path });
    const left = Deno.readTextFileSync(dir.file("left"));
    // Deno sends no unload event after an uncaught error.
    assertEquals([code, out, left], [expected, "held", way === "throw" ? "held" : "held, late"]);
  }

  await bundle(PRINT);
  assertEquals(await succeed(command, dir.path), "002.2\n");
  const { size } = Deno.statSync(output);
  assert(size <= MOST_BYTES, `sprintf bundles to ${size} bytes: some top-level work is not pure`);
}

describe("a bundle of the root", { ...PROCESSES, ignore: !isLong }, () => {
  const behaviour = "holds sprintf in 25 KB, and keeps the flush at exit for streams";

  it(`${behaviour}, from the source`, async () => {
    using dir = tempDir();
    await assertBundles(dir, MOD);
  });

  it(`${behaviour}, where no package.json is read, as from JSR`, async () => {
    using dir = tempDir();
    const parts = Object.values(config.exports).filter((file) => file !== "./mod.ts");
    const code = parts.map((file) => `export * from "${new URL(file, MOD)}";`).join("\n");
    dir.file("root.js", code);
    await assertBundles(dir, "./root.js");
  });

  it("holds sprintf in 25 KB with esbuild too", { ignore: !hasProgram("npm") }, async () => {
    using dir = tempDir();
    const main = dir.file(
      "main.js",
      `import * as p from ${JSON.stringify(`${ROOT}mod.ts`)};${PRINT}`,
    );
    const bundle = await succeed(
      fromNpm("esbuild@0.25.12", "esbuild", "--bundle", "--minify", main),
      dir.path,
    );
    assert(bundle.length <= MOST_BYTES, `sprintf bundles to ${bundle.length} bytes`);
    assertEquals(await succeed(deno("run", dir.file("out.js", bundle)), dir.path), "002.2\n");
  });

  it(`${behaviour}, from the tarball`, { ignore: !hasProgram("npm") }, async () => {
    using dir = tempDir();
    await installTarball(dir);
    await assertBundles(dir, config.name);
  });
});
