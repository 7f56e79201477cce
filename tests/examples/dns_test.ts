import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { answersTo, putQuestion, TYPES } from "../../examples/dns/messages.ts";
import { query } from "../../examples/dns/query.ts";
import { IpMessage, IpMessageServer, OutMemory } from "../../mod.ts";
import {
  deno,
  fromRaw,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  PURE,
  raw,
  ROOT,
  run,
  throwsCode,
} from "../support.ts";
import { findProgram, startDaemon } from "./daemons.ts";

const DNSMASQ = findProgram("dnsmasq", "/usr/sbin/dnsmasq");

// The id is a byte-order mark, and the answers start at offset 24.
const QUESTION = { id: 0xfffe, name: "a.test", type: TYPES.A };
const ASKED = "\x01a\x04test\0\0\x01\0\x01";
const byte = String.fromCharCode;
const response = (...records: string[]) =>
  `\xff\xfe\x81\x80\0\x01\0${byte(records.length)}\0\0\0\0${ASKED}${records.join("")}`;
const record = (name: string, type: number, data: string) =>
  `${name}\0${byte(type)}\0\x01\0\0\0\x3c\0${byte(data.length)}${data}`;
const address = (last: number) => record("\xc0\x0c", TYPES.A, `\x7f\0\0${byte(last)}`);
const read = (text: string) => answersTo(QUESTION, raw(text));

describe("the DNS messages", PURE, () => {
  const ALIASED = response(
    record("\xc0\x0c", TYPES.CNAME, "\x04b.\n\xff\xc0\x0e"),
    record("\x01c\xc0\x24", 99, "\x01\xab"),
  );

  it("spell a question, and refuse a name that cannot be spelled", () => {
    using out = new OutMemory().open();
    putQuestion(out, QUESTION);
    assertEquals(fromRaw(out.bytes()), `\xff\xfe\x01\0\0\x01\0\0\0\0\0\0${ASKED}`);
    for (const name of ["a..b", "é.test", "x".repeat(64), `${"x.".repeat(127)}x`]) {
      assertThrows(() => putQuestion(out, { ...QUESTION, name }), Error, "Not a domain name");
    }
  });

  it("follow a pointer to a pointer, and escape what a label must not show", () => {
    assertEquals(read(ALIASED), [
      { name: "a.test", type: TYPES.CNAME, ttl: 60, data: "b\\046\\010\\255.test." },
      { name: "c.b\\046\\010\\255.test", type: 99, ttl: 60, data: "\\# 2 01ab" },
    ]);
  });

  it("refuse pointers that loop or lead ahead, and names that are too long", () => {
    const cases = [
      ["\xc0\x18", "points to offset 24"],
      ["\x01a\xc0\x18", "points to offset 24"],
      ["\xc0\x1a\xc0\x18", "points to offset 26"],
      ["\xff\xff", "points to offset 16383"],
      ["\x40", "cannot have 64 bytes"],
      [`${"\x01a".repeat(124)}\xc0\x0c`, "longer than 255"],
    ] as const;
    for (const [name, reason] of cases) {
      assertThrows(() => read(response(record(name, TYPES.A, "1234"))), Error, reason);
    }
    const loop = response(record("\0", 99, "\xc0\x25\xc0\x23"), record("\xc0\x25", 99, ""));
    assertThrows(() => read(loop), Error, "points to offset 37");
  });

  it("refuse an answer that is cut off anywhere, and a record of the wrong size", () => {
    for (let size = 0; size < ALIASED.length; size++) {
      if (size < 12) assertEquals(read(ALIASED.slice(0, size)), undefined);
      else throwsCode("EBADMSG", () => read(ALIASED.slice(0, size)));
    }
    throwsCode("EBADMSG", () => read(response(record("\0", TYPES.A, "123"), address(1))));
    assertThrows(() => read(response(record("\0", TYPES.A, "12345"))), Error, "left over");
  });
});

describe("the DNS query", LOOPBACK, () => {
  it("passes over a forged id, question or sender, and its own echo", async () => {
    using server = new IpMessageServer();
    server.bind("127.0.0.1", 0);
    const peer = { host: "127.0.0.1", port: server.address().port, timeout: 20_000 };
    const answers = query(peer, "A.test.", TYPES.A);
    const { data, port, reply } = await server.receiveFrom();
    const withId = (text: string, flip = 0) => raw(byte(data[0]!, data[1]! ^ flip) + text.slice(2));
    using stranger = new IpMessage("127.0.0.1", port);
    await stranger.send(withId(response(address(2))));
    await reply(withId(response(address(3)), 1));
    await reply(withId(response(address(4)).replace("test", "evil")));
    await reply(data);
    await reply("");
    await reply(withId(response(address(1))));
    assertEquals((await answers).map(({ data }) => data), ["127.0.0.1"]);

    await assertRejects(() => query({ ...peer, timeout: 50 }, "a.test", 1), Error, "No answer");
  });
});

describe("the DNS client", { ...LOOPBACK_PROCESSES, ignore: DNSMASQ === undefined }, () => {
  const startDnsmasq = () =>
    startDaemon(DNSMASQ!, "started", (port) => ({
      args: [
        ..."--no-daemon --conf-file=/dev/null --no-resolv --no-hosts --bind-interfaces".split(" "),
        "--listen-address=127.0.0.1",
        `--port=${port}`,
        "--local=/test/",
        "--local-ttl=60",
        "--host-record=host.test,127.0.0.7,::1",
        "--cname=www.test,host.test",
        "--mx-host=host.test,mail.host.test,10",
        "--txt-record=host.test,one two,é",
        `--txt-record=long.test${`,${"x".repeat(200)}`.repeat(3)}`,
      ],
      env: { LC_ALL: "C" },
    }));
  const main = (...args: string[]) =>
    run(deno("run", "--allow-net=127.0.0.1,0.0.0.0", `${ROOT}examples/dns/main.ts`, ...args));

  it("reads each kind of record, and names each failure", async () => {
    await using server = await startDnsmasq();
    const peer = { host: "127.0.0.1", port: server.port, timeout: 20_000 };
    const ask = async (name: string, type: number) =>
      (await query(peer, name, type)).map(({ name, data }) => `${name} ${data}`);
    assertEquals(await ask("www.test", TYPES.A), ["www.test host.test.", "host.test 127.0.0.7"]);
    assertEquals(await ask("host.test", TYPES.AAAA), ["host.test ::1"]);
    assertEquals(await ask("host.test", TYPES.MX), ["host.test 10 mail.host.test."]);
    assertEquals(await ask("host.test", TYPES.TXT), ['host.test "one two" "\\195\\169"']);
    const reverse = "7.0.0.127.in-addr.arpa";
    assertEquals(await ask(reverse, TYPES.PTR), [`${reverse} host.test.`]);
    assertEquals(await ask("host.test", TYPES.NS), []);
    await assertRejects(() => ask("none.test", TYPES.A), Error, "NXDOMAIN");
    await assertRejects(() => ask("host.invalid", TYPES.A), Error, "REFUSED");
    await assertRejects(() => ask("long.test", TYPES.TXT), Error, "was cut off");
  });

  it("prints the answers, and asks no server that it was not given", async () => {
    await using server = await startDnsmasq();
    const { code, out } = await main("127.0.0.1", `${server.port}`, "www.test", "aaaa");
    assertEquals([code, out.replace(/ +/g, " ")], [
      0,
      "www.test. 60 CNAME host.test.\nhost.test. 60 AAAA ::1\n",
    ]);
    assertStringIncludes((await main("www.test")).err, "Give a server");
  });
});
