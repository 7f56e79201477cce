// The tarball where there is no Deno. Node comes from conda-forge; Bun and tsc come from npm.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fromUtf8, hasProgram, PROCESSES, ROOT, run, tempDir } from "../support.ts";
import { fromNpm, installTarball, succeed } from "./tarball.ts";

/**
 * The first is the oldest that is supported: the first 22 with `process.getBuiltinModule`. The
 * `TextDecoder` of the second takes Windows-1252 for Latin-1.
 */
const NODES = ["22.3.0", "22.13.0", "24.16.0"];
const BUN = "1.5.0";
const COMPILERS = ["typescript@5.9.3", "typescript@7.1.2"];

const PROGRAM = Deno.readTextFileSync(`${ROOT}tests/fixtures/use_streams.js`);
const GZIP_PROGRAM = Deno.readTextFileSync(`${ROOT}tests/fixtures/use_gzip.js`);
const EXIT_CODES = { normal: 0, exit: 3, throw: 1, stall: 13 };

const condaCreate = (
  prefix: string,
  spec: string,
) => [
  "micromamba",
  "create",
  "-qy",
  "-p",
  prefix,
  "--override-channels",
  "-c",
  "conda-forge",
  spec,
];

/** Whether the Node on the path is one that the streams support. */
function hasRecentNode() {
  if (!hasProgram("node")) return false;
  const { stdout } = new Deno.Command("node", { args: ["--version"] }).outputSync();
  return fromUtf8(stdout).localeCompare(`v${NODES[0]}`, "en", { numeric: true }) >= 0;
}

async function assertVersion(runtime: string, expected: string) {
  assertEquals((await succeed([runtime, "--version"], ROOT)).replace(/^v|\s/g, ""), expected);
}

/** Installs the tarball in `dir`, and has `runtime` use every kind of stream from it. */
async function assertRunsStreams(runtime: string, dir: ReturnType<typeof tempDir>) {
  await installTarball(dir);
  const main = [runtime, dir.file("main.js", PROGRAM)];
  for (const part of ["files", "encodings", "asynchronous", "connection"]) {
    await succeed([...main, part], dir.path);
  }
  await succeed([runtime, dir.file("gzip.js", GZIP_PROGRAM)], dir.path);
  const input = "né\r\n".repeat(30_000);
  assertEquals(await run([...main, "filter"], { cwd: dir.path, input }), {
    code: 0,
    out: "NÉ\n".repeat(30_000) + "wrapped,still open",
    err: "to standard error",
  });
  for (const [way, expected] of Object.entries(EXIT_CODES)) {
    const { code, out } = await run([...main, "ending", way], { cwd: dir.path });
    const left = Deno.readTextFileSync(dir.file("left"));
    assertEquals([code, out, left], [expected, "held", "held, late"], way);
  }
}

describe("the tarball without Deno", { ...PROCESSES, ignore: !hasProgram("npm") }, () => {
  it("runs the streams on the Node that is installed", { ignore: !hasRecentNode() }, async () => {
    using dir = tempDir();
    await assertRunsStreams("node", dir);
  });

  const ignore = Deno.build.os === "windows" || !hasProgram("micromamba");
  for (const version of NODES) {
    it(`runs the streams on Node ${version}`, { ignore }, async () => {
      using dir = tempDir();
      await succeed(condaCreate(dir.file("node"), `nodejs=${version}`), dir.path);
      const node = dir.file("node/bin/node");
      await assertVersion(node, version);
      await assertRunsStreams(node, dir);
    });
  }

  it(`runs the streams on Bun ${BUN}`, async () => {
    using dir = tempDir();
    const where = dir.file("where.js", "console.log(process.execPath);");
    const bun = (await succeed(fromNpm(`bun@${BUN}`, "bun", where), dir.path)).trim();
    await assertVersion(bun, BUN);
    await assertRunsStreams(bun, dir);
  });

  it("type-checks under tsc, with the web's types and with Node's", async () => {
    using dir = tempDir();
    await installTarball(dir);
    const web = dir.file(
      "web.ts",
      `import * as p from "@ptypes/core";
      using file = new p.InFile("a").open();
      export const big: bigint = file.readNumber("u64be");
      export const pair: [string, number] | null = file.scanf("%s %d");
      export const body = new p.AsyncInStream(new Response("").body!);
      export const socket = new p.IpStream("localhost", 80, { tls: true });
      // @ts-expect-error The argument of %d is no string.
      p.pout.putf("%d", "text");`,
    );
    const node = dir.file(
      "node.ts",
      `import fs from "node:fs";
      import { AsyncInStream, AsyncOutStream } from "@ptypes/core";
      export const input = new AsyncInStream(fs.createReadStream("a"));
      export const outs = [fs.createWriteStream("a"), process.stdout].map((to) => new AsyncOutStream(to));`,
    );
    const install = ["npm", "install", "--prefer-offline", "--no-audit", "@types/node@22"];
    const tsc = ["tsc", "--noEmit", "--strict", "--target", "esnext", "--module", "nodenext"];
    for (const spec of COMPILERS) await succeed(fromNpm(spec, ...tsc, web), dir.path);
    await succeed(install, dir.path);
    for (const spec of COMPILERS) {
      await succeed(fromNpm(spec, ...tsc, "--lib", "esnext", "--types", "node", node), dir.path);
    }
  });
});
