// The access report on what a real nginx writes, with the directives that nginx was given.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  delay,
  deno,
  fromRaw,
  isWindows,
  LOOPBACK_PROCESSES,
  raw,
  ROOT,
  run,
  start,
  tempDir,
  works,
} from "../support.ts";
import { freePort, NGINX } from "./daemons.ts";

const FORMATS = {
  timed:
    `log_format timed '$time_local $host:$server_port $upstream_addr $remote_addr:$remote_port '
                   '"$http_user_agent" $request_method $uri$is_args$args'  # no protocol
                   "\\t$request_time $status $body_bytes_sent";`,
  json: `log_format json escape=json '{"user":"$remote_user","agent":"$http_user_agent",'
      '"ip":"$remote_addr","request":"$request","status":$status,"size":$body_bytes_sent}';`,
  bars: `log_format bars escape=none '$http_x_forwarded_for | $remote_addr | $request | $status | '
      '\${body_bytes_sent}B | "$http_user_agent"';`,
};

const REQUESTS = [
  "GET /a HTTP/1.1\r\nUser-Agent: plain",
  'GET /a HTTP/1.1\r\nUser-Agent: say "hi" 404 1 \\\r\nX-Forwarded-For: 192.0.2.7, 192.0.2.8',
  `POST /b-?x=1|2 HTTP/1.0\r\nAuthorization: Basic ${btoa("Night Shift:secret")}`,
  "GET /gone- HTTP/1.1",
];

const REPORT = `Requests:  4
Bytes:     17
Malformed: 0

  Requests   Share  Status
         3   75.0%  200
         1   25.0%  410

  Requests   Share  Path
         2   50.0%  /a
         1   25.0%  /b-?x=1|2
         1   25.0%  /gone-

  Requests   Share  Client
         4  100.0%  127.0.0.1
`;

function configuration(port: number) {
  const logs = ["combined", ...Object.keys(FORMATS)].map((name) =>
    `access_log ${name}.log ${name};`
  );
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  return `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
    http {
      ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(" ")}
      ${Object.values(FORMATS).join("\n")}
      server {
        listen 127.0.0.1:${port}; ${logs.join(" ")}
        location / { return 200 "hello"; }
        location /gone { return 410 "no"; }
      }
    }`;
}

/** Sends a request once nginx is listening, and waits for the whole response. */
async function ask(port: number, request: string, tries = 500): Promise<void> {
  const conn = await Deno.connect({ hostname: "127.0.0.1", port }).catch((error) => {
    if (tries === 0) throw error;
  });
  if (conn === undefined) return delay(20).then(() => ask(port, request, tries - 1));
  await conn.write(raw(`${request}\r\nHost: 7seas.example\r\nConnection: close\r\n\r\n`));
  assertEquals(fromRaw(await new Response(conn.readable).bytes()).slice(0, 5), "HTTP/");
}

describe("the access report", { ...LOOPBACK_PROCESSES, ignore: isWindows || !NGINX }, () => {
  it("reads what nginx writes, by default and under three formats", async () => {
    using dir = tempDir();
    const port = freePort();
    const conf = dir.file("nginx.conf", configuration(port));
    const nginx = start([NGINX!, "-e", "stderr", "-p", dir.path, "-c", conf]);
    const ended = Promise.all([nginx.output(), nginx.stdin.close()]);
    try {
      for (const request of REQUESTS) await ask(port, request);
    } finally {
      works(() => nginx.kill("SIGQUIT"));
      assertEquals(fromRaw((await ended)[0].stderr), "");
    }
    for (const [name, format] of [["combined"], ...Object.entries(FORMATS)]) {
      const args = [dir.file(`${name}.log`), ...(format ? ["--format", format] : [])];
      const result = await run(
        deno("run", "--allow-read", `${ROOT}examples/access_report.ts`, ...args),
      );
      assertEquals(result, { code: 0, out: REPORT, err: "" }, name);
    }
  });
});
