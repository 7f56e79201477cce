import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gzipSync } from "node:zlib";
import { generateLog } from "../../bench/generate_log.ts";
import {
  deno,
  PROCESSES,
  raw,
  ROOT,
  run,
  type RunOptions,
  tempDir,
  utf16,
  utf8,
  works,
} from "../support.ts";

const report = (args: string[], options?: RunOptions) =>
  run(deno("run", "--allow-read", `${ROOT}examples/access_report.ts`, ...args), options);

const LOG = String.raw`192.0.2.1 - - [10/Oct/2026:13:55:36 +0000] "GET /café HTTP/1.1" 200 100
2001:db8::1 - a user [10/Oct/2026:13:55:37 -0700] "GET /%s\"q\\ HTTP/1.1" 304 - "-" "say \"hi\""

not a log line
192.0.2.1 - - [10/Oct/2026:13:55:38 +0000] "GET /café HTTP/1.1" 200 9007199254740993 "-" "x" 0.01
192.0.2.1 - - [10/Oct/2026:13:55:39 +0000] "-" 400 0
192.0.2.9 - - [10/Oct/2026:13:55:39 +0000] "GET / HTTP/1.1" 200 12x
192.0.2.9 - - [10/Oct/2026:13:55:39 +0000] "GET / HTTP/1.1" 200 12 "cut off` + "\\";

const REPORT = String.raw`Requests:  4
Bytes:     9007199254741093
Malformed: 3 (first at line 4)

  Requests   Share  Status
         2   50.0%  200
         1   25.0%  304
         1   25.0%  400

  Requests   Share  Path
         2   50.0%  /café
         1   25.0%  -
         1   25.0%  /%s\"q\\

  Requests   Share  Client
         3   75.0%  192.0.2.1
         1   25.0%  2001:db8::1
`;
const SUCCESS = { code: 0, out: REPORT, err: "" };

describe("the access report", PROCESSES, () => {
  it("is the same however the log is saved", async () => {
    using dir = tempDir();
    const files = {
      "plain.log": utf8(LOG),
      "spaces.log": utf8(LOG.replace("\n\n", "\n \t\n")),
      "mark.log": utf8("\ufeff" + LOG.replaceAll("\n", "\r") + "\r"),
      "wide.log": utf16("\ufeff" + LOG.replaceAll("\n", "\r\n"), true),
      "log.gz": gzipSync(LOG),
    };
    for (const [name, bytes] of Object.entries(files)) {
      assertEquals(await report([dir.file(name, bytes)]), SUCCESS);
    }
    assertEquals(await report(["-"], { input: LOG }), SUCCESS);
  });

  it("takes a legacy encoding once it is named", async () => {
    using dir = tempDir();
    const path = dir.file("old.log", raw(LOG));
    assertMatch(
      (await report([path])).err,
      /^access_report: Invalid UTF-8 at offset 52; .*encoding.*old\.log\]\r?\n$/,
    );
    assertEquals(await report(["--encoding", "windows-1252", path]), SUCCESS);
    assertEquals(await report(["-", "--encoding=windows-1252"], { input: raw(LOG) }), SUCCESS);
  });

  it("fails with one line on a missing file, a cut-off archive or a bad flag", async () => {
    using dir = tempDir();
    const cut = dir.file("cut.gz", gzipSync(LOG).subarray(0, 99));
    for (
      const [arg, code] of [["missing.log", 1], ["missing.gz", 1], [cut, 1], ["--bad", 2]] as const
    ) {
      const result = await report([arg]);
      assertMatch(result.err, code === 1 ? /^access_report: .*(missing|cut).*\r?\n$/ : /^usage: /);
      assertEquals([result.code, result.out], [code, ""]);
    }
  });

  it("reads its sample by default, and an empty log", async () => {
    assertStringIncludes((await report([])).out, "Malformed: 1 (first at line 42)");
    assertStringIncludes((await report(["-"])).out, "Requests:  0\n");
  });

  it("agrees with awk on a generated log", {
    ignore: !works(() => new Deno.Command("awk", { args: ["BEGIN {}"] }).outputSync().success),
  }, async () => {
    using dir = tempDir();
    generateLog(dir.file("log"), 5e6, { wideShare: 0.1 });
    const sums =
      '{ n++; b += $10; s[$9]++; s[$7]++; s[$1]++ } END { printf "%d %.0f\\n", n, b; for (k in s) print s[k], k }';
    const [total, ...rows] = (await run(["awk", sums, dir.file("log")])).out.split("\n");
    const { out } = await report([dir.file("log")]);
    assertEquals(/Requests: +(\d+)\nBytes: +(\d+)/.exec(out)!.slice(1).join(" "), total);
    const shown = [...out.matchAll(/(\d+) +[\d.]+% +(.*)/g)].map(([, count, key]) =>
      `${count} ${key}`
    );
    assertEquals([shown.length, shown.filter((row) => !rows.includes(row))], [25, []]);
  });
});
