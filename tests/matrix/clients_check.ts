// Client sockets in processes of their own, from the tarball. The peers are Node's own.
import { assertEquals } from "@std/assert";
import * as p from "../../mod.ts";
import { clientCases } from "../fixtures/client_cases.js";
import { canUnshare, isolated } from "../inet/namespace.ts";
import { startPeers } from "../inet/node_peers.ts";
import { hasIpv6, hasProgram, ROOT, run, start, type tempDir } from "../support.ts";

type Dir = ReturnType<typeof tempDir>;

/** Has `runtime` run parts of `run_cases.js` in `dir`. Each process must exit by itself. */
export async function assertRunsClients(
  runtime: string[],
  dir: Dir,
  kind: "deno" | "node" | "old bun",
) {
  for (const name of ["client_cases.js", "run_cases.js"]) {
    Deno.copyFileSync(`${ROOT}tests/fixtures/${name}`, dir.file(name));
  }
  await using peers = await startPeers();
  const settings = JSON.stringify(peers.settings);
  const command = (part: string) => [...runtime, dir.file("run_cases.js"), part, settings];
  const assertPrints = async (part: string, lines: string[], env = {}) => {
    const out = lines.map((line) => `${line}\n`).join("");
    assertEquals(await run(command(part), { cwd: dir.path, env }), { code: 0, out, err: "" });
  };
  if (kind === "old bun") {
    return await assertPrints("refusals", ["echo", ...Array(5).fill("ENOTSUP true")]);
  }
  await assertPrints("idle", ["false", "false", "30000000"]);
  await assertTriesEachAddress(runtime, dir);
  if (kind === "deno") {
    // Node and Bun run these cases as `client_test.ts`.
    const names = Object.keys(clientCases(p, peers.settings));
    return await assertPrints("clients", names.map((name) => `ok ${name}`));
  }
  const NODE_EXTRA_CA_CERTS = dir.file("ca.pem", peers.settings.keys.ca);
  await assertPrints("issuers", ["trusted"], { NODE_EXTRA_CA_CERTS });
  await assertLetsGoOfInput(command("stdin"));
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
