import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { ConnStream, NamedPipe, NamedPipeServer } from "../../mod.ts";
import {
  delay,
  isLinux,
  isWindows,
  rejectsCode,
  run,
  script,
  startServer,
  tempDir,
  throwsCode,
  works,
} from "../support.ts";
import { failsToBind } from "./peers.ts";

const permissions = { read: true, write: true, net: true, run: true };
const exists = (path: string) => works(() => Deno.lstatSync(path));

async function assertServes(server: NamedPipeServer) {
  await using client = await new NamedPipe(server.pipeName, { timeout: 5000 }).open();
  await client.putLine("ping");
  const answer = client.line();
  await using peer = (await server.serve(5000))!;
  await peer.putLine(`${await peer.line()} pong`);
  await peer.closeWrite();
  assertEquals(await answer, "ping pong");
}

const otherServer = (path: string) =>
  startServer(script(
    `const listener = Deno.listen({ transport: "unix", path: ${JSON.stringify(path)} });
    console.log(0);
    for await (const conn of listener) conn.write(Uint8Array.of(65, 10)).catch(() => {});`,
    "--allow-read",
    "--allow-write",
    "--allow-net",
  ));

describe("a named pipe", { permissions, ignore: isWindows }, () => {
  it("lives in /tmp under a bare name, until its server closes", async () => {
    const name = `ptypes-${crypto.randomUUID()}`;
    using server = new NamedPipeServer(name);
    assert(exists(`/tmp/${name}`));
    assertEquals(await server.serve(0), null);
    await assertServes(server);
    const rest = Array.fromAsync(server);
    server.close();
    assertEquals([exists(`/tmp/${name}`), await rest], [false, []]);
    await rejectsCode("ENOENT", new NamedPipe(name).open(), name);
  });

  it("takes over the socket file of a server that was killed", async () => {
    using dir = tempDir();
    await (await otherServer(dir.file("s")))[Symbol.asyncDispose]();
    assert(exists(dir.file("s")));
    using server = new NamedPipeServer(dir.file("s"));
    await assertServes(server);
  });

  it("restarts at once on the same path, although an accept was pending", async () => {
    using dir = tempDir();
    for (let i = 0; i < 3; i++) {
      using server = new NamedPipeServer(dir.file("s"));
      await assertServes(server);
      await server.serve(0);
    }
  });

  it("leaves alone the socket of a successor that binds as soon as it has closed", async () => {
    using dir = tempDir();
    const path = dir.file("s");
    const server = new NamedPipeServer(path);
    await server.serve(0);
    server.close();
    using successor = Deno.listen({ transport: "unix", path });
    await delay(20);
    await using client = await new NamedPipe(path).open();
    await using peer = await new ConnStream(await successor.accept()).open();
    await client.putNumber("u16be", 258);
    await client.flush();
    assertEquals([await peer.readNumber("u16le"), peer.streamName], [513, path]);
    assertEquals([...Deno.readDirSync(dir.path)].map(({ name }) => name), ["s"]);
  });

  it("never removes an ordinary file, or the socket of a live server", async () => {
    using dir = tempDir();
    const onFile = () => new NamedPipeServer(dir.file("plain", "data"));
    await failsToBind("EADDRINUSE", onFile, "not a socket");
    assertEquals(Deno.readTextFileSync(dir.file("plain")), "data");

    using own = new NamedPipeServer(dir.file("own"));
    throwsCode("EADDRINUSE", () => new NamedPipeServer(own.pipeName), "Another server");
    await assertServes(own);

    await using _other = await otherServer(dir.file("other"));
    const loser = new NamedPipeServer(dir.file("other"));
    await rejectsCode("EADDRINUSE", loser.serve(), "Another server");
    await rejectsCode("EADDRINUSE", loser.ready);
    loser.close();
    await using client = await new NamedPipe(dir.file("other")).open();
    assertEquals(await client.line(), "A");
    client.pipeName = "";
    await rejectsCode("EINVAL", client.open(), "no name");
  });

  it("asks a socket again where a full backlog refuses too, as on macOS", async () => {
    using dir = tempDir();
    await using _live = await otherServer(dir.file("live"));
    await (await otherServer(dir.file("dead")))[Symbol.asyncDispose]();
    // The first three connects go to the dead socket, so the live one seems to refuse them.
    const { out, err } = await run(script(
      `const [live, dead] = ${JSON.stringify([dir.file("live"), dir.file("dead")])};
      const net = process.getBuiltinModule("node:net"), runtime = globalThis.Deno ?? net;
      const { connect } = runtime;
      let asked = 0;
      runtime.connect = (to) => connect(++asked <= 3 ? { ...to, path: dead } : to);
      Object.defineProperty(process, "platform", { value: "darwin" });
      for (const path of [live, dead]) {
        using server = new p.NamedPipeServer(path);
        console.log(await server.ready.then(() => "taken over", (e) => e.code + " " + asked));
      }`,
      "--allow-read",
      "--allow-write",
      "--allow-net",
    ));
    assertEquals([out, err], ["EADDRINUSE 4\ntaken over\n", ""]);
  });

  it("refuses a live socket at once where Linux may be asked", { ignore: !isLinux }, async () => {
    using dir = tempDir();
    using _live = new NamedPipeServer(dir.file("s"));
    const program = `try { new p.NamedPipeServer(${
      JSON.stringify(dir.file("s"))
    }) } catch (e) { console.log(e.code) }`;
    assertEquals((await run(script(program, "--allow-all"))).out, "EADDRINUSE\n");
    assertEquals((await run(script(program, "--allow-read", "--allow-write"))).out, "EACCES\n");
  });
});
