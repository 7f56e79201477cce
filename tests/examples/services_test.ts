import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { IpMessage } from "../../mod.ts";
import { deno, LOOPBACK_PROCESSES, raw, ROOT, run, startServer, utf8 } from "../support.ts";

const example = (name: string, ...args: (string | number)[]) =>
  deno(
    "run",
    "--allow-net=127.0.0.1",
    "--unstable-net",
    `${ROOT}examples/${name}.ts`,
    ...args.map(String),
  );

describe("the StatsD collector", LOOPBACK_PROCESSES, () => {
  it("adds up its metrics and survives malformed packets", async () => {
    await using collector = await startServer(example("statsd_collector", 0, 1000));
    using client = new IpMessage("127.0.0.1", collector.port);
    const good = [
      "hits:1|c\nhits:2|c|@0.5\n",
      "load:5|g",
      "load:7|g\r\nload:-1.5|g|#tag",
      "db:12.5|ms",
      "",
    ];
    const bad = [
      raw("\xff\xfe\0"),
      "hits",
      "hits:|c",
      "hits:1..2|c",
      "hits:1|x",
      "hits:1|c|@0",
      "x".repeat(8000),
    ];
    for (const packet of [...bad, ...good]) await client.send(packet);
    const lines = await Array.fromAsync(
      collector.output.lines(),
      (line) => line.replace(/ +/g, " "),
    );
    assertEquals(lines, [
      "db|ms 1 samples 12.50",
      "hits|c 2 samples 5.00",
      "load|g 3 samples 5.50",
      "7 malformed",
    ]);
  });
});

describe("the key-value server", LOOPBACK_PROCESSES, () => {
  it("answers its own client, and one of node:net, while bad peers come and go", async () => {
    await using server = await startServer(example("kv_server", 0));
    const address = { hostname: "127.0.0.1", port: server.port };
    using _silent = await Deno.connect(address);
    for (const bytes of [raw("\xff\n"), new Uint8Array(70_000), utf8("GET a\n".repeat(5000))]) {
      using rude = await Deno.connect(address);
      await rude.write(bytes);
    }

    const own = await run(example("kv_client", server.port, "SET name José %s", "GET none"));
    assertEquals(own, { code: 0, out: "OK\nNONE\n", err: "" });
    const foreign = connect(server.port, "127.0.0.1").end("GET name\r\nDEL name\nDEL name");
    assertEquals(await text(foreign), "VALUE José %s\nOK\nNONE\n");
    const typed = await run(example("kv_client", server.port), { input: "what\nQUIT\nGET a\n" });
    assertEquals(typed.out, "ERROR expected SET key value, GET key, DEL key or QUIT\n");
  });

  it("is missed by its client in one line", async () => {
    const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    listener.close();
    const { code, err } = await run(example("kv_client", listener.addr.port, "GET a"));
    assertEquals(code, 1);
    assertStringIncludes(err, "refused");
  });
});
