import { assertEquals, assertMatch, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { type IpStream, IpStreamServer, NamedPipe, NamedPipeServer } from "../../mod.ts";
import {
  delay,
  isWindows,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  rejectsCode,
  run,
  script,
  tempDir,
} from "../support.ts";
import { count, hear, HERE, listening, say } from "./peers.ts";

const shout = (peer: IpStream) => peer.forEachLine((line) => peer.putLine(line.toUpperCase()));
const dial = (server: IpStreamServer) => Deno.connect({ ...HERE, port: server.address().port });

async function ask(conn: Deno.Conn, line: string) {
  await say(conn, `${line}\n`);
  return (await hear(conn)).trimEnd();
}

describe("serveEach", LOOPBACK, () => {
  it("serves hundreds of clients at once, and resolves after the last of them", async () => {
    using server = await listening();
    let isDone = false;
    const serving = server.serveEach(shout).then(() => isDone = true);
    const conns = [];
    for (let n = 0; n < 200; n++) conns.push(await dial(server)), await ask(conns[n], "hi");
    server.close();
    await delay(5);
    const answers = await Promise.all(conns.map((conn, n) => ask(conn, `still ${n}`)));
    assertEquals([answers, isDone], [conns.map((_, n) => `STILL ${n}`), false]);
    for (const conn of conns) conn.close();
    await serving;
  });

  it("sends what was put and closes, whether the handler returns or throws", async () => {
    using server = await listening();
    const mine = new RangeError("mine"), errors: unknown[] = [];
    let calls = 0;
    const serving = server.serveEach((peer) => {
      peer.put("bye");
      if (++calls === 1) throw mine;
    }, { onError: (error, peer) => errors.push(error, peer.active) });
    for (const _ of [1, 2]) {
      using conn = await dial(server);
      assertEquals([await hear(conn), await count(conn)], ["bye", 0]);
    }
    server.close();
    await serving;
    assertEquals(errors, [mine, false]);
  });

  it("reports one error for a connection, from the handler or else from closing", async () => {
    using server = await listening({ timeout: 20, bufSize: 64e6 });
    const errors: string[] = [], reported = Promise.withResolvers<void>();
    let calls = 0;
    const serving = server.serveEach((peer) => {
      peer.write(new Uint8Array(3e7));
      if (++calls === 1) throw Object.assign(new Error("mine"), { code: "mine" });
    }, { onError: (error) => errors.push(Object(error).code) === 2 && reported.resolve() });
    using _first = await dial(server);
    using _second = await dial(server);
    await reported.promise;
    server.close();
    await serving;
    assertEquals(errors.sort(), ["ETIMEDOUT", "mine"]);
  });

  it("leaves clients in the backlog while maxConnections are being served", async () => {
    using server = await listening();
    let served = 0;
    const serving = server.serveEach((peer) => (served++, shout(peer)), { maxConnections: 2 });
    const conns = [await dial(server), await dial(server), await dial(server)];
    const third = ask(conns[2], "c");
    assertEquals([await ask(conns[0], "a"), await ask(conns[1], "b")], ["A", "B"]);
    await delay(20);
    assertEquals(served, 2);
    conns.shift()!.close();
    assertEquals([await third, served], ["C", 3]);
    server.close();
    for (const conn of conns) conn.close();
    await serving;
  });

  it("ends at once, with no error, when the server's signal aborts", async () => {
    const controller = new AbortController(), errors: unknown[] = [];
    using server = await listening({ signal: controller.signal });
    const { port } = server.address();
    const serving = server.serveEach(shout, { onError: (error) => errors.push(error) });
    using conn = await dial(server);
    await ask(conn, "a");
    controller.abort();
    await serving;
    assertEquals([errors, await count(conn)], [[], 0]);
    await delay(5);
    await assertRejects(() => Deno.connect({ ...HERE, port }), Deno.errors.ConnectionRefused);
  });

  it("closes the server and rejects when onError throws or rejects", async () => {
    const fatal = new TypeError("fatal");
    const throwing = () => {
      throw fatal;
    };
    for (const onError of [throwing, () => Promise.reject(fatal)]) {
      using server = await listening();
      const serving = server.serveEach(() => Promise.reject(new Error("first")), { onError });
      const failed = assertRejects(() => serving, Error);
      using _conn = await dial(server);
      assertStrictEquals(await failed, fatal);
      await rejectsCode("EBADF", server.serve());
    }
  });

  it("refuses arguments that are none, and a server with no address", async () => {
    using server = await listening();
    await rejectsCode("EINVAL", server.serveEach(5 as never), "functions");
    await rejectsCode("EINVAL", server.serveEach(shout, 5 as never), "options");
    for (const maxConnections of [0, 1.5, NaN]) {
      await rejectsCode("EINVAL", server.serveEach(shout, { maxConnections }), "maxConnections");
    }
    using unbound = new IpStreamServer();
    await rejectsCode("EINVAL", unbound.serveEach(shout), "bind()");
    unbound.bind("127.0.0.1", 0);
    await unbound.ready;
  });
});

describe("serveEach in a process", LOOPBACK_PROCESSES, () => {
  it("prints an error with the peer's address by default, and goes on", async () => {
    const { code, out, err } = await run(script(
      `const server = new p.IpStreamServer({ limit: 4 });
      server.bind("127.0.0.1", 0);
      await server.ready;
      const serving = server.serveEach(async (peer) => peer.put(await peer.line()));
      for (const line of ["too long %s", "fine"]) {
        await using client = await new p.IpStream("127.0.0.1", server.address().port).open();
        await client.putLine(line);
        await client.closeWrite();
        console.log(await client.readAllText());
      }
      server.close();
      await serving;`,
      "--allow-net=127.0.0.1",
    ));
    assertEquals([code, out], [0, "\nfine\n"]);
    assertMatch(err, /^error while serving 127\.0\.0\.1:\d+: The line .* limit of 4 bytes\r?\n$/);
  });
});

const UNIX = { permissions: { read: true, write: true, net: true }, ignore: isWindows };

describe("serveEach on a Unix socket", UNIX, () => {
  it("serves until the server is closed", async () => {
    using dir = tempDir();
    using server = new NamedPipeServer(dir.file("socket"));
    const serving = server.serveEach(async (peer) => peer.putLine(`${await peer.line()}!`));
    await using client = await new NamedPipe(server.pipeName).open();
    await client.putLine("hello");
    assertEquals(await client.readAllText(), "hello!\n");
    server.close();
    await serving;
  });
});
