// The recipe in docs/tools.md, run as written.
import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { deno, PROCESSES, programsOf, ROOT, run } from "../support.ts";
import { succeed } from "./tarball.ts";

const PAGE = "tools.md";

/** The command on the page that starts with `deno` and `verb`. */
function commandOf(verb: string) {
  const page = Deno.readTextFileSync(`${ROOT}docs/${PAGE}`);
  const [, args] = new RegExp(`^deno (${verb} .*)|\`deno (${verb} [^\`]*)\``, "m").exec(page)!
    .filter(Boolean);
  return deno(...args.trim().split(" "));
}

/** A folder with the bundle, and with nothing that leads to the source. */
async function bundled() {
  const dir = programsOf(PAGE, "streams");
  await succeed(commandOf("bundle"), dir.path);
  for (const name of ["number.ts", "deno.json"]) Deno.removeSync(dir.file(name));
  return dir;
}

async function assertNumbers(tool: string[], dir: Awaited<ReturnType<typeof bundled>>) {
  const [cwd, input] = [dir.path, "one\nδύο"];
  const expected = { code: 0, out: "     1  one\n     2  δύο\n", err: "" };
  assertEquals(await run(tool, { cwd, input }), expected);
  assertEquals(await run([...tool, dir.file("words", input)], { cwd }), expected);
  const { code, out, err } = await run([...tool, "missing"], { cwd });
  assertEquals([code, out], [1, ""]);
  assertMatch(err, /^number: .*missing.*\n$/);
}

describe("the recipe for shipping a tool", PROCESSES, () => {
  it("gives a bundle that runs by itself", async () => {
    using dir = await bundled();
    await assertNumbers(commandOf("run"), dir);
  });

  // Without that variable, `deno compile` would download its runtime, and tests stay on loopback.
  const ignore = !Deno.env.get("DENORT_BIN");
  it("gives a program, where DENORT_BIN names Deno's runtime", { ignore }, async () => {
    using dir = await bundled();
    await succeed(commandOf("compile"), dir.path);
    Deno.removeSync(dir.file("number.js"));
    await assertNumbers([dir.file("number")], dir);
  });
});
