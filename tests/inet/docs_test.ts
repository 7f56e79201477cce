// The programs in docs/networking.md, type-checked and run as written.
import { assertEquals, assertLess, assertRejects, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, IpStream } from "../../mod.ts";
import {
  delay,
  deno,
  isWindows,
  LOOPBACK_PROCESSES,
  programsOf,
  ROOT,
  run,
  start,
  startServer,
  works,
} from "../support.ts";
import { CA, identity } from "./certificates.ts";
import { count, hear, HERE, say, upgraded } from "./peers.ts";

const KEYS = identity("localhost");

/** A folder with the programs, each under the name in its first line, and the files they read. */
function project() {
  const dir = programsOf("networking.md", "inet");
  dir.file("ca.pem", CA);
  dir.file("cert.pem", KEYS.cert);
  dir.file("key.pem", KEYS.key);
  return dir;
}

const FLAGS = ["-q", "--allow-read=.", "--allow-net=localhost,127.0.0.1"];
const program = (name: string, ...ports: number[]) =>
  deno("run", ...FLAGS, name, ...ports.map(String));

/** Starts a program of the page that listens, with a limit on its descriptors if one is given. */
function serve(dir: { path: string }, command: string[], descriptors?: number) {
  const limit = descriptors ? `ulimit -n ${descriptors};` : "";
  return startServer(["bash", "-c", `cd "$0"; ${limit} exec "$@"`, dir.path, ...command]);
}

describe("the page on networking", LOOPBACK_PROCESSES, () => {
  it("has programs whose types check", async () => {
    using dir = project();
    assertEquals(await run(deno("check", "-q", "*.ts"), { cwd: dir.path }), {
      code: 0,
      out: "",
      err: "",
    });
  });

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

describe("the recipes on networking", { ...LOOPBACK_PROCESSES, ignore: isWindows }, () => {
  it("make a certificate that a client can trust", {
    ignore: !works(() => new Deno.Command("openssl", { args: ["version"] }).outputSync().success),
  }, async () => {
    using dir = project();
    const [, command] = /^```sh\n(openssl.*?)^```/ms.exec(
      Deno.readTextFileSync(`${ROOT}docs/networking.md`),
    )!;
    assertEquals(
      (await run(["sh", "-c", `${command} cp cert.pem ca.pem`], { cwd: dir.path })).code,
      0,
    );
    await using server = await serve(dir, program("server.ts", 0));
    assertEquals((await run(program("client.ts", server.port), { cwd: dir.path })).out, "HELLO\n");
  });

  it("have a TLS server that outlives a shortage of descriptors", async () => {
    using dir = project();
    await using server = await serve(dir, program("server.ts", 0), 64);
    const crowd = await Promise.all(
      Array.from({ length: 100 }, () => Deno.connect({ ...HERE, port: server.port })),
    );
    await delay(700);
    for (const conn of crowd) conn.close();
    const options = { tls: { caCerts: [CA] }, timeout: 20_000 };
    await using client = await new IpStream("localhost", server.port, options).open();
    await client.putLine("alive");
    assertEquals(await client.line(), "ALIVE");
  });

  it("have a server that upgrades, and refuses to go on in plain text", async () => {
    using dir = project();
    await using server = await serve(dir, program("upgrade_server.ts", 0));
    const outcome = await run(program("upgrade.ts", server.port), { cwd: dir.path });
    assertEquals(outcome, { code: 0, out: "+OK USER reader\n", err: "" });

    await using plain = await new IpStream("127.0.0.1", server.port).open();
    await plain.putLine("USER reader");
    assertEquals(await plain.readAllText(), "+OK ready\r\n-ERR Only STLS is handled\r\n");
  });

  it("have a proxy that passes a half-close on, either way", async () => {
    using dir = project();
    using listener = Deno.listen(HERE);
    await using proxy = await serve(dir, program("proxy.ts", 0, listener.addr.port));
    for (const isClientFirst of [true, false]) {
      using client = await Deno.connect({ ...HERE, port: proxy.port });
      using target = await listener.accept();
      const [first, second] = isClientFirst ? [client, target] : [target, client];
      const send = (conn: Deno.Conn) =>
        say(conn, new Uint8Array(5e6)).then(() => conn.closeWrite());
      assertEquals((await Promise.all([count(second), send(first)]))[0], 5e6);
      await say(second, "reply\n");
      assertEquals(await hear(first), "reply\n");
      assertEquals((await Promise.all([count(first), send(second)]))[0], 5e6);
    }
  });

  it("have a broadcast that drops a client who does not read, and serves the rest", async () => {
    using dir = project();
    await using chat = await serve(dir, program("chat.ts", 0));
    using deaf = await Deno.connect({ ...HERE, port: chat.port });
    using talker = await Deno.connect({ ...HERE, port: chat.port });
    const batch = `${"x".repeat(999)}\n`.repeat(100);
    const buf = new Uint8Array(batch.length);
    for (let round = 0; round < 200; round++) {
      await say(talker, batch);
      for (let left = batch.length; left > 0;) left -= await talker.read(buf) ?? NaN;
    }
    await say(talker, "still here\n");
    assertEquals(await hear(talker), "still here\n");
    assertLess(await count(deaf), 200 * batch.length);
  });

  it("have a shutdown that answers the request under way, and then exits", async () => {
    using dir = project();
    await using server = await serve(dir, program("graceful.ts", 0));
    const at = { ...HERE, port: server.port };
    using idle = await Deno.connect(at);
    using busy = await Deno.connect(at);
    await say(busy, "first\nhalf a ");
    assertEquals(await hear(busy), "FIRST\n");
    server.child.kill("SIGINT");
    assertEquals(await count(idle), 0);
    await say(busy, "request\n");
    assertEquals([await hear(busy), await count(busy)], ["HALF A REQUEST\n", 0]);
    assertEquals((await server.child.status).code, 0);
    await assertRejects(() => Deno.connect(at), Deno.errors.ConnectionRefused);
  });

  it("have a conversation with a child process", async () => {
    using dir = project();
    const outcome = await run(deno("run", "-q", "--allow-run=sh", "shell.ts"), {
      cwd: dir.path,
    });
    assertEquals(outcome, { code: 0, out: "42\n0\n", err: "" });
  });
});
