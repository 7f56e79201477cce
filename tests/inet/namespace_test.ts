// Broadcast, multicast and look-ups that leave the hosts file, in a network of the test's own.
import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { deno, hasIpv6, isLong, PROCESSES, script, tempDir } from "../support.ts";
import { canUnshare, isolated } from "./namespace.ts";
import { isBun, isDeno } from "./peers.ts";

const program = (code: string) => script(code, "--allow-net", "--unstable-net");

/** A name server with aliases, and a host for each way in which a look-up can end. */
const NAME_SERVER = `
  const aliases = { "www.test": "web.test", "web.test": "host.test", "loop.test": "loop.test" };
  const asked = [];
  using dns = new p.IpMessageServer();
  dns.bind("127.0.0.1", 53);
  await dns.ready;
  (async () => {
    for await (const { data, reply } of dns) {
      const labels = [];
      let at = 12;
      for (; data[at] > 0; at += data[at] + 1) labels.push(new p.PString(data.subarray(at + 1), data[at]));
      const [host, type] = [labels.join(".").toLowerCase(), data[at + 2]];
      asked.push(host + " " + type);
      if (host === "silent.test") continue;
      const name = aliases[host]?.split(".").flatMap((label) => [...new p.PString(label).toPascal()]);
      const answer = name ? [0xc0, 12, 0, 5, 0, 1, 0, 0, 0, 0, 0, name.length + 1, ...name, 0]
        : host === "near.test" && type === 1 ? [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, 1] : [];
      const status = host === "missing.test" ? 0x83 : host === "broken.test" ? 0x82 : 0x80;
      await reply(Uint8Array.of(data[0], data[1], 0x85, status, 0, 1, 0, answer.length ? 1 : 0, 0, 0, 0, 0, ...data.subarray(12, at + 5), ...answer));
    }
  })();`;

/** Runs `code` beside that name server. The system would wait minutes for an answer from it. */
async function withNameServer(code: string) {
  using dir = tempDir();
  const config = dir.file("resolv.conf", "nameserver 127.0.0.1\noptions timeout:30 attempts:5\n");
  return await isolated(
    program(NAME_SERVER + code),
    `mount --bind ${config} /etc/resolv.conf; timeout 25 "$@"`,
  );
}

describe("in a network namespace", { ...PROCESSES, ignore: !canUnshare }, () => {
  it("a broadcast reaches every server that shares the port", async () => {
    const { out, err } = await isolated(program(`
      const servers = [0, 1].map(() => new p.IpMessageServer({ reuseAddress: true }));
      for (const server of servers) server.bindAll(4000), await server.ready;
      await new p.IpMessage(p.ipbcast, 4000).send("all");
      for (const server of servers) console.log(await server.receive(9, { timeout: 5000 }));`));
    assertEquals([out, err], ["all\nall\n", ""]);
  });

  const groups = [
    { any: "0.0.0.0", group: "239.1.2.3", iface: "192.0.2.1", setup: "", ignore: false },
    {
      any: "::",
      group: "ff05::123",
      iface: 1,
      setup: "ip -6 route add local ff05::/16 dev lo table local;",
      ignore: !hasIpv6(),
    },
  ];
  for (const { any, group, iface, setup, ignore } of groups) {
    it(`a server joins and leaves ${group}`, { ignore }, async () => {
      const { out, err } = await isolated(
        program(`
        using server = new p.IpMessageServer();
        server.bind("${any}", 4000);
        await server.ready;
        using client = new p.IpMessage("${group}", 4000);
        const hears = async (text) => (await client.send(text), await server.poll(-1, 200) && await server.receive());
        const before = await hears("before");
        const membership = await server.joinMulticast("${group}", ${JSON.stringify(iface)});
        const again = await server.joinMulticast("${group}", ${
          JSON.stringify(iface)
        }).catch((e) => e.code);
        const during = await hears("during");
        await membership.leave();
        console.log(before, again, during, await hears("after"));`),
        `${setup} "$@"`,
      );
      assertEquals([out, err], ["false EADDRINUSE during false\n", ""]);
    });
  }

  it("a membership sets the loopback and the TTL of what its server sends", async () => {
    // What leaves by this link is counted, and comes back only by the multicast loopback.
    const link = "ip link add out type veth peer far; ip link set far up; ip link set out up;" +
      "ip addr add 198.51.100.1/24 dev out; ip route add 239.0.0.0/8 dev out;";
    const { out, err } = await isolated(
      script(
        `using server = new p.IpMessageServer();
      server.bindAll(4000);
      await server.ready;
      const group = await server.joinMulticast("239.1.2.3", "198.51.100.1");
      const sent = () => +/out:(?: +\\d+){8} +(\\d+)/.exec(Deno.readTextFileSync("/proc/net/dev"))[1];
      const tell = async () => {
        const before = sent();
        await server.sendTo(new Uint8Array(1400), "239.1.2.3", 4000);
        console.log(sent() - before >= 1400, await server.poll(-1, 200) && !!await server.receiveFrom());
      };
      await tell();
      await group.setLoopback(false).then(tell);
      await group.setLoopback(true).then(() => group.setTtl(0)).then(tell, (e) => console.log(e.code));
      await group.setTtl(255).then(tell);`,
        "--allow-all",
        "--unstable-net",
      ),
      `${link} "$@"`,
    );
    const withoutHops = isBun ? "ENOTSUP" : "false true";
    assertEquals([out, err], [`true true\ntrue false\n${withoutHops}\ntrue true\n`, ""]);
  });

  it(
    "a membership refuses a bad setting, and on Deno a TTL for IPv6",
    { ignore: !hasIpv6() },
    async () => {
      const { out, err } = await isolated(program(`
      using server = new p.IpMessageServer();
      server.bindAll(4000);
      server.bind("::", 4001);
      await server.ready;
      const [four, six] = [await server.joinMulticast("239.1.2.3"), await server.joinMulticast("ff05::123", 1)];
      const calls = [...[-1, 256, 1.5, "1"].map(four.setTtl), four.setLoopback(0), six.setTtl(1), six.setLoopback(false)];
      console.log((await Promise.allSettled(calls)).map(({ reason }) => reason?.code).join());
      server.close();
      await four.setTtl(1).catch((e) => console.log(e.code));`));
      assertEquals([out, err], [`${"EINVAL,".repeat(5)}${isDeno ? "ENOTSUP" : ""},\nEBADF\n`, ""]);
    },
  );

  it("the discovery example retries until its service is up, and gives up on another", {
    ignore: !isLong,
  }, async () => {
    const command = deno("run", "--allow-net", "examples/discovery.ts");
    const { out, err, code } = await isolated(
      command,
      `( "$@" find printer 2>&1 | { read -r line; echo "$line" >&2; timeout 20 "$@" offer printer </dev/null >/dev/null 2>&1 & grep "is at" || true; kill $!; } )
      "$@" find scanner`,
    );
    assertMatch(out, /^printer is at 192\.0\.2\.1:45454\n$/);
    assertEquals([err.match(/\d+/g), code], [["100", "100", "200", "400", "800", "1600"], 1]);
  });

  it("an unknown host is ENOTFOUND everywhere, and an unknown address has no name", async () => {
    const { out } = await isolated(
      program(`const name = "no-such-host.invalid";
      for (const call of [
        () => p.phostbyname(name),
        () => new p.IpMessage(name, 9).send("a"),
        () => new p.IpStream(name, 9).open(),
        ...[new p.IpMessageServer(), new p.IpStreamServer()].map((server) => () => (server.bind(name, 0), server.ready)),
      ]) await Promise.try(call).catch((e) => console.log(e.code, e.message.includes(name)));
      const ip = new p.IpAddress("192.0.2.77");
      console.log(JSON.stringify([await p.phostbyaddr(ip), await new p.IpMessage(ip, 9).resolveHost()]));`),
      `ip route del default; "$@"`,
    );
    assertEquals(out, "ENOTFOUND true\n".repeat(5) + '["","192.0.2.77"]\n');
  });

  it("phostcname follows the records of a name server, and is empty for an unknown host", async () => {
    const { out, err } = await withNameServer(`
      const names = ["www.test", "host.test", "near.test", "loop.test", "missing.test"];
      console.log((await Promise.all(names.map((name) => p.phostcname(name).catch((e) => e.code)))).join());`);
    assertEquals([out, err], ["host.test,host.test,near.test,ELOOP,\n", ""]);
  });

  it("a connect looks its name up once", async () => {
    const { out, err } = await withNameServer(`
      using listener = Deno.listen({ hostname: "127.0.0.1", port: 4000 });
      await using stream = await new p.IpStream("near.test", 4000).open();
      console.log(String(stream.ip), asked.filter((query) => query === "near.test 1").length);`);
    assertEquals([out, err], ["127.0.0.1 1\n", ""]);
  });

  it("a connect whose name server is silent times out, and the process exits", async () => {
    const { out, code } = await withNameServer(`
      await new p.IpStream("silent.test", 9, { timeout: 100 }).open().catch((e) => console.log(e.code));`);
    assertEquals([out, code], ["ETIMEDOUT\n", 0]);
  });

  it("a name server that fails is not taken for a spelling mistake", async () => {
    const { out } = await withNameServer(`
      for (const name of ["broken.test", "missing.test"]) {
        for (const call of [() => p.phostbyname(name), () => new p.IpStream(name, 9).open()]) {
          await call().catch((e) => console.log(e.code, /try again|spelling/.exec(e.message)[0]));
        }
      }`);
    assertEquals(out, "ENOTFOUND try again\n".repeat(2) + "ENOTFOUND spelling\n".repeat(2));
  });

  it("a UDP server and a client that are given one name meet", { ignore: !hasIpv6() }, async () => {
    using dir = tempDir();
    const [four, six] = ["127.0.0.1", "::1"].map((ip) => `${ip} localhost host.test\n`);
    const code = `for (const name of ["localhost", "host.test"]) {
      using server = new p.IpMessageServer();
      server.bind(name, 0);
      await server.ready;
      using client = new p.IpMessage(name, server.address().port);
      await client.send(name);
      console.log(await server.receive(9, { timeout: 5000 }));
    }`;
    const names = "--allow-net=localhost,host.test,0.0.0.0";
    const cases = [[six + four, "--allow-net"], [six + four, `${names},[::]`], [four, names]];
    for (const [lines, flag] of cases) {
      const hosts = dir.file("hosts", lines);
      const command = script(code, flag, "--unstable-net");
      const { out, err } = await isolated(command, `mount --bind ${hosts} /etc/hosts; "$@"`);
      assertEquals([out, err], ["localhost\nhost.test\n", ""]);
    }
  });

  it(
    "a socket on :: is not taken to speak IPv4 where it does not",
    { ignore: !hasIpv6() },
    async () => {
      const { out, err } = await isolated(
        program(`
      using server = new p.IpMessageServer();
      server.bind("::", 4000);
      await server.ready;
      using client = new p.IpMessage("::1", 4000);
      await client.send("six");
      console.log(await server.receive(), await server.sendTo("a", "127.0.0.1", 9).catch((e) => e.code));
      server.bindAll(4000);
      await server.ready;
      client.host = "127.0.0.1";
      await client.send("four");
      console.log(await server.receive(9, { timeout: 5000 }));
      client.host = "::1";
      await client.send("six");
      await server.receive();
      await server.sendTo("back", "127.0.0.1", 4000);
      console.log(await server.receive(9, { timeout: 5000 }));`),
        `echo 1 > /proc/sys/net/ipv6/bindv6only; "$@"`,
      );
      assertEquals([out, err], ["six EAFNOSUPPORT\nfour\nback\n", ""]);
    },
  );

  it("a connect that gets no answer ends on a timeout, a signal or cancel, and the process exits", async () => {
    // Packets for other addresses go into the loopback interface and are dropped there.
    const { out, code } = await isolated(program(`
      const open = (options, then) => {
        const stream = new p.IpStream("198.51.100.1", 80, options);
        setTimeout(() => then?.(stream), 50);
        return stream.open().catch((e) => e.code + " " + stream.status);
      };
      console.log(await open({ timeout: 50 }), await open({ signal: AbortSignal.timeout(50) }), await open({}, (s) => s.cancel()), await open({}, (s) => s.close()));`));
    assertEquals([out, code], ["ETIMEDOUT 253 ECANCELED 253 ECANCELED 253 ECANCELED 253\n", 0]);
  });
});
