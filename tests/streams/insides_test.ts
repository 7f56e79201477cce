// Each private thing of a runtime that the streams use is hidden in turn. CONTRIBUTING.md lists them.
// Node comes from conda-forge, and Bun from npm.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream } from "../../mod.ts";
import { fromNpm, installTarball, succeed } from "../package/tarball.ts";
import {
  deno,
  hasProgram,
  isDenoBefore,
  isLinux,
  isLong,
  isWindows,
  PROCESSES,
  ROOT,
  run,
  start,
  tempDir,
  works,
} from "../support.ts";

const FIXTURES = `${ROOT}tests/fixtures`;
const PROGRAM = `${FIXTURES}/without_insides.js`;
const ON_DENO = deno("run", "-A", `--config=${ROOT}deno.json`, PROGRAM);
/** A program that fails on a Node that is too old for the streams. */
const IS_RECENT =
  'process.exit(Number(process.versions.node.localeCompare("22.3", "en", { numeric: true }) < 0))';
const hasPython = !isWindows && hasProgram("python3");

/** The cases that every runtime passes. */
const EVERYWHERE = {
  "zlib's handle": [
    ["zlib", "is gone"],
    ["zlib", "does nothing"],
    ["zlib", "reports damage elsewhere"],
  ],
  "zlib's handle and its count of bytes": [["zlib's count"]],
  "a stream's _transform": [["transform"]],
  "a timer's _destroyed": [["timers"], ["timers", "traced"]],
};

/** Runs a case, which must pass without a word on standard error, and returns its output. */
async function pass(command: string[], options = {}) {
  const { code, out, err } = await run(command, options);
  assertEquals([code, err], [0, ""], `${command.join(" ")}\n${err}`);
  return out;
}

describe("the library on Deno", PROCESSES, () => {
  it("still finds what it uses", { ignore: isDenoBefore("2.8") }, async () => {
    await pass([...ON_DENO, "all there"]);
  });

  for (const [name, cases] of Object.entries(EVERYWHERE)) {
    // Before 2.4 the public streams fail their trial, as in the next case. The handle works there.
    const ignore = name === "zlib's handle" && (!isLong || isDenoBefore("2.4"));
    it(`gives no wrong result without ${name}`, { ignore }, async () => {
      for (const args of cases) await pass([...ON_DENO, ...args]);
    });
  }

  it("has no false timeout if Deno seldom polls", { ignore: isDenoBefore("2.7.14") }, async () => {
    for (const DENO_TOKIO_EVENT_INTERVAL of ["1", "1000"]) {
      await pass([...ON_DENO, "poll"], { env: { DENO_TOKIO_EVENT_INTERVAL } });
    }
  });

  it("has none either if it cannot measure how often Deno polls", async () => {
    await pass([...ON_DENO, "poll", "no shared memory"]);
  });

  it("reads standard input without its UNREF", async () => {
    const child = start([...ON_DENO, "unref"]);
    const errors = new Response(child.stderr).text();
    await using printed = await new AsyncInStream(child.stdout).open();
    await using typed = await new AsyncOutStream(child.stdin, { flushEol: true }).open();
    for (const word of ["one", "two"]) {
      await typed.putLine(word);
      assertEquals(await printed.line(), `${word} false`);
    }
    await typed.close();
    assertEquals([(await child.status).code, await errors], [0, ""]);
  });

  it(
    "writes exactly to a slow socket without process.binding",
    { ignore: !hasPython },
    async () => {
      const expected = Array.from({ length: 15_000 }, (_, n) => `${n}`.padStart(99) + "\n").join(
        "",
      );
      await Promise.all(["unix", "tcp"].map(async (kind) => {
        const reader = ["python3", `${FIXTURES}/slow_reader.py`, kind, "1"];
        assert(await pass([...reader, ...ON_DENO, "binding", "15000"]) === expected, kind);
      }));
    },
  );
});

// An older Deno cannot make the tarball.
const ignore = isWindows || !hasProgram("npm") || isDenoBefore("2.9");

describe("the tarball", { ...PROCESSES, ignore }, () => {
  /** Has `runtime` pass the cases for all, and returns the command that runs a case there. */
  async function passAll(runtime: string, dir: ReturnType<typeof tempDir>) {
    await installTarball(dir);
    const command = [runtime, dir.file("main.js", Deno.readTextFileSync(PROGRAM))];
    for (const args of Object.values(EVERYWHERE).flat()) await pass([...command, ...args]);
    assertEquals(await pass([...command, "descriptor"]), "ECONNRESET\nend\n");
    return command;
  }

  it("gives no wrong result on a Node that hides resets, and takes nothing from its terminal", {
    ignore: !isLong || !hasProgram("micromamba"),
  }, async () => {
    using dir = tempDir();
    const from = ["--override-channels", "-c", "conda-forge", "nodejs=22.3.0", "libuv=1.51"];
    await succeed(["micromamba", "create", "-qy", "-p", dir.file("node"), ...from], dir.path);
    const command = await passAll(dir.file("node/bin/node"), dir);
    assertEquals(await pass([...command, "descriptor", "hidden"]), "ENOTSUP\nENOTSUP\n");
    if (!isLinux || !hasPython) return;
    const terminal = ["python3", `${FIXTURES}/terminal.py`, ...command, "terminal"];
    const out = await pass(terminal, { input: "one\n\x04two\n" });
    assertEquals(JSON.parse(out), ["one\n", "two\n"]);
  });

  it("gives no wrong result on Bun", { ignore: !isLong }, async () => {
    using dir = tempDir();
    const where = dir.file("where.js", "console.log(process.execPath);");
    const bun = (await succeed(fromNpm("bun@1.5.0", "bun", where), dir.path)).trim();
    const command = await passAll(bun, dir);
    assertEquals(await pass([...command, "descriptor", "hidden"]), "ECONNRESET\nend\n");
  });

  // The weekly job installs the newest of each, and so learns when something private has changed.
  for (const name of ["node", "bun"]) {
    it(`still finds what it uses in the ${name} that is installed`, {
      ignore: !works(() =>
        new Deno.Command(name, { args: ["-e", IS_RECENT] }).outputSync().success
      ),
    }, async () => {
      using dir = tempDir();
      const command = await passAll(name, dir);
      for (const part of ["all there", "poll"]) await pass([...command, part]);
      const copy = (file: string) => dir.file(file, Deno.readTextFileSync(`${FIXTURES}/${file}`));
      await succeed([name, copy("use_gzip.js")], dir.path);
      for (const part of ["files", "encodings", "asynchronous", "connection"]) {
        await succeed([name, copy("use_streams.js"), part], dir.path);
      }
    });
  }
});
