import { assert, assertEquals, assertLess, assertMatch, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as p from "../../mod.ts";
import { ConnStream, IpAddress, IpStream, IpStreamServer } from "../../mod.ts";
import {
  delay,
  hasIpv6,
  isLinux,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  rejectsCode,
  run,
  script,
  startServer,
  tempDir,
  throwsCode,
  utf8,
  works,
} from "../support.ts";
import {
  client as clientOf,
  count,
  dial,
  failsToBind,
  flood,
  hear,
  HERE,
  listening,
  readsSeeResets,
  resetStream,
  say,
  withRawPeer,
} from "./peers.ts";

const seesResets = await readsSeeResets();

async function echo(stream: p.DuplexStream) {
  await using client = stream;
  for await (const line of client.lines()) await client.putLine(line);
}

describe("IpStream", LOOPBACK, () => {
  it("talks HTTP to Deno.serve, twice on one connection", async () => {
    await using server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      async (request) => new Response(await request.bytes()),
    );
    await using http = await new IpStream("localhost", server.addr.port, { eol: "\r\n" }).open();
    for (const body of [Uint8Array.of(10, 0, 255, 13), new Uint8Array(300_000).fill(10)]) {
      await http.putf("POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n", body.length);
      await http.putEol();
      await http.write(body);
      assertEquals(await http.line(), "HTTP/1.1 200 OK");
      while (await http.line() !== "");
      const answer = new Uint8Array(body.length);
      assertEquals([await http.read(answer, answer.length), answer], [body.length, body]);
    }
  });

  it("is matched by an AsyncInStream over a fetch body", async () => {
    await using server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      () => new Response("a\r\nb"),
    );
    await using body = await new p.AsyncInStream(
      (await fetch(`http://127.0.0.1:${server.addr.port}`)).body!,
    ).open();
    assertEquals(await Array.fromAsync(body.lines()), ["a", "b"]);
  });

  for (const ip of ["127.0.0.1", "::1"]) {
    it(`announces its statuses and knows both ends on ${ip}`, {
      ignore: ip === "::1" && !hasIpv6(),
    }, async () => {
      using server = await listening({}, ip);
      const seen: number[] = [];
      await using client = new IpStream(ip, server.address().port);
      client.onStatus = (_, code) => seen.push(code);
      throwsCode("EBADF", () => client.myPort);
      await Promise.all([client.open(), client.putByte(65)]);
      await using peer = (await server.serve())!;
      assertEquals([peer.ip, peer.port, peer.myPort, client.myIp], [
        new IpAddress(ip),
        client.myPort,
        client.port,
        await client.resolveIp(),
      ]);
      await client.vputf("%c", [66]);
      await client.close();
      assertEquals([await peer.line(), peer.tell()], ["AB", 2]);
      assertEquals(seen, [
        p.IO_OPENING,
        p.IO_RESOLVING,
        p.IO_RESOLVED,
        p.IO_CONNECTING,
        p.IO_CONNECTED,
        p.IO_OPENED,
        p.IO_WRITING,
        p.IO_CLOSING,
        p.IO_CLOSED,
      ]);
    });
  }

  it("closes when its peer is changed, and opens again", async () => {
    using first = await listening();
    using second = await listening();
    await using client = await new IpStream("localhost", first.address().port).open();
    await client.put("old");
    client.port = second.address().port;
    client.ip = new IpAddress("127.0.0.1");
    assertEquals(client.host, undefined);
    await (await client.open()).put("new");
    client.host = "localhost";
    assertEquals([client.ip, await client.resolveHost()], [undefined, "localhost"]);
    for (const [server, text] of [[first, "old"], [second, "new"]] as const) {
      await using peer = (await server.serve())!;
      assertEquals(await peer.line(), text);
    }
  });

  it("names why it cannot connect", async () => {
    const server = await listening();
    const { port } = server.address();
    server.close();
    await rejectsCode(
      "ECONNREFUSED",
      new IpStream("127.0.0.1", port).open(),
      `[127.0.0.1:${port}]`,
    );
    await rejectsCode("EINVAL", new IpStream(undefined, port).open(), "No peer");
    await rejectsCode("EINVAL", new IpStream("127.0.0.1", 70_000).open(), "port");
    await rejectsCode("EBADF", new IpStream().putLine("a"), "open()");
  });

  it("leaks no socket whichever status its callback throws at", async () => {
    using server = await listening();
    for (const at of [p.IO_RESOLVED, p.IO_CONNECTED, p.IO_OPENED]) {
      const client = new IpStream("127.0.0.1", server.address().port);
      client.onStatus = (_, code) => assert(code !== at, "boom");
      await rejectsCode("ECANCELED", client.open(), "boom");
      assertEquals([client.active, client.out.active], [false, false]);
    }
  });

  it("leaks no socket when a cancel races the end of its connect", async () => {
    using server = await listening();
    const serving = (async () => {
      for await (const stream of server) await stream.cancel();
    })();
    for (let turns = 0; turns < 300; turns++) {
      const client = new IpStream("127.0.0.1", server.address().port);
      const opening = client.open().catch((error) => assertEquals(error.code, "ECANCELED"));
      for (let i = 0; i < turns % 75; i++) await new Promise((resolve) => setImmediate(resolve));
      await Promise.all([client.cancel(), opening]);
    }
    server.close();
    await serving;
  });

  it("gives a line at its CR, and then exactly the body of the next packet", async () => {
    await using ends = await withRawPeer();
    await ends.peer.write(utf8("head\r"));
    assertEquals(await ends.stream.line(), "head");
    await ends.peer.write(utf8("\nbody"));
    await ends.peer.closeWrite();
    assertEquals(await new Response(ends.stream.readable).text(), "body");
    await new Response("still open").body!.pipeTo(ends.stream.writable);
    assertEquals(await new Response(ends.peer.readable).text(), "still open");
  });

  it("sends a request that is put while the read of its answer waits", async () => {
    using server = await listening();
    await using client = await new IpStream("127.0.0.1", server.address().port, { timeout: 5000 })
      .open();
    const echoing = server.serve().then((peer) => echo(peer!));
    const answers = Promise.all([client.line(), client.line()]);
    await client.putLine("one");
    await client.putLine("two");
    assertEquals(await answers, ["one", "two"]);
    await client.put("unfinished");
    await client.closeWrite();
    await rejectsCode("EBADF", client.put("late"));
    assertEquals(await Array.fromAsync(client.lines()), ["unfinished"]);
    await echoing;
  });

  it("answers pipelined lines in few writes", async () => {
    using listener = Deno.listen(HERE);
    using peer = await dial(listener);
    const conn = await listener.accept(), write = conn.write.bind(conn);
    let writes = 0;
    conn.write = (p) => (writes++, write(p));
    await using stream = await new ConnStream(conn, { eol: "\n" }).open();
    const echoing = echo(stream);
    await say(peer, "line\n".repeat(1000));
    await peer.closeWrite();
    assertEquals(await count(peer), 5000);
    await echoing;
    // Each read, and each pause for other streams, sends what was put until then.
    assertLess(writes, 50);
  });

  it("passes its settings to the writing half", async () => {
    const stream = new IpStream();
    [stream.timeout, stream.bufSize, stream.flushEol] = [5, 6, true];
    assertEquals([stream.out.timeout, stream.out.bufSize, stream.out.flushEol, stream.flushEol], [
      5,
      6,
      true,
      true,
    ]);
    await stream.close();
  });

  it("loses nothing to a read that timed out", async () => {
    await using ends = await withRawPeer({ timeout: 0 });
    await ends.peer.write(utf8("half "));
    await rejectsCode("ETIMEDOUT", ends.stream.line());
    await ends.peer.write(utf8("a line\n"));
    ends.stream.timeout = 5000;
    assertEquals(await ends.stream.line(), "half a line");
  });

  it("rejects a waiting read and write when it is cancelled", async () => {
    await using ends = await withRawPeer();
    const pending = [ends.stream.line(), flood(ends.stream)].map((call) =>
      rejectsCode("ECANCELED", call)
    );
    await delay(20);
    await Promise.all([...pending, ends.stream.cancel()]);
  });
});

describe("setting active on a socket", LOOPBACK, () => {
  it("connects, with later calls waiting for that, and flushes and closes", async () => {
    using listener = Deno.listen(HERE);
    await using stream = clientOf(listener);
    for (const word of ["one", "two"]) {
      stream.active = true;
      const calls = Promise.all([stream.putLine(word), stream.line()]);
      using peer = await listener.accept();
      await say(peer, await hear(peer));
      assertEquals([(await calls)[1], stream.active], [word, true]);
      await stream.put("last");
      stream.active = false;
      assertEquals(await hear(peer), "last");
    }
  });

  it("takes a whole request while it connects, after a change of peer", async () => {
    using first = Deno.listen(HERE);
    using second = Deno.listen(HERE);
    await using stream = await clientOf(first).open();
    await stream.put("old");
    stream.port = second.addr.port;
    stream.active = true;
    const calls = Promise.all([stream.put("new"), stream.closeWrite(), stream.atEof()]);
    for (const [listener, text] of [[first, "old"], [second, "new"]] as const) {
      using peer = await listener.accept();
      assertEquals(await hear(peer), text);
    }
    assertEquals((await calls)[2], true);
  });

  it("hands a failure to connect to reads and writes, waiting and later", async () => {
    using stalled = Deno.listen(HERE);
    const gone = Deno.listen(HERE);
    gone.close();
    const cases = [["ECONNREFUSED", gone, -1], ["ETIMEDOUT", stalled, 20]] as const;
    for (const [code, listener, timeout] of cases) {
      await using stream = clientOf(listener, { tls: true, timeout });
      stream.active = true;
      for (let round = 0; round < 2; round++) {
        const calls = [stream.line(), stream.putLine("a"), stream.flush(), stream.closeWrite()];
        await Promise.all(calls.map((call) => rejectsCode(code, call)));
        await delay(5);
      }
      assertEquals([stream.active, stream.error?.code], [false, code]);
      await rejectsCode(code, stream.open());
      await rejectsCode("EBADF", stream.putLine("a"));
    }
  });
});

describe("a bad peer", LOOPBACK, () => {
  it("that resets is an error, not an end", { ignore: !seesResets }, async () => {
    const block = async () => {
      await using stream = await resetStream();
      await stream.line();
    };
    await rejectsCode("ECONNRESET", block());
  });

  it("that has reset fails the disposal of a stream with output", async () => {
    const stream = await resetStream();
    await stream.atEof().catch(() => {});
    await stream.put("lost");
    // Linux reports a reset once, and other systems may do so again.
    const { code } = await assertRejects(() => stream[Symbol.asyncDispose](), p.StreamError);
    assertMatch(code, isLinux ? /^EPIPE$/ : /^(?:EPIPE|ECONNRESET|ECONNABORTED)$/);
  });

  it("that never reads stops the writer near its buffer, and times it out", async () => {
    await using ends = await withRawPeer({ timeout: 100 });
    await rejectsCode("ETIMEDOUT", flood(ends.stream));
    assertLess(ends.stream.out.tell(), 64e6);
    await ends.stream[Symbol.asyncDispose]();
  });

  it("that sends an endless line is ERANGE at 16 MiB", async () => {
    await using ends = await withRawPeer();
    const sending = (async () => {
      for (const chunk = new Uint8Array(1 << 20).fill(120);;) await ends.peer.write(chunk);
    })().catch(() => {});
    await rejectsCode("ERANGE", ends.stream.line(), "16777216");
    await Promise.all([ends.stream.close(), sending]);
  });
});

describe("IpStreamServer", LOOPBACK, () => {
  it("gives 500 concurrent connections each their own answers", async () => {
    using server = await listening();
    const serving = (async () => {
      const echoes = [];
      for await (const stream of server) echoes.push(echo(stream));
      await Promise.all(echoes);
    })();
    // They connect in batches, since some systems queue no more than 128 connections.
    const clients: IpStream[] = [];
    while (clients.length < 500) {
      const open = async () => {
        const client = await new IpStream("127.0.0.1", server.address().port).open();
        await client.putLine("accepted?");
        await client.line();
        return client;
      };
      clients.push(...await Promise.all(Array.from({ length: 50 }, open)));
    }
    await Promise.all(clients.map(async (stream, id) => {
      await using client = stream;
      for (const n of [0, 1, 2]) {
        await client.putf("%d %d\n", id, n);
        assertEquals(await client.line(), `${id} ${n}`);
      }
    }));
    server.close();
    await serving;
  });

  it("loses no connection to a serve or poll that timed out", async () => {
    using server = await listening();
    server.bind("localhost", 0);
    await server.ready;
    assertEquals([await server.serve(-1, 0), await server.poll(), await server.serve(1, 5)], [
      null,
      false,
      null,
    ]);
    using peer = await Deno.connect({ hostname: "127.0.0.1", port: server.address(1).port });
    assertEquals([await server.poll(1, 5000), await server.serve(0, 0)], [true, null]);
    await using stream = (await server.serve(-1, 0))!;
    assertEquals([stream.active, stream.port], [true, peer.localAddr.port]);
  });

  it("goes on after a failed accept that concerns one peer, and ends on any other", async () => {
    const { listen } = Deno;
    const codes = ["EINVAL", "EPROTO", "EHOSTUNREACH", "ECONNABORTED", undefined, "EBADF"];
    const failing = (options: Deno.TcpListenOptions) => {
      const listener = listen(options);
      const accept = listener.accept.bind(listener);
      listener.accept = () => {
        const code = codes.shift();
        return code ? Promise.reject(Object.assign(new Error("injected"), { code })) : accept();
      };
      return listener;
    };
    Deno.listen = failing as typeof listen;
    using server = await Promise.try(listening).finally(() => Deno.listen = listen);
    using peer = await Deno.connect({ ...HERE, port: server.address().port });
    const loop = async () => {
      for await (await using stream of server) await stream.put("served");
    };
    await rejectsCode("EBADF", loop(), "injected");
    assertEquals(await hear(peer), "served");
  });

  it("closes a connection that it accepted and never served", async () => {
    using server = await listening();
    using peer = await Deno.connect({ hostname: "127.0.0.1", port: server.address().port });
    await server.poll(-1, 5000);
    server.close();
    assertEquals(await peer.read(new Uint8Array(1)), null);
    await rejectsCode("EBADF", server.serve());
  });

  it("ends its waits on close or on its signal", async () => {
    const controller = new AbortController();
    using aborted = await listening({ signal: controller.signal });
    using closed = await listening();
    const waits = [aborted, closed].flatMap((
      server,
    ) => [rejectsCode("ECANCELED", server.serve()), Array.fromAsync(server)]);
    controller.abort();
    closed.close();
    await Promise.all(waits);
  });

  it("says what is missing or wrong", async () => {
    using server = new IpStreamServer();
    await rejectsCode("EINVAL", server.serve(), "bind()");
    server.bindAll(0);
    await server.ready;
    await failsToBind("EADDRINUSE", () => (server.bindAll(server.address().port), server));
    throwsCode("EINVAL", () => new IpStreamServer({ limit: -1 }), "limit");
  });
});

describe("TCP across processes", LOOPBACK_PROCESSES, () => {
  it("lets the process exit after a timed-out serve and read, with permission for one port", async () => {
    using server = await listening();
    const { port } = server.address();
    const { out, code } = await run(script(
      `const server = new p.IpStreamServer();
      server.bind("127.0.0.1", 0);
      await server.ready;
      const client = await new p.IpStream("localhost", ${port}).open();
      console.log(await server.serve(-1, 1), await client.waitFor(1), String(client.ip));`,
      `--allow-net=localhost:${port},127.0.0.1:0`,
    ));
    assertEquals([out, code], ["null false 127.0.0.1\n", 0]);
  });

  it(
    "has the system probe an idle connection if keepAlive is set",
    { ignore: !isLinux },
    async () => {
      for (const [near, far] of [[true, false], [false, true]]) {
        using server = new IpStreamServer({ keepAlive: far });
        server.bind("127.0.0.1", 0);
        await server.ready;
        await using client = await new IpStream("127.0.0.1", server.address().port, {
          keepAlive: near,
        }).open();
        await using peer = (await server.serve())!;
        const { out } = await run(["cat", "/proc/net/tcp"]);
        // The sixth column starts with the kind of timer that is running, and 2 is the probe's.
        const isProbing = ({ myPort, port }: IpStream) =>
          new RegExp(p.sprintf(":%04X \\w+:%04X 01 \\S+ 02:", myPort, port)).test(out);
        assertEquals([isProbing(client), isProbing(peer)], [near, far]);
      }
    },
  );

  it("goes on serving after it ran out of handles", { ignore: !isLinux }, async () => {
    const program = script(
      `const server = new p.IpStreamServer();
      server.bind("127.0.0.1", 0);
      await server.ready;
      console.log(server.address().port);
      for await (const peer of server) peer.line().then((line) => peer.put(line)).finally(() => peer.close());`,
      "--allow-net=127.0.0.1",
    );
    await using server = await startServer([
      "bash",
      "-c",
      'ulimit -n 64; exec "$@"',
      "-",
      ...program,
    ]);
    const clients = await Promise.all(
      Array.from({ length: 100 }, () => new IpStream("127.0.0.1", server.port).open()),
    );
    await delay(100);
    await Promise.all(clients.map(async (stream) => {
      await using client = stream;
      await client.putLine("served");
      assertEquals(await client.line(), "served");
    }));
  });

  it("survives having no descriptor left in its first second", { ignore: !isLinux }, async () => {
    const program = script(
      `const held = [];
      try {
        while (held.push(new p.IpStreamServer()) < 100) {
          held.at(-1).bind("127.0.0.1", 0);
          await held.at(-1).ready;
        }
      } catch (error) {
        setTimeout(() => console.log(error.code), 1000);
      }`,
      "--allow-net=127.0.0.1",
    );
    const { code, out } = await run(["bash", "-c", 'ulimit -n 64; exec "$@"', "-", ...program]);
    assertEquals([code, out], [0, "EMFILE\n"]);
  });

  it("wraps a TLS connection", {
    ignore: !works(() => new Deno.Command("openssl", { args: ["version"] }).outputSync().success),
  }, async () => {
    using dir = tempDir();
    const subject =
      "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    const config = dir.file("config", "[req]\ndistinguished_name=names\n[names]\n");
    await run([
      "openssl",
      ...`req -x509 -newkey rsa:2048 -nodes -keyout key -out cert ${subject}`.split(" "),
      "-config",
      config,
    ], { cwd: dir.path });
    const [key, cert] = ["key", "cert"].map((name) => Deno.readTextFileSync(dir.file(name)));
    using listener = Deno.listenTls({ hostname: "127.0.0.1", port: 0, key, cert });
    const [near, far] = await Promise.all([
      Deno.connectTls({ ...listener.addr, caCerts: [cert] }),
      listener.accept(),
    ]);
    await using input = await new p.AsyncInStream(far).open();
    await using out = await new p.AsyncOutStream(near, { flushEol: true }).open();
    assertEquals((await Promise.all([input.line(), out.putLine("secret")]))[0], "secret");
  });
});
