// The programs in docs/web_and_node.md, type-checked and run as written.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Readable } from "node:stream";
import * as zlib from "node:zlib";
import config from "../../deno.json" with { type: "json" };
import { AsyncInStream, ConnStream } from "../../mod.ts";
import {
  deno,
  fromUtf8,
  isDenoBefore,
  isLong,
  LOOPBACK_PROCESSES,
  PROCESSES,
  programsOf,
  PURE,
  run,
  start,
  utf8,
} from "../support.ts";

const map = Deno.env.get("ACTIVE_IMPORT_MAP");

const hasCsv = !/offline.import_map/.test(map ?? "");

/** A folder with the programs, in which `@std/csv` comes from where the tests' own packages do. */
function project() {
  const dir = programsOf("web_and_node.md", "streams");
  const importsOf = (path: string) => JSON.parse(Deno.readTextFileSync(path)).imports;
  const others = !hasCsv ? {} : map ? importsOf(map) : config.imports;
  const imports = { ...others, ...importsOf(dir.file("deno.json")) };
  dir.file("deno.json", JSON.stringify({ imports }));
  return dir;
}

const program = (...args: string[]) => deno("run", "-q", "--no-prompt", ...args);
const NET = "--allow-net=127.0.0.1";

/** More than any buffer on the way holds. */
const NAMES = Array.from({ length: 30_000 }, (_, index) => `é${index * 7919}`);
const TEXT = NAMES.map((name) => `${name}\n`).join("");
const EVENTS = NAMES.map((event) => `${JSON.stringify({ event })}\n`).join("");

const firstHalf = (bytes: Uint8Array) => bytes.subarray(0, bytes.length >> 1);
const brotli = (text: string) =>
  zlib.brotliCompressSync(text, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 3 } });

/** Asserts that a program failed for `reason`, and printed nothing but whole lines of `TEXT`. */
function assertCutOff({ code, out, err }: Awaited<ReturnType<typeof run>>, reason: string) {
  assertEquals(code, 1);
  assertStringIncludes(err, reason);
  assert(TEXT.startsWith(out) && (out === "" || out.endsWith("\n")), out.slice(-40));
}

describe("the web and Node recipes", { ...PROCESSES, ignore: isDenoBefore("2.9") }, () => {
  it("pass the type check", { ignore: !isLong }, async () => {
    using dir = project();
    const names = [...Deno.readDirSync(dir.path)].map(({ name }) => name)
      .filter((name) => name.endsWith(".ts") && (hasCsv || name !== "cities.ts"));
    const outcome = await run(deno("check", "-q", ...names), { cwd: dir.path });
    assertEquals([names.length, outcome], [hasCsv ? 6 : 5, { code: 0, out: "", err: "" }]);
  });
});

describe("the recipe for fetch", LOOPBACK_PROCESSES, () => {
  /** Runs it against a server that announces all of `EVENTS`, and sends `body`. */
  async function fetchEvents(body: Uint8Array) {
    using dir = project();
    using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const url = `http://127.0.0.1:${listener.addr.port}/`;
    listener.accept().then((conn) =>
      new ConnStream(conn).use(async (client) => {
        await client.skipUntil("\r\n\r\n");
        await client.putf("HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n", utf8(EVENTS).length);
        await client.put(body);
      })
    );
    const env = { NO_PROXY: "*" };
    return { url, ...await run(program(NET, "events.ts", url), { cwd: dir.path, env }) };
  }

  it("reads a whole body", async () => {
    const { code, out, err } = await fetchEvents(utf8(EVENTS));
    assertEquals([code, err, out === TEXT], [0, "", true]);
  });

  it("fails on a body that is cut off, and never parses its half line", async () => {
    const outcome = await fetchEvents(utf8(EVENTS).subarray(0, -5));
    assertCutOff(outcome, `[${outcome.url}]`);
  });
});

describe("the recipe for Deno.serve", LOOPBACK_PROCESSES, () => {
  it("sends a whole body, and one that fails if the log is cut off or has a bad line", async () => {
    using dir = project();
    const server = start(program(NET, "--allow-read=.", "serve.ts", "0"), { cwd: dir.path });
    const errors = new Response(server.stderr).text();
    try {
      await using output = await new AsyncInStream(server.stdout).open();
      const url = `http://127.0.0.1:${(await output.readUntil("\n")).match(/\d+/)}/`;

      for (const log of [firstHalf(zlib.gzipSync(EVENTS)), zlib.gzipSync(`${EVENTS}{\n`)]) {
        dir.file("events.gz", log);
        const response = await fetch(url);
        assertEquals(response.status, 200);
        await assertRejects(() => response.text(), TypeError);
      }
      dir.file("events.gz", zlib.gzipSync(EVENTS));
      assert(await (await fetch(url)).text() === TEXT);
    } finally {
      server.kill("SIGKILL");
      await Promise.all([server.status, server.stdin.close(), errors]);
    }
    for (const part of ["[events.gz]", "SyntaxError"]) assertStringIncludes(await errors, part);
  });
});

describe("the recipe for pipeline", PROCESSES, () => {
  it("repacks all but the first line, and keeps the old file if the input is cut off", async () => {
    using dir = project();
    const repack = (archive: Uint8Array) => {
      dir.file("in.gz", archive);
      const command = program("--allow-read=.", "--allow-write=.", "repack.ts", "in.gz", "out.br");
      return run(command, { cwd: dir.path });
    };
    const content = () =>
      fromUtf8(zlib.brotliDecompressSync(Deno.readFileSync(dir.file("out.br"))));

    assertEquals(await repack(zlib.gzipSync(`head\n${TEXT}`)), { code: 0, out: "", err: "" });
    assert(content() === TEXT);
    assertCutOff(await repack(firstHalf(zlib.gzipSync(EVENTS))), "[in.gz]");
    assert(content() === TEXT);
  });
});

describe("the recipe for a WebSocket", LOOPBACK_PROCESSES, () => {
  /** Runs it against a server that sends `messages`, and closes with `code`. */
  async function listen(messages: (string | Uint8Array<ArrayBuffer>)[], code: number) {
    using dir = project();
    await using server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      (request) => {
        const { socket, response } = Deno.upgradeWebSocket(request);
        socket.onopen = () => {
          for (const message of messages) socket.send(message);
          socket.close(code);
        };
        return response;
      },
    );
    const url = `ws://127.0.0.1:${server.addr.port}/`;
    return await run(program(NET, "listen.ts", url), { cwd: dir.path, env: { NO_PROXY: "*" } });
  }

  it("joins messages of text and bytes, even inside a character", async () => {
    const messages = ["one\nt", "wo\n", Uint8Array.of(0xc3), Uint8Array.of(0xa9)];
    assertEquals(await listen(messages, 1000), { code: 0, out: "one\ntwo\né\n", err: "" });
  });

  it("fails if the closing is not a normal one, and never prints the half line", async () => {
    assertCutOff(await listen([TEXT.slice(0, 7)], 4000), "Closed with the code 4000");
  });
});

describe("the recipe for CSV", { ...PROCESSES, ignore: !hasCsv }, () => {
  const TABLE = '# Exported\n# today\ncity,country\n"Washington, D.C.",US\nÅre,"S\nE"\n';

  async function cities(content: string | Uint8Array) {
    using dir = project();
    dir.file("table", content);
    return await run(program("--allow-read=.", "cities.ts", "table"), { cwd: dir.path });
  }

  it("reads the table after the comments, from a plain file or from gzip", async () => {
    const out = "Washington, D.C. US\nÅre              S\nE\n";
    for (const content of [TABLE, zlib.gzipSync(TABLE)]) {
      assertEquals(await cities(content), { code: 0, out, err: "" });
    }
  });

  it("fails on gzip that is cut off", async () => {
    const { code, err } = await cities(zlib.gzipSync(TABLE).subarray(0, -4));
    assertEquals(code, 1);
    assertStringIncludes(err, "[table]");
  });
});

describe("the recipe for brotli", { ...PROCESSES, ignore: isDenoBefore("2.9") }, () => {
  it("reads a whole file, and fails on one that is cut off", async () => {
    using dir = project();
    const read = (packed: Uint8Array) => {
      dir.file("text.br", packed);
      return run(program("--allow-read=.", "unbrotli.ts", "text.br"), { cwd: dir.path });
    };
    const { code, out, err } = await read(brotli(TEXT));
    assertEquals([code, err, out === TEXT], [0, "", true]);
    assertCutOff(await read(firstHalf(brotli(TEXT))), "[text.br]");
  });
});

// Once this fails on a newer Deno, the page's warning must name the versions that it holds for.
describe("the warning about node:zlib", { ...PURE, ignore: isDenoBefore("2.9") }, () => {
  it("holds: brotli and zstd that are cut off end cleanly", async () => {
    for (
      const [packed, decoder] of [
        [brotli(TEXT), zlib.createBrotliDecompress()],
        [zlib.zstdCompressSync(TEXT), zlib.createZstdDecompress()],
      ] as const
    ) {
      const source = Readable.from([firstHalf(packed)]).pipe(decoder);
      const content = await new AsyncInStream(source).use((input) => input.readAll());
      assert(content.length < utf8(TEXT).length);
    }
  });
});
