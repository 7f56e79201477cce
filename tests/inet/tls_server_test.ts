// TLS on a server: the option `tls`, and `startTls` on an accepted stream.
import { assertEquals, assertLess, assertRejects, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { TLSSocket } from "node:tls";
import { ConnStream, IpStream, IpStreamServer, type StreamError } from "../../mod.ts";
import {
  delay,
  hasProgram,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  rejectsCode,
  run,
  tempDir,
  throwsCode,
  works,
} from "../support.ts";
import { CA, identity } from "./certificates.ts";
import { count, hear, HERE, isBun, OWN, say, TRUST, withRawPeer } from "./peers.ts";

type Options = { timeout?: number; keepAlive?: boolean; alpnProtocols?: string[] };

async function secureServer({ alpnProtocols, ...options }: Options = {}) {
  const server = new IpStreamServer({ eol: "\n", ...options, tls: { ...OWN, alpnProtocols } });
  server.bind("127.0.0.1", 0);
  await server.ready;
  return server;
}

const at = (server: IpStreamServer) => ({ ...HERE, port: server.address().port });

/** An accepted TLS stream, and Deno's own client at the far end. */
async function accepted(options?: Options) {
  using server = await secureServer(options);
  const peer = await Deno.connectTls({ ...at(server), ...TRUST, alpnProtocols: ["a", "b"] });
  const stream = (await server.serve())!;
  await peer.handshake();
  return { stream, peer, [Symbol.asyncDispose]: () => (peer[Symbol.dispose](), stream.cancel()) };
}

/** Serves with `handle` until it is disposed of, and notes the codes of the errors. */
function serving(server: IpStreamServer, handle: (peer: IpStream) => unknown) {
  const codes: string[] = [];
  const done = server.serveEach(handle, { onError: (e) => codes.push((e as StreamError).code) });
  const finish = () => (server.close(), done);
  return { codes, finish, [Symbol.asyncDispose]: finish };
}

/** A client that tells an end without TLS's goodbye from a clean one, which those of Node's do not. */
async function strictClient(port: number) {
  return await new ConnStream(await Deno.connectTls({ ...HERE, port, ...TRUST })).open();
}

const echo = (peer: IpStream) => peer.forEachLine((line) => peer.putLine(line));

/** A client of Deno's whose bytes pass through `change` on their way to `server`. */
async function through(server: IpStreamServer, change: (bytes: Uint8Array) => void) {
  using listener = Deno.listen(HERE);
  const client = await Deno.connectTls({ ...HERE, port: listener.addr.port, ...TRUST });
  const [near, far] = [await listener.accept(), await Deno.connect(at(server))];
  const relay = async (from: Deno.Conn, to: Deno.Conn) => {
    const buf = new Uint8Array(65_536);
    for (let size; (size = await from.read(buf)) !== null;) {
      if (from === near) change(buf.subarray(0, size));
      await say(to, buf.subarray(0, size));
    }
  };
  const relays = Promise.allSettled([relay(near, far), relay(far, near)]);
  const close = () => ([client, near, far].forEach((conn) => conn[Symbol.dispose]()), relays);
  return { client, far, [Symbol.asyncDispose]: async () => void await close() };
}

describe("a server with the option tls", LOOPBACK, () => {
  for (const isEventHidden of [false, true]) {
    const how = isEventHidden ? "soon, if the runtime does not tell" : "at once";
    it(`fails on a record with a flipped bit ${how}`, async () => {
      const { emit } = TLSSocket.prototype;
      using stack = new DisposableStack();
      stack.defer(() => TLSSocket.prototype.emit = emit);
      TLSSocket.prototype.emit = function (this: TLSSocket, ...args: [string]) {
        return isEventHidden && args[0] === "_tlsError" ? false : Reflect.apply(emit, this, args);
      };
      using server = await secureServer();
      let flips = 0, sent = 0;
      await using ends = await through(server, (bytes) => flips-- > 0 && (bytes[9] ^= 1));
      await using stream = (await server.serve())!;
      await say(ends.client, "good\n");
      assertEquals(await stream.line(), "good");
      flips = 1;
      const code = isEventHidden && isBun ? "ENOTSUP" : "EPROTO";
      const reading = rejectsCode(code, stream.line(), "damaged").finally(() => sent = 1e9);
      await say(ends.client, "bad\n");
      // A client that gets the server's alert sends no more, so these bytes go past it.
      const flood = async () => {
        while (flips > 0 && sent === 0) await delay(1);
        for (; isEventHidden && sent < 5e7; sent += 1e4) await say(ends.far, new Uint8Array(1e4));
      };
      flood().catch(() => {});
      await reading;
      await stream.cancel();
    });
  }

  it("sends the output of a handler that throws, but no goodbye", async () => {
    using server = await secureServer();
    await using _ = serving(server, (peer) => peer.put("half").then(() => peer.peek(-1)));
    await using client = await strictClient(at(server).port);
    assertEquals(await client.readText(4), "half");
    await rejectsCode("EPROTO", client.atEof(), "without TLS's goodbye");
  });

  it("shakes hands and ends cleanly if the handler neither reads nor writes", async () => {
    for (const handle of [() => {}, (peer: IpStream) => peer.close()]) {
      using server = await secureServer();
      await using served = serving(server, handle);
      {
        await using client = await strictClient(at(server).port);
        assertEquals(await client.readAllText(), "");
      }
      using plain = await Deno.connect(at(server));
      await say(plain, "GET / HTTP/1.0\r\n\r\n");
      await count(plain);
      await served.finish();
      assertEquals(served.codes, ["EPROTO"]);
    }
  });

  it("prints nothing for a health check, but does for a client that stops halfway", async () => {
    const { error } = console, printed: string[] = [];
    using stack = new DisposableStack();
    stack.defer(() => console.error = error);
    console.error = (...parts) => printed.push(parts.at(-1));
    for (const handle of [echo, (peer: IpStream) => peer.putLine("hello"), () => {}]) {
      using server = await secureServer();
      const done = server.serveEach(handle);
      for (const bytes of [[], [22, 3]]) {
        using conn = await Deno.connect(at(server));
        await say(conn, Uint8Array.from(bytes));
        await conn.closeWrite();
        await count(conn);
      }
      server.close();
      await done;
    }
    assertEquals(printed.map((line) => line.includes("without TLS's goodbye")), [true, true, true]);
  });

  it("talks, agrees on a protocol, and ends with TLS's goodbye, whoever ends first", async () => {
    for (const isClientFirst of [true, false]) {
      await using ends = await accepted({ alpnProtocols: ["b"], keepAlive: true });
      const { stream, peer } = ends;
      await stream.putLine("welcome");
      assertEquals([await hear(peer), stream.alpnProtocol], ["welcome\n", "b"]);
      await say(peer, "é\nlast");
      if (isClientFirst) await peer.closeWrite();
      else await stream.closeWrite().then(() => count(peer)).then(() => peer.closeWrite());
      assertEquals(await Array.fromAsync(stream.lines()), ["é", "last"]);
      if (isClientFirst) await stream.put("reply");
      if (isClientFirst && isBun) {
        await rejectsCode("ENOTSUP", stream.flush(), "read the reply first");
        await stream.close();
        await assertRejects(() => count(peer), Error, "no goodbye");
        continue;
      }
      await stream[Symbol.asyncDispose]();
      if (isClientFirst) assertEquals(await count(peer), 5);
    }
  });

  it("says no goodbye after a throw, even to a client that has said its own", async () => {
    for (const fails of [true, false]) {
      using server = await secureServer();
      await using _ = serving(
        server,
        (peer) => peer.readAll().then(() => fails ? peer.peek(-1) : ""),
      );
      using client = await Deno.connectTls({ ...at(server), ...TRUST });
      await say(client, "request");
      await client.closeWrite();
      assertEquals(await count(client).catch(({ name }) => name), fails ? "UnexpectedEof" : 0);
    }
  });

  it("moves megabytes both ways at once", async () => {
    using server = await secureServer();
    await using _ = serving(server, (peer) => peer.copyTo(peer));
    await using client = await new IpStream("127.0.0.1", at(server).port, { tls: TRUST }).open();
    const data = Uint8Array.from({ length: 5e6 }, (_, i) => i % 251);
    // On Bun the server cannot write after the client's end, so there the client only counts.
    const sending = client.write(data).then(() => isBun ? undefined : client.closeWrite());
    const [back] = await Promise.all([isBun ? client.readBytes(5e6) : client.readAll(), sending]);
    assertEquals([back.length, back.every((byte, i) => byte === data[i])], [data.length, true]);
  });

  it("stops a writer near its buffer while the client does not read", async () => {
    await using ends = await accepted({ timeout: 200 });
    const flood = async () => {
      while (ends.stream.out.tell() < 1e8) await ends.stream.write(new Uint8Array(50_000));
    };
    await rejectsCode("ETIMEDOUT", flood());
    assertLess(ends.stream.unsent, 200_000);
  });

  it("drops a client that stalls or speaks plain text, and serves others meanwhile", async () => {
    using server = await secureServer({ timeout: 300 });
    await using served = serving(server, echo);
    using stalled = await Deno.connect(at(server));
    await say(stalled, Uint8Array.of(22, 3, 1, 2));
    using plain = await Deno.connect(at(server));
    await say(plain, "GET / HTTP/1.0\r\n\r\n");
    {
      await using client = await new IpStream("127.0.0.1", at(server).port, { tls: TRUST }).open();
      await client.putLine("alive");
      assertEquals(await client.line(), "alive");
    }
    // Each gets at most an alert, and then the end of its connection.
    for (const conn of [plain, stalled]) assertLess(await count(conn).catch(() => 0), 8);
    await served.finish();
    assertEquals(served.codes.sort(), ["EPROTO", "ETIMEDOUT"]);
  });

  it("fails the first call, reading or writing, and every later one", async () => {
    const CALLS = [
      (s: IpStream) => s.line(),
      (s: IpStream) => s.put("a"),
      (s: IpStream) => s.flush(),
    ];
    for (const first of CALLS) {
      using server = await secureServer();
      using plain = await Deno.connect(at(server));
      await using stream = (await server.serve())!;
      const failed = rejectsCode("EPROTO", first(stream), "handshake failed");
      await say(plain, "plain text\r\n");
      await failed;
      for (const later of CALLS) await rejectsCode("EPROTO", later(stream));
    }
  });

  it("does not wait for the handshake again once a write has timed out", async () => {
    using server = await secureServer({ timeout: 20 });
    using silent = await Deno.connect(at(server));
    await using stream = (await server.serve())!;
    await rejectsCode("ETIMEDOUT", stream.putLine("idle"));
    stream.timeout = -1;
    await rejectsCode("ETIMEDOUT", stream.flush());
    await stream.close();
    assertEquals(await count(silent), 0);
  });

  it("closes without an error a stream whose handshake has not begun", async () => {
    using server = await secureServer();
    using silent = await Deno.connect(at(server));
    const stream = (await server.serve())!;
    await rejectsCode("EINVAL", stream.startTls(OWN), "TLS is on already");
    await stream[Symbol.asyncDispose]();
    assertEquals(await count(silent), 0);
  });

  it("takes no end without TLS's goodbye for a clean one, and sends none when cancelled", async () => {
    for (const isServerCut of [true, false]) {
      using other = await secureServer();
      using listener = Deno.listen(HERE);
      const opening = strictClient(listener.addr.port);
      const [near, far] = [await listener.accept(), await Deno.connect(at(other))];
      const relays = [[near, far], [far, near]].map(([from, to]) =>
        from.readable.pipeTo(to.writable).catch(() => {})
      );
      const [stream, client] = await Promise.all([other.serve(), opening]);
      const [writer, reader] = isServerCut ? [stream!, client] : [client, stream!];
      await writer.put("whole\ncut");
      assertEquals([await reader.line(), await reader.peek(3)], ["whole", "cut"]);
      await (isServerCut ? writer.cancel() : far.closeWrite());
      await rejectsCode("EPROTO", reader.line(), "without TLS's goodbye");
      await Promise.all([client.cancel(), stream!.cancel(), ...relays]);
      for (const conn of [near, far]) conn[Symbol.dispose]();
    }
  });

  it("refuses bad keys, and options that it cannot honour", () => {
    const bind = (tls: object) => {
      using server = new IpStreamServer({ tls: tls as typeof OWN });
      server.bind("127.0.0.1", 0);
    };
    throwsCode("EINVAL", () => bind({}), "cert and key");
    throwsCode("EINVAL", () => bind({ cert: OWN.cert }), "both cert and key");
    throwsCode("EINVAL", () => bind({ ...OWN, key: identity("other").key }), "belong together");
    const damaged = OWN.cert.replace(/\n.{8}/, "\nAAAAAAAA");
    throwsCode("EINVAL", () => bind({ ...OWN, cert: damaged }), "damaged");
    for (const option of [TRUST, { hostname: "localhost" }, { requestCert: true }]) {
      throwsCode("ENOTSUP", () => bind({ ...OWN, ...option }), Object.keys(option)[0]);
    }
  });
});

describe("startTls on an accepted stream", LOOPBACK, () => {
  it("upgrades as the server, in call order", async () => {
    await using ends = await withRawPeer();
    const { stream } = ends;
    await say(ends.peer, "STARTTLS\r\n");
    // The go-ahead must not leave before the command has been read, or the two would be read as one.
    await stream.waitFor(-1);
    const calls = Promise.all([
      stream.line(),
      stream.putLine("go"),
      stream.startTls(OWN),
      stream.putLine("secret"),
      stream.line(),
    ]);
    assertEquals(await hear(ends.peer), "go\n");
    using peer = await Deno.startTls(ends.peer, { hostname: "127.0.0.1", ...TRUST });
    assertEquals(await hear(peer), "secret\n");
    await say(peer, "thanks\n");
    assertEquals((await calls).filter(Boolean), ["STARTTLS", "thanks"]);
  });

  it("refuses a command that came in the same packet, and closes", async () => {
    await using ends = await withRawPeer();
    await say(ends.peer, "STARTTLS\r\nRSET\r\n");
    await ends.stream.line();
    const loop = () => Array.fromAsync(ends.stream.lines());
    await rejectsCode("EPROTO", ends.stream.startTls(OWN), "6 bytes of plain text are unread");
    await rejectsCode("EBADF", loop(), "TLS did not start");
    assertEquals(await count(ends.peer), 0);
  });

  it("blames a key that is not the certificate's, and goes on in plain text", async () => {
    await using ends = await withRawPeer();
    const keys = { ...OWN, key: identity("other").key };
    await rejectsCode("EINVAL", ends.stream.startTls(keys), "do not belong together");
    await ends.stream.putLine("plain");
    assertEquals(await hear(ends.peer), "plain\n");
  });

  it("times out on a client that stalls, and closes its connection", async () => {
    await using ends = await withRawPeer({ timeout: 20 });
    await rejectsCode("ETIMEDOUT", ends.stream.startTls(OWN));
    assertEquals([ends.stream.active, await count(ends.peer)], [false, 0]);
  });

  it("is ENOTSUP for an option that it cannot honour, and goes on in plain text", async () => {
    await using ends = await withRawPeer();
    await rejectsCode("ENOTSUP", ends.stream.startTls({ ...OWN, ...TRUST }), "caCerts");
    await ends.stream.putLine("plain");
    assertEquals(await hear(ends.peer), "plain\n");
  });
});

describe("a TLS server and the clients of others", LOOPBACK_PROCESSES, () => {
  const hasOpenssl = works(() => new Deno.Command("openssl", { args: ["version"] }).outputSync());

  it("tells openssl s_client why it is refused", { ignore: !hasOpenssl }, async () => {
    const CASES = [
      [["-alpn", "other"], "alert number 120", "none of the alpnProtocols"],
      [["-tls1_1", "-cipher", "DEFAULT@SECLEVEL=0"], "alert number 70", "no version of TLS"],
      [["-tls1_2", "-cipher", "AES128-SHA"], "alert number 40", "no cipher"],
    ] as const;
    for (const [flags, alert, reason] of CASES) {
      using server = await secureServer({ alpnProtocols: ["own"] });
      const to = `127.0.0.1:${at(server).port}`;
      const client = run(["openssl", "s_client", "-connect", to, ...flags]);
      await server.serve().then(async (stream) => {
        await rejectsCode("EPROTO", stream!.line(), reason);
        await stream!.close();
      });
      assertStringIncludes((await client).err, alert);
    }
  });

  it("answers openssl s_client", { ignore: !hasOpenssl }, async () => {
    using dir = tempDir();
    using server = await secureServer();
    await using served = serving(server, async (peer) => peer.putLine(`got ${await peer.line()}`));
    for (const version of ["-tls1_2", "-tls1_3"]) {
      const flags = ["-quiet", "-verify_return_error", version, "-CAfile", dir.file("ca", CA)];
      const command = ["openssl", "s_client", "-connect", `127.0.0.1:${at(server).port}`, ...flags];
      const { code, out, err } = await run(command, { input: "hello\n" });
      assertEquals([code, out], [0, "got hello\n"], err);
    }
    await served.finish();
    assertEquals(served.codes, []);
  });

  it("takes it for no failure that a client closes without reading the goodbye", {
    ignore: !hasProgram("python3"),
  }, async () => {
    using server = await secureServer();
    await using served = serving(server, async (peer) => peer.putLine(await peer.line()));
    // Unread input has the closing wait for the client.
    const { out, err } = await run([
      "python3",
      "-c",
      `if True:
      import select, socket, ssl
      client = ssl._create_unverified_context().wrap_socket(socket.create_connection(("127.0.0.1", ${
        at(server).port
      })))
      client.sendall(b"quit\\nmore")
      print(client.recv(99).decode(), end="")
      select.select([client], [], [], 20)
      client.close()`,
    ]);
    await served.finish();
    assertEquals([out, err, served.codes], ["quit\n", "", []]);
  });

  it("answers redis-cli", { ignore: !hasProgram("redis-cli") }, async () => {
    using dir = tempDir();
    using server = await secureServer();
    await using _ = serving(server, (peer) =>
      peer.parseEach((input) => {
        const size = (kind: string) => (input.expect(kind), Number(input.readUntil("\r\n")));
        const words = [];
        for (let left = size("*"); left > 0; left--) {
          words.push(input.readText(size("$"))), input.skip(2);
        }
        return words;
      }, (words) => peer.putf("+%s\r\n", words.join(" "))));
    const flags = ["--tls", "--cacert", dir.file("ca", CA), "-p", `${at(server).port}`];
    const { out, err } = await run(["redis-cli", "-h", "127.0.0.1", ...flags, "ECHO", "Åland"]);
    assertEquals(out, "ECHO Åland\n", err);
  });

  it(
    "takes a mail from Python's smtplib by STARTTLS",
    { ignore: !hasProgram("python3") },
    async () => {
      using dir = tempDir();
      using server = new IpStreamServer({ eol: "\r\n", timeout: 20_000 });
      server.bind("127.0.0.1", 0);
      await server.ready;
      let mail = "";
      await using served = serving(server, async (peer) => {
        await peer.putLine("220 ready");
        for await (const line of peer.lines()) {
          const verb = line.split(" ")[0].toUpperCase();
          if (verb === "QUIT") return peer.putLine("221 bye");
          if (verb === "EHLO") await peer.put("250-here\r\n250 STARTTLS\r\n");
          else if (verb === "STARTTLS") await peer.putLine("220 go").then(() => peer.startTls(OWN));
          else {
            if (verb === "DATA") {
              mail = await peer.putLine("354 go").then(() => peer.readUntil("\r\n.\r\n"));
            }
            await peer.putLine("250 OK");
          }
        }
      });
      const { out, err } = await run([
        "python3",
        "-c",
        `if True:
      import smtplib, ssl, sys
      context = ssl.create_default_context(cafile=sys.argv[1])
      context.verify_flags &= ~ssl.VERIFY_X509_STRICT
      with smtplib.SMTP("127.0.0.1", ${at(server).port}, "localhost") as smtp:
        smtp.starttls(context=context)
        smtp.sendmail("a@localhost", "b@localhost", "Subject: hi\\n\\n" + "text\\n" * 20000)
        print(smtp.sock.version())`,
        dir.file("ca", CA),
      ]);
      assertStringIncludes(out || err, "TLSv1");
      await served.finish();
      assertEquals([mail, served.codes], [`Subject: hi\r\n${"\r\ntext".repeat(20000)}`, []]);
    },
  );
});
