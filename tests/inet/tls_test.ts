import { assert, assertEquals, assertStrictEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { connect, createServer } from "node:tls";
import * as p from "../../mod.ts";
import { ConnStream, IpStream, IpStreamServer, NamedPipe } from "../../mod.ts";
import {
  delay,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  rejectsCode,
  run,
  script,
  throwsCode,
} from "../support.ts";
import { CA, CA_KEY, identity } from "./certificates.ts";
import {
  client,
  connected,
  count,
  dial,
  hear,
  HERE,
  isBun,
  isDeno,
  OWN,
  say,
  TRUST,
  upgraded,
} from "./peers.ts";

/** What Deno says of a certificate, or else the advice that the library adds everywhere. */
const forName = (denos: string) => isDeno ? denos : "give one as hostname";

/** Opens `stream` while `listener` shakes hands with it, and closes the far end. */
async function open(stream: IpStream, listener: Deno.TlsListener) {
  const opening = stream.open();
  using peer = await listener.accept();
  await Promise.allSettled([opening, peer.handshake()]);
  return await opening;
}

describe("a TLS client", LOOPBACK, () => {
  it("has an exchange with node:tls, and agrees on a protocol", async () => {
    const options = { ...identity("localhost"), ALPNProtocols: ["b", "c"] };
    const server = createServer(options, (peer) => {
      peer.once("data", (data) => peer.end(`${peer.alpnProtocol} ${data}`));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    const stream = new IpStream("localhost", (server.address() as AddressInfo).port, {
      tls: { ...TRUST, alpnProtocols: ["a", "b"] },
    });
    await (await stream.open()).putLine("héllo");
    assertEquals([stream.alpnProtocol, await Array.fromAsync(stream.lines())], ["b", ["b héllo"]]);
    await Promise.all([stream[Symbol.asyncDispose](), once(server.close(), "close")]);
    assertEquals(stream.alpnProtocol, undefined);
  });

  it("has no protocol unless one is agreed on, and fails if the server knows none", async () => {
    using listener = Deno.listenTls({ ...HERE, ...OWN, alpnProtocols: ["a"] });
    await using stream = await open(client(listener, { tls: TRUST }), listener);
    assertEquals(stream.alpnProtocol, undefined);
    const other = client(listener, { tls: { ...TRUST, alpnProtocols: ["z"] } });
    await rejectsCode(
      "EPROTO",
      open(other, listener),
      isDeno ? "NoApplicationProtocol" : "none of the alpnProtocols",
    );
  });

  it("moves megabytes both ways at once, and ends each direction cleanly", async () => {
    await using ends = await connected(true);
    const { stream, peer } = ends;
    const data = Uint8Array.from({ length: 3e6 }, (_, i) => i % 251);
    // On Bun the peer cannot write after the client's end, so there that end waits for the echo.
    const echoed = Promise.withResolvers<void>();
    let left = data.length;
    async function echo(chunk: Uint8Array) {
      await say(peer, chunk);
      if ((left -= chunk.length) === 0) echoed.resolve();
    }
    const [back] = await Promise.all([
      stream.readAll(),
      stream.write(data).then(() => isBun ? echoed.promise : undefined)
        .then(() => stream.closeWrite()),
      peer.readable.pipeTo(new WritableStream({ write: echo })),
    ]);
    assert(back.length === data.length && back.every((byte, i) => byte === data[i]));
  });

  const refused = [
    ["an unknown issuer", OWN, true, "UnknownIssuer; to trust its issuer, give caCerts"],
    ["a wrong name", identity("localhost"), TRUST, forName('not valid for name "127.0.0.1"')],
    [
      "a name other than hostname",
      OWN,
      { ...TRUST, hostname: "localhost" },
      forName('"localhost"'),
    ],
    [
      "an issuer's own certificate",
      { cert: CA, key: CA_KEY },
      TRUST,
      forName("basicConstraints=CA:FALSE"),
    ],
    ["an expired certificate", identity("127.0.0.1", "01"), TRUST, "expired"],
    [
      "a wrong name, whatever option Deno would take",
      identity("localhost"),
      { ...TRUST, unsafelyDisableHostnameVerification: true },
      forName("not valid for name"),
    ],
  ] as const;
  for (const [what, keys, tls, reason] of refused) {
    it(`refuses ${what}, in one error that names the host`, async () => {
      using listener = Deno.listenTls({ ...HERE, ...keys });
      await using stream = client(listener, { tls });
      const error = await rejectsCode("EPROTO", open(stream, listener), reason);
      assertStringIncludes(error.message, `[127.0.0.1:${listener.addr.port}]`);
      assertStrictEquals(stream.error, error);
      assertEquals([stream.active, stream.status], [false, p.IO_CLOSED]);
    });
  }

  it("checks hostname, or else the peer as it was given, each time it opens", async () => {
    using listener = Deno.listenTls({ ...HERE, ...identity("localhost") });
    await using named = client(listener, { tls: { ...TRUST, hostname: "localhost" } });
    await open(named, listener);
    await using stream = new IpStream("localhost", listener.addr.port, { tls: TRUST });
    await open(stream, listener);
    await open(stream, listener);
    stream.ip = await stream.resolveIp();
    await rejectsCode("EPROTO", open(stream, listener), forName("not valid for name"));
  });

  it("refuses a server that speaks plain text, or hangs up", async () => {
    using listener = Deno.listen(HERE);
    for (const answer of ["220 plain text\r\n", ""]) {
      await using stream = client(listener, { tls: TRUST });
      const failed = rejectsCode("EPROTO", stream.open(), "The TLS handshake failed");
      using peer = await listener.accept();
      await say(peer, answer);
      await peer.closeWrite();
      await failed;
    }
  });

  const stops: [string, string, (stream: IpStream, controller: AbortController) => unknown][] = [
    ["its timeout", "ETIMEDOUT", () => {}],
    ["its signal", "ECANCELED", (_, controller) => controller.abort()],
    ["cancel()", "ECANCELED", (stream) => stream.cancel()],
    ["close()", "ECANCELED", (stream) => stream.close()],
  ];
  for (const [what, code, stop] of stops) {
    it(`ends a stalled handshake on ${what}`, async () => {
      using listener = Deno.listen(HERE);
      const controller = new AbortController();
      const timeout = code === "ETIMEDOUT" ? 300 : -1;
      await using stream = client(listener, { tls: TRUST, timeout, signal: controller.signal });
      const failed = rejectsCode(code, stream.open());
      using peer = await listener.accept();
      await peer.read(new Uint8Array(9999));
      await Promise.all([stop(stream, controller), failed]);
      assertEquals(stream.active, false);
    });
  }

  it("keeps the name of a refused connection and of an unknown host", async () => {
    const listener = Deno.listen(HERE);
    listener.close();
    await rejectsCode("ECONNREFUSED", client(listener, { tls: true }).open());
    await rejectsCode("ENOTFOUND", new IpStream("127.1", 443, { tls: true }).open());
  });

  it("takes an end without TLS's goodbye for an error, once, and keeps what came", async () => {
    using listener = Deno.listen(HERE);
    await using stream = client(listener, { tls: TRUST });
    const opening = stream.open();
    await using far = await upgraded(await listener.accept());
    await Promise.all([opening, say(far.peer, "whole\ncut o")]);
    assertEquals(await stream.line(), "whole");
    await stream.putLine("heard");
    await far.cut();
    const error = await rejectsCode("EPROTO", stream.line(), "without TLS's goodbye [127.0.0.1:");
    assertStrictEquals(await rejectsCode("EPROTO", stream.readAll()), error);
    assertEquals(await stream.readText(5), "cut o");
  });

  it("sends nothing that was put during a handshake as plain text", async () => {
    using listener = Deno.listen(HERE);
    await using stream = client(listener, { tls: TRUST });
    const calls = [stream.open(), stream.putLine("secret"), stream.flush()];
    await using far = await upgraded(await listener.accept());
    await Promise.all(calls);
    assertEquals([await hear(far.peer), far.wire().includes("secret")], ["secret\n", false]);
    await stream.cancel();
  });

  it("says what Deno cannot do with a client certificate, and changes nothing", async () => {
    const tls = { ...TRUST, ...OWN };
    await rejectsCode("ENOTSUP", new IpStream("localhost", 1, { tls, keepAlive: true }).open());
    await using ends = await connected(false);
    await rejectsCode("ENOTSUP", ends.stream.startTls(tls), "client certificate");
    await ends.stream.putLine("plain");
    assertEquals(await hear(ends.peer), "plain\n");
  });

  it("refuses bad options, and tls where it would be ignored", () => {
    const bad = [
      [{ tls: "yes" }, "object"],
      [{ tls: { caCerts: CA } }, "caCerts"],
      [{ tls: { caCerts: ["ca.pem"] } }, "PEM text"],
      [{ tls: { hostname: "" } }, "hostname"],
      [{ tls: { alpnProtocols: [""] } }, "alpnProtocols"],
      [{ tls: { cert: OWN.cert } }, "both cert and key"],
      [{ tls: { key: OWN.key } }, "both cert and key"],
      [{ tls: { ...OWN, cert: "cert.pem" } }, "cert must be"],
      [{ tls: { ...OWN, key: OWN.key.replaceAll("PRIVATE", "ENCRYPTED PRIVATE") } }, "passphrase"],
      [{ keepAlive: 1000 }, "keepAlive"],
    ] as const;
    for (const [options, part] of bad) {
      throwsCode("EINVAL", () => new IpStream("localhost", 1, options as object), part);
    }
    throwsCode("EINVAL", () => new IpStreamServer({ tls: true } as object), "Deno.listenTls");
    throwsCode("EINVAL", () => new NamedPipe("a", { tls: true } as object), "Only an IpStream");
  });
});

describe("ConnStream", LOOPBACK, () => {
  it("serves a client of node:tls", async () => {
    using listener = Deno.listenTls({ ...HERE, ...OWN });
    const peer = connect({ host: "127.0.0.1", port: listener.addr.port, ca: CA });
    const answer = text(peer.end("one\ntwo\n"));
    {
      await using stream = await new ConnStream(await listener.accept(), { eol: "\n" }).open();
      for await (const line of stream.lines()) await stream.putLine(line.toUpperCase());
    }
    assertEquals(await answer, "ONE\nTWO\n");
  });

  it("fails to open on a client that speaks plain text, or stalls", async () => {
    using listener = Deno.listenTls({ ...HERE, ...OWN });
    for (
      const [request, code, timeout] of [["GET /\r\n", "EPROTO", -1], [
        "",
        "ETIMEDOUT",
        20,
      ]] as const
    ) {
      using peer = await dial(listener);
      await say(peer, request);
      await using stream = new ConnStream(await listener.accept(), { timeout });
      await rejectsCode(code, stream.open(), `[127.0.0.1:${peer.localAddr.port}]`);
    }
  });

  it("opens once, and closes its connection even if it never opened", async () => {
    using listener = Deno.listen(HERE);
    for (const opens of [true, false]) {
      using peer = await dial(listener);
      const stream = new ConnStream(await listener.accept());
      if (opens) {
        await stream.open();
        await rejectsCode("EINVAL", stream.open(), "opens once");
        await stream.put("kept");
      }
      await stream[Symbol.asyncDispose]();
      assertEquals(await count(peer), opens ? 4 : 0);
      await rejectsCode("EINVAL", stream.open(), "opens once");
    }
  });

  it("refuses what is no connection", () => {
    throwsCode("EINVAL", () => new ConnStream(Promise.resolve() as never), "a connection");
  });

  it("leaves a subclass its Deno.Conn, under TLS too", async () => {
    using listener = Deno.listenTls({ ...HERE, ...OWN });
    class Secure extends p.DuplexStream {
      protected override connect(): Promise<Deno.Conn> {
        return Deno.connectTls({ ...listener.addr, ...TRUST });
      }
      get conn(): Deno.Conn {
        return this.connection;
      }
    }
    await using stream = await new Secure().open();
    using peer = await listener.accept();
    await say(peer, "hello\n");
    assertEquals([await stream.line(), stream.conn.remoteAddr], ["hello", listener.addr]);
  });
});

describe("a process with a TLS client", LOOPBACK_PROCESSES, () => {
  const program = (port: number, code: string) =>
    run(script(
      `const options = { tls: ${JSON.stringify(TRUST)}, timeout: 20000 };
      const stream = new p.IpStream("127.0.0.1", ${port}, options);
      ${code}`,
      `--allow-net=127.0.0.1:${port}`,
    ));

  it("has delivered all of its output when it exits, though it never read", async () => {
    using listener = Deno.listenTls({ ...HERE, ...OWN });
    const child = program(
      listener.addr.port,
      "await (await stream.open()).write(new Uint8Array(2e6)); await stream.close(); Deno.exit();",
    );
    using peer = await listener.accept();
    await peer.handshake();
    await delay(200);
    assertEquals([await count(peer), (await child).err], [2e6, ""]);
  });

  it("exits after a handshake that timed out", async () => {
    using listener = Deno.listen(HERE);
    const { out, code } = await program(
      listener.addr.port,
      "stream.timeout = 100; await stream.open().catch((error) => console.log(error.code));",
    );
    assertEquals([out, code], ["ETIMEDOUT\n", 0]);
  });
});
