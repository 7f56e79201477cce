import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import type { IpStream } from "../../mod.ts";
import { delay, LOOPBACK, rejectsCode } from "../support.ts";
import {
  client,
  connected,
  count,
  hear,
  HERE,
  isDeno,
  say,
  TRUST,
  upgraded,
  withRawPeer,
} from "./peers.ts";

async function assertTalks(stream: IpStream, peer: Deno.Conn) {
  await stream.putLine("ping");
  const answer = stream.line();
  assertEquals(await hear(peer), "ping\n");
  await say(peer, "pong\n");
  assertEquals(await answer, "pong");
}

async function assertUpgrades(
  stream: IpStream,
  plain: Deno.Conn,
  starting = stream.startTls(TRUST),
) {
  await using far = await upgraded(plain);
  await starting;
  await assertTalks(stream, far.peer);
  assertEquals(far.wire().includes("ping"), false);
}

describe("startTls", LOOPBACK, () => {
  it("goes on with the same stream, which opens in plain text again", async () => {
    using listener = Deno.listen(HERE);
    await using stream = client(listener);
    for (let round = 0; round < 2; round++) {
      await stream.open();
      const plain = await listener.accept();
      await assertTalks(stream, plain);
      await using far = await upgraded(plain, { alpnProtocols: ["smtp"] });
      assertEquals(stream.alpnProtocol, undefined);
      await stream.startTls({ ...TRUST, alpnProtocols: ["smtp"] });
      await assertTalks(stream, far.peer);
      assertEquals([stream.alpnProtocol, stream.tell(), stream.out.tell()], ["smtp", 10, 10]);
      await stream.close();
      assertEquals([await count(far.peer), stream.error], [0, undefined]);
    }
  });

  it("runs in call order: earlier calls are plain text, and later ones protected", async () => {
    using listener = Deno.listen(HERE);
    await using stream = client(listener);
    const calls = Promise.all([
      stream.open().then(() => {}),
      stream.putLine("STARTTLS"),
      stream.line(),
      stream.startTls(TRUST),
      stream.putLine("secret"),
      stream.line(),
    ]);
    const plain = await listener.accept();
    assertEquals(await hear(plain), "STARTTLS\n");
    await say(plain, "go ahead\r\n");
    await using far = await upgraded(plain);
    assertEquals([await hear(far.peer), far.wire().includes("secret")], ["secret\n", false]);
    await say(far.peer, "welcome\n");
    assertEquals((await calls).filter(Boolean), ["go ahead", "welcome"]);
  });

  it("flushes first", async () => {
    await using ends = await connected(false);
    await ends.stream.putLine("buffered");
    const starting = ends.stream.startTls(TRUST);
    assertEquals(await hear(ends.peer), "buffered\n");
    await assertUpgrades(ends.stream, ends.peer, starting);
  });

  it("waits for a late LF", async () => {
    await using ends = await connected(false);
    await say(ends.peer, "go ahead\r");
    assertEquals(await ends.stream.line(), "go ahead");
    const starting = ends.stream.startTls(TRUST);
    await delay(50);
    await say(ends.peer, "\n");
    await assertUpgrades(ends.stream, ends.peer, starting);
  });

  const slipped = [
    ["with the go-ahead", "go\r\nevil\r\n", "", "6 bytes of plain text are unread"],
    ["with a late LF", "go\r", "\nevil\r\n", "6 bytes of plain text are unread"],
    ["in place of a late LF", "go\r", "evil\r\n", "6 bytes of plain text are unread"],
    ["after the go-ahead was read", "go\r\n", "evil\r\n", "The TLS handshake failed"],
  ];
  for (const [when, first, then, reason] of slipped) {
    it(`refuses plain text that is slipped in ${when}, and closes`, async () => {
      await using ends = await connected(false);
      const { stream, peer } = ends;
      await say(peer, first);
      assertEquals(await stream.line(), "go");
      await say(peer, then);
      const [starting, ...later] = [
        stream.startTls(TRUST),
        stream.line(),
        stream.putLine("secret"),
      ];
      const outcomes = Promise.allSettled(later);
      await rejectsCode("EPROTO", starting, reason);
      assertEquals([(await outcomes)[0].status, stream.active], ["rejected", false]);
      const heard = await new Response(peer.readable).text().catch(() => "");
      assertEquals(heard.includes("secret"), false);
      await stream[Symbol.asyncDispose]();
    });
  }

  it("changes nothing while a read is pending after a timeout or a false waitFor", async () => {
    for (const polls of [false, true]) {
      await using ends = await connected(false);
      const { stream, peer } = ends;
      if (polls) assertEquals(await stream.waitFor(1), false);
      else await rejectsCode("ETIMEDOUT", stream.parse((input) => input.line(), { timeout: 1 }));
      await rejectsCode("EINVAL", stream.startTls(TRUST), "a read is pending");
      await assertTalks(stream, peer);
      await assertUpgrades(stream, peer);
    }
  });

  it("changes nothing under TLS, on an accepted stream, or for bad options", async () => {
    await using secure = await connected(true);
    await using accepted = await withRawPeer();
    await using plain = await connected(false);
    await rejectsCode("EINVAL", secure.stream.startTls(TRUST), "TLS is on already");
    await rejectsCode("EINVAL", accepted.stream.startTls(TRUST), "only a client");
    await rejectsCode("EINVAL", plain.stream.startTls({ hostname: "" }), "hostname");
    for (const { stream, peer } of [secure, accepted, plain]) await assertTalks(stream, peer);
    const starting = plain.stream.startTls(TRUST);
    await rejectsCode("EINVAL", plain.stream.startTls(TRUST), "starting already");
    await assertUpgrades(plain.stream, plain.peer, starting);
    await plain.stream.close();
    await rejectsCode("EBADF", plain.stream.startTls(TRUST));
  });

  it("closes the stream on an unknown issuer or a wrong name", async () => {
    const wrongName = isDeno ? "invalid peer certificate" : "give one as hostname";
    for (const options of [undefined, { ...TRUST, hostname: "localhost" }]) {
      await using ends = await connected(false);
      await using _far = await upgraded(ends.peer);
      await rejectsCode(
        "EPROTO",
        ends.stream.startTls(options),
        options ? wrongName : "invalid peer certificate",
      );
      await rejectsCode("EBADF", ends.stream.putLine("secret"));
      await ends.stream[Symbol.asyncDispose]();
    }
  });

  it("closes the stream when it times out: in the handshake, at the LF, or in line", async () => {
    const befores = [
      () => {},
      (stream: IpStream, peer: Deno.Conn) => say(peer, "go\r").then(() => stream.line()),
      (stream: IpStream) => void stream.line().catch(() => {}),
    ];
    for (const before of befores) {
      await using ends = await connected(false);
      await before(ends.stream, ends.peer);
      ends.stream.timeout = 30;
      await rejectsCode("ETIMEDOUT", ends.stream.startTls(TRUST));
      assertEquals(ends.stream.active, false);
      await ends.stream[Symbol.asyncDispose]();
    }
  });

  it("ends a stalled handshake on cancel() or close()", async () => {
    for (const stop of ["cancel", "close"] as const) {
      await using ends = await connected(false, { timeout: -1 });
      const failed = rejectsCode("ECANCELED", ends.stream.startTls(TRUST));
      await ends.peer.read(new Uint8Array(9999));
      await Promise.all([ends.stream[stop](), failed]);
      await ends.stream[Symbol.asyncDispose]();
    }
  });
});
