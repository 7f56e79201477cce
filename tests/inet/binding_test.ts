// What holds between `bind` and `ready`, and between `close` and the next `bind`.
import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as p from "../../mod.ts";
import { IpMessage, IpMessageServer, IpStream, IpStreamServer } from "../../mod.ts";
import {
  delay,
  LOOPBACK_PROCESSES,
  MOD,
  rejectsCode,
  run,
  script,
  throwsCode,
} from "../support.ts";
import { assertReaches, bound, HOST } from "../fixtures/binding.mjs";
import { failsToBind, isDeno } from "./peers.ts";

/**
 * Runs `code` in a process of its own, and asserts that it ends well. Test files that run in parallel
 * share a process, and while one of them starts a child, that child holds all of their ports.
 */
async function assertAlone(code: string) {
  const helpers = MOD.replace(/mod\.ts$/, "tests/fixtures/binding.mjs");
  const imports = `import assert from "node:assert/strict";
    import { assertReaches, bound, HOST } from ${JSON.stringify(helpers)};`;
  const outcome = await run(
    script(imports + code, "--unstable-net", `--allow-net=${HOST},0.0.0.0`),
  );
  assertEquals(outcome, { code: 0, out: "", err: "" });
}

for (const [name, Server] of Object.entries({ IpStreamServer, IpMessageServer })) {
  describe(`binding an ${name}`, LOOPBACK_PROCESSES, () => {
    it("tells the port that the system chose at once on Deno, and elsewhere after ready", async () => {
      using server = new Server();
      assertEquals([server.bind(HOST, 0), server.bind(HOST, 0)], [0, 1]);
      if (isDeno) assert(server.address(1).port > 0);
      else throwsCode("EINVAL", () => server.address(1), "await server.ready");
      await server.ready;
      assertNotEquals(server.address(0).port, server.address(1).port);
      await assertReaches(p, server, server.address(1).port);
    });

    it("works straight after close, even with a wait pending, and without ready", () =>
      assertAlone(`let server = await bound(p.${name});
        const { port } = server.address();
        for (let round = 0; round < 5; round++) {
          assert.equal(await server.poll(-1, 1), false);
          server.close();
          server = new p.${name}();
          server.bind(HOST, port);
          assert.equal(server.address().port, port);
          await assertReaches(p, server, port);
        }
        server.close();`));

    it("frees the port if the server is closed before it is ready", () =>
      assertAlone(`using first = await bound(p.${name});
        const { port } = first.address();
        first.close();
        using hasty = new p.${name}();
        hasty.bind(HOST, port);
        hasty.close();
        using last = await bound(p.${name}, port);
        await assertReaches(p, last, port);`));

    it("may try another port after a failure, under the same number", async () => {
      using holder = await bound(Server);
      using server = new Server();
      await failsToBind("EADDRINUSE", () => (server.bind(HOST, holder.address().port), server));
      assertEquals(server.bind(HOST, 0), 0);
      await server.ready;
      await assertReaches(p, server, server.address().port);
    });

    it("gives a late failure to every wait, and is no unhandled rejection", {
      ignore: isDeno,
    }, async () => {
      using holder = await bound(Server);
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

describe("a client", LOOPBACK_PROCESSES, () => {
  it("names the mistake and the remedy if the port is a string", async () => {
    const words = 'not the string "1"; convert it with Number()';
    await rejectsCode("EINVAL", new IpStream(HOST, "1" as never).open(), words);
    using client = new IpMessage(HOST, "1" as never);
    await rejectsCode("EINVAL", client.send("a"), words);
  });

  it("binds its local port again straight after close", () =>
    assertAlone(`using server = await bound(p.IpMessageServer);
      const { port } = server.address();
      let localPort = 0;
      for (let round = 0; round < 3; round++) {
        using client = new p.IpMessage(HOST, port, { localIp: HOST, localPort });
        await client.send("a");
        assert.equal(await client.waitFor(1), false);
        localPort ||= client.myPort;
        assert.equal((await server.receiveFrom({ timeout: 5000 })).port, localPort);
      }`));
});
