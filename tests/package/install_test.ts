// The package as its users get it, in folders outside the checkout.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { pathToFileURL } from "node:url";
import config from "../../deno.json" with { type: "json" };
import { deno, hasProgram, isLong, PROCESSES, ROOT, tempDir } from "../support.ts";
import { installTarball, succeed } from "./tarball.ts";

const EXAMPLE = `${ROOT}examples/access_report.ts`;
const SAMPLE = `${ROOT}examples/access.log`;

/** Checks that `program`, run in `cwd`, prints what the example prints in the checkout. */
async function assertReports(cwd: string, ...program: string[]) {
  const expected = await succeed(deno("run", "--allow-read", EXAMPLE, SAMPLE), ROOT);
  assertStringIncludes(expected, "Requests:  94\n");
  const command = deno("run", "--cached-only", `--allow-read=${SAMPLE}`, ...program, SAMPLE);
  assertEquals(await succeed(command, cwd), expected);
}

/** A folder that holds the access report, importing the library by its package name. */
function project() {
  const dir = tempDir();
  const library = /\.\.(?:\/\.\.)*(\/\w+)?\/mod\.ts/g;
  const copy = (from: string, to: string) =>
    dir.file(to, Deno.readTextFileSync(from).replace(library, `${config.name}$1`));
  copy(EXAMPLE, "report.ts");
  Deno.mkdirSync(dir.file("access"));
  for (const { name } of Deno.readDirSync(`${ROOT}examples/access`)) {
    copy(`${ROOT}examples/access/${name}`, `access/${name}`);
  }
  return dir;
}

describe("the tarball", { ...PROCESSES, ignore: !isLong || !hasProgram("npm") }, () => {
  it("type-checks and runs the access report", async () => {
    using dir = project();
    await installTarball(dir);
    await assertReports(dir.path, "--check", "report.ts");
  });

  it("runs format and strings under Node", async () => {
    using dir = tempDir();
    await installTarball(dir);
    const code = `
      import { sprintf } from "@ptypes/core/format";
      import { CSet, itostring, PString } from "@ptypes/core/strings";
      console.log(sprintf("%.0f %#x %a %t", 2.5, 255n, 0.1, new Date(1e12)));
      console.log(new CSet("c-ea").toString(), itostring(-1, 16));
      console.log(new PString("né,x").tokenise(",")[0].sprintf("%3s", "!").toLiteral());`;
    assertEquals((await succeed(["node", dir.file("main.js", code)], dir.path)).split("\n"), [
      "2 0xff 0x1.999999999999ap-4 09-Sep-2001 01:46:40",
      "ac-e FFFFFFFFFFFFFFFF",
      String.raw`"n\303\251  !"`,
      "",
    ]);
  });
});

describe("a git clone", { ...PROCESSES, ignore: !isLong || !hasProgram("git") }, () => {
  it("type-checks and runs the access report through links", async () => {
    using repos = tempDir();
    using dir = project();
    // A repository of the working tree, so that changes are tested before they are committed.
    const origin = repos.file("origin.git");
    const git = ["git", `--git-dir=${origin}`, `--work-tree=${ROOT}`, "-c", "commit.gpgSign=false"];
    const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
    await succeed(["git", "init", "--bare", origin], repos.path);
    await succeed([...git, "add", ...config.publish.include], ROOT);
    await succeed([...git, ...author, "commit", "--message=Add the package"], ROOT);
    await succeed(["git", "clone", pathToFileURL(origin).href, "core"], repos.path);

    const imports = { [config.name]: `jsr:${config.name}@^${config.version}` };
    const links = [pathToFileURL(repos.file("core")).href];
    // A linked clone is checked with its user's options.
    const compilerOptions = { noUncheckedIndexedAccess: true, exactOptionalPropertyTypes: true };
    dir.file("deno.json", JSON.stringify({ imports, links, compilerOptions }));
    await assertReports(dir.path, "--check", "report.ts");
  });
});

describe("a bundle", { ...PROCESSES, ignore: !isLong }, () => {
  it("runs the access report from an empty folder", async () => {
    using dir = tempDir();
    await succeed(deno("bundle", "--output", dir.file("report.js"), EXAMPLE), ROOT);
    await assertReports(dir.path, "--no-config", "report.js");
  });
});
