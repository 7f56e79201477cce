import { assert, assertEquals, assertLess, assertMatch, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { type Builder, IpAddress, IpMessage, IpMessageServer, PString } from "../../mod.ts";
import {
  delay,
  fromUtf8,
  hasIpv6,
  isLinux,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  raw,
  rejectsCode,
  run,
  script,
  startServer,
  throwsCode,
  utf8,
} from "../support.ts";
import { failsToBind, HERE } from "./peers.ts";

const SOON = { timeout: 5000 };
const UDP = ["--allow-net=127.0.0.1,0.0.0.0", "--unstable-net"];

async function pair(ip = "127.0.0.1") {
  const server = new IpMessageServer();
  server.bind(ip, 0);
  await server.ready;
  const client = new IpMessage(ip, server.address().port);
  return { server, client, [Symbol.dispose]: () => [server, client].forEach((end) => end.close()) };
}

describe("UDP", LOOPBACK, () => {
  for (const ip of ["127.0.0.1", "::1"]) {
    it(
      `carries a request and its answer on ${ip}`,
      { ignore: ip === "::1" && !hasIpv6() },
      async () => {
        using ends = await pair(ip);
        const { server, client } = ends;
        await client.send(new PString("héllo"), 3);
        assertEquals([await server.receive(3, SOON), `${server.ip}`, server.port], [
          "hé",
          ip,
          client.myPort,
        ]);
        await server.send("a\0b");
        assertEquals(await client.receiveFrom(SOON), { data: utf8("a\0b"), ...server.address() });
        assertEquals(`${client.myIp}`, ip === "::1" ? "::" : "0.0.0.0");
      },
    );
  }

  it("sends each array as it was at the call, whatever its size and the size before", async () => {
    using ends = await pair();
    const { server, client } = ends;
    for (const size of [3, 3, 2048, 0, 2049, 5]) {
      const bytes = new Uint8Array(size);
      const sends = [1, 2].map((n) => client.send(bytes.fill(n)));
      bytes.fill(9);
      await Promise.all(sends);
      for (const n of [1, 2]) assertEquals((await server.receiveFrom(SOON)).data, bytes.fill(n));
    }
  });

  it("sends what a function builds as one datagram, or nothing if it throws", async () => {
    using ends = await pair();
    const { server, client } = ends;
    let kept: Builder;
    const framed = (text: string) => (out: Builder) => (kept = out).putFrame("u8", text);
    await rejectsCode("EINVAL", client.send(framed("x".repeat(256))), "too long");
    await rejectsCode("EINVAL", client.send((out) => Promise.resolve(out.put("a"))), "promise");
    await rejectsCode("EMSGSIZE", client.send((out) => out.write(new Uint8Array(70_000))));
    await client.send(framed("é"));
    throwsCode("EINVAL", () => kept.put("late"), "after its call");
    const { data, reply, ip, port } = await server.receiveFrom(SOON);
    assertEquals(fromUtf8(data), "\x02é");
    await reply(framed("a"));
    await server.send(framed("bc"), 2);
    await server.sendTo(framed("d"), ip, port);
    await server.sendTo(() => {}, ip, port);
    for (const text of ["\x01a", "\x02b", "\x01d", ""]) {
      assertEquals(await client.receive(9, SOON), text);
    }
  });

  it("drops a datagram that does not fit, and delivers the next intact", async () => {
    using ends = await pair();
    const { server, client } = ends;
    for (const data of ["12345", "1234", "12345", raw("\xff"), "", "\ufeff"]) {
      await client.send(data);
    }
    const buf = new Uint8Array(4);
    await rejectsCode("EMSGSIZE", server.receive(buf), "has 5 bytes, and there is room for 4");
    assertEquals([await server.receive(buf), fromUtf8(buf)], [4, "1234"]);
    await rejectsCode("EMSGSIZE", server.receive(4));
    await rejectsCode("EILSEQ", server.receive());
    assertEquals([await server.receive(), await server.receive()], ["", "\ufeff"]);
  });

  it("receives no more than count bytes into a buffer", async () => {
    using ends = await pair();
    const { server, client } = ends;
    for (const data of ["123", "12"]) await client.send(data);
    const buf = utf8("....");
    await rejectsCode("EMSGSIZE", server.receive(buf, 2), "room for 2");
    assertEquals([await server.receive(buf, 2, SOON), fromUtf8(buf)], [2, "12.."]);
    await server.send("abc");
    await rejectsCode("EMSGSIZE", client.receive(buf, 2));
    await rejectsCode("ETIMEDOUT", client.receive(buf, 2, { timeout: 0 }));
    await rejectsCode("EINVAL", client.receive(buf, 5), "count");
    await rejectsCode("EINVAL", client.receive(9, 5 as never), "options");
    await rejectsCode("EINVAL", client.receive(9, server.ip as never), "receiveFrom()");
  });

  it("sends the largest datagram and refuses a larger one", { ignore: !isLinux }, async () => {
    using ends = await pair();
    await rejectsCode("EMSGSIZE", ends.client.send(new Uint8Array(65_508)), "65507");
    await ends.client.send(new Uint8Array(65_507));
    assertEquals((await ends.server.receiveFrom(SOON)).data.length, 65_507);
  });

  it("loses, repeats and reorders nothing across thousands of timeouts", async () => {
    using ends = await pair();
    const { server, client } = ends;
    const got: string[] = [];
    let timeouts = 0;
    for (let n = 0; n < 40; n++) {
      const take = () =>
        server.receive(9, { timeout: 0 }).then((text) => got.push(text), () => timeouts++);
      const waits = Array.from({ length: 60 }, () => [take(), server.poll(-1, n % 3)]).flat();
      await Promise.all([...waits, delay(n % 6).then(() => client.send(`${n}`))]);
    }
    while (got.length < 40) got.push(await server.receive(9, SOON));
    assertEquals(got, Array.from({ length: 40 }, (_, n) => `${n}`));
    assertLess(2000, timeouts);
    assertEquals(await server.poll(), false);
  });

  it("sees with a poll what has already arrived", async () => {
    for (let i = 0; i < 30; i++) {
      using ends = await pair();
      await ends.client.send("a");
      assertEquals([await ends.server.poll(), await ends.server.receive(1, { timeout: 0 })], [
        true,
        "a",
      ]);
    }
  });

  it("ends a wait on a signal, and loses nothing", async () => {
    using ends = await pair();
    const controller = new AbortController();
    const waiting = ends.server.receive(9, { signal: controller.signal });
    controller.abort();
    await rejectsCode("ECANCELED", waiting);
    await ends.client.send("kept");
    await rejectsCode("ECANCELED", ends.server.receiveFrom({ signal: controller.signal }));
    assertEquals(await ends.server.receive(), "kept");
  });

  it("ends iterators and pending calls when it closes", async () => {
    using ends = await pair();
    const { server, client } = ends;
    await client.send("a");
    await server.receive();
    const pending = [Array.fromAsync(server), Array.fromAsync(client)];
    const rejected = [server.receive(), client.waitFor(-1)].map((call) =>
      rejectsCode("ECANCELED", call)
    );
    ends[Symbol.dispose]();
    assertEquals(await Promise.all(pending), [[], []]);
    await Promise.all(rejected);
    await rejectsCode("EBADF", client.send("b"));
    await rejectsCode("EBADF", server.receive());
  });

  it("answers the right client from concurrent handlers, with data that stays", async () => {
    using ends = await pair();
    const clients = Array.from({ length: 20 }, () => new IpMessage("127.0.0.1", ends.client.port));
    await Promise.all(clients.map((client, n) => client.send(`${n}`)));
    const datagrams = await Promise.all(clients.map(() => ends.server.receiveFrom(SOON)));
    await Promise.all(datagrams.reverse().map(({ data, reply }) => reply(data)));
    assertEquals(
      await Promise.all(clients.map((client) => client.receive(9, SOON))),
      clients.map((_, n) => `${n}`),
    );
    for (const client of clients) client.close();
  });

  it("says what is missing or wrong", async () => {
    using ends = await pair();
    using idle = new IpMessageServer();
    const { server, client } = ends;
    for (
      const call of [
        () => client.receive(),
        () => client.waitFor(0),
        () => idle.poll(),
        () => idle.sendTo("a", "127.0.0.1", 9),
        () => server.send("a"),
        () => server.resolveHost(),
      ]
    ) {
      await rejectsCode("EINVAL", call());
    }
    assertStrictEquals(throwsCode("EINVAL", () => client.myPort, "first send").stream, client);
    await rejectsCode("EINVAL", new IpMessage(undefined, 9).send("a"), "set ip or host");
    await rejectsCode("EINVAL", new IpMessage("127.0.0.1").send("a"), "Set the port");
    await rejectsCode("EINVAL", client.send("a", 2), "count");
    await rejectsCode("EINVAL", server.receive(-1), "size");
    await rejectsCode("EINVAL", server.poll(1), "no bind number 1");
    await rejectsCode("EAFNOSUPPORT", server.sendTo("a", "::1", 9), "IPv6");
    await rejectsCode("EINVAL", server.joinMulticast("127.0.0.1"), "not a multicast address");
    await rejectsCode("EINVAL", server.joinMulticast("239.1.2.3", 1), "IPv4 address");
    await rejectsCode("EINVAL", server.joinMulticast("ff02::1"), "Bind an IPv6 address");
    throwsCode("EINVAL", () => idle.bindAll(65_536), "0 to 65535");
    throwsCode("ENOTFOUND", () => idle.bind("", 0));
    assertStrictEquals(
      (await failsToBind(
        "EADDRINUSE",
        () => (idle.bind("127.0.0.1", client.port), idle),
        `choose another [127.0.0.1:${client.port}]`,
      )).stream,
      idle,
    );
  });
});

describe("IpMessage", LOOPBACK, () => {
  it("sends in call order, each to the peer and with the bytes of its call, from one port", async () => {
    using first = await pair();
    using second = await pair();
    using client = new IpMessage("localhost", first.client.port);
    const bytes = utf8("2");
    const sends = [client.send("1")];
    const answer = client.receive(9, SOON);
    client.ip = new IpAddress("127.0.0.1");
    sends.push(client.send(bytes));
    client.port = second.client.port;
    sends.push(client.send(bytes.fill(51)));
    await Promise.all(sends);
    assertEquals([
      await first.server.receive(),
      await first.server.receive(),
      await second.server.receive(),
    ], ["1", "2", "3"]);
    await first.server.sendTo("back", "localhost", second.server.port);
    assertEquals([await answer, first.server.port], ["back", second.server.port]);
  });

  it("keeps ip and host apart until it is asked to resolve", async () => {
    using client = new IpMessage("localhost", 9);
    assertEquals([client.ip, client.host], [undefined, "localhost"]);
    assertStrictEquals(await client.resolveIp(), client.ip);
    client.ip = new IpAddress("127.0.0.1");
    assertEquals(client.host, undefined);
    assertEquals(await client.resolveHost(), client.host!);
    client.host = "127.1";
    assertEquals(client.ip, undefined);
    const [send, receive] = [client.send("a"), client.receive()];
    await Promise.all([rejectsCode("ENOTFOUND", send), rejectsCode("EINVAL", receive)]);
  });

  it("binds the local address that it is given", async () => {
    using ends = await pair();
    using client = new IpMessage("127.0.0.1", ends.client.port, { localIp: "localhost" });
    await client.send("a");
    assertEquals(`${client.myIp}`, "127.0.0.1");
    using twin = new IpMessage("127.0.0.1", 9, { localIp: client.myIp, localPort: client.myPort });
    await rejectsCode("EADDRINUSE", twin.send("a"));
    client.host = "::1";
    await rejectsCode("EAFNOSUPPORT", client.send("a"));
  });

  it("moves between families, and is seen by a dual-stack server as it is", {
    ignore: !hasIpv6() || !isLinux,
  }, async () => {
    using server = new IpMessageServer();
    server.bind("::", 0);
    await server.ready;
    using client = new IpMessage(undefined, server.address().port);
    for (const host of ["127.0.0.1", "::1", "127.0.0.1"]) {
      client.host = host;
      await client.send("a");
      const { ip, reply } = await server.receiveFrom(SOON);
      await reply(`${ip}`);
      assertEquals(await client.receive(99, SOON), host);
    }
  });
});

describe("IpMessage with peerOnly", LOOPBACK, () => {
  const bound = async () => await Deno.listenDatagram({ ...HERE, transport: "udp" });
  const portOf = (socket: Deno.DatagramConn) => (socket.addr as Deno.NetAddr).port;
  const tell = (from: Deno.DatagramConn, { myPort: port }: IpMessage, text: string) =>
    from.send(utf8(text), { transport: "udp", hostname: "127.0.0.1", port });

  for (const host of ["127.0.0.1", "localhost"]) {
    it(`drops a stranger's datagrams unseen, and hears ${host}`, async () => {
      const [peer, stranger] = [await bound(), await bound()];
      using client = new IpMessage(host, portOf(peer), { peerOnly: true });
      await client.send("question");
      await tell(stranger, client, "forged");
      assertEquals(await client.waitFor(20), false);
      for (let i = 0; i < 40; i++) await tell(stranger, client, "too large for the buffer");
      await tell(peer, client, "answer");
      assertEquals(await client.receive(6, SOON), "answer");
      for (const socket of [peer, stranger]) socket.close();
    });
  }

  it("follows the latest send, not the peer that is set", async () => {
    const [first, second] = [await bound(), await bound()];
    using client = new IpMessage("127.0.0.1", portOf(first), { peerOnly: true });
    await client.send("question");
    client.port = portOf(second);
    await tell(first, client, "late");
    assertEquals(await client.waitFor(5000), true);
    await client.send("question");
    await tell(second, client, "answer");
    assertEquals(await client.receive(9, SOON), "answer");
    for (const socket of [first, second]) socket.close();
  });

  it("refuses a broadcast or multicast peer, and a flag that is none", async () => {
    for (const group of ["255.255.255.255", "239.1.2.3", "ff02::1"]) {
      using client = new IpMessage(group, 9, { peerOnly: true });
      await rejectsCode("EINVAL", client.send("a"), "a single peer");
    }
    throwsCode("EINVAL", () => new IpMessage("::1", 9, { peerOnly: 1 as never }), "peerOnly");
  });
});

describe("IpMessageServer on several addresses", LOOPBACK, () => {
  it(
    "answers from the address that was asked only if it is bound by itself",
    { ignore: !isLinux },
    async () => {
      for (const [ip, from] of [["0.0.0.0", "127.0.0.1"], ["127.0.0.2", "127.0.0.2"]]) {
        using ends = await pair(ip);
        ends.client.host = "127.0.0.2";
        await ends.client.send("a");
        await (await ends.server.receiveFrom(SOON)).reply("b");
        assertEquals(`${(await ends.client.receiveFrom(SOON)).ip}`, from);
      }
    },
  );

  it("starves none, and answers from the socket that was used", async () => {
    using ends = await pair();
    const { server, client: busy } = ends;
    assertEquals(server.bind("127.0.0.1", 0), 1);
    await server.ready;
    using quiet = new IpMessage("127.0.0.1", server.address(1).port);
    for (let i = 0; i < 100; i++) await busy.send("busy");
    await quiet.send("quiet");
    let before = 0;
    while (await server.receive(9, SOON) === "busy") before++;
    assertLess(before, 50);
    await server.send("answer");
    assertEquals((await quiet.receiveFrom(SOON)).port, quiet.port);

    await quiet.send("polled");
    assert(await server.poll(0, 5000) && await server.poll(1, 5000));
    assertEquals(await server.receive(), "polled");
    assertMatch(await server.resolveHost(), /./);
  });
});

describe("UDP across processes", LOOPBACK_PROCESSES, () => {
  const dgram = `import dgram from "node:dgram"; const socket = dgram.createSocket("udp4");`;

  it("is the client of node:dgram", async () => {
    await using peer = await startServer(script(
      `${dgram} socket.on("message", (data, from) => socket.send(data.reverse(), from.port, from.address));
      socket.bind(0, "127.0.0.1", () => console.log(socket.address().port));`,
      ...UDP,
    ));
    using client = new IpMessage("127.0.0.1", peer.port);
    await client.send(raw("\0\xff\n"));
    assertEquals((await client.receiveFrom(SOON)).data, raw("\n\xff\0"));
  });

  it("is the server of node:dgram", async () => {
    using ends = await pair();
    const peer = run(script(
      `${dgram} socket.on("message", (data) => (console.log(String(data)), socket.close()));
      socket.send("ping", ${ends.client.port}, "127.0.0.1");`,
      ...UDP,
    ));
    await ends.server.send(`${await ends.server.receive(9, { timeout: 60_000 })} pong`);
    assertEquals((await peer).out, "ping pong\n");
  });

  it("grows no memory on timeouts or an unread flood, and lets the process exit", async () => {
    const { out, code } = await run(script(
      `const used = () => (gc(), gc(), Deno.memoryUsage().heapUsed + Deno.memoryUsage().external);
      const server = new p.IpMessageServer();
      server.bind("127.0.0.1", 0);
      await server.ready;
      const client = new p.IpMessage("127.0.0.1", server.address().port);
      const { signal } = new AbortController();
      const round = async () => {
        for (let i = 0; i < 1000; i++) await client.send(new Uint8Array(1000));
        const wait = () => [client.waitFor(0), client.receive(9, { timeout: 0, signal }).catch(() => {})];
        await Promise.all(Array.from({ length: 1000 }, wait).flat());
      };
      await server.poll();
      await round();
      const before = used();
      for (let i = 0; i < 20; i++) await round();
      console.log(used() - before);`,
      ...UDP,
      "--v8-flags=--expose-gc",
    ));
    assertEquals(code, 0);
    assertLess(parseInt(out), 2e6);
  });

  it("sends to a name that is allowed although its address is not", async () => {
    const { out, err } = await run(script(
      `using server = new p.IpMessageServer();
      server.bind("localhost", 0);
      await server.ready;
      using client = new p.IpMessage("localhost", server.address().port);
      await client.send("a");
      console.log(await server.receive(9, { timeout: 5000 }));`,
      "--allow-net=localhost,0.0.0.0,[::]",
      UDP[1],
    ));
    assertEquals([out, err], ["a\n", ""]);
  });

  it("names the flag that is missing", async () => {
    const program =
      `await new p.IpMessage("127.0.0.1", 9).send("a").catch((e) => console.log(e.code, e.message));`;
    assertMatch((await run(script(program, UDP[0]))).out, /^ENOTSUP .*--unstable-net.*deno\.json/);
    assertMatch((await run(script(program, UDP[1]))).out, /^EACCES .*0\.0\.0\.0.*--allow-net/);
  });
});
