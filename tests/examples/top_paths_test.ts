import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gzipSync } from "node:zlib";
import { deno, PROCESSES, raw, ROOT, run, tempDir } from "../support.ts";

async function top(log: string | Uint8Array) {
  using dir = tempDir();
  dir.file("log", log);
  const command = deno("run", "--allow-read=.", `${ROOT}examples/top_paths.ts`, "log");
  return await run(command, { cwd: dir.path });
}

const line = (request: string, rest = '200 100 "-" "probe"') =>
  `192.0.2.1 - - [10/Oct/2026:00:00:01 +0000] "${request}" ${rest}\n`;

describe("the list of top paths", PROCESSES, () => {
  it("has the ten most requested, the first first", async () => {
    const log = Array.from({ length: 12 }, (_, i) => line(`GET /${i} HTTP/1.1`).repeat(i + 1));
    const rows = Array.from({ length: 10 }, (_, i) => `${`${12 - i}`.padStart(8)} /${11 - i}\n`);
    assertEquals(await top(log.join("")), { code: 0, out: rows.join(""), err: "" });
  });

  it("reads odd requests, and counts the lines that it cannot read", async () => {
    const { code, out, err } = await top(raw([
      line("GET /a HTTP/1.1", '304 - "-" "caf\xe9"').replace("\n", "\r\n"),
      `shop:443 ${line("POST /a HTTP/2.0", "0 0")}\n`,
      line("GET /a"),
      line('GET /b \\"c\\" HTTP/1.1'),
      line("-", "400 0"),
      line("GET /\x1b[2J HTTP/1.1"),
      line("GET /cut HTTP/1.1").slice(0, 52),
    ].join("")));
    assertEquals([code, out], [0, '       3 /a\n       1 /b \\"c\\"\n']);
    assertMatch(err, /^Lines .*: 3\n$/);
  });

  it("fails if it can read no line, but not on an empty log", async () => {
    const { code, out, err } = await top(gzipSync(line("GET /a HTTP/1.1")));
    assertEquals([code, out], [1, ""]);
    assertMatch(err, /not in plain Combined format/);
    assertEquals(await top(""), { code: 0, out: "", err: "" });
  });
});
