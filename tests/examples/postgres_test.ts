import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import type { Login } from "../../examples/postgres/log_in.ts";
import { message, PostgresError, put } from "../../examples/postgres/messages.ts";
import { Postgres } from "../../examples/postgres/postgres.ts";
import { InMemory, type IpStream, IpStreamServer } from "../../mod.ts";
import { CA, identity } from "../inet/certificates.ts";
import {
  deno,
  fromUtf8,
  isLong,
  isWindows,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  PURE,
  raw,
  rejectsCode,
  ROOT,
  run,
  tempDir,
  throwsCode,
  works,
} from "../support.ts";
import { findProgram, ordinaryUser, startDaemon } from "./daemons.ts";

const DEBIAN = "/usr/lib/postgresql";
const versions = works(() => Deno.statSync(DEBIAN)) ? [...Deno.readDirSync(DEBIAN)] : [];
const INITDB = isWindows
  ? undefined
  : findProgram(...versions.map(({ name }) => `${DEBIAN}/${name}/bin/initdb`), "initdb");
const PSQL = INITDB && findProgram(INITDB.replace(/initdb$/, "psql"));

const ACCESS = `
  host    all admin  127.0.0.1/32 trust
  host    all plain  127.0.0.1/32 password
  host    all old    127.0.0.1/32 gss
  hostssl all secure 127.0.0.1/32 scram-sha-256
  host    all scram  127.0.0.1/32 scram-sha-256
`;

/** Starts a real PostgreSQL on a cluster of its own. */
async function startPostgres() {
  await using stack = new AsyncDisposableStack();
  const dir = stack.use(tempDir());
  const user = ordinaryUser();
  const { cert, key } = identity("127.0.0.1");
  const files = { ssl_cert_file: cert, ssl_key_file: key, hba_file: ACCESS };
  const paths = Object.entries(files).map(([name, text]) => dir.file(name, text));
  for (const path of [dir.path, ...paths]) {
    Deno.chmodSync(path, 0o700);
    if (user.uid !== undefined) Deno.chownSync(path, user.uid, user.gid!);
  }
  const as = { ...user, cwd: dir.path };
  const args = "-D data -U admin -A trust -E UTF8 --no-locale --no-sync".split(" ");
  const made = await new Deno.Command(INITDB!, { args, ...as }).output();
  assertEquals(made.code, 0, fromUtf8(made.stderr));

  const settings = [
    ..."listen_addresses=127.0.0.1 unix_socket_directories= fsync=off ssl=on".split(" "),
    ...Object.keys(files).map((name) => `${name}=${dir.file(name)}`),
  ].map((setting) => `--${setting}`);
  const { port } = stack.use(
    await startDaemon(
      INITDB!.replace(/initdb$/, "postgres"),
      "ready to accept connections",
      (port) => ({ args: ["-D", "data", `--port=${port}`, ...settings], ...as }),
    ),
  );
  const owned = stack.move();
  return {
    port,
    dir,
    connect: (login: Login = { user: "admin" }, timeout?: number) =>
      Postgres.connect("127.0.0.1", port, { database: "postgres", ...login }, timeout),
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}

async function refused(code: string, promise: Promise<unknown>) {
  const error = await assertRejects(() => promise, PostgresError);
  assertEquals(error.code, code, error.message);
}

const rowsOf = async (...[database, ...query]: [Postgres, ...Parameters<Postgres["query"]>]) =>
  (await database.query(...query)).flatMap(({ rows }) => rows);

describe("the PostgreSQL parser", PURE, () => {
  const parse = (text: string) => new InMemory(raw(text), { binary: true }).open().parse(message);
  const ROW = "D\0\0\0\x14\0\x03\0\0\0\x02\xc3\xa9\xff\xff\xff\xff\0\0\0\0";

  it("reads a row, and no prefix of one", () => {
    assertEquals(parse(ROW), { kind: "row", values: ["é", null, ""] });
    for (let size = 0; size < ROW.length; size++) {
      throwsCode("ENODATA", () => parse(ROW.slice(0, size)));
    }
  });

  it("passes over an unknown message, and what a known one has gained", () => {
    using input = new InMemory(raw("?\0\0\0\x06\xff\xfeC\0\0\0\x0aOK\0newZ\0\0\0\x05I")).open();
    const expected = [{ kind: "other" }, { kind: "done", tag: "OK" }, { kind: "ready" }];
    assertEquals<unknown>([...input.parseAll(message)], expected);
  });

  it("reads an error that is not UTF-8", () => {
    const parsed = parse("E\0\0\0\x12C28000\0Mr\xf4le\0\0");
    assert(parsed.kind === "error" && parsed.error instanceof PostgresError);
    assertEquals([parsed.error.message, parsed.error.code], ["r\ufffdle", "28000"]);
  });

  it("refuses lengths that do not fit", () => {
    throwsCode("EBADMSG", () => parse(`D\0\0\0\x0b\0\x01\0\0\0\x02a${ROW}`));
    throwsCode("ERANGE", () => parse("D\x7f\0\0\0"));
    assertThrows(() => parse("D\0\0\0\x03"), Error, "not -1");
  });
});

describe("the PostgreSQL client, before an impostor,", LOOPBACK, () => {
  /** Logs in to a server that answers each message with the next of `answers`. */
  async function logIn(login: Login, ...answers: ((heard: string) => string | [number, string])[]) {
    using server = new IpStreamServer({ encoding: "latin1", timeout: 20_000 });
    server.bind("127.0.0.1", 0);
    async function serve(accepted: IpStream | null | undefined) {
      await using peer = accepted!;
      for (const [i, answer] of answers.entries()) {
        if (i > 0) await peer.skip(1);
        const next = answer(await peer.readText(await peer.readNumber("i32be") - 4));
        if (typeof next === "string") await peer.put(next);
        else await peer.putMessage((out) => put(out, "R", `\0\0\0${fromCode(next[0])}${next[1]}`));
      }
      await peer.readAll();
    }
    const served = server.serve().then(serve);
    await Postgres.connect("127.0.0.1", server.address().port, login).finally(() => served);
  }
  const fromCode = String.fromCharCode;
  const login = { user: "a", password: "b" };
  const sasl = (): [number, string] => [10, "SCRAM-SHA-256\0\0"];
  const challenge = (
    heard: string,
  ): [number, string] => [11, `r=${heard.split("r=")[1]}x,s=AA,i=1`];

  it("does not go on without the TLS that it asked for", async () => {
    await assertRejects(() => logIn({ ...login, tls: {} }, () => "N"), Error, "not offer TLS");
  });

  it("wants proof that the server knows the password", async () => {
    const cases: [string, Parameters<typeof logIn>[1][]][] = [
      ["A bad challenge", [() => [11, "r=other,s=AA,i=1"]]],
      ["does not know the password", [challenge, () => [12, "v=AAAA"]]],
      ["step 0, not 12", [challenge, () => [0, ""]]],
    ];
    for (const [reason, rest] of cases) {
      await assertRejects(() => logIn(login, sasl, ...rest), Error, reason);
    }
  });
});

describe("the PostgreSQL client", {
  ...LOOPBACK_PROCESSES,
  ignore: !isLong || INITDB === undefined,
}, () => {
  it("runs simple, parameterised and overlapping queries, and goes on after errors", async () => {
    await using server = await startPostgres();
    await using database = await server.connect();
    assertEquals(await database.query("create table t (a text); select 1 as é, null as b"), [
      { columns: [], rows: [], tag: "CREATE TABLE" },
      { columns: ["é", "b"], rows: [["1", null]], tag: "SELECT 1" },
    ]);
    const values = ["", null, "\ufeffÅland 😀", "'); drop table t; -- %s", "é".repeat(1_500_000)];
    for (const value of values) await database.query("insert into t values ($1)", [value]);
    assertEquals((await rowsOf(database, "select a from t")).flat(), values);
    assertEquals(await database.query(""), []);
    assertEquals(await database.query("", []), []);

    // A notice, a notification and a changed setting are passed over.
    const noisy = "drop table if exists none; listen c; notify c; set timezone = 'CET'; select 2";
    assertEquals(await rowsOf(database, noisy), [["2"]]);

    await refused("42601", database.query("selec"));
    await refused("22012", database.query("select 1 / (3 - n) from generate_series(1, 5) n"));
    await refused("22P02", database.query("select $1::int", ["x"]));
    await refused("08P01", database.query("select $1::int", []));
    await assertRejects(() => database.query("select 1\0; select 2"), Error, "has a NUL");
    await rejectsCode("EINVAL", database.query("select 1", Array(65_536).fill("")));

    const numbers = Array.from({ length: 1000 }, (_, i) => `${i}`);
    const answers = await Promise.all(numbers.map((n) => rowsOf(database, "select $1::int", [n])));
    assertEquals(answers.flat(2), numbers);
    const many = await rowsOf(database, "select generate_series(1, 100000)");
    assertEquals([many.length, many.at(-1)], [100_000, ["100000"]]);
  });

  it("closes a connection that cannot go on, and tells why", async () => {
    await using server = await startPostgres();
    await using ended = await server.connect();
    await refused("57P01", ended.query("select pg_terminate_backend(pg_backend_pid())"));
    await using copying = await server.connect();
    await assertRejects(() => copying.query("copy (select 1) to stdout"), Error, "COPY");
    await using slow = await server.connect({ user: "admin" }, 2000);
    await rejectsCode("ETIMEDOUT", slow.query("select pg_sleep(60)"));
    for (const database of [ended, copying, slow]) {
      await rejectsCode("EBADF", database.query("select 1"));
    }
  });

  it("prepares a password as the server does, and reads a row above the default limit", async () => {
    await using server = await startPostgres();
    await using admin = await server.connect();
    await admin.query("create user scram");
    for (
      const password of [
        "a\u00adb\u00a0c\u200bd\u1680", // These are dropped, or become spaces.
        "\u00ad", // Nothing would be left.
        "ﬁ\x07", // These three are forbidden.
        "ﬁ\ue000",
        "ﬁ\u0340",
        "ﬁ😀", // These two came after Unicode 3.2.
        "\u1d2c",
        "א\u00a0ב", // Only the first of these keeps the rules of direction.
        "א\u00a01",
        "אﬁב",
      ]
    ) {
      await admin.query(`alter user scram password '${password}'`);
      await using database = await server.connect({ user: "scram", password });
      assertEquals(await rowsOf(database, "select current_user"), [["scram"]]);
    }

    const command = deno(
      "run",
      "--allow-net=127.0.0.1",
      "--allow-env",
      `${ROOT}examples/postgres/main.ts`,
    );
    const args = ["127.0.0.1", `${server.port}`, "admin", "select repeat('x', 21000000) as x"];
    const main = (...flags: string[]) =>
      run([...command, ...flags, ...args], { env: { PGDATABASE: "postgres" } });
    const [small, large] = [await main(), await main("--limit", "22000000")];
    assertStringIncludes(small.err, "give --limit BYTES");
    assertEquals([small.code, large.code, large.err], [1, 0, ""]);
    assertEquals(large.out.replace("x".repeat(21e6), "..."), '["x"]\n["..."]\nSELECT 1\n');
    assertStringIncludes((await main("--limit=1e3")).err, "a number of bytes");
  });

  it("logs in by password and SCRAM, upgrades to TLS, and prints rows", async () => {
    await using server = await startPostgres();
    await using admin = await server.connect();
    const password = "pä,ss=ﬁ";
    for (const user of ["plain", "old", "secure", "scram"]) {
      await admin.query(`create user "${user}" password '${password}'`);
    }
    const tls = { caCerts: [CA] };
    const WHO = "select current_user, ssl from pg_stat_ssl where pid = pg_backend_pid()";
    for (const login of [{ user: "scram" }, { user: "secure", tls }, { user: "plain", tls }]) {
      await using database = await server.connect({ ...login, password });
      assertEquals(await rowsOf(database, WHO), [[login.user, login.tls ? "t" : "f"]]);
      await refused("28P01", server.connect({ ...login, password: "wrong" }));
      await assertRejects(() => server.connect(login), Error, "wants a password");
    }
    await assertRejects(() => server.connect({ user: "plain", password }), Error, "without TLS");
    await assertRejects(() => server.connect({ user: "old", password }), Error, "step 7");
    await assertRejects(() => server.connect({ user: "a\0options\0-c" }), Error, "has a NUL");
    await refused("28000", server.connect({ user: "secure", password }));
    await refused("3D000", server.connect({ user: "admin", database: "none" }));
    await rejectsCode("EPROTO", server.connect({ user: "admin", tls: {} }));

    const TLS_EXTRA_CA = server.dir.file("ca.pem", CA);
    const env = { PGPASSWORD: password, PGDATABASE: "postgres", TLS_EXTRA_CA };
    const flags = ["--allow-net=127.0.0.1", "--allow-env", "--allow-read"];
    const command = deno("run", ...flags, `${ROOT}examples/postgres/main.ts`);
    const main = (...args: string[]) =>
      run([...command, "127.0.0.1", `${server.port}`, "secure", ...args], { env });
    assertEquals(await main("select $1::int + 1 as next", "41"), {
      code: 0,
      out: '["next"]\n["42"]\nSELECT 1\n',
      err: "",
    });
    const { code, err } = await main("selec");
    assertEquals(code, 1);
    assertStringIncludes(err, "postgres: syntax error");
  });

  it("accepts no server that psql refuses for a setting", { ignore: !PSQL }, async () => {
    await using server = await startPostgres();
    const [port, ca] = [`${server.port}`, server.dir.file("ca.pem", CA)];
    const sql = "select ssl from pg_stat_ssl where pid = pg_backend_pid()";
    const flags = ["--allow-net=127.0.0.1", "--allow-env", "--allow-read"];
    const command = deno("run", ...flags, `${ROOT}examples/postgres/main.ts`);
    const runWith = (args: string[]) => (env: Record<string, string>) =>
      run(args, { env: { PGDATABASE: "postgres", HOME: server.dir.path, ...env } });
    const main = runWith([...command, "127.0.0.1", port, "admin", sql]);
    const psql = runWith([PSQL!, "-XAt", "-h", "127.0.0.1", "-p", port, "-U", "admin", "-c", sql]);
    assertEquals((await psql({ PGSSLMODE: "verify-full", PGSSLROOTCERT: ca })).out, "t\n");

    // DENO_CERT makes the server's issuer one of the runtime's default ones.
    const other = server.dir.file("other.pem", identity("other").cert);
    const cases: Record<string, string>[] = [
      { PGSSLROOTCERT: other, PGSSLMODE: "verify-full", DENO_CERT: ca },
      { PGSSLMODE: "verify-full" },
      { PGCHANNELBINDING: "require" },
      { PGTARGETSESSIONATTRS: "standby" },
    ];
    for (const env of cases) {
      assertEquals((await psql(env)).code, 2);
      const { code, out, err } = await main(env);
      assertEquals([code, out], [1, ""]);
      assertStringIncludes(err, `postgres: ${Object.keys(env)[0]} is not handled`);
    }
    for (const PGSSLROOTCERT of [ca, "system"]) {
      const { err } = await main({ PGSSLROOTCERT, TLS_EXTRA_CA: ca });
      assertStringIncludes(err, "PGSSLROOTCERT is not handled");
    }

    assertStringIncludes((await main({ PGSSLMODE: "disable", PGSSLROOTCERT: "" })).out, '["f"]');
    assertStringIncludes((await main({ TLS_EXTRA_CA: "none", DENO_CERT: ca })).out, '["t"]');
    assertStringIncludes((await main({ TLS_EXTRA_CA: "none" })).err, "UnknownIssuer");
  });
});
