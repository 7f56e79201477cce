import { assertEquals, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { get } from "../../examples/get.ts";
import { headerFields } from "../../examples/http.ts";
import { AsyncInStream, InMemory, type IpStream, IpStreamServer, OutMemory } from "../../mod.ts";
import {
  deno,
  fromRaw,
  hasProgram,
  isWindows,
  LOOPBACK,
  LOOPBACK_PROCESSES,
  PURE,
  raw,
  ROOT,
  run,
  start,
  tempDir,
} from "../support.ts";
import { freePort, NGINX, startDaemon } from "./daemons.ts";

const program = (port: number | string, ...paths: string[]) =>
  deno(
    "run",
    "-q",
    "--allow-net=127.0.0.1",
    `${ROOT}examples/get.ts`,
    "127.0.0.1",
    `${port}`,
    ...paths,
  );

// These spell a response with one character for each byte.
const OK = "HTTP/1.1 200 OK\r\n";
const CHUNKED = "Transfer-Encoding: chunked\r\n";
const GZIP = "Content-Encoding: gzip\r\n";
const gzip = (text: string) => fromRaw(gzipSync(text));
const sized = (body: string, head = OK) => `${head}Content-Length: ${body.length}\r\n\r\n${body}`;
const chunk = (data: string) => `${data.length.toString(16)}\r\n${data}\r\n`;

function serving(handle: (peer: IpStream) => Promise<void>) {
  const server = new IpStreamServer({ encoding: "latin1", timeout: 20_000 });
  server.bind("127.0.0.1", 0);
  // The client hangs up on a bad response, which may reset the connection.
  const served = server.serveEach(handle, { onError: () => {} });
  return { port: server.address().port, [Symbol.asyncDispose]: () => (server.close(), served) };
}

/** Fetches from a server that gives the responses of each list on one connection, and closes it. */
async function fetchFrom(connections: string[][], paths = connections.flat().map(() => "/")) {
  const requests: string[][] = [];
  await using server = serving(async (peer) => {
    const seen: string[] = [];
    for (const response of connections[requests.push(seen) - 1] ?? []) {
      seen.push(await peer.readUntil("\r\n\r\n"));
      await peer.put(response);
    }
  });
  using out = new OutMemory().open();
  const err = await get("127.0.0.1", server.port, paths, out).then(() => "", (e) => e.message);
  return { out: fromRaw(out.bytes()), err, requests, port: server.port };
}

describe("the fields of an HTTP header", PURE, () => {
  it("lose only the spaces and tabs around them, also when folded or repeated", () => {
    const header =
      "A: \t\xa0voil\xc3\xa0 \t\r\nB:\v1\f\r\nC:\r\n x \r\n \r\n\ty\r\nD:\r\nD: 1\r\n\r\n";
    using input = new InMemory(raw(header), { encoding: "latin1" }).open();
    assertEquals([...headerFields(input).values()], ["\xa0voil\xc3\xa0", "\v1\f", "x y", ", 1"]);
  });
});

describe("the HTTP client", LOOPBACK, () => {
  it("finds the end of each kind of response on one connection", async () => {
    const members = gzip("two ") + gzip("members");
    const cases = [
      [sized("latin", `${OK}X-Name: \xc5sa \xff\r\n folded\r\n`), "latin"],
      [`HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n${sized("b")}`, "b"],
      ["HTTP/1.1 204 No Content\r\n\r\n", ""],
      [`HTTP/1.1 304 Not Modified\r\n${GZIP}Content-Length: 70\r\n\r\n`, ""],
      [
        `${OK}${CHUNKED}\r\nA ;x=y\r\n0123456789\r\n${chunk("!")}0\r\nSum: 1\r\n\r\n`,
        "0123456789!",
      ],
      [sized(members, OK + GZIP), "two members"],
      [`${OK}${GZIP}${CHUNKED}\r\n${[...members].map(chunk).join("")}0\r\n\r\n`, "two members"],
      [sized("", OK + GZIP), ""],
      [sized("\xff\xfe\0\0", `${OK}content-length:4\r\n`), "\xff\xfe\0\0"],
      [sized("old", "HTTP/1.0 200 OK\r\nConnection: Keep-Alive\r\n"), "old"],
      ["HTTP/1.1 200\nTransfer-Encoding: Chunked\n\n2\nlf\n0\n\n", "lf"],
      [`${OK}${GZIP}\r\n${members}`, "two members"],
    ];
    const { out, err, requests } = await fetchFrom([cases.map(([response]) => response)]);
    assertEquals([out, err, requests.length], [cases.map(([, body]) => body).join(""), "", 1]);
  });

  it("connects again when a connection must not or cannot be used again", async () => {
    const wrong = sized("wrong");
    const { out, err } = await fetchFrom([
      [sized("a", `${OK}Connection: x, Close\r\n`), wrong],
      [sized("b", "HTTP/1.0 200 OK\r\n"), wrong],
      [`${OK}Content-Length: 2\r\n${CHUNKED}\r\n${chunk("c")}0\r\n\r\n`, wrong],
      [`${OK}\r\nd`],
      [sized("e"), ""],
      [sized("f")],
      [sized("g")],
    ], Array(7).fill("/"));
    assertEquals([out, err], ["abcdefg", ""]);
  });

  it("escapes a path, and sends nothing if one could break the request", async () => {
    const { requests, port } = await fetchFrom([[sized("")]], ["/Å%20€?q=1#top"]);
    assertEquals(requests, [[
      `GET /%C3%85%20%E2%82%AC?q=1 HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\nAccept-Encoding: gzip`,
    ]]);
    for (const path of ["/a\r\nX: y", "/a b", "a", ""]) {
      const { err, requests } = await fetchFrom([[sized("")]], ["/", path]);
      assertMatch(err, /^The path ".*" must start with \/.*$/);
      assertEquals(requests, []);
    }
  });

  it("names in one line what is wrong or not handled", async () => {
    const long = "x".repeat(300_000);
    const cases = [
      [sized("gone", "HTTP/1.1 404 Not Found\r\n"), "status 404"],
      [sized("", "HTTP/1.1 301 Moved\r\nLocation: /\x1bb\r\n"), 'redirect to "/%1Bb"'],
      ["HTTP/1.1 101 Switching\r\n\r\n", "status 101"],
      ["SSH-2.0-OpenSSH\r\n", "HTTP/"],
      ["HTTP/2 200\r\n\r\n", "status line"],
      [`${OK}Content-Length : 1\r\n\r\nx`, "not a field"],
      ...["-1", "1x", "0x1", "", "1, 2", "\v1", "1\f", "1\xa0", "9".repeat(20)].map((length) => [
        `${OK}Content-Length: ${length}\r\n\r\nxx`,
        "is not a size",
      ]),
      [`${OK}Transfer-Encoding: gzip, chunked\r\n\r\n`, '"gzip, chunked" is not handled'],
      [sized("x", `${OK}Content-Encoding: br\r\n`), '"br" is not handled'],
      [sized("plain", OK + GZIP), "gzip"],
      [`${OK}${CHUNKED}\r\n0x5\r\n\r\n`, "not a hexadecimal number"],
      ...["-5", "-0", "-00", "+0", " 0", "", "0\xa0", "0;a\rb"].map((size) => [
        `${OK}${CHUNKED}\r\n${size}\r\n\r\n`,
        "not a hexadecimal number",
      ]),
      [`${OK}${CHUNKED}\r\n${"f".repeat(14)}\r\n\r\n`, "too large"],
      [`HTTP/1.0 200 OK\r\n${CHUNKED}\r\n${chunk("a")}0\r\n\r\n`, "HTTP/1.0 has no Transfer"],
      [`${OK}Transfer-Encoding: chunked\xa0\r\n\r\n0\r\n\r\n`, "is not handled"],
      [sized("x", `${OK}Content-Length:\r\n`), "is not a size"],
      [sized("", `${OK}X: ${long}\r\n`), "262144"],
      [`${OK}${CHUNKED}\r\n0\r\n${"X: y\r\n".repeat(50_000)}\r\n`, "262144"],
    ];
    for (const [response, reason] of cases) {
      const { out, err } = await fetchFrom([[response]]);
      assertStringIncludes(err, reason);
      assertMatch(err, /^\/: .*$/);
      assertEquals(out, "");
    }
  });

  it("fails on a response that is cut off at any byte", async () => {
    const packed = `${OK}${GZIP}${CHUNKED}\r\n${chunk(gzip("hello"))}0\r\nA: b\r\n\r\n`;
    for (const whole of [sized("hello"), packed, `${OK}${GZIP}\r\n${gzip("hello")}`]) {
      for (let size = 0; size <= whole.length; size++) {
        const { out, err } = await fetchFrom([[whole.slice(0, size)]]);
        assertEquals(err === "", size === whole.length, `${size}: ${err}`);
        assertEquals(out, err ? "hello".slice(0, out.length) : "hello");
      }
    }
  });

  it("fails if nothing listens", async () => {
    using out = new OutMemory().open();
    await assertRejects(() => get("127.0.0.1", freePort(), ["/"], out), Error, "refused");
  });
});

describe("the HTTP client as a program", LOOPBACK_PROCESSES, () => {
  it("reads one body after another, and fails on one that is cut off", async () => {
    const big = "é\r\n".repeat(200_000);
    const server = createServer(({ url }, response) => {
      if (url !== "/cut") return void response.end(url === "/big" ? big : url);
      response.writeHead(200, { "Content-Length": 9 }).write("half", () => response.socket!.end());
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    const { port } = server.address() as { port: number };
    const [whole, cut] = [
      await run(program(port, "/a", "/big", "/b")),
      await run(program(port, "/cut")),
    ];
    await once(server.close(), "close");
    assertEquals(whole, { code: 0, out: `/a${big.replaceAll("\r", "")}/b`, err: "" });
    assertEquals([cut.code, cut.out], [1, "half"]);
    assertStringIncludes(cut.err, "5 of the 9 bytes");
    assertMatch(cut.err, /^get: \/cut: The response is cut off\. .*\n$/);
  });

  it("leaves an endless body quietly when its reader goes away", async () => {
    await using server = serving(async (peer) => {
      await peer.readUntil("\r\n\r\n");
      await peer.put(`${OK}${CHUNKED}\r\n`);
      while (true) await peer.put(raw(chunk("line\n".repeat(1000))));
    });
    const child = start(program(server.port, "/"));
    const head = await new AsyncInStream(child.stdout).open();
    assertEquals(await head.line(), "line");
    await Promise.all([head.close(), child.stdin.close()]);
    const [{ code }, err] = await Promise.all([child.status, new Response(child.stderr).text()]);
    assertEquals([code, err], [141, ""]);
  });

  it(
    "writes what curl writes for nginx",
    { ignore: isWindows || !NGINX || !hasProgram("curl") },
    async () => {
      using dir = tempDir();
      const text = Array.from({ length: 30_000 }, (_, i) => `${i * i} Åland\n`).join("");
      dir.file("page", text);
      const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
      const configuration = (port: number) =>
        `daemon off; master_process off; pid nginx.pid; error_log stderr info; events {}
      http {
        ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(" ")}
        log_format short '$connection_requests $sent_http_transfer_encoding '
          '$sent_http_content_encoding';
        server {
          listen 127.0.0.1:${port}; access_log access.log short; gzip_types *;
          location /sized { alias page; add_header X-Name "\xc5sa"; }
          location /chunked { alias page; ssi on; ssi_types *; add_trailer X-Sum 1; }
          location /gzip { alias page; gzip on; }
          location /none { return 204; }
          location /close { alias page; gzip on; chunked_transfer_encoding off; }
        }
      }`;
      const paths = ["/sized", "/chunked", "/none", "/gzip", "/close", "/sized"];
      {
        // With no master process, nginx logs this line last, when it is already listening.
        await using nginx = await startDaemon(NGINX!, "getrlimit", (port) => ({
          args: [
            "-e",
            "stderr",
            "-p",
            dir.path,
            "-c",
            dir.file("nginx.conf", raw(configuration(port))),
          ],
        }));
        const ours = await run(program(nginx.port, ...paths));
        const urls = paths.map((path) => `http://127.0.0.1:${nginx.port}${path}`);
        assertEquals(
          ours,
          await run(["curl", "-q", "-fsS", "--noproxy", "*", "--compressed", ...urls]),
        );
        assertEquals(ours, { code: 0, out: text.repeat(5), err: "" });
      }
      const log = Deno.readTextFileSync(dir.file("access.log")).split("\n").slice(0, paths.length);
      assertEquals(log, ["1 - -", "2 chunked -", "3 - -", "4 chunked gzip", "5 - gzip", "1 - -"]);
    },
  );
});
