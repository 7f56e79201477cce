// The layouts that the access report recognises, and those that `--format` describes.
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import type { Entry } from "../../examples/access/entry.ts";
import { formatLayout } from "../../examples/access/format.ts";
import { BadFormat } from "../../examples/access/format_text.ts";
import { LogReader } from "../../examples/access/log_reader.ts";
import { Tally } from "../../examples/access/tally.ts";
import { AsyncInStream, InMemory } from "../../mod.ts";
import { byteByByte } from "../streams/steps.ts";
import { fc, PURE, utf8 } from "../support.ts";

const { raw } = String;
const TIME = "10/Oct/2026:00:00:01 +0000";
const LINE = `192.0.2.1 - - [${TIME}] "GET /a HTTP/1.1" 200 100 "-" "probe/1"`;
const ENTRY = "192.0.2.1 /a 200 100";
const COMBINED = '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent ' +
  '"$http_referer" "$http_user_agent"';

/** Lists the entries that it counts. */
class List extends Tally {
  readonly entries: string[] = [];

  override add({ client, path, status, size }: Entry) {
    super.add({ client, path, status, size });
    this.entries.push(`${client} ${path} ${status} ${size}`);
  }
}

function begin(format?: string) {
  const list = new List();
  const reader = new LogReader(list, format === undefined ? undefined : formatLayout(format));
  const end = () => (reader.finish(), [...list.entries, ...Array(reader.malformed).fill(null)]);
  return { reader, end };
}

/** The entries of a log, and then a `null` for each malformed line. */
function read(lines: string[], format?: string) {
  const { reader, end } = begin(format);
  new InMemory(lines.join("\n"), { lineEnd: "lf" }).open().parseEach(reader.parse, reader.handle);
  return end();
}

/** Checks a line as the first of a log, and after one like it, when it is read another way. */
function assertReads(line: string, expected: string | null, format?: string) {
  assertEquals(read([line, line], format), [expected, expected], `${format ?? ""} on ${line}`);
}

const docker = (log: string, stream = "stdout") => JSON.stringify({ log, stream, time: "" });
const cri = (tag: string, text: string, stream = "stdout") =>
  `2026-10-10T02:00:01.123456789+02:00 ${stream} ${tag} ${text}`;
const caddy = (request: object, rest: object = { size: 100, status: 200 }) =>
  JSON.stringify({ level: "info", request: { ...request, uri: "/a" }, ...rest });

const WRAPPERS: ((line: string) => string)[] = [
  (line) => `shop-web-1  | ${line}`,
  (line) => `\x1b[36mweb_1  |\x1b[0m ${line}`,
  (line) => `\x1b[32mweb-1  | \x1b[0m2026-10-10T00:00:01.000000001Z ${line}`,
  (line) => `shop_web.2.x8k3@node-1    | ${line}`,
  (line) => `00:00:01 web.1  | ${line}`,
  (line) => `0|web    | ${line}`,
  (line) => `[pod/web-7d9f-x2/nginx] 2026-10-10T00:00:01.5Z ${line}`,
  (line) => cri("F", line),
  (line) => docker(`${line}\n`),
  (line) => docker(`\x1b[0;33;1mnginx.1 | \x1b[0m${line}\x1b[0m\r\n`),
];

describe("a log without --format", PURE, () => {
  it("may have any virtual host before an address", () => {
    for (
      const host of ["7seas.example", "WWW.Example", "_", "-", "*.example", "bücher.example"]
        .concat("203.0.113.80", "2001:db8::80", "[2001:db8::80]")
    ) {
      assertReads(`${host} ${LINE}`, ENTRY);
      assertReads(`${host} ${LINE.replace("192.0.2.1 - -", "::1 - a user")}`, "::1 /a 200 100");
    }
  });

  it("is malformed where the client would be a guess", () => {
    for (
      const head of ["a.example b.example - -", "a b 192.0.2.1 - -", "a.example - 192.0.2.1"]
        .concat("198.51.100.7 | 192.0.2.1 - -", "198.51.100.7 192.0.2.1 -", "web | a b - -")
    ) assertReads(LINE.replace("192.0.2.1 - -", head), null);
  });

  it("may be Caddy's, of any age, also on the console and in the journal", () => {
    const line = caddy({ remote_ip: "10.0.0.1", client_ip: "192.0.2.1" });
    assertReads(line, ENTRY);
    assertReads(caddy({ remote_ip: "192.0.2.1" }), ENTRY);
    assertReads(caddy({ remote_addr: "[2001:db8::1]:4711" }), "2001:db8::1 /a 200 100");
    assertReads(caddy({ remote_ip: "@" }, { size: 0, status: 0 }), "unix: /a - 0");
    assertReads(`Oct 10 00:00:01 web caddy[7]: ${line}`, ENTRY);
    assertReads(`2026/10/10 00:00:01.5\tINFO\thttp.log.access\thandled request\t${line}`, ENTRY);
  });

  it("counts no other message of Caddy's as a request", () => {
    const request = { remote_ip: "192.0.2.1" };
    const error = caddy(request, { ts: 1.5, status: 502, msg: "dial tcp: refused" });
    assertEquals(read([error, caddy(request), error]), [ENTRY]);
    assertReads(error, null);
    for (const size of [-1, 1.5, "100"]) assertReads(caddy(request, { status: 200, size }), null);
    for (const line of [caddy(request).slice(0, -1), '{"request":null}']) assertReads(line, null);
  });

  it("follows each #Fields line", () => {
    const log = [
      "#Software: a server",
      "#Fields: date s-ip cs-uri-stem cs-uri-query c-ip sc-status sc-bytes\r",
      "2026-10-10 10.0.0.5 /a - 192.0.2.1 200 100\r",
      "2026-10-10 10.0.0.5 /b x=1 fe80::1%12 404 7 \r",
      "2026-10-10 10.0.0.5 /cut - 192.0.2.1 200",
      "\ufeff#Version: 1.0",
      "#Fields: sc-bytes C-IP cs(User-Agent) sc-status cs-uri",
      "5\t192.0.2.2\tprobe\t301\t/c?y",
      '6 192.0.2.3 "a ""quoted"" agent" 200 /d',
      "2026-10-10 10.0.0.5 /old - 192.0.2.1 200 100",
      LINE,
    ];
    assertEquals(read(log), [
      ENTRY,
      "fe80::1%12 /b?x=1 404 7",
      "192.0.2.2 /c?y 301 5",
      "192.0.2.3 /d 200 6",
      ENTRY,
      null,
      null,
    ]);
  });

  it("says what a #Fields line lacks, and then keeps no earlier layout", () => {
    const { reader, end } = begin();
    const entry = "192.0.2.1 /a 200";
    const log = [
      "#Fields: c-ip cs-uri-stem sc-status",
      entry,
      "#Fields: s-ip cs-uri-stem sc-status",
    ];
    reader.handle([...log, entry]);
    assertEquals(end(), ["192.0.2.1 /a 200 0", null]);
    assertEquals([...reader.warnings].map((text) => /lacks ([\w-]+)/.exec(text)?.[1]), [
      "sc-bytes",
      "c-ip",
    ]);
  });
});

describe("a request whose client has left", PURE, () => {
  it("has the status that was logged, in every layout", () => {
    for (const status of ["0", "-1"]) {
      const entry = `192.0.2.1 /a ${status} 100`;
      assertReads(LINE.replace(" 200 ", ` ${status} `), entry);
      assertReads(LINE.replace(" 200 ", ` ${status} `), entry, COMBINED);
      assertEquals(read(["#Fields: c-ip cs-uri sc-status sc-bytes", entry]), [entry]);
    }
    for (const status of ["1", "00", "-2"]) assertReads(LINE.replace(" 200 ", ` ${status} `), null);
  });
});

describe("a log from a container", PURE, () => {
  it("is read in any layout, behind any prefix", () => {
    for (const wrap of WRAPPERS) {
      assertReads(wrap(LINE), ENTRY);
      assertReads(wrap(`203.0.113.80 ${LINE}`), ENTRY);
      assertReads(wrap(caddy({ client_ip: "192.0.2.1" })), ENTRY);
      assertReads(wrap(LINE), ENTRY, COMBINED);
      assertReads(wrap("h u 192.0.2.1 - /a 200 100"), ENTRY, "%v %l %h %u %U %s %b");
      const w3c = ["#Fields: c-ip cs-uri sc-status sc-bytes", ENTRY, "", "starting"];
      assertEquals(read(w3c.map(wrap)), [ENTRY, null]);
    }
  });

  it("has its long lines put together, stream by stream", () => {
    for (let at = 1; at < LINE.length; at++) {
      const [start, rest] = [LINE.slice(0, at), LINE.slice(at)];
      const records = [
        cri("P", start),
        cri("F", "a warning", "stderr"),
        cri("P", rest),
        cri("F", ""),
      ];
      assertEquals(read(records), [ENTRY, null]);
      const json = [docker(start), docker("a warning\n", "stderr"), docker(`${rest}\n`)];
      assertEquals(read(json), [ENTRY, null]);
    }
  });

  it("counts a line that was never finished only if its size is whole", () => {
    assertEquals(read([cri("P", LINE.slice(0, -3))]), [ENTRY]);
    assertEquals(read([docker(LINE.slice(0, LINE.indexOf("100") + 2))]), [null]);
  });
});

describe("--format", PURE, () => {
  it("is taken as it stands in a configuration", () => {
    const apache = raw`%h %l %u %t \"%r\" %>s %b \"%{Referer}i\" \"%{User-agent}i\"`;
    const [first, second] = [COMBINED.slice(0, 44), COMBINED.slice(44)];
    for (
      const format of [
        COMBINED,
        `'${COMBINED}'`,
        `'${first}'\n    '${second}';`,
        `main '${first}' '${second}'`,
        `log_format  main  '${first}' # the start\n\t'${second}';\n`,
        `# ours\nlog_format main escape=json "${COMBINED.replaceAll('"', '\\"')}";`,
        COMBINED.replace("$status", "${STATUS}"),
        apache,
        apache.replaceAll("\\", ""),
        `"${apache}" combined`,
        `LogFormat "${apache.replace("%t ", "%t \\\n")}\\n" combined`,
        `CustomLog "logs/access log" "${apache}" env=!quiet`,
        '%a %l %u %t "%r" %s %B "%!200,304{Referer}i" "%{X}^ti"',
      ]
    ) assertReads(LINE, ENTRY, format);
  });

  it("takes quoted fields for what they are, and not for strings to be joined", () => {
    const format = '"$remote_addr" "$request" "$status" "$bytes_sent"';
    assertReads('"192.0.2.1" "GET /a HTTP/1.1" "200" "100"', ENTRY, format);
  });

  it("passes over any field, with the spaces and escapes that it can hold", () => {
    for (
      const [before, text] of [
        ["$time_local ", `${TIME} `],
        ["$time_iso8601:", "2026-10-10T00:00:01+00:00:"],
        ["$upstream_addr ", "10.0.0.1:80, 10.0.0.2:80 : 10.0.0.3:80 "],
        ["$http_x_forwarded_for ", "198.51.100.7, 198.51.100.8 "],
        ['"$http_user_agent" ', raw`"a \" 198.51.100.7 \\" `],
        ["$a$b$c|", "é 1|"],
        ["$remote_user [$x] ", " [] "],
        ["100% $host | ", "100% shop | "],
        ["$host | ", "shop | "],
      ]
    ) assertReads(text + ENTRY, ENTRY, `${before}$remote_addr $uri $status $bytes_sent`);
    for (
      const [before, text] of [
        ["%t ", `[${TIME}] `],
        ["%{%d/%b/%Y %T}t.%{msec_frac}t %{%z}t ", "10/Oct/2026 00:00:01.123 +0000 "],
        ["%{%c}t ", "Sat Oct  3 00:00:01 2026 "],
        [raw`%v:%p\t$%D%%\t`, "shop:443\t$12%\t"],
      ]
    ) assertReads(text + ENTRY, ENTRY, `${before}%h %U %>s %b`);
  });

  it("finds the path and its query, however they are given", () => {
    for (
      const [fields, text, path] of [
        ["$request", "GET /a b HTTP/1.0", "/a b"],
        ["$request", "-", "-"],
        ["[$request]", "[PUT /a[1] HTTP/1.1]", "/a[1]"],
        ["$scheme://$host$request_uri", "https://shop:8/a?x=/y", "/a?x=/y"],
        ["$uri$is_args$args", "/a--", "/a-"],
        ["$uri$is_args$args", "/a?x=-", "/a?x=-"],
        ["$uri?$args", "/a?-", "/a"],
        ['"$request_method $uri$is_args$args $server_protocol"', '"GET /a b?x HTTP/1.1"', "/a b?x"],
        ['"$request_method $uri $server_protocol"', '"- - -"', "-"],
        ["$args $uri", "x=1 /a", "/a?x=1"],
        ['$uri "$request"', '/index.php "GET /a HTTP/3.0"', "/a"],
      ]
    ) {
      const format = `$remote_addr ${fields} $status $bytes_sent`;
      assertReads(`192.0.2.1 ${text} 200 100`, `192.0.2.1 ${path} 200 100`, format);
    }
    assertReads("::1 shop/a?x 200 -", "::1 /a?x 200 0", "%h %v%U%q %s %b");
    assertReads("::1 /a  200 -", "::1 /a 200 0", "%h %U %q %s %b");
  });

  it("finds the client, however that is given", () => {
    for (
      const [fields, text, client] of [
        ["$http_x_forwarded_for $remote_addr", "198.51.100.7 192.0.2.1", "192.0.2.1"],
        ["$http_x_forwarded_for", "192.0.2.1, 198.51.100.7", "192.0.2.1"],
        ["$http_x_forwarded_for", "-", "-"],
        ["$remote_addr:$remote_port", "192.0.2.1:4711", "192.0.2.1"],
        ["$remote_addr:$remote_port", "2001:db8::1:5:4711", "2001:db8::1:5"],
        ["$remote_addr:$remote_port", "::ffff:192.0.2.1:80", "::ffff:192.0.2.1"],
        ["$remote_addr", "unix:", "unix:"],
      ]
    ) {
      const format = `${fields} $uri $status $bytes_sent`;
      assertReads(`${text} /a 200 100`, `${client} /a 200 100`, format);
    }
  });

  it("reads columns that are padded with spaces", () => {
    const squid = "$msec $elapsed $remote_addr $cache/$status $bytes_sent $method $uri $ident";
    for (const elapsed of ["120044", " 12004", "   456", "     3"]) {
      assertReads(`1.5 ${elapsed} 192.0.2.1 TCP_MISS/200 100 GET /a - DIRECT/- a/b`, ENTRY, squid);
      assertReads(`${elapsed} 192.0.2.1 /a 200 100`, ENTRY, "%D %h %U %s %b");
      assertReads(`192.0.2.1 /a ${elapsed} 200 100`, ENTRY, "%h %U %D %s %b");
    }
    assertReads("192.0.2.1       /a     200    100", ENTRY, "%h %U %s %b");
    assertReads("192.0.2.1   | /a   | 200  |   100", ENTRY, "%h | %U | %s | %b");
    assertReads(
      "1.5    456 192.0.2.1 TCP_MISS/200 100 GET /a",
      null,
      squid.replace(" $i", " $a $i"),
    );
  });

  it("does not take an empty field for padding", () => {
    const format = "$remote_addr $uri $cache $status $bytes_sent $request_length";
    assertReads("192.0.2.1 /a  200 100 90", ENTRY, format);
    assertReads("192.0.2.1 /a  200 100 90", ENTRY, "%h %U %q %s %b");
    assertReads(" /a 200 100", "- /a 200 100", "$http_x_real_ip $uri $status $bytes_sent");
    assertReads(" /a 200 100", null, "$remote_addr $uri $status $bytes_sent");
  });

  it("reads a request without a protocol, whatever parts the fields", () => {
    for (const gap of ["\t", " ", "|", " | ", ","]) {
      const format = ["$remote_addr", "$request", "$host", "$status", "$bytes_sent"].join(gap);
      for (
        const [request, path] of [
          ["GET /b", "/b"],
          ["CONNECT example.com:443", "example.com:443"],
          ["GET /b HTTP/1.1", "/b"],
          ["QUIT", "-"],
          [raw`\x16\x03`, "-"],
          ["", "-"],
        ]
      ) assertReads(["::1", request, "shop", 400, 9].join(gap), `::1 ${path} 400 9`, format);
    }
  });

  it("gets through a megabyte of any one piece of its syntax", () => {
    const format = '$upstream_addr $remote_addr:$remote_port $request "$x" $status $bytes_sent';
    for (const piece of [" ", "\\\\", ", ", "a:", " HTTP/1", '" ']) {
      for (const start of ["", "- ", "- ::1:80 GET /", '- ::1:80 - "']) {
        assertEquals(read([`${start}${piece.repeat(1e6 / piece.length)}!`], format), [null]);
      }
    }
  });

  it("follows nginx's escape=json and escape=none", () => {
    const json = `log_format j escape=json '{"agent":"$http_user_agent","ip":"$remote_addr",'
      '"status":$status,"uri":"$uri$is_args$args","size":$body_bytes_sent}';`;
    const line =
      raw`{"agent":"\",\"ip\":\"::1","ip":"192.0.2.1","status":200,"uri":"/a-","size":1}`;
    assertReads(line, "192.0.2.1 /a- 200 1", json);
    const none =
      `log_format n escape=none '$remote_addr "$http_x" "$request" $status $bytes_sent';`;
    assertReads(raw`::1 "\" "GET /" 404 1 " HTTP/1.1" 200 100`, '::1 /" 404 1 " 200 100', none);
  });

  it("calls a line of another format malformed, and reads none into the next", () => {
    for (const line of [`shop ${LINE}`, LINE.replace("200", "0.002 200"), "#Fields: c-ip"]) {
      assertReads(line, null, COMBINED);
    }
    // The size is whole once the quote after it has come.
    for (let end = 1; end < LINE.length; end++) {
      const third = end > LINE.indexOf('"-"') ? ENTRY : null;
      assertEquals(read([LINE, LINE.slice(0, end), LINE], COMBINED), [ENTRY, ENTRY, third]);
    }
    assertEquals(read([LINE, `${LINE.slice(0, 14)}\0\0${LINE}`], COMBINED), [ENTRY, ENTRY, null]);
    assertEquals(read([LINE, `${LINE}\r${LINE}`], COMBINED), [ENTRY, ENTRY, ENTRY]);
    assertReads(LINE, ENTRY, '%h %l %u %t "%r" %>s %b');
  });

  it("is refused with the reason", () => {
    for (
      const [format, reason] of [
        ["combined", "no $variable"],
        ["$host $request $status $bytes_sent", "no client, such as $remote_addr"],
        ["%h %m %s %b", "no path, such as %r"],
        ["%h %r %b", "no status"],
        ["$remote_addr $request $status", "no size"],
        ["%h %r %s%b", "Nothing parts the status from its neighbour in %s%b"],
        ["$remote_addr $uri$args $status $bytes_sent", "Nothing parts the path"],
        ["$remote_addr $http_referer$uri $status $bytes_sent", "Nothing parts the path"],
        ["%h %r %s %b %{Referer", "has no }"],
        ["%h %r %s %b %", "no letter"],
        ["$remote_addr $ $request $status $bytes_sent", "no name"],
        ["log_format a '$remote_addr", "has no end"],
        [raw`%h %r\n%s %b`, "line end"],
      ] as const
    ) assertStringIncludes(assertThrows(() => formatLayout(format), BadFormat).message, reason);
  });
});

describe("a line that is damaged in any way", PURE, () => {
  it("gives the same first in a log and later, and leaves the next line alone", async () => {
    const pieces = fc.constantFrom(
      "",
      " ",
      '"',
      "\\",
      "[",
      "] ",
      "\0",
      "\r",
      "-",
      "0",
      ":",
      "é",
      "x",
    );
    const changes = fc.array(fc.tuple(fc.nat(LINE.length), fc.nat(9), pieces), { maxLength: 3 });
    const next = LINE.replace("/a", "/next");
    await fc.assert(
      fc.property(changes, fc.constantFrom(undefined, COMBINED), (changes, format) => {
        let line = LINE;
        for (const [at, cut, piece] of changes) {
          line = line.slice(0, at) + piece + line.slice(at + cut);
        }
        const first = read([line, next], format);
        assertEquals(first.findLast((entry) => entry !== null), ENTRY.replace("/a", "/next"));
        assertEquals(read([LINE, line, next], format), [ENTRY, ...first]);
      }),
      { numRuns: 3000 },
    );
  });
});

describe("a log that arrives a byte at a time", PURE, () => {
  it("gives the same entries", async () => {
    const log = [LINE, LINE, cri("P", "192."), cri("F", LINE.slice(4)), "junk é", LINE, LINE];
    for (const format of [undefined, COMBINED]) {
      const { reader, end } = begin(format);
      await using input = await new AsyncInStream(byteByByte(utf8(log.join("\r\n")))).open();
      await input.parseEach(reader.parse, reader.handle);
      assertEquals(end(), [...Array(5).fill(ENTRY), null]);
      assertEquals(reader.firstMalformed, { line: 5, text: "junk é" });
    }
  });
});
