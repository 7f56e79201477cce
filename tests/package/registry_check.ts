import { assert, assertEquals } from "@std/assert";
import config from "../../deno.json" with { type: "json" };
import { deno, ROOT, tempDir } from "../support.ts";
import { startRegistry } from "./registry.ts";
import { succeed } from "./tarball.ts";

const FLAGS = [
  "--no-prompt",
  "--allow-read",
  "--allow-write",
  "--allow-net=localhost,127.0.0.1,0.0.0.0,[::1]",
  "--unstable-net",
];

/** Writes the README's examples into `dir`, with the sample that they read, and gives their paths. */
function writeExamples(dir: ReturnType<typeof tempDir>) {
  Deno.mkdirSync(dir.file("examples"));
  Deno.copyFileSync(`${ROOT}examples/access.log`, dir.file("examples/access.log"));
  const blocks = [
    ...Deno.readTextFileSync(`${ROOT}README.md`).matchAll(/^ *```ts\r?\n(.*?)```/gms),
  ];
  assert(blocks.length > 0, "The README has no example");
  const asserts = import.meta.resolve("../offline/assert.ts");
  return blocks.map(([, code], i) =>
    dir.file(`readme_${i}.ts`, code.replace("@std/assert", asserts))
  );
}

/** Publishes the working tree, and has `program` use it from an empty project and an empty cache. */
export async function assertServes(program: string) {
  await using registry = startRegistry();
  const publish = deno("publish", "--token", "x", "--allow-dirty", "--no-provenance");
  await succeed(publish, ROOT, registry.env);

  using dir = tempDir();
  using cache = tempDir();
  const env = { ...registry.env, DENO_DIR: cache.path };
  const call = (...args: string[]) => succeed([program, ...args], dir.path, env);
  await call("add", `jsr:${config.name}`);
  const { imports } = JSON.parse(Deno.readTextFileSync(dir.file("deno.json")));
  assertEquals(imports, { [config.name]: `jsr:${config.name}@^${config.version}` });

  const examples = writeExamples(dir);
  const sockets = dir.file("sockets.ts", Deno.readFileSync(`${ROOT}tests/fixtures/use_sockets.ts`));
  await call("check", sockets, ...examples);
  for (const example of examples) await call("run", ...FLAGS, example);
  assertEquals(await call("run", ...FLAGS, sockets), "udp: ping pong\nudp: ping pong\ntcp: NÉ\n");
}
