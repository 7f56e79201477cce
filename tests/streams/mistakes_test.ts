// What a newcomer gets wrong is refused with a message that names the remedy, before any harm is done.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gunzipSync } from "node:zlib";
import * as p from "../../mod.ts";
import { OWN } from "../inet/peers.ts";
import {
  FILES,
  fromUtf8,
  hasProgram,
  isWindows,
  LOOPBACK,
  PROCESSES,
  PURE,
  rejectsCode,
  run,
  script,
  tempDir,
  throwsCode,
  utf8,
} from "../support.ts";
import { fedStream } from "./steps.ts";

/** Options as they come from a spread or from JavaScript, with no check of types. */
const loose = (options: object) => options as never;

describe("an option of an output file", FILES, () => {
  const MAKERS = [p.OutFile, p.OutGzip].map((Class) => (path: string, options: object) =>
    new Class(path, loose(options))
  );

  it("is refused before the file is touched, if ignoring it would do harm", () => {
    using dir = tempDir();
    const path = dir.file("a", "kept");
    const CASES: [object, string][] = [
      [{ flags: "a" }, "append: true"],
      [{ flag: "wx" }, "createNew: true"],
      [{ flags: "w", append: true }, "append: true"],
      [{ flags: 1089 }, "append: true"],
      [{ truncate: false }, "append: true"],
      [{ truncate: true, append: true }, "append: false"],
      [{ create: false }, "always created"],
      [{ exclusive: true }, "createNew"],
      ...["Append", "apend", "appendd", "apqend", "appned"].map((
        key,
      ): [object, string] => [{ [key]: true }, "write append"]),
      ...["create_new", "createnew", "creatNew", "createMew"].map((
        key,
      ): [object, string] => [{ [key]: true }, "write createNew"]),
      [{ MODE: 0o600 }, "write mode"],
    ];
    for (const make of MAKERS) {
      for (const [options, advice] of CASES) {
        throwsCode("EINVAL", () => make(path, options), advice);
      }
    }
    throwsCode("EINVAL", () => new p.LogFile(path, loose({ flags: "w" })));
    assertEquals(Deno.readTextFileSync(path), "kept");
  });

  it("is passed over if it asks for what happens anyway, or means nothing", () => {
    const CASES = [
      { flags: "w", truncate: true, create: true, exclusive: false, apend: false, write: true },
      { flag: "a", append: true, truncate: false, Append: true },
      { flags: "wx", exclusive: true, createNew: true, create_new: true },
      { flags: undefined, bufsize: -1, colour: "red", appendix: true },
    ];
    for (const make of MAKERS) {
      for (const options of CASES) assertEquals(make("a", options).active, false);
    }
    assert(new p.LogFile("a", loose({ flags: "a" })).append);
  });

  it("createNew is EEXIST for a file that exists, and creates one that does not", async () => {
    using dir = tempDir();
    const path = dir.file("a", "kept");
    for (const Class of [p.OutFile, p.LogFile, p.OutGzip]) {
      const open = async (path: string) => await new Class(path, { createNew: true }).open();
      await rejectsCode("EEXIST", open(path), "File exists");
      await (await open(dir.file(Class.name))).close();
    }
    assertEquals([Deno.readTextFileSync(path), [...Deno.readDirSync(dir.path)].length], [
      "kept",
      4,
    ]);
  });

  it("append adds a member to an archive, and mode holds for it", async () => {
    using dir = tempDir();
    const path = dir.file("a.gz");
    for (const text of ["one", "two"]) {
      await new p.OutGzip(path, { append: true, mode: 0o600 }).use((out) => out.put(text));
    }
    assertEquals(fromUtf8(gunzipSync(Deno.readFileSync(path))), "onetwo");
    if (!isWindows) assertEquals(Deno.statSync(path).mode! & 0o777, 0o600);
  });
});

describe("an option in another letter case or with _", LOOPBACK, () => {
  it("is EINVAL and names the right key, in each constructor and call", async () => {
    const web = new ReadableStream(), text = () => new p.InMemory("a").open();
    await using later = await fedStream();
    using udp = new p.IpMessageServer();
    using server = new p.IpStreamServer();
    server.bind("127.0.0.1", 0);
    const CASES: [string, string, unknown, (options: never) => unknown][] = [
      ["line_end", "lineEnd", "lf", (o) => new p.InMemory("", o)],
      ["Encoding", "encoding", "latin1", (o) => new p.InFile("a", o)],
      ["flushEOL", "flushEol", true, (o) => new p.OutMemory(o)],
      ["Limit", "limit", 5, (o) => new p.OutMemory(o)],
      ["autoclose", "autoClose", false, (o) => new p.AsyncInStream(web, o)],
      ["timeOut", "timeout", 100, (o) => new p.AsyncOutStream(new WritableStream(), o)],
      ["orplain", "orPlain", true, (o) => new p.InGzip(web, o)],
      ["Level", "level", 9, (o) => new p.OutGzip("a", o)],
      ["Binary", "binary", true, (o) => text().take(1, o)],
      ["or_end", "orEnd", true, (o) => text().takeUntil("x", o)],
      ["LIMIT", "limit", 1, (o) => text().parse((input) => input.get(), o)],
      ["timeOut", "timeout", 1, (o) => later.parse((input) => input.get(), o)],
      ["timeOut", "timeout", 1, (o) => later.frame(1, (input) => input.get(), o)],
      ["time_out", "timeout", 1, (o) => later.forEachLine(() => {}, o)],
      ["timeOut", "timeout", 100, (o) => new p.IpStream("localhost", 1, o)],
      ["TLS", "tls", true, (o) => new p.IpStream("localhost", 1, o)],
      ["cacerts", "caCerts", [], (tls) => new p.IpStream("localhost", 1, { tls })],
      ["keepalive", "keepAlive", true, (o) => new p.IpStreamServer(o)],
      ["timeOut", "timeout", 100, (o) => new p.IpStreamServer(o)],
      ["max_connections", "maxConnections", 1, (o) => server.serveEach(() => {}, o)],
      ["peer_only", "peerOnly", true, (o) => new p.IpMessage("localhost", 1, o)],
      ["timeOut", "timeout", 1, (o) => udp.receiveFrom(o)],
    ];
    for (const [key, meant, value, call] of CASES) {
      const made = (async () => await call(loose({ [key]: value })))();
      await rejectsCode("EINVAL", made, `no option ${key}; write ${meant}`);
    }
  });

  it("is passed over if its value holds anyway", () => {
    const web = new ReadableStream();
    assertEquals(new p.AsyncInStream(web, loose({ timeOut: -1, Binary: false })).timeout, -1);
    assertEquals(new p.AsyncInStream(web, loose({ timeOut: 5, timeout: 5 })).timeout, 5);
  });
});

describe("a key that asks for TLS in other words", PROCESSES, () => {
  it("is EINVAL, unless TLS is on or it is false", () => {
    const MAKERS = [
      (o: never) => new p.IpStream("localhost", 1, o),
      (o: never) => new p.IpStreamServer(o),
      (o: never) => new p.NamedPipe("a", o),
      (o: never) => p.ConnStream.pair(o),
      (o: never) => new p.IpMessage("localhost", 1, o),
      (o: never) => new p.IpMessageServer(o),
    ];
    for (const key of ["ssl", "secure"]) {
      for (const make of MAKERS) throwsCode("EINVAL", () => make(loose({ [key]: true })), key);
      for (const make of MAKERS.slice(0, 2)) {
        make(loose({ [key]: false }));
        make(loose({ [key]: true, tls: OWN }));
      }
    }
  });

  it("warns once for the process of certificates outside the option tls", async () => {
    const keys = `const keys = ${JSON.stringify(OWN)};`;
    const quiet = await run(script(`${keys} new p.IpStreamServer({ ...keys, tls: keys });`));
    assertEquals(quiet.err, "");
    const { code, err } = await run(script(
      `${keys} new p.IpStreamServer({ ...keys }); new p.IpStream("localhost", 1, { caCerts: [keys.cert] });`,
    ));
    assertStringIncludes(err, "plain text");
    assertEquals([code, err.trim().split("\n").length], [0, 1]);
  });
});

describe("a signal that is none", LOOPBACK, () => {
  it("is EINVAL before anything is queued, and null is no signal", async () => {
    await using input = await fedStream();
    using udp = new p.IpMessageServer();
    udp.bind("127.0.0.1", 0);
    const line = (cursor: p.Cursor) => cursor.line();
    const CALLS = [
      (o: never) => input.parse(line, o),
      (o: never) => input.frame(1, line, o),
      (o: never) => input.parseAll(line, o).next(),
      (o: never) => input.parseEach(line, () => {}, o),
      (o: never) => input.forEachLine(() => {}, o),
      (o: never) => udp.receive(9, o),
      // deno-lint-ignore require-await
      async (o: never) => new p.IpStream("localhost", 1, o),
    ];
    for (const call of CALLS) {
      await rejectsCode(
        "EINVAL",
        call(loose({ signal: new AbortController() })),
        "controller.signal",
      );
      await rejectsCode("EINVAL", call(loose({ signal: 5 })), "AbortSignal");
    }
    const none = loose({ signal: null });
    const reads = Promise.all([input.parse(line, none), udp.receive(9, none)]);
    input.feed("first\n");
    await udp.sendTo("datagram", "127.0.0.1", udp.address().port);
    assertEquals(await reads, ["first", "datagram"]);
    await (await fedStream(none)).close();
  });
});

describe("a wrong argument", PURE, () => {
  it("has a message that names the mistake and the remedy", async () => {
    const input = new p.InMemory("a\nb\n").open(), out = new p.OutMemory().open();
    await using later = await fedStream();
    const [socket, peer] = p.ConnStream.pair();
    const CASES: [() => unknown, string][] = [
      [() => input.lines(loose({ limit: 80 })).next(), "give the limit itself"],
      [() => later.lines(loose({ limit: 80 })).next(), "give the limit itself"],
      [() => input.line(loose({ limit: 80 }) as number), "give the limit itself"],
      [
        () => input.peek(undefined as never),
        "count at offset 0 must be a whole number that is not negative, but none was given",
      ],
      [() => input.readBytes("4" as never), "not the string 4; convert it with Number()"],
      [() => out.putLine(loose(Promise.resolve("a"))), "not a promise; await it first"],
      [() => out.putLine(7 as never), "convert it with String()"],
      [() => new p.InStream(loose(new ReadableStream())).open(), "use an AsyncInStream"],
      [() => new p.InStream("a.txt" as never).open(), "use an InFile"],
      [() => new p.OutStream(loose(socket)).open(), "use an AsyncOutStream"],
      [() => input.copyTo(loose(socket)), "wrap the input in an AsyncInStream"],
    ];
    for (const [call, part] of CASES) {
      await rejectsCode(
        "EINVAL",
        (async () => await call())(),
        part,
      );
    }
    await Promise.all([socket.cancel(), peer.cancel()]);
  });
});

describe("a label that the web reads as a larger code page", PROCESSES, () => {
  const LABELS = {
    "ASCII": ["ascii", "US-ASCII", "ansi_x3.4-1968"],
    "ISO-8859-1": [
      "iso-8859-1",
      "ISO_8859-1:1987",
      "l1",
      "cp819",
      "ibm819",
      "iso-ir-100",
      "csISOLatin1",
    ],
    "ISO-8859-9": ["iso-8859-9", "latin5", "l5", "iso-ir-148", "csisolatin5", "iso_8859-9:1989"],
    "ISO-8859-11": ["iso-8859-11", "iso885911"],
    "TIS-620": ["tis-620"],
  };
  const EVERY = ["windows-1252", "windows-1254", "windows-874", "latin1"].map((encoding) =>
    new p.InMemory(Uint8Array.from({ length: 256 }, (_, byte) => byte), {
      encoding,
      invalid: "replace",
    })
      .open().readAllText()
  ).join("");
  const written = (encoding: string, text: string) => {
    try {
      return [...p.buildBytes((out) => out.put(text), { encoding })];
    } catch (error) {
      assertEquals((error as p.StreamError).code, "EILSEQ");
      return [];
    }
  };

  it(
    "writes just what iconv does",
    { ignore: Deno.build.os !== "linux" || !hasProgram("iconv") },
    async () => {
      using dir = tempDir();
      for (const [name, labels] of Object.entries(LABELS)) {
        // With `-c`, iconv leaves out the characters that it refuses.
        const from = dir.file("from", EVERY), to = dir.file("to");
        await run(["iconv", "-c", "-f", "UTF-8", "-t", name, "-o", to, from]);
        for (const label of labels) {
          assertEquals([...EVERY].flatMap((char) => written(label, char)), [
            ...Deno.readFileSync(to),
          ], label);
        }
      }
    },
  );

  it("names that label in its error, and is still read as the larger page", () => {
    const out = new p.OutMemory({ encoding: "ascii" }).open();
    throwsCode("EILSEQ", () => out.putf("%s", "café"), "ascii cannot hold U+00E9");
    assertEquals(new p.InMemory(Uint8Array.of(0x80), { encoding: "ascii" }).open().get(), "€");
  });
});

describe("an array that a sink or an observer is shown", FILES, () => {
  it("lies in memory that holds nothing of another stream's", async () => {
    using dir = tempDir();
    const seen: string[] = [];
    const writeSync = (
      bytes: Uint8Array,
    ) => (seen.push(fromUtf8(new Uint8Array(bytes.buffer))), bytes.length);
    for (const size of [10, 30_000]) {
      const path = dir.file("public", "p".repeat(size));
      const WAYS = [
        (input: p.InStream) => input.copyTo({ writeSync }),
        (input: p.InStream) => input.take(size).copyTo({ writeSync }),
        (input: p.InStream) => input.copyTo(new p.OutStream({ writeSync }, { bufSize: 0 }).open()),
        (input: p.InStream) => (input.tap(writeSync), input.skip(size)),
        (input: p.InStream) =>
          new p.OutMemory().use((out) => (out.tap(writeSync), input.copyTo(out))),
        (input: p.InStream) =>
          new p.AsyncInStream(input).use((outer) => outer.take(size).copyTo({ writeSync })),
      ];
      for (const way of WAYS) {
        new p.InMemory(utf8("secret".repeat(size / 5))).use((input) => input.readAll());
        await new p.InFile(path).use<unknown>(way);
        assert(
          seen.length > 0 && seen.splice(0).every((text) => !text.includes("secret")),
          `${way}`,
        );
      }
    }
  });
});
