import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { reply } from "../../examples/redis/reply.ts";
import { send } from "../../examples/redis/send.ts";
import { AsyncInStream, InFile, InMemory, IpStream } from "../../mod.ts";
import {
  deno,
  fromUtf8,
  hasProgram,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  PROCESSES,
  PURE,
  raw,
  rejectsCode,
  ROOT,
  run,
  start,
  tempDir,
  throwsCode,
  utf8,
  works,
} from "../support.ts";
import { freePort } from "./daemons.ts";

/** Starts a real Redis that logs each write to an append-only file. */
async function startRedis(...more: string[]) {
  const dir = tempDir();
  const port = freePort();
  const flags = `--bind 127.0.0.1 --port ${port} --appendonly yes --appendfsync always`.split(" ");
  const child = start(["redis-server", ...flags, ...more, "--save", "", "--dir", dir.path]);
  const log = await new AsyncInStream(child.stdout).open();
  assert(await log.skipUntil("Ready to accept connections"), "Redis did not start");
  return {
    port,
    dir,
    connect: (timeout = 10_000) => new IpStream("127.0.0.1", port, { timeout }).open(),
    /** Before version 7, Redis kept one file and no folder. */
    appendOnlyFile: [...Deno.readDirSync(dir.path)].some(({ isDirectory }) => isDirectory)
      ? dir.file("appendonlydir/appendonly.aof.1.incr.aof")
      : dir.file("appendonly.aof"),
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await Promise.all([child.status, log.close(), child.stderr.cancel(), child.stdin.close()]);
      dir[Symbol.dispose]();
    },
  };
}

/** Redis has written timestamps since version 7. */
const hasTimestamps = () =>
  works(() => {
    const { stdout } = new Deno.Command("redis-server", { args: ["--version"] }).outputSync();
    return Number(/v=(\d+)/.exec(fromUtf8(stdout))?.[1]) >= 7;
  });

const main = (...args: string[]) =>
  run(
    deno("run", "--allow-read", "--allow-net=127.0.0.1", `${ROOT}examples/redis/main.ts`, ...args),
  );

describe("the Redis parser", PURE, () => {
  const MESSAGE = raw("*6\r\n+OK\r\n:-9007199254740993\r\n$3\r\n\xff\r\n\r\n$-1\r\n*-1\r\n*0\r\n");

  it("reads every kind of reply, and no prefix of one", () => {
    const expected = ["OK", -9007199254740993n, raw("\xff\r\n"), null, null, []];
    assertEquals(new InMemory(MESSAGE).open().parse(reply), expected);
    for (let size = 0; size < MESSAGE.length; size++) {
      throwsCode("ENODATA", () => new InMemory(MESSAGE.slice(0, size)).open().parse(reply));
    }
  });

  it("names what is wrong with a bad reply", () => {
    const cases = [
      ["HTTP/1.1 400", 'cannot start with "H"'],
      ["%1\r\n", "RESP3"],
      ["$\r\n", 'Not an integer: ""'],
      [":1e3\r\n", 'Not an integer: "1e3"'],
      ["*-2\r\n", "cannot have -2 items"],
      ["$-2\r\n", "not -2"],
      ["$1099511627776\r\n", "above the limit"],
      ["$1\r\nab\r\n", 'Expected "\\r\\n" at offset 5'],
    ];
    for (const [text, reason] of cases) {
      assertThrows(() => new InMemory(text).open().parse(reply), Error, reason);
    }
  });
});

describe("the reader of Redis's files", PROCESSES, () => {
  const PING = "*1\r\n$4\r\nPING\r\n";

  it("passes over notes", async () => {
    using dir = tempDir();
    const path = dir.file("aof", `#TS:1700000000\r\n${PING}#TS:1700000001\r\n#\r\n${PING}#x\r\n`);
    assertEquals(await main(path), { code: 0, out: '["PING"]\n["PING"]\n', err: "" });
  });

  it("names a file of another kind, and fails on one that is cut off", async () => {
    using dir = tempDir();
    for (
      const [path, reason] of [
        [dir.file("base.rdb", raw("REDIS0010\xfa\x09redis-ver")), "RDB snapshot"],
        [dir.file("manifest", "file appendonly.aof.1.base.rdb seq 1 type b\n"), "the manifest"],
        [dir.path, "is a folder"],
        [dir.file("note", `${PING}#TS:17`), "offset 15"],
      ]
    ) {
      const { code, err } = await main(path);
      assertStringIncludes(err, reason);
      assertEquals(code, 1);
    }
  });
});

describe("the Redis client, before a stalled peer,", LOOPBACK, () => {
  for (const [what, size] of [["its answers", 1], ["its writes too", 4000]] as const) {
    it(`fails each of 8,000 commands when ${what} time out`, async () => {
      using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
      await using redis = await new IpStream("127.0.0.1", listener.addr.port).open();
      using _stalled = await listener.accept();
      redis.timeout = 100;
      const command = ["SET", "key", new Uint8Array(size)];
      const codes = await Promise.all(
        Array.from({ length: 8000 }, () => send(redis, command).catch((error) => error.code)),
      );
      // A timeout closes the connection, which cancels the commands that are left.
      assertEquals(new Set(codes.filter((code) => code !== "ECANCELED")), new Set(["ETIMEDOUT"]));
      assertEquals(redis.active, false);
    });
  }
});

describe("the Redis client", { ...LOOPBACK_PROCESSES, ignore: !hasProgram("redis-server") }, () => {
  it("stores binary values, and reads them back from the socket and the file", async () => {
    await using server = await startRedis();
    await using redis = await server.connect();
    const large = Uint8Array.from({ length: 3_000_000 }, (_, i) => i * 7 % 256);
    const values = [raw(""), raw("\r\n$-1\r\n\0\xff\xfe"), large];
    for (const value of values) {
      assertEquals(await send(redis, ["SET", "clé", value]), "OK");
      assertEquals(await send(redis, ["GET", "clé"]), value);
    }
    using file = new InFile(server.appendOnlyFile).open();
    assertEquals([...file.parseAll(reply)], [
      [utf8("SELECT"), utf8("0")],
      ...values.map((value) => [utf8("SET"), utf8("clé"), value]),
    ]);
  });

  it("gives each of 20,000 pipelined commands its own reply", async () => {
    await using server = await startRedis();
    await using redis = await server.connect(60_000);
    const texts = Array.from({ length: 20_000 }, (_, i) => `${i}`.repeat(i % 40));
    const replies = await Promise.all(texts.map((text) => send(redis, ["ECHO", text])));
    assertEquals(replies, texts.map(utf8));
  });

  it("reads an error that is not UTF-8, and goes on", async () => {
    await using server = await startRedis();
    await using redis = await server.connect();
    const error = await send(redis, [raw("caf\xe9")]);
    assert(error instanceof Error);
    assertStringIncludes(error.message, "caf\ufffd");
    assertEquals(await send(redis, ["PING"]), "PONG");
  });

  it("prints a value of over 16 MiB, and refuses a command after SUBSCRIBE", async () => {
    await using server = await startRedis();
    await using redis = await server.connect();
    await send(redis, ["CONFIG", "SET", "appendonly", "no"]);
    await send(redis, ["SET", "key", "x".repeat(17e6)]);
    const large = await main(String(server.port), "GET key");
    assertEquals([large.code, large.out.length], [0, 17e6 + 3]);
    const { code, err } = await main(String(server.port), "subscribe a b", "PING");
    assertStringIncludes(err, 'No command can follow "subscribe a b"');
    assertEquals(code, 1);
  });

  it("reads a file with timestamps, and names its base", { ignore: !hasTimestamps() }, async () => {
    await using server = await startRedis("--aof-timestamp-enabled", "yes");
    await main(String(server.port), "SET a b");
    assertStringIncludes(Deno.readTextFileSync(server.appendOnlyFile), "#TS:");
    assertEquals((await main(server.appendOnlyFile)).out, '["SELECT" "0"]\n["SET" "a" "b"]\n');
    const base = await main(server.dir.file("appendonlydir/appendonly.aof.1.base.rdb"));
    assertStringIncludes(base.err, "RDB snapshot");
  });

  it("never takes a late reply for that of the next command", async () => {
    await using server = await startRedis();
    await using redis = await server.connect();
    redis.timeout = 20;
    await rejectsCode("ETIMEDOUT", send(redis, ["BLPOP", "empty", "0"]));
    await rejectsCode("EBADF", send(redis, ["PING"]));
  });

  it("prints replies, and then the commands in the append-only file", async () => {
    await using server = await startRedis();
    const commands = ["RPUSH list a é", "LRANGE list 0 -1", "GET none", "INCR list"];
    const { code, out } = await main(String(server.port), ...commands);
    assertEquals(code, 0);
    assertStringIncludes(out, '2\n["a" "\\xc3\\xa9"]\nnull\n(error) WRONGTYPE ');
    assertEquals(await main(server.appendOnlyFile), {
      code: 0,
      out: '["SELECT" "0"]\n["RPUSH" "list" "a" "\\xc3\\xa9"]\n',
      err: "",
    });
  });
});
