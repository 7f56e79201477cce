import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { readEntries } from "../../examples/access_log.ts";
import { InMemory } from "../../mod.ts";
import { PURE } from "../support.ts";

const PARTS = { head: "192.0.2.1 - -", request: "GET /a HTTP/1.1", rest: "200 100" };
const ENTRY = { client: "192.0.2.1", path: "/a", status: 200, size: 100 };

function line(parts: Partial<typeof PARTS> = {}) {
  const { head, request, rest } = { ...PARTS, ...parts };
  return `${head} [10/Oct/2026:00:00:01 +0000] "${request}" ${rest}`;
}

const read = (text: string) => new InMemory(text, { lineEnd: "lf" }).open().parse(readEntries);

describe("the parser of access logs", PURE, () => {
  it("finds the client behind a virtual host, a syslog header or padding", () => {
    const prefixes = [
      "",
      " \t",
      "\ufeff",
      "\0\0\0",
      "www.example.com:443 ",
      "www.example.com ",
      "127.0.1.1:80 ",
      "[2001:db8::9]:80 ",
      "::1:80 ",
      "_:80 ",
      "Oct 10 00:00:01 web nginx: ",
      "Oct  1 00:00:01 web nginx[32]: ",
      "2026-10-10T00:00:01.5+00:00 192.0.2.200 httpd[7]: ",
    ];
    const clients = ["192.0.2.1", "2001:db8::1", "::1", "0:0:0:0:0:0:0:1", "::ffff:192.0.2.1"];
    for (const prefix of prefixes) {
      for (const client of clients) {
        for (const user of ["- -", "- alice", "- Night Shift", '- ""', "ident a@example.com"]) {
          const head = `${prefix}${client} ${user}`;
          assertEquals(read(line({ head })), [{ ...ENTRY, client }], head);
        }
      }
    }
  });

  it("takes names, sockets, ports and forwarding lists as the client", () => {
    for (
      const [head, client] of [
        ["client.example.com - -", "client.example.com"],
        ["www.example.com:80 localhost - -", "localhost"],
        ["unix: - -", "unix:"],
        ["- - -", "-"],
        ["fe80::1%eth0 - -", "fe80::1%eth0"],
        ["192.0.2.1:50123 - -", "192.0.2.1"],
        ["[2001:db8::1]:50123 - -", "2001:db8::1"],
        ["192.0.2.1, 198.51.100.7, 2001:db8::7 - -", "192.0.2.1"],
        ["www.example.com:443 2001:db8::1,198.51.100.7 - -", "2001:db8::1"],
        ["192.0.2.1 www.example.com -", "192.0.2.1"],
        ["192.0.2.1 - - www.example.com", "192.0.2.1"],
      ]
    ) assertEquals(read(line({ head })), [{ ...ENTRY, client }], head);
  });

  it("calls a line malformed rather than guess its client", () => {
    for (
      const head of [
        "198.51.100.7 192.0.2.1 - -",
        "2001:db8::80 192.0.2.1 - -",
        "Oct 10 00:00:01 web nginx: client.example.com - -",
        "<190>1 2026-10-10T00:00:01Z web nginx - - - 192.0.2.1 - -",
        "2026-10-10T00:00:01Z stdout F 192.0.2.1 - -",
        "web-1  | 192.0.2.1 - -",
        "web - 192.0.2.1 - -",
        "access.log:192.0.2.1 - -",
        "www.example.com:443 - -",
        "192.0.2.9 - - [10/Oct192.0.2.1 - -",
        "192.0.2.9 - 192.0.2.1 - -",
        "\x1b[2J192.0.2.1 - -",
        "192.0.2.1",
      ]
    ) assertEquals(read(line({ head })), [null], head);
  });

  it("finds the whole path, or none", () => {
    for (
      const [request, path] of [
        ["GET /my file.pdf HTTP/1.1", "/my file.pdf"],
        ["GET  /two  spaces  HTTP/2.0 ", "/two  spaces"],
        ["GET /a?q=1 HTTP/3", "/a?q=1"],
        ["GET /old style", "/old style"],
        [String.raw`GET /\" 404 1 \\ HTTP/1.1`, String.raw`/\" 404 1 \\`],
        ["M-SEARCH * HTTP/1.1", "*"],
        ["OPTIONS / RTSP/1.0", "/"],
        ["CONNECT example.com:443 HTTP/1.1", "example.com:443"],
        ["GET  HTTP/1.1", "-"],
        [String.raw`\x16\x03\x01 \xfa b`, "-"],
        ["-", "-"],
        ["", "-"],
      ]
    ) assertEquals(read(line({ request })), [{ ...ENTRY, path }], request);
  });

  it("takes any fields after the size, and a dash for the status or size", () => {
    const traefik = '"-" "-" 7 "web@docker" "http://192.0.2.8:80" 3ms';
    for (const more of [" ", "\t0.1", " 1234", ' "-" "cut off', ' "-" "a\rb\0c"', ` ${traefik}`]) {
      assertEquals(read(line() + more), [ENTRY], more);
    }
    assertEquals(read(line({ rest: `- - ${traefik}` })), [{ ...ENTRY, status: "-", size: 0 }]);
  });

  it("calls a line malformed if it is cut off before its size, or has a bad number", () => {
    const whole = line({ rest: "200 1" });
    for (let end = 1; end < whole.length; end++) assertEquals(read(whole.slice(0, end)), [null]);
    for (const rest of ["20 1", "2000 1", "OK 1", "200 1x", "200 -1", "200 1.5", "200 1,024"]) {
      assertEquals(read(line({ rest })), [null], rest);
    }
  });

  it("parts entries that a CR or NULs have joined", () => {
    const other = line({ head: "192.0.2.9 - -", rest: '200 100 "-" "agent"' });
    const entry = { ...ENTRY, client: "192.0.2.9" };
    assertEquals(read(`${other}\r\r${line()}\r`), [entry, ENTRY]);
    assertEquals(read(`${other.slice(0, -3)}\0\0\0${line()}`), [entry, ENTRY]);
    assertEquals(read(`${other.slice(0, 20)}\0\0\0${line()}`), [null, ENTRY]);
    assertEquals(read(" \0\t"), []);
  });

  it("gets through megabytes of any one piece of its syntax", () => {
    const whole = line();
    for (const piece of [" ", "\0", "\r", "1", "a:", "1.", ", a", " -", " [", "\\\\", ": "]) {
      for (const at of [0, 9, 12, 15, whole.indexOf("/a")]) {
        assertEquals(read(whole.slice(0, at) + piece.repeat(5e5) + "!"), [null]);
      }
    }
  });
});
