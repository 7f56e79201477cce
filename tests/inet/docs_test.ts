// The programs in docs/networking.md that need certificates, type-checked and run as written.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream } from "../../mod.ts";
import { deno, LOOPBACK_PROCESSES, ROOT, run, start, tempDir } from "../support.ts";
import { CA, identity } from "./certificates.ts";
import { hear, HERE, say, upgraded } from "./peers.ts";

const KEYS = identity("localhost");

/** A folder with the programs, each under the name in its first line, and the files they read. */
function project() {
  const dir = tempDir();
  const page = Deno.readTextFileSync(`${ROOT}docs/networking.md`);
  for (const [, code, name] of page.matchAll(/^```ts ignore\r?\n(\/\/ (\S+).*?)^```/gms)) {
    dir.file(name, code);
  }
  const imports = { "@ptypes/core/inet": import.meta.resolve("../../inet/mod.ts") };
  dir.file("deno.json", JSON.stringify({ imports }));
  dir.file("ca.pem", CA);
  dir.file("cert.pem", KEYS.cert);
  dir.file("key.pem", KEYS.key);
  return dir;
}

const program = (name: string, port: number) =>
  deno(
    "run",
    "-q",
    "--check",
    "--allow-read=.",
    "--allow-net=localhost,127.0.0.1",
    name,
    `${port}`,
  );

describe("the page on networking", LOOPBACK_PROCESSES, () => {
  it("has a TLS server that answers its client, after a stranger's plain text", async () => {
    using dir = project();
    const server = start(program("server.ts", 0), { cwd: dir.path });
    await using output = await new AsyncInStream(server.stdout).open();
    await using errors = await new AsyncInStream(server.stderr).open();
    await using _stop = server;
    await server.stdin.close();
    const [port] = await output.scanf("Listening on port %d") ?? [];
    if (port === undefined) throw new Error(await errors.readAllText());

    using stranger = await Deno.connect({ ...HERE, port });
    await say(stranger, "plain text\r\n");
    assertStringIncludes(await errors.line(), "The TLS handshake failed");
    const outcome = await run(program("client.ts", port), { cwd: dir.path });
    assertEquals(outcome, { code: 0, out: "HELLO\n", err: "" });
  });

  it("has a client that upgrades", async () => {
    using dir = project();
    using listener = Deno.listen(HERE);
    const outcome = run(program("upgrade.ts", listener.addr.port), { cwd: dir.path });
    const failed = outcome.then(({ err }) => Promise.reject(new Error(err)));
    const plain = await Promise.race([listener.accept(), failed]);
    await say(plain, "+OK ready\r\n");
    assertEquals(await hear(plain), "STLS\r\n");
    await say(plain, "+OK go ahead\r\n");
    await using far = await upgraded(plain, KEYS);
    assertEquals(await hear(far.peer), "USER reader\r\n");
    await say(far.peer, "+OK welcome\r\n");
    assertEquals(await outcome, { code: 0, out: "+OK welcome\n", err: "" });
  });
});
