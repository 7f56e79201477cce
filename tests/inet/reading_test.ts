// The reading calls on sockets. Their rules are tested with the streams; this is what sockets add.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, type Cursor, type DuplexStream, InMemory, OutMemory } from "../../mod.ts";
import { fromUtf8, LOOPBACK, raw, rejectsCode, utf16, utf8 } from "../support.ts";
import { LINKS } from "./links.ts";
import { connected, count, hear, say } from "./peers.ts";

const first = async <T>(items: AsyncIterator<T>) => (await items.next()).value;
const line = (input: Cursor) => input.line();

/** Each call that may wait, and what it makes of `12,b\n`. */
const READS: [(stream: DuplexStream) => Promise<unknown>, unknown][] = [
  [(s) => s.readBytes(2), utf8("12")],
  [(s) => s.readText(2), "12"],
  [(s) => s.readUntil(","), "12"],
  [(s) => s.readBytesUntil(utf8(",")), utf8("12")],
  [(s) => s.readNumber("u16be"), 0x3132],
  [(s) => s.expect("12"), undefined],
  [(s) => s.peek(3), "12,"],
  [(s) => s.peekBytes(1), utf8("1")],
  [(s) => s.skipText("12"), true],
  [(s) => s.skipUntil("b"), true],
  [(s) => first(s.split(",")), "12"],
  [(s) => s.readAll(), utf8("12,b\n")],
  [(s) => s.readAllText(), "12,b\n"],
  [(s) => s.copyTo(new OutMemory().open()), 5],
  [(s) => s.scanf("%d,%s"), [12, "b"]],
  [(s) => s.parse(line), "12,b"],
  [(s) => first(s.parseAll(line)), "12,b"],
];

for (const [kind, connect] of LINKS) {
  describe(`reading a ${kind} stream`, LOOPBACK, () => {
    it("flushes before any call waits", async () => {
      for (const [read, expected] of READS) {
        await using ends = await connect();
        await ends.stream.putLine("request");
        const answering = hear(ends.peer).then(async (request) => {
          await say(ends.peer, "12,b\n");
          await ends.peer.closeWrite();
          return request;
        });
        const results = await Promise.all([read(ends.stream), answering]);
        assertEquals(results, [expected, "request\n"], `${read}`);
      }
    });

    it("flushes the answers to the messages of parseAll before it waits for more", async () => {
      await using ends = await connect();
      const { stream, peer } = ends;
      const serving = (async () => {
        for await (const word of stream.parseAll(line)) await stream.putLine(word.toUpperCase());
      })();
      await say(peer, "a\nb\nhal");
      assertEquals([await hear(peer), await hear(peer)], ["A\n", "B\n"]);
      await say(peer, "f\n");
      assertEquals(await hear(peer), "HALF\n");
      await Promise.all([peer.closeWrite(), serving]);
    });

    it("loses nothing to a timeout in the middle of a message", async () => {
      await using ends = await connect();
      const message = (input: Cursor) => input.readText(input.readNumber("u8"));
      for (const byte of utf8("\x03né")) {
        await rejectsCode("ETIMEDOUT", ends.stream.parse(message, { timeout: 2 }));
        await say(ends.peer, Uint8Array.of(byte));
      }
      assertEquals(await ends.stream.parse(message), "né");
    });

    it("copies from a socket to a socket, and to itself", async () => {
      await using from = await connect();
      await using to = await connect();
      const [, copied, got] = await Promise.all([
        say(from.peer, new Uint8Array(1e6)),
        from.stream.copyTo(to.stream, 1e6).finally(() => to.stream.closeWrite()),
        count(to.peer),
      ]);
      assertEquals([copied, got], [1e6, 1e6]);

      const echoing = from.stream.copyTo(from.stream);
      for (const text of ["one\n", "two\n"]) {
        await say(from.peer, text);
        assertEquals(await hear(from.peer), text);
      }
      await from.peer.closeWrite();
      assertEquals(await echoing, 8);
    });
  });
}

describe("a socket", LOOPBACK, () => {
  it("takes a copy from an asynchronous stream, and refuses one that cannot wait", async () => {
    await using ends = await connected(false);
    await using source = await new AsyncInStream(new Response("abc").body!).open();
    assertEquals(await source.copyTo(ends.stream), 3);
    await rejectsCode(
      "EINVAL",
      Promise.try(() => new InMemory("d").open().copyTo(ends.stream as never)),
    );
    await ends.stream.closeWrite();
    assertEquals(await hear(ends.peer), "abc");
  });

  it("writes binary numbers", async () => {
    await using ends = await connected(false);
    await ends.stream.putNumber("u32be", 0x61626364);
    await rejectsCode("EINVAL", ends.stream.putNumber("u8", 256));
    await ends.stream.putNumber("i64le", 0x0a31323334353637n);
    await ends.stream.flush();
    assertEquals(await hear(ends.peer), "abcd7654321\n");
  });

  it("refuses output from inside its own parser, which may run again", async () => {
    await using ends = await connected(false);
    await using other = await connected(false);
    const { stream, stream: { out } } = ends;
    await say(ends.peer, "kept\n");
    const writes = [
      () => stream.put("x"),
      () => stream.putByte(1),
      () => stream.putNumber("u8", 1),
      () => stream.putEol(),
      () => stream.putLine("x"),
      () => stream.putf("x"),
      () => stream.vputf("x", []),
      () => stream.write(utf8("x")),
      () => stream.flush(),
      () => stream.closeWrite(),
      () => stream.startTls(),
      () => out.put("x"),
    ];
    for (const write of writes) {
      await rejectsCode("EINVAL", stream.parse((input) => (input.line(), void write())), "parser");
    }
    assertEquals(await stream.parse((input) => (other.stream.put("x"), input.line())), "kept");
    await stream.closeWrite();
    assertEquals(await count(ends.peer), 0);
  });

  it("looks for no byte-order mark with the option binary", async () => {
    for (const [binary, expected] of [[true, "\ufeffa"], [false, "a"]] as const) {
      await using ends = await connected(false, { binary });
      await say(ends.peer, "\ufeffa\n");
      assertEquals(await ends.stream.line(), expected);
    }
  });

  it("takes the labels that people type", async () => {
    const cases = [
      ["latin-1", raw("\xe9\n"), raw("\xe9")],
      ["utf16le", utf16("é\n", true), utf8("é")],
      ["ucs2", utf16("é\n", true), utf8("é")],
    ] as const;
    for (const [encoding, input, output] of cases) {
      await using ends = await connected(false, { encoding });
      await say(ends.peer, input);
      await ends.stream.put(await ends.stream.line());
      await ends.stream.closeWrite();
      assertEquals(await new Response(ends.peer.readable).bytes(), output);
    }
  });

  it("applies an encoding that is set later to its input alone", async () => {
    await using ends = await connected(false);
    await say(ends.peer, raw("charset=latin1\n\xe9\n"));
    ends.stream.encoding = (await ends.stream.line()).split("=")[1];
    await ends.stream.put(await ends.stream.line());
    await ends.stream.closeWrite();
    const heard = await new Response(ends.peer.readable).bytes();
    assertEquals([fromUtf8(heard), ends.stream.out.encoding], ["é", "utf-8"]);
  });
});
