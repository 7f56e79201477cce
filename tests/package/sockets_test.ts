// The tarball's sockets on Node, Bun and the oldest Deno. The peers are Node's own.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as p from "../../mod.ts";
import { clientCases } from "../fixtures/client_cases.js";
import { nodeCases } from "../fixtures/node_cases.js";
import { canUnshare, isolated } from "../inet/namespace.ts";
import { startPeers } from "../inet/node_peers.ts";
import { hear, HERE, say } from "../inet/peers.ts";
import {
  hasIpv6,
  hasProgram,
  isWindows,
  LOOPBACK_PROCESSES,
  programsOf,
  ROOT,
  run,
  start,
  startServer,
  tempDir,
} from "../support.ts";
import { fromNpm, installTarball, succeed } from "./tarball.ts";

type Dir = ReturnType<typeof tempDir>;

/** Installs the tarball in `dir`, and has `runtime` run the cases of each part, and then exit. */
async function assertRunsSockets(runtime: string[], dir: Dir, hasNodeStreams: boolean) {
  await installTarball(dir);
  for (const name of ["client_cases.js", "node_cases.js", "run_cases.js"]) {
    Deno.copyFileSync(`${ROOT}tests/fixtures/${name}`, dir.file(name));
  }
  await using peers = await startPeers();
  const command = (
    part: string,
  ) => [...runtime, dir.file("run_cases.js"), part, JSON.stringify(peers.settings)];
  const assertPrints = async (part: string, lines: string[], env = {}) => {
    const out = lines.map((line) => `${line}\n`).join("");
    assertEquals(await run(command(part), { cwd: dir.path, env }), { code: 0, out, err: "" });
  };
  const passed = (cases: object) => Object.keys(cases).map((name) => `ok ${name}`);
  await assertPrints("clients", passed(clientCases(p, peers.settings)));
  await assertPrints("idle", ["false", "false", "30000000"]);
  await assertTriesEachAddress(runtime, dir);
  if (!hasNodeStreams) return;
  const NODE_EXTRA_CA_CERTS = dir.file("ca.pem", peers.settings.keys.ca);
  await assertPrints("issuers", ["trusted"], { NODE_EXTRA_CA_CERTS });
  await assertPrints("streams", passed(nodeCases(p, peers.settings)));
  await assertLetsGoOfInput(command("stdin"));
  await assertRunsServer(runtime, dir);
}

/** In a network of its own, `localhost` has two addresses: one refuses, and one is slow to answer. */
async function assertTriesEachAddress(runtime: string[], dir: Dir) {
  if (!canUnshare || !hasIpv6() || !hasProgram("python3")) return;
  const hosts = dir.file("hosts", "::1 localhost\n127.0.0.1 localhost\n");
  const client = [...runtime, dir.file("run_cases.js"), "addresses", "[4004, 4006]"];
  const command = ["python3", `${ROOT}tests/fixtures/slow_listener.py`, ...client];
  const result = await isolated(command, `mount --bind ${hosts} /etc/hosts; "$@"`);
  assertEquals(result, { code: 0, out: "127.0.0.1\n::1\n", err: "" });
}

async function assertLetsGoOfInput(command: string[]) {
  const child = start(command);
  await using input = await new p.AsyncOutStream(child.stdin, { flushEol: true }).open();
  await input.putLine("first");
  const { code, stdout } = await child.output();
  assertEquals([code, new TextDecoder().decode(stdout)], [0, "first false\n"]);
}

async function assertRunsServer(runtime: string[], dir: Dir) {
  using page = programsOf("networking.md", "inet");
  Deno.copyFileSync(page.file("node_server.js"), dir.file("node_server.js"));
  await using server = await startServer([...runtime, dir.file("node_server.js"), "0"]);
  using conn = await Deno.connect({ ...HERE, port: server.port });
  await say(conn, "one\ntwo");
  await conn.closeWrite();
  assertEquals([await hear(conn), await hear(conn), await hear(conn)], ["ONE\n", "TWO\n", ""]);
}

/** The path of a program that comes from npm. */
async function pathOf(spec: string, dir: Dir, ...command: string[]) {
  const where = dir.file("where.js", "console.log(process.execPath);");
  return (await succeed(fromNpm(spec, ...command, where), dir.path)).trim();
}

const ignore = isWindows || !hasProgram("npm");

describe("the tarball's sockets", { ...LOOPBACK_PROCESSES, ignore }, () => {
  for (const [version, libuv] of [["22.3.0", "1.51"], ["24.16.0", "1.52"]]) {
    it(
      `work on Node ${version} with libuv ${libuv}`,
      { ignore: !hasProgram("micromamba") },
      async () => {
        using dir = tempDir();
        const from = [
          "--override-channels",
          "-c",
          "conda-forge",
          `nodejs=${version}`,
          `libuv=${libuv}`,
        ];
        await succeed(["micromamba", "create", "-qy", "-p", dir.file("node"), ...from], dir.path);
        await assertRunsSockets([dir.file("node/bin/node")], dir, true);
      },
    );
  }

  it("work on Bun 1.5.0", async () => {
    using dir = tempDir();
    await assertRunsSockets([await pathOf("bun@1.5.0", dir, "bun")], dir, true);
  });

  it("work on Deno 2.2", async () => {
    using dir = tempDir();
    const deno = await pathOf("deno@2.2.15", dir, "deno", "run", "-A");
    await assertRunsSockets([deno, "run", "-A"], dir, false);
  });
});
