// Races and reopenings at the end of a connection. The models in tests/streams try them at random.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { type Conn, ConnStream, NamedPipe, NamedPipeServer } from "../../mod.ts";
import { isLinux, LOOPBACK, rejectsCode, throwsCode, utf8 } from "../support.ts";
import { client, connected, dial, hear, HERE, say, TRUST } from "./peers.ts";

describe("a reset that a write meets", LOOPBACK, () => {
  it("fails the read, although the end of the input is told first", async () => {
    using listener = Deno.listen(HERE);
    const [conn, peer] = await Promise.all([dial(listener), listener.accept()]);
    // The system reports a reset once. Here the write has taken it, and says so a turn late.
    const { read } = conn, reset = Promise.withResolvers<number>();
    conn.write = () => reset.promise;
    conn.read = async (p) => {
      const count = await read.call(conn, p);
      if (count === null) setImmediate(() => reset.reject(new Deno.errors.ConnectionReset()));
      return count;
    };
    await using stream = await new ConnStream(conn as Conn).open();
    const writing = rejectsCode("ECONNRESET", stream.put("request").then(() => stream.flush()));
    await say(peer, "pay 25");
    peer.close();
    await Promise.all([rejectsCode("ECONNRESET", stream.line()), writing]);
  });
});

describe("a socket that is cancelled while TLS starts", LOOPBACK, () => {
  it("closes the connection that TLS has taken over", async () => {
    const { startTls } = Deno;
    await using ends = await connected(false);
    let secure!: Promise<Deno.TlsConn>;
    Deno.startTls = (...args) => (secure = startTls(...args), ends.stream.cancel(), secure);
    await rejectsCode("ECANCELED", ends.stream.startTls(TRUST)).finally(() =>
      Deno.startTls = startTls
    );
    const conn = await secure;
    assertEquals(await conn.handshake().catch((error) => error.name), "BadResource");
  });
});

describe("a socket that is given another peer", LOOPBACK, () => {
  it("sends each peer what was put for it, as it was at the call, with no wait between", async () => {
    using stack = new DisposableStack();
    const listeners = [1, 2, 3].map(() => stack.use(Deno.listen(HERE)));
    await using stream = await client(listeners[0]).open();
    const calls: Promise<unknown>[] = [];
    for (const [n, { addr }] of listeners.entries()) {
      if (n > 0) [stream.port, stream.active] = [addr.port, true];
      let text = `${n}`;
      const bytes = utf8(text);
      calls.push(stream.write(bytes), stream.putMessage((out) => out.put(text)));
      [text, bytes[0]] = ["?", 63];
    }
    calls.push(stream.closeWrite());
    for (const [n, listener] of listeners.entries()) {
      using peer = await listener.accept();
      assertEquals(await hear(peer), `${n}${n}`);
    }
    await Promise.all(calls);
  });
});

describe("a loop that closes its own socket", LOOPBACK, () => {
  it("ends quietly, also while the closing is under way", async () => {
    await using ends = await connected(false);
    await say(ends.peer, "quit\n");
    const lines = [];
    for await (const line of ends.stream.lines()) lines.push(line), ends.stream.close();
    assertEquals(lines, ["quit"]);
  });
});

describe("an abstract Unix socket", {
  permissions: { read: true, write: true, net: true },
  ignore: !isLinux,
}, () => {
  it("is served and reached by a name that starts with NUL, and is free after closing", async () => {
    const name = `\0ptypes-${crypto.randomUUID()}`;
    for (const _ of [1, 2]) {
      using server = new NamedPipeServer(name);
      await server.ready;
      throwsCode("EADDRINUSE", () => new NamedPipeServer(name));
      await using near = await new NamedPipe(name).open();
      await using far = (await server.serve())!;
      await near.putLine("hello");
      assertEquals(await far.line(), "hello");
      await server.serve(0);
    }
    await rejectsCode("ECONNREFUSED", new NamedPipe(name).open());
  });
});
