// What holds between `bind` and `ready`, and between `close` and the next `bind`.
import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { IpMessage, IpMessageServer, IpStream, IpStreamServer } from "../../mod.ts";
import { delay, LOOPBACK, rejectsCode, throwsCode } from "../support.ts";
import { failsToBind, isDeno } from "./peers.ts";

const HOST = "127.0.0.1";
type Server = IpStreamServer | IpMessageServer;

/** Asserts that a client of `port` reaches `server`. */
async function assertReaches(server: Server, port: number) {
  if (server instanceof IpMessageServer) {
    using client = new IpMessage(HOST, port);
    await client.send("here");
    return assertEquals(await server.receive(9, { timeout: 5000 }), "here");
  }
  await using client = await new IpStream(HOST, port).open();
  await using peer = (await server.serve(-1, 5000))!;
  assertEquals(peer.port, client.myPort);
}

for (const Server of [IpStreamServer, IpMessageServer]) {
  const bound = async (port = 0) => {
    const server = new Server();
    server.bind(HOST, port);
    await server.ready;
    return server;
  };

  describe(`binding an ${Server.name}`, LOOPBACK, () => {
    it("tells the port that the system chose at once on Deno, and elsewhere after ready", async () => {
      using server = new Server();
      assertEquals([server.bind(HOST, 0), server.bind(HOST, 0)], [0, 1]);
      if (isDeno) assert(server.address(1).port > 0);
      else throwsCode("EINVAL", () => server.address(1), "await server.ready");
      await server.ready;
      assertNotEquals(server.address(0).port, server.address(1).port);
      await assertReaches(server, server.address(1).port);
    });

    it("works straight after close, even with a wait pending, and without ready", async () => {
      let server = await bound();
      const { port } = server.address();
      for (let round = 0; round < 5; round++) {
        assertEquals(await server.poll(-1, 1), false);
        server.close();
        server = new Server();
        server.bind(HOST, port);
        assertEquals(server.address().port, port);
        await assertReaches(server, port);
      }
      server.close();
    });

    it("frees the port if the server is closed before it is ready", async () => {
      using first = await bound();
      const { port } = first.address();
      first.close();
      using hasty = new Server();
      hasty.bind(HOST, port);
      hasty.close();
      using last = await bound(port);
      await assertReaches(last, port);
    });

    it("may try another port after a failure, under the same number", async () => {
      using holder = await bound();
      using server = new Server();
      await failsToBind("EADDRINUSE", () => (server.bind(HOST, holder.address().port), server));
      assertEquals(server.bind(HOST, 0), 0);
      await server.ready;
      await assertReaches(server, server.address().port);
    });

    it("gives a late failure to every wait, and is no unhandled rejection", {
      ignore: isDeno,
    }, async () => {
      using holder = await bound();
      using server = new Server();
      using unwatched = new Server();
      for (const each of [server, unwatched]) each.bind(HOST, holder.address().port);
      const waits = [server.poll(-1, -1), Array.fromAsync<unknown>(server)];
      await Promise.all(waits.map((wait) => rejectsCode("EADDRINUSE", wait)));
      await delay(20);
      await rejectsCode("EADDRINUSE", unwatched.poll());
      await rejectsCode("EADDRINUSE", unwatched.ready);
    });

    it("names the mistake and the remedy if the port is a string", () => {
      using server = new Server();
      const words = 'not the string "1"; convert it with Number()';
      throwsCode("EINVAL", () => server.bind(HOST, "1" as never), words);
    });
  });
}

describe("a client", LOOPBACK, () => {
  it("names the mistake and the remedy if the port is a string", async () => {
    const words = 'not the string "1"; convert it with Number()';
    await rejectsCode("EINVAL", new IpStream(HOST, "1" as never).open(), words);
    using client = new IpMessage(HOST, "1" as never);
    await rejectsCode("EINVAL", client.send("a"), words);
  });

  it("binds its local port again straight after close", async () => {
    using server = new IpMessageServer();
    server.bind(HOST, 0);
    await server.ready;
    let localPort = 0;
    for (let round = 0; round < 3; round++) {
      using client = new IpMessage(HOST, server.address().port, { localIp: HOST, localPort });
      await client.send("a");
      assertEquals(await client.waitFor(1), false);
      localPort ||= client.myPort;
      assertEquals((await server.receiveFrom({ timeout: 5000 })).port, localPort);
    }
  });
});
