// Runs all tests of the streams on the oldest Deno and on the last release of each minor version,
// and those of encodings and gzip on the oldest Node. Deno and esbuild come from npm, and Node from
// conda-forge.
//
//   deno task oldest [deno | node | VERSION_OF_DENO] ...

import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import config from "../../deno.json" with { type: "json" };

/** For a version of two numbers, npm takes the last release. */
const DENOS = ["2.2.0", "2.2", "2.3", "2.4", "2.5", "2.6", "2.7", "2.8", "2.9"];
const NODE = "nodejs=22.3.0", ESBUILD = "esbuild@0.25.12";
const ON_NODE = ["encoding", "out_encoding", "in_gzip", "out_gzip", "parts"];

/** What the tests use of a newer runtime. Each test file imports the assertions first. */
const NEWER_METHODS = `
  import { Buffer } from "node:buffer";
  import { clearImmediate, setImmediate } from "node:timers";
  Object.assign(globalThis, { clearImmediate, setImmediate });
  Uint8Array.prototype.toHex ??= function () { return Buffer.from(this).toString("hex"); };
  Uint8Array.prototype.toBase64 ??= function () { return Buffer.from(this).toString("base64"); };`;

const wanted = (Deno.args.length > 0 ? Deno.args : ["deno", "node"])
  .flatMap((name) => name === "deno" ? DENOS : [name])
  // Node comes last, because its run rewrites the copy of the library.
  .sort((a, b) => Number(a === "node") - Number(b === "node"));
const unknown = wanted.find((name) => !/^(?:node|\d+\.\d+(?:\.\d+)?)$/.test(name));
if (unknown !== undefined) throw new Error(`"${unknown}" is not deno, node or a version of Deno`);

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const copy = Deno.makeTempDirSync();

/** Runs a program in the copy, and throws unless it succeeds. */
async function run(program: string, ...args: string[]): Promise<void> {
  const env = {
    DENO_NO_UPDATE_CHECK: "1",
    ACTIVE_IMPORT_MAP: `${copy}/tests/offline/import_map.json`,
  };
  const { success } = await new Deno.Command(program, { args, cwd: copy, env }).spawn().status;
  if (!success) throw new Error(`${program} ${args.join(" ")} failed`);
}

function runFromNpm(spec: string, ...command: string[]): Promise<void> {
  return run("npm", "exec", "--yes", "--prefer-offline", `--package=${spec}`, "--", ...command);
}

async function testOnDeno(version: string): Promise<void> {
  await runFromNpm(`deno@${version}`, "deno", "--version");
  // An old Deno refuses the `test` settings, and checks for leaks without them.
  Deno.writeTextFileSync(`${copy}/deno.json`, JSON.stringify({ ...config, test: undefined }));
  const flags = ["--no-check", "--parallel", "-A", "--import-map=tests/offline/import_map.json"];
  // The recipes are type-checked, which an old Deno passes only for a package from a registry.
  flags.push("--ignore=tests/streams/recipes_test.ts,tests/streams/tool_recipes_test.ts");
  await runFromNpm(`deno@${version}`, "deno", "test", ...flags, "tests/streams", "--", "1");
}

async function testOnNode(): Promise<void> {
  await run(
    "micromamba",
    "create",
    "-qy",
    "-p",
    `${copy}/node`,
    "--override-channels",
    "-c",
    "conda-forge",
    NODE,
  );
  Deno.writeTextFileSync(`${copy}/package.json`, '{ "type": "module" }');
  await run(
    "npm",
    "install",
    "--prefer-offline",
    "--no-audit",
    config.imports["fast-check"].slice(4),
  );
  const bundle = (...args: string[]): Promise<void> =>
    runFromNpm(
      ESBUILD,
      "esbuild",
      "--bundle",
      "--format=esm",
      "--platform=node",
      "--target=node22.3",
      "--log-level=error",
      ...args,
    );
  // The library is bundled apart from the tests, so that only they see the stand-in for `Deno`.
  await bundle("mod.ts", "--outfile=library.js");
  Deno.writeTextFileSync(`${copy}/mod.ts`, 'export * from "library";');
  const files = ON_NODE.map((name) => `tests/streams/${name}_test.ts`);
  await bundle(
    ...files,
    "--outdir=tests",
    `--alias:library=${copy}/library.js`,
    `--external:${copy}/library.js`,
    "--alias:@std/assert=./tests/offline/assert.ts",
    "--alias:@std/testing/bdd=./tests/offline/bdd.ts",
    "--inject:./tools/oldest/deno_on_node.ts",
  );
  await run(
    `${copy}/node/bin/node`,
    "--test",
    "--test-reporter=spec",
    ...ON_NODE.map((name) => `tests/${name}_test.js`),
  );
}

try {
  for (const name of [...config.publish.include, "docs", "examples", "tests", "tools"]) {
    cpSync(ROOT + name, `${copy}/${name}`, { recursive: true });
  }
  Deno.writeTextFileSync(`${copy}/tests/offline/assert.ts`, NEWER_METHODS, { append: true });
  const failures: string[] = [];
  for (const name of wanted) {
    await (name === "node" ? testOnNode() : testOnDeno(name))
      .catch(({ message }) => failures.push(`On ${name}: ${message}`));
  }
  console.log(failures.join("\n") || `The tests pass on ${wanted.join(", ")}.`);
  if (failures.length > 0) Deno.exitCode = 1;
} finally {
  Deno.removeSync(copy, { recursive: true });
}
