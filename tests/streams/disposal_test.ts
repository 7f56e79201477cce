// Who closes a medium, and what leaving a block throws.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream, InStream, OutStream } from "../../mod.ts";
import { HERE, OWN, TRUST } from "../inet/peers.ts";
import {
  FILES,
  keepsReadSockets,
  LOOPBACK,
  rejectsCode,
  tempDir,
  throwsCode,
  utf8,
} from "../support.ts";

/** Both ends of a connection. The first is for the test to close. */
async function connection() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return await Promise.all([
    Deno.connect({ hostname: "127.0.0.1", port: listener.addr.port }),
    listener.accept(),
  ]);
}

async function tlsConnection() {
  using listener = Deno.listenTls({ ...HERE, ...OWN });
  const { port } = listener.addr;
  return await Promise.all([Deno.connectTls({ ...HERE, ...TRUST, port }), listener.accept()]);
}

describe("one connection in an AsyncInStream and an AsyncOutStream", LOOPBACK, () => {
  const KINDS = { TCP: connection, TLS: tlsConnection };
  for (
    const [kind, first] of [["TCP", "input"], ["TCP", "out"], ["TLS", "input"], [
      "TLS",
      "out",
    ]] as const
  ) {
    it(`delivers everything by ${kind} and is closed once, when ${first} is first`, {
      ignore: keepsReadSockets,
    }, async () => {
      const [conn, peer] = await KINDS[kind]();
      const received = new Response(peer.readable).text();
      const input = await new AsyncInStream(conn).open();
      const out = await new AsyncOutStream(conn).open();
      await out.put("last line");
      assertEquals(await input.waitFor(0), false);
      for (const stream of first === "input" ? [input, out] : [out, input]) {
        await stream[Symbol.asyncDispose]();
      }
      assertEquals(await received, "last line");
    });
  }

  it("is still read after its output has ended", async () => {
    const [conn, peer] = await connection();
    await using input = await new AsyncInStream(conn).open();
    await using out = await new AsyncOutStream(conn).open();
    await out.put("question");
    await out.close();
    await using asked = await new AsyncInStream(peer).open();
    assertEquals([await asked.line(), await asked.atEof()], ["question", true]);
    await peer.write(utf8("answer\n"));
    assertEquals(await input.line(), "answer");
  });

  it("is closed at once when its output is cancelled", async () => {
    const [conn, peer] = await connection();
    await using _input = await new AsyncInStream(conn).open();
    await (await new AsyncOutStream(conn).open()).cancel();
    assertEquals(await new Response(peer.readable).text(), "");
  });
});

describe("leaving a block by a stream's failure throws that alone", FILES, () => {
  it("when several calls time out", async () => {
    await rejectsCode(
      "ETIMEDOUT",
      (async () => {
        const stuck = new WritableStream({ write: () => new Promise(() => {}) });
        await using out = await new AsyncOutStream(stuck, { timeout: 5, bufSize: 0 }).open();
        await Promise.all([out.put("a"), out.put("b"), out.flush()]);
      })(),
    );
  });

  it("when the medium fails to close too", async () => {
    using dir = tempDir();
    const closed = () => {
      using file = Deno.createSync(dir.file("a"));
      return file;
    };
    throwsCode("EBADF", () => {
      using input = new InStream(closed()).open();
      input.line();
    });
    throwsCode("EBADF", () => {
      using out = new OutStream(closed(), { bufSize: 0 }).open();
      out.put("a");
    });
    const reading = async () => {
      await using input = await new AsyncInStream(closed()).open();
      await input.line();
    };
    const writing = async () => {
      await using out = await new AsyncOutStream(closed(), { bufSize: 0 }).open();
      await out.put("a");
    };
    await rejectsCode("EBADF", reading());
    await rejectsCode("EBADF", writing());
  });
});

describe("leaving a block normally", FILES, () => {
  it("throws the failure of a medium to close", async () => {
    const close = () => {
      throw new Deno.errors.Busy();
    };
    const out = new OutStream(Object.assign({ writeSync: () => 0 }, { close })).open();
    throwsCode("EBUSY", () => out[Symbol.dispose]());
    const source = { read: () => Promise.resolve(null), close };
    await rejectsCode("EBUSY", (await new AsyncInStream(source).open())[Symbol.asyncDispose]());
  });
});
