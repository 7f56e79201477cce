import { assert, assertEquals, assertMatch, assertNotEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { isIP } from "node:net";
import {
  ConversionError,
  IpAddress,
  ipany,
  ipbcast,
  IpStream,
  iptostring,
  phostbyaddr,
  phostbyname,
  phostcname,
} from "../../mod.ts";
import { fc, LOOPBACK_PROCESSES, PURE, rejectsCode, run, script } from "../support.ts";

describe("IpAddress", PURE, () => {
  it("is made from numbers, text or bytes, and shares no array", () => {
    const bytes = Uint8Array.of(192, 0, 2, 1);
    const ip = new IpAddress(bytes);
    bytes[0] = ip.toBytes()[0] = 0;
    assert(ip.equals(new IpAddress(192, 0, 2, 1)) && !ip.equals(new IpAddress("::ffff:192.0.2.1")));
    assertEquals([ip.family, iptostring(ip), JSON.stringify([ipany, ipbcast])], [
      4,
      "192.0.2.1",
      '["0.0.0.0","255.255.255.255"]',
    ]);
    assertNotEquals(ipany, ipbcast);
  });

  it("prints IPv6 as RFC 5952 has it", () => {
    const cases = {
      "2001:0DB8:0:0:1:0:0:1": "2001:db8::1:0:0:1",
      "2001:db8::1:1:1:1:1": "2001:db8:0:1:1:1:1:1",
      "2001:0:0:1:0:0:0:1": "2001:0:0:1::1",
      "0:0:0:0:0:0:0:0": "::",
      "::ffff:c000:201": "::ffff:192.0.2.1",
      "1::192.0.2.1": "1::c000:201",
    };
    for (const [text, expected] of Object.entries(cases)) {
      assertEquals(`${new IpAddress(text)}`, expected);
    }
  });

  it("refuses anything else", () => {
    const texts = [
      "",
      "010.1.1.1",
      "1.2.3",
      "1.2.3.256",
      " 1.2.3.4",
      "1.2.3.4\n",
      "localhost",
      "1::2::3",
      "fe80::1%eth0",
    ];
    for (const text of texts) assertThrows(() => new IpAddress(text), ConversionError, `'${text}'`);
    assertThrows(() => new IpAddress(1, 2, 3, 256), ConversionError, "1.2.3.256");
    assertThrows(() => new IpAddress(new Uint8Array(5)), ConversionError);
  });

  it("accepts exactly what node:net's isIP accepts", () => {
    const octet = fc.constantFrom("0", "1", "25", "255", "256", "01", "");
    const v4 = fc.array(octet, { minLength: 3, maxLength: 5 }).map((parts) => parts.join("."));
    const group = fc.oneof({ weight: 9, arbitrary: fc.constantFrom("0", "1", "ffff", "aB", "0") }, {
      weight: 2,
      arbitrary: fc.constantFrom("", "", "", "12345", "g"),
    }, v4);
    const v6 = fc.array(group, { minLength: 2, maxLength: 10, size: "max" }).map((parts) =>
      parts.join(":")
    );
    const family = (text: string) => {
      try {
        return new IpAddress(text).family;
      } catch (error) {
        if (error instanceof ConversionError) return 0;
        throw error;
      }
    };
    fc.assert(
      fc.property(
        fc.oneof(v4, v6, v6, fc.ipV4Extended(), fc.ipV6()),
        (text) => family(text) === isIP(text),
      ),
      { numRuns: 20_000 },
    );
  });

  it("prints IPv6 as URL does, and reads that back", () => {
    fc.assert(
      fc.property(
        fc.array(fc.constantFrom(0, 0, 0, 0, 0xa1), { minLength: 16, maxLength: 16 }),
        (list) => {
          const text = `${new IpAddress(Uint8Array.from(list))}`;
          assertEquals([`[${text}]`, [...new IpAddress(text).toBytes()]], [
            new URL(`http://[${text}]`).hostname,
            list,
          ]);
        },
      ),
    );
  });
});

describe("where there is neither Deno nor Node's API", LOOPBACK_PROCESSES, () => {
  it("every socket and look-up is ENOTSUP, and says why", async () => {
    const { out, err } = await run(script(`
      delete globalThis.Deno;
      delete globalThis.process;
      for (const call of [
        () => new p.IpStream("localhost", 9).open(),
        () => new p.IpStream("127.0.0.1", 9, { tls: true }).open(),
        () => new p.IpStreamServer().bind("localhost", 0),
        () => new p.IpMessage("localhost", 9).send("a"),
        () => new p.IpMessage("127.0.0.1", 9).send("a"),
        () => new p.IpMessageServer().bind("127.0.0.1", 0),
        () => new p.NamedPipe("./pipe").open(),
        () => new p.NamedPipeServer("./pipe"),
        () => p.phostbyname("localhost"),
        () => p.phostcname("localhost"),
        () => p.phostbyaddr(new p.IpAddress("127.0.0.1")),
      ]) await Promise.try(call).catch((e) => console.log(e.code, e.message.includes("need Deno")));`));
    assertEquals([out, err], ["ENOTSUP true\n".repeat(11), ""]);
  });
});

describe("a look-up", LOOPBACK_PROCESSES, () => {
  it("finds localhost in the hosts file, both ways", async () => {
    const ip = await phostbyname("localhost");
    assertEquals([
      `${ip}`,
      await phostcname("localhost"),
      await phostcname("::1"),
      `${await phostbyname("::1")}`,
    ], ["127.0.0.1", "localhost", "::1", "::1"]);
    assertMatch(await phostbyaddr(ip), /[a-z]/i);
  });

  it("refuses, without asking, names that the system would read as an address", async () => {
    for (const name of ["", "0", "127.1", "0177.0.0.1", "0x7f000001", "localhost\0x"]) {
      await rejectsCode("ENOTFOUND", phostbyname(name), "Unknown host");
    }
  });

  it("names a zone, brackets or a port as the fault, not the spelling", async () => {
    await rejectsCode("ENOTFOUND", phostbyname("::1%lo"), "with a zone is not supported");
    await rejectsCode("ENOTFOUND", new IpStream("::1%lo", 9).open(), "with a zone");
    for (const name of ["[::1]", "localhost:80"]) {
      await rejectsCode("ENOTFOUND", phostbyname(name), "without brackets or a port");
    }
  });

  it("is EACCES when it is denied, never an unknown host", async () => {
    const { out } = await run(script(`
      for (const call of [p.phostbyname("localhost"), p.phostcname("localhost"), p.phostbyaddr(new p.IpAddress("127.0.0.1"))].map((call) => call.catch((e) => e))) {
        const { code, message } = await call;
        console.log(code, message.includes("--allow-net"));
      }`));
    assertEquals(out, "EACCES true\n".repeat(3));
  });
});
