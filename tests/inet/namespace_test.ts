// Broadcast, multicast and look-ups that leave the hosts file, in a network of the test's own.
import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { deno, hasIpv6, PROCESSES, ROOT, run, script, tempDir, works } from "../support.ts";

const NETWORK =
  "ip link set lo up multicast on && ip addr add 192.0.2.1/24 dev lo && ip route add default dev lo";
const unshare = ["unshare", "--map-root-user", "-n", "-m", "bash", "-ec"];
const canUnshare = works(() =>
  new Deno.Command("unshare", { args: [...unshare.slice(1), NETWORK] }).outputSync().success
);

/** Runs `shell`, in which "$@" is `command`, in a new namespace with only a loopback interface. */
const isolated = (command: string[], shell = '"$@"') =>
  run([...unshare, `${NETWORK} || exit; ${shell}`, "-", ...command], { cwd: ROOT });
const program = (code: string) => script(code, "--allow-net", "--unstable-net");

describe("in a network namespace", { ...PROCESSES, ignore: !canUnshare }, () => {
  it("a broadcast reaches every server that shares the port", async () => {
    const { out, err } = await isolated(program(`
      const servers = [0, 1].map(() => new p.IpMessageServer({ reuseAddress: true }));
      for (const server of servers) server.bindAll(4000);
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

  it("the discovery example retries until its service is up, and gives up on another", async () => {
    const command = deno("run", "--allow-net", "examples/discovery.ts");
    const { out, err, code } = await isolated(
      command,
      `( "$@" find printer 2>&1 | { read -r line; echo "$line" >&2; timeout 20 "$@" offer printer >/dev/null 2>&1 & grep "is at" || true; kill $!; } )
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
        () => new p.IpMessageServer().bind(name, 0),
        () => new p.IpStreamServer().bind(name, 0),
      ]) await Promise.try(call).catch((e) => console.log(e.code, e.message.includes(name)));
      const ip = new p.IpAddress("192.0.2.77");
      console.log(JSON.stringify([await p.phostbyaddr(ip), await new p.IpMessage(ip, 9).resolveHost()]));`),
      `ip route del default; "$@"`,
    );
    assertEquals(out, "ENOTFOUND true\n".repeat(5) + '["","192.0.2.77"]\n');
  });

  it("phostcname follows the records of a name server", async () => {
    using dir = tempDir();
    const config = dir.file("resolv.conf", "nameserver 127.0.0.1\n");
    const { out, err } = await isolated(
      program(`
      const aliases = { "www.test": "web.test", "web.test": "host.test", "loop.test": "loop.test" };
      using dns = new p.IpMessageServer();
      dns.bind("127.0.0.1", 53);
      (async () => {
        for await (const { data, reply } of dns) {
          const labels = [];
          let at = 12;
          for (; data[at] > 0; at += data[at] + 1) labels.push(new p.PString(data.subarray(at + 1), data[at]));
          const target = aliases[labels.join(".").toLowerCase()];
          const name = target?.split(".").flatMap((label) => [...new p.PString(label).toPascal()]);
          const answer = name ? [0xc0, 12, 0, 5, 0, 1, 0, 0, 0, 0, 0, name.length + 1, ...name, 0] : [];
          await reply(Uint8Array.of(data[0], data[1], 0x85, 0x80, 0, 1, 0, name ? 1 : 0, 0, 0, 0, 0, ...data.subarray(12, at + 5), ...answer));
        }
      })();
      console.log(await p.phostcname("www.test"), await p.phostcname("host.test"), await p.phostcname("loop.test").catch((e) => e.code));`),
      `mount --bind ${config} /etc/resolv.conf; "$@"`,
    );
    assertEquals([out, err], ["host.test host.test ELOOP\n", ""]);
  });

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
