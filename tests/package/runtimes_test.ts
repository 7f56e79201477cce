// The tarball where there is no Deno. tsc comes from npm. `deno task matrix` tries other runtimes.
import { describe, it } from "@std/testing/bdd";
import { fromUtf8, hasProgram, isLong, PROCESSES, tempDir } from "../support.ts";
import { assertRunsStreams } from "./streams_check.ts";
import { fromNpm, installTarball, succeed } from "./tarball.ts";

const COMPILERS = ["typescript@5.9.3", "typescript@7.1.2"];

/** Whether the Node on the path is one that the streams support. */
function hasRecentNode() {
  if (!hasProgram("node")) return false;
  const { stdout } = new Deno.Command("node", { args: ["--version"] }).outputSync();
  return fromUtf8(stdout).localeCompare("v22.3", "en", { numeric: true }) >= 0;
}

describe("the tarball without Deno", { ...PROCESSES, ignore: !hasProgram("npm") }, () => {
  it("runs the streams on the Node that is installed", { ignore: !hasRecentNode() }, async () => {
    using dir = tempDir();
    await installTarball(dir);
    await assertRunsStreams("node", dir);
  });

  it(
    "type-checks under tsc, with the web's types and with Node's",
    { ignore: !isLong },
    async () => {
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
    },
  );
});
