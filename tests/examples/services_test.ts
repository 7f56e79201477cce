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

  /** The collector's report on some packets. The numbers below are those of StatsD 0.10.2. */
  async function report(...packets: (string | Uint8Array)[]) {
    await using collector = await startServer(example("statsd_collector", 0, 1000));
    using client = new IpMessage("127.0.0.1", collector.port);
    for (const packet of packets) await client.send(packet);
    return await Array.fromAsync(collector.output.lines(), (line) => line.replace(/ +/g, " "));
  }

  it("reads every sample of a line, and counts each bad one", async () => {
    const packets = [
      "t:10|ms|@0.5:20|ms:30|ms",
      "mixed:1|c|@0.5:5|g:2|c:-1|g:7|ms \n",
      "some:1|c:x|c:2|c|junk:4|c|@0.5x:-1|ms:8|c:",
    ];
    assertEquals(await report(...packets), [
      "mixed|c 2 samples 4.00",
      "mixed|g 2 samples 4.00",
      "mixed|ms 1 samples 7.00",
      "some|c 2 samples 9.00",
      "t|ms 3 samples 60.00",
      "5 malformed",
    ]);
  });

  it("takes no colon in a tag for the start of a sample", async () => {
    assertEquals(await report("a:1|c:2|c|@0.5|#env:prod,n:4|c"), [
      "a|c 2 samples 5.00",
      "0 malformed",
    ]);
  });

  it("cleans a name as StatsD does", async () => {
    const names = ["api/users", "api-users", "GET \t/a", "voilà(1)\x1b", "disk;host=a"];
    assertEquals(await report(...names.map((name) => `${name}:1|c`), raw("\xff\xfeb\xe9:1|c")), [
      "GET_-a|c 1 samples 1.00",
      "api-users|c 2 samples 2.00",
      "b|c 1 samples 1.00",
      "disk;host=a|c 1 samples 1.00",
      "voil1|c 1 samples 1.00",
      "0 malformed",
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
