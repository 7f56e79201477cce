// What docs/from_cpp.md tells a porter to expect, where no vector can: the vectors leave out every
// case that departs from the originals.

import { assertEquals, assertInstanceOf, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as p from "../mod.ts";
import { FILES, LOOPBACK, PURE, rejectsCode, tempDir, throwsCode } from "./support.ts";

describe("the departures from PTypes", FILES, () => {
  it("pads with a space in any base, and keeps the sign beside the digits", () => {
    assertEquals([p.itostring(0xabcde, 16, 6), p.itostring(-5, 10, 4, "*")], [" ABCDE", "**-5"]);
    assertEquals(p.itostring(0xabcde, 16, 6, "0"), "0ABCDE");
  });

  it("spells a set in its own way", () => {
    assertEquals(`${new p.CSet("ba *")}`, "~20~*a-b");
  });

  it("prints a number as a float with %a, and an address as its text", () => {
    assertEquals(p.sprintf("%a %a", 1, p.ipbcast), "0x1p+0 255.255.255.255");
  });

  it("throws at the limit of an OutMemory, which keeps what fits", () => {
    const out = new p.OutMemory(3).open();
    throwsCode("ENOSPC", () => out.put("abcd"));
    assertEquals(out.text(), "abc");
  });

  it("leaves an OutMemory open when its text is taken", () => {
    const out = new p.OutMemory().open();
    out.put("a");
    out.put(out.text());
    assertEquals(out.text(), "aa");
  });

  it("has a tap stand for intee", () => {
    const [input, copy] = [new p.InMemory("a\nb\n").open(), new p.OutMemory().open()];
    input.tap((bytes) => copy.write(bytes));
    assertEquals([input.use(() => [...input.lines()]), copy.text()], [["a", "b"], "a\nb\n"]);
  });

  it("takes a star for one character in include, and for all of them in union", () => {
    const set = new p.CSet("a");
    assertEquals(["a", "*", "b"].map((char) => set.include("*").has(char)), [true, true, false]);
    assertEquals([set.union("*").has("b"), `${set.include("*").exclude("*")}`], [true, "a"]);
  });

  it("refuses a bad base", () => {
    for (const base of [1, 65]) {
      assertThrows(() => p.itostring(1, base), RangeError);
      assertThrows(() => p.stringtoue("1", base), RangeError);
    }
  });

  it("refuses tellx after close", () => {
    for (const stream of [new p.InMemory("a").open(), new p.OutMemory().open()]) {
      stream.close();
      throwsCode("EBADF", () => stream.tellx());
    }
  });

  it("seeks past the end of an InMemory", () => {
    const input = new p.InMemory("abc").open();
    assertEquals([input.seek(10), input.tell(), input.eof], [10, 10, true]);
  });

  it("has flushEol on for pout", () => {
    assertEquals(p.pout.flushEol, true);
  });

  it("counts a socket's input in tellx, and its output in out.tellx", async () => {
    const [near, far] = p.ConnStream.pair();
    await Promise.all([near.put("hello"), far.put("hi\n"), near.line()]);
    assertEquals([near.tellx(), near.out.tellx()], [3, 5]);
    await Promise.all([near.cancel(), far.cancel()]);
  });

  it("gives the reader of a pipe no clean end if its writer throws", async () => {
    const [writer, reader] = p.ConnStream.pair();
    const writing = writer.use(() => Promise.reject(new RangeError()));
    await Promise.all([
      assertRejects(() => writing, RangeError),
      rejectsCode("ECONNRESET", reader.use((input) => input.readAllText())),
    ]);
  });

  it("cannot seek in a file that is appended to", () => {
    using dir = tempDir();
    using out = new p.OutFile(dir.file("log", "old"), true).open();
    throwsCode("ESPIPE", () => out.seek(0));
  });

  it("refuses eof before open, and a second putBack", () => {
    const input = new p.InMemory("ab");
    throwsCode("EBADF", () => input.eof);
    assertEquals([input.open().get(), input.get(), input.putBack()], ["a", "b", undefined]);
    throwsCode("EINVAL", () => input.putBack());
    assertEquals([input.tellx(), input.seekx(2n)], [1, 2]);
  });
});

describe("the departures from PTypes' sockets", LOOPBACK, () => {
  it("refuses waitFor before send", async () => {
    using client = new p.IpMessage("127.0.0.1", 9);
    await rejectsCode("EINVAL", client.waitFor(0));
  });

  it("has serve give null at its timeout, and a socket send its output when disposed", async () => {
    using server = new p.IpStreamServer();
    server.bind("127.0.0.1", 0);
    assertEquals(await server.serve(-1, 0), null);
    const received = server.serve().then(async (peer) => {
      await using stream = peer!;
      return await stream.readAllText();
    });
    {
      await using client = await new p.IpStream("127.0.0.1", server.address().port).open();
      await client.put("last words");
    }
    assertEquals(await received, "last words");
  });

  it("tells the sender with receiveFrom, and a bound address with address", async () => {
    using server = new p.IpMessageServer();
    const { ip, port } = server.address(server.bind("127.0.0.1", 0));
    using client = new p.IpMessage(ip, port);
    await client.send("?");
    await (await server.receiveFrom()).reply("!");
    const datagram = await client.receiveFrom();
    assertEquals([`${datagram.ip}`, datagram.port], ["127.0.0.1", port]);
    assertInstanceOf(new p.IpStream(), p.DuplexStream);
  });
});

describe("the departures from PTLib", PURE, () => {
  it("refuses a negative length", () => {
    assertThrows(() => new p.PString("abc").left(-1), RangeError);
  });

  it("has makeUnique give false on the second holder too", () => {
    const first = new p.PString("abc"), second = new p.PString(first);
    assertEquals([first, second, second].map((text) => text.makeUnique()), [false, false, true]);
  });

  it("ends a Uint16Array at its first zero, unless a length is given", () => {
    const units = Uint16Array.of(0x61, 0, 0x62);
    assertEquals([new p.PString(units).size, new p.PString(units, 3).getAt(2)], [2, 0x62]);
  });

  it("stops readFrom at a lone CR, unless the stream takes that as data", () => {
    const read = (options: p.InOptions) =>
      `${new p.PString().readFrom(new p.InMemory("a\rb\r\n", options).open())}`;
    assertEquals([read({}), read({ lineEnd: "lf" })], ["a", "a\rb"]);
  });

  it("has matchRegEx search, and match the whole text only with anchors", () => {
    const text = new p.PString("a12");
    assertEquals([text.matchRegEx(/\d+/), text.matchRegEx(/^\d+$/)], [{ pos: 1, len: 2 }, null]);
  });
});
