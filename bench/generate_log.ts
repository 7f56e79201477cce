// Makes an access log with documentation addresses. The same arguments give the same bytes.
//
//   deno run --allow-write bench/generate_log.ts FILE BYTES

import { OutFile, sprintf } from "../mod.ts";
import { seeded } from "../tools/random.ts";

const PAGES = ["/", "/index.html", "/about", "/login", "/api/items", "/static/app.js", "/feed.xml"];
const STATUSES = [200, 200, 200, 200, 200, 200, 301, 304, 404, 500];
const AGENTS = ["Mozilla/5.0 (X11; Linux x86_64) Firefox/140.0", "curl/8.14.1", 'probe \\"v2\\"'];
const WORDS = ["café", "привет", "日本語"];

/** How the lines of a generated log vary. */
export interface LogOptions {
  eol?: "\n" | "\r\n";
  /** The share of lines that hold text beyond ASCII. */
  wideShare?: number;
}

/** Writes whole lines to `path` until it holds at least `size` bytes. */
export function generateLog(path: string, size: number, options: LogOptions = {}): void {
  const { below, pick } = seeded(1);
  using out = new OutFile(path, { eol: options.eol ?? "\n" }).open();
  for (let n = 0; out.tellx() < size; n++) {
    const host = 1 + below(1 + below(60));
    const client = host % 5 === 0 ? sprintf("2001:db8::%x", host) : `192.0.2.${host}`;
    const isWide = below(1000) < 1000 * (options.wideShare ?? 0);
    const page = isWide ? `/wiki/${pick(WORDS)}` : below(3) ? pick(PAGES) : `/items/${below(500)}`;
    const status = pick(STATUSES);
    const time = sprintf("%02d:%02d:%02d", n / 3600 % 24, n / 60 % 60, n % 60);
    out.putf('%s - - [10/Oct/2026:%s +0000] "GET %s HTTP/1.1" ', client, time, page);
    out.putf(
      '%d %s "https://example.com/" "%s"',
      status,
      status === 304 ? "-" : below(50_000),
      pick(AGENTS),
    );
    out.putEol();
  }
}

if (import.meta.main) generateLog(Deno.args[0]!, Number(Deno.args[1]));
