import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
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

const REPORT = String.raw`Requests:  5
Bytes:     9007199254741105
Malformed: 2 (first at line 4)

  Requests   Share  Status
         3   60.0%  200
         1   20.0%  304
         1   20.0%  400

  Requests   Share  Path
         2   40.0%  /café
         1   20.0%  -
         1   20.0%  /
         1   20.0%  /%s\"q\\

  Requests   Share  Client
         3   60.0%  192.0.2.1
         1   20.0%  192.0.2.9
         1   20.0%  2001:db8::1
`;
const SUCCESS = { code: 0, out: REPORT, err: "" };

/** A report on a log of which `count` lines in `lines` are malformed, without the warning of that. */
async function warned(count: number, lines: number, args: string[], options?: RunOptions) {
  const result = await report(args, options);
  const warnings = new RegExp(
    `^access_report: ${count} of ${lines} lines are malformed.*\\s+`,
    "gm",
  );
  assertMatch(result.err, new RegExp(warnings));
  return { ...result, err: result.err.replace(warnings, "") };
}

const line = (path = "/a", agent = "probe") =>
  `192.0.2.1 - - [10/Oct/2026:00:00:01 +0000] "GET ${path} HTTP/1.1" 200 100 "-" "${agent}"\n`;
const totals = (requests: number, malformed = "0") =>
  `Requests:  ${requests}\nBytes:     ${100 * requests}\nMalformed: ${malformed}\n`;

describe("the access report", PROCESSES, () => {
  it("is the same however the log is saved", async () => {
    using dir = tempDir();
    const files = {
      "plain.log": utf8(LOG),
      "spaces.log": utf8(LOG.replace("\n\n", "\n \t\n")),
      "mark.log": utf8("\ufeff" + LOG.replaceAll("\n", "\r") + "\r"),
      "wide.log": utf16("\ufeff" + LOG.replaceAll("\n", "\r\n"), true),
      "log.gz": gzipSync(LOG),
      "not_compressed.gz": utf8(LOG),
      "members.1": Buffer.concat([LOG.slice(0, 99), "", LOG.slice(99)].map((p) => gzipSync(p))),
      "wide_cr.gz": gzipSync(utf16("\ufeff" + LOG.replaceAll("\n", "\r"), false)),
      "truncated.log": utf8("\0".repeat(9e6) + LOG),
    };
    for (const [name, bytes] of Object.entries(files)) {
      assertEquals(await warned(2, 7, [dir.file(name, bytes)]), SUCCESS);
    }
    assertEquals(await warned(2, 7, ["-"], { input: LOG }), SUCCESS);
    assertEquals(await warned(2, 7, ["-"], { input: files["members.1"] }), SUCCESS);
  });

  it("takes a legacy encoding once it is named", async () => {
    using dir = tempDir();
    const path = dir.file("old.log", raw(LOG));
    assertMatch(
      (await warned(2, 7, [path])).err,
      /^access_report: Invalid UTF-8 at offset 52; .*encoding.*old\.log\]\r?\n$/,
    );
    assertEquals(await warned(2, 7, ["--encoding", "windows-1252", path]), SUCCESS);
    assertEquals(
      await warned(2, 7, ["-", "--encoding=windows-1252"], { input: raw(LOG) }),
      SUCCESS,
    );
  });

  it("takes a format beyond ASCII for a log in a legacy encoding", async () => {
    const format = "$remote_addr§$request§$status $bytes_sent";
    const input = raw("192.0.2.1§GET /café HTTP/1.1§200 100\n".repeat(3));
    const { out } = await report(["--encoding=windows-1252", "--format", format, "-"], { input });
    assertStringIncludes(out, totals(3));
    assertStringIncludes(out, "3  100.0%  /café\n");
  });

  it("takes an encoding that shifts", async () => {
    const input = line("/\x1b$BF|K\\\x1b(B").repeat(3000);
    const { out, err } = await report(["--encoding", "iso-2022-jp", "-"], { input });
    assertEquals(err, "");
    assertStringIncludes(out, totals(3000));
    assertStringIncludes(out, "3000  100.0%  /日本\n");
  });

  it("goes on after invalid text and a line that is too long in UTF-16", async () => {
    const many = line("/日本", "a\rb").repeat(100);
    const long = line("/a", "日".repeat(1.5e6));
    const log = [many, line("/\ud800"), long, long, line("/" + "x".repeat(3e6)), many].join("");
    const { out, err } = await report(["-"], { input: utf16("\ufeff" + log, true) });
    assertMatch(err, /^access_report: Invalid UTF-16[BL]E .*replaced/);
    assertStringIncludes(out, totals(203, "1 (first at line 104)"));
    assertStringIncludes(out, "200   98.5%  /日本\n");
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

  it("adds up several files, and names the one with the first malformed line", async () => {
    using dir = tempDir();
    const rotated = dir.file("log.2.gz", gzipSync(line() + "\njunk\n"));
    const args = [dir.file("log", line().trim()), dir.file("log.1", ""), rotated, "-", "-"];
    const { code, out, err } = await warned(1, 2, args, { input: "junk\n" + line() });
    assertEquals([code, err], [0, ""]);
    assertStringIncludes(out, totals(3, `2 (first at line 3 of ${rotated})`));
  });

  it("refuses an archive that is cut off or damaged in any member", async () => {
    using dir = tempDir();
    const whole = gzipSync(line());
    const altered = whole.map((byte, i) => i === whole.length - 6 ? ~byte : byte);
    const cuts = [1, 12, -20, -1].map((end) => whole.subarray(0, end));
    for (const second of [...cuts, altered, utf8(line())]) {
      const path = dir.file("log.1", Buffer.concat([whole, second]));
      const { code, out, err } = await report([dir.file("log", line()), path]);
      assertMatch(err, /^access_report: The gzip archive is cut off or damaged: .*log\.1\]\r?\n$/);
      assertEquals([code, out], [1, ""]);
    }
  });

  it("replaces invalid text wherever it stands, and says so once", async () => {
    using dir = tempDir();
    const log = raw(line("/a", "a\xffb") + line("/caf\xe9") + line("/a", "a\rb") + "junk\n");
    const { code, out, err } = await warned(1, 4, [
      dir.file("gz", gzipSync(log)),
      dir.file("log", log),
    ]);
    assertMatch(err, /^access_report: Invalid UTF-8 at offset 75; .*replaced.*gz\]\r?\n$/);
    assertEquals(code, 0);
    assertStringIncludes(out, totals(6, `2 (first at line 4 of ${dir.file("gz")})`));
    assertStringIncludes(out, "2   33.3%  /caf\ufffd\n");
  });

  it("prints control characters escaped", async () => {
    const { out } = await report(["-"], { input: line("/\x1b[2J\r\0\x7f\x9b\u202e\u2028é") });
    assertStringIncludes(out, String.raw`  /\x1b[2J\x0d\x00\x7f\x9b\u202e\u2028é` + "\n");
  });

  it("prints each status as it was logged", async () => {
    const input = ["009", "-", "200"].map((status) => line().replace(" 200 ", ` ${status} `));
    assertMatch((await report(["-"], { input: input.join("") })).out, /% +-\n.* 009\n.* 200\n/);
  });

  it("keeps the status 0 apart from 000", async () => {
    const input = ["000", "0", "200"].map((status) => line().replace(" 200 ", ` ${status} `));
    assertMatch((await report(["-"], { input: input.join("") })).out, /% +0\n.* 000\n.* 200\n/);
  });

  it("adds sizes exactly", async () => {
    const input = line().replace(" 100 ", " 999999999999999 ").repeat(21);
    assertStringIncludes((await report(["-"], { input })).out, ` ${21n * 999999999999999n}\n`);
  });

  it("goes on after a line that is too long", async () => {
    const log = line() + line("/" + "x".repeat(5e6)) + line();
    for (const input of [log, gzipSync(log)]) {
      assertStringIncludes((await report(["-"], { input })).out, totals(2, "1 (first at line 2)"));
    }
  });

  it("reads lines that are too long only together", async () => {
    const input = line() + line("/a", "x".repeat(3e6)).repeat(3);
    assertStringIncludes((await report(["-"], { input })).out, totals(4));
  });

  it("reads a large log whose lines end in CR", async () => {
    const input = line().replace("\n", "\r").repeat(60_000);
    assertStringIncludes((await report(["-"], { input })).out, totals(60_000));
  });

  it("names its formats and fails if no line of an input parses", async () => {
    using dir = tempDir();
    const json = dir.file("log.json", '{"client":"192.0.2.1","status":200}\n');
    const [alone, mixed] = [await report([json]), await report([json, dir.file("log", line())])];
    for (const { code, err } of [alone, mixed]) {
      assertMatch(err, /^access_report: No line .*Common, Combined.*log\.json\]\r?\n$/);
      assertEquals(code, 1);
    }
    assertEquals(alone.out, "");
    assertStringIncludes(mixed.out, "Requests:  1\n");
  });

  it("warns above a tenth of malformed lines, and fails above half", async () => {
    const log = (good: number, bad: number) => line().repeat(good) + "\x1b[2Jjunk %s\n".repeat(bad);
    const results = [];
    for (const [good, bad] of [[9, 1], [8, 1], [1, 2]] as const) {
      const { code, out, err } = await report(["-"], { input: log(good, bad) });
      assertStringIncludes(out, totals(good, `${bad} (first at line ${good + 1})`));
      results.push([code, /--format.*(line \d+: .*)/.exec(err)?.[1] ?? err]);
    }
    assertEquals(results, [
      [0, ""],
      [0, String.raw`line 9: \x1b[2Jjunk %s [-]`],
      [1, String.raw`line 2: \x1b[2Jjunk %s [-]`],
    ]);
  });

  it("reads by --format, and refuses one that is of no use before it reads", async () => {
    const input = "size=100 /a 200 192.0.2.1\n";
    const { out } = await report(["--format=size=%b %U %s %a", "-"], { input });
    assertStringIncludes(out, totals(1));
    for (const args of [["--format", "%h %r %s"], ["--format"]]) {
      const { code, out, err } = await report(["missing.log", ...args]);
      assertMatch(err, /^access_report: The --format is refused\. It has no .*\r?\n$/);
      assertEquals([code, out], [2, ""]);
    }
  });

  it("names another kind of archive, and the command that reads it", async () => {
    const { code, out, err } = await report(["-"], { input: raw("\xfd7zXZ\0\0\x04") });
    assertMatch(err, /^access_report: .* xz, .*pipe it through xzcat.*\r?\n$/);
    assertEquals([code, out], [1, ""]);
  });

  it("fails on UTF-16 without a mark, and names the encoding", async () => {
    using dir = tempDir();
    const { code, out, err } = await report([dir.file("log", utf16(line(), true))]);
    assertMatch(err, /^access_report: .*utf-16le.*\r?\n$/);
    assertEquals([code, out], [1, ""]);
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
