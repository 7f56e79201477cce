// A bundle of the package in headless Chromium, on a page that is served on loopback.
import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gzipSync } from "node:zlib";
import { deno, hasProgram, LOOPBACK_PROCESSES, ROOT, start, tempDir } from "../support.ts";
import { succeed } from "./tarball.ts";

const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

const PAGE = `<!doctype html><meta charset="utf-8">
  <script>
    onerror = (uncaught) => fetch("/results", { method: "POST", body: JSON.stringify({ uncaught }) });
  </script>
  <script type="module" src="/main.js"></script>`;

const LINES = Array.from({ length: 50_000 }, (_, i) => `né ${i}\n`).join("");
const GZIP = new Uint8Array(gzipSync(LINES));
const NEEDS_RUNTIME = [
  ["InFile", "OutFile", "LogFile", "InGzip", "pin", "pout", "perr", "OutMd5", "phostbyname"],
  ["IpStream", "IpStreamServer", "IpMessage", "IpMessageServer", "NamedPipe", "NamedPipeServer"],
].flat();

/** Bundles `program`, opens it on a page, and gives what it posts. */
async function resultsOf(program: string) {
  using dir = tempDir();
  await succeed(deno("bundle", "--platform=browser", "-o", dir.file("main.js"), program), ROOT);
  const files: Record<string, [BodyInit, string?]> = {
    "/": [PAGE, "text/html"],
    "/main.js": [Deno.readFileSync(dir.file("main.js")), "text/javascript"],
    "/netstrings": ["3:né,".repeat(100_000) + "4:last,"],
    "/lines": [LINES],
    "/lines.gz": [GZIP],
    "/cut.gz": [GZIP.slice(0, GZIP.length >> 1)],
  };
  const posted = Promise.withResolvers<string>();
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => {
      if (request.method === "POST") posted.resolve(await request.text());
      const [body, type = "application/octet-stream"] = files[new URL(request.url).pathname] ?? [];
      return new Response(body, { headers: { "content-type": type } });
    },
  );

  // Chromium's sandbox does not start as root.
  const asRoot = Deno.statSync(dir.path).uid === 0 ? ["--no-sandbox"] : [];
  const profile = `--user-data-dir=${dir.file("profile")}`;
  const url = `http://127.0.0.1:${server.addr.port}/`;
  await using browser = start(["chromium", ...FLAGS, ...asRoot, profile, url]);
  const ended = Promise.all([new Response(browser.stderr).text(), browser.stdout.cancel()]);
  await browser.stdin.close();
  const text = await Promise.race([posted.promise, ended]);
  if (typeof text !== "string") throw new Error(`Chromium ended with no results:\n${text[0]}`);
  browser.kill();
  await ended;
  return JSON.parse(text);
}

describe("a bundle in Chromium", { ...LOOPBACK_PROCESSES, ignore: !hasProgram("chromium") }, () => {
  it("formats, parses and unzips, and says ENOTSUP of what needs a runtime", async () => {
    const results = await resultsOf(`${ROOT}tests/fixtures/use_browser.js`);
    const outcomes = Object.keys(results).map((
      name,
    ) => [name, results[name].code ?? results[name]]);
    assertEquals(Object.fromEntries(outcomes), {
      format: ["id  |0xff|2", ["pi", 3.5]],
      strings: [true, "11111111", "né"],
      memory: [513, "né 😀", true, "日"],
      fetch: [100_001, "last"],
      timeout: "ETIMEDOUT",
      gzip: [50_000, "né 49999"],
      plain: [50_000, "né 49999"],
      cutGzip: "ENODATA",
      ...Object.fromEntries(NEEDS_RUNTIME.map((name) => [name, "ENOTSUP"])),
    });
    for (const name of NEEDS_RUNTIME) assertMatch(results[name].message, /needs? .*Deno/);
  });
});
