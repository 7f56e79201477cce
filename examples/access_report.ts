// Summarises a web server's access log, in Common or Combined format.
//
//   deno run --allow-read examples/access_report.ts [--encoding LABEL] [FILE | FILE.gz | -]

import {
  AsyncInStream,
  CSet,
  InFile,
  InMemory,
  type InOptions,
  InStream,
  perr,
  pout,
  StreamError,
  stringtoi,
} from "../mod.ts";

const IN_LINE = new CSet("\r\n").complement();
const WORD = IN_LINE.difference(" ");
const BEFORE_TIME = IN_LINE.difference("[");
const TIME = new CSet("0-9A-Za-z/: +-");
const UNESCAPED = IN_LINE.difference('"\\');
const BLANK = new CSet(" \t");
const DIGITS = new CSet("0-9");

const byStatus = new Map<string, number>();
const byPath = new Map<string, number>();
const byClient = new Map<string, number>();
const total = { lines: 0, requests: 0, bytes: 0n, malformed: 0, firstMalformed: 0 };

/** Reads `text`, or stops at the first character that differs. */
function accept(log: InStream, text: string): boolean {
  for (const char of text) {
    if (log.preview() !== char) return false;
    log.get();
  }
  return true;
}

/** Reads a space and a quoted field, in which a backslash escapes the next character. */
function quoted(log: InStream): string | undefined {
  if (!accept(log, ' "')) return undefined;
  let text = log.token(UNESCAPED);
  while (accept(log, "\\") && !log.eol) text += "\\" + log.get() + log.token(UNESCAPED);
  return accept(log, '"') ? text : undefined;
}

function count(table: Map<string, number>, key: string): void {
  const seen = table.get(key);
  // A token is a slice that keeps its neighbours in memory, so a key that stays is copied.
  table.set(seen === undefined ? structuredClone(key) : key, (seen ?? 0) + 1);
}

/** Counts `client ident user [time] "request" status size`, and perhaps `"referer" "agent"`. */
function readRequest(log: InStream): boolean {
  const client = log.token(WORD);
  if (client === "" || log.skipToken(BEFORE_TIME) < " - - ".length) return false;
  if (!accept(log, "[") || log.skipToken(TIME) === 0 || !accept(log, "]")) return false;
  const request = quoted(log);
  if (request === undefined || !accept(log, " ")) return false;
  const status = log.token(DIGITS);
  if (status.length !== 3 || !accept(log, " ")) return false;
  const size = accept(log, "-") ? 0n : stringtoi(log.token(WORD));
  if (size < 0n) return false;
  if (!log.eol && !(quoted(log) !== undefined && quoted(log) !== undefined)) return false;

  total.requests++;
  total.bytes += size;
  count(byStatus, status);
  count(byPath, request.split(" ", 2)[1] ?? "-");
  count(byClient, client);
  return true;
}

function scan(log: InStream): void {
  while (!log.eof) {
    total.lines++;
    log.skipToken(BLANK);
    if (!log.eol && !readRequest(log) && total.malformed++ === 0) {
      total.firstMalformed = total.lines;
    }
    log.line();
  }
}

/** Decompression is asynchronous, so the lines of a .gz log are scanned in batches. */
async function scanGzip(name: string, options: InOptions): Promise<void> {
  const { readable } = await Deno.open(name);
  const unzipped = readable.pipeThrough(new DecompressionStream("gzip"));
  await using log = await new AsyncInStream(unzipped, options).open();
  while (!await log.atEof()) {
    let batch = "";
    while (batch.length < 60_000 && !await log.atEof()) batch += await log.line() + "\n";
    scan(new InMemory(batch).open());
  }
}

function printTable(title: string, rows: [string, number][]): void {
  pout.putf("\n%10s %7s  %s\n", "Requests", "Share", title);
  for (const [key, n] of rows) pout.putf("%10d %6.1f%%  %s\n", n, 100 * n / total.requests, key);
}

function printReport(): void {
  const byKey = (table: Map<string, number>) => [...table].sort(([a], [b]) => a < b ? -1 : 1);
  const top = (table: Map<string, number>) => byKey(table).sort((a, b) => b[1] - a[1]).slice(0, 10);
  pout.putf(
    "Requests:  %d\nBytes:     %d\nMalformed: %d",
    total.requests,
    total.bytes,
    total.malformed,
  );
  if (total.malformed > 0) pout.putf(" (first at line %d)", total.firstMalformed);
  pout.put("\n");
  printTable("Status", byKey(byStatus));
  printTable("Path", top(byPath));
  printTable("Client", top(byClient));
}

const args = Deno.args.flatMap((arg) => arg.startsWith("--encoding=") ? arg.split("=", 2) : arg);
const flag = args.indexOf("--encoding");
const options = { encoding: flag < 0 ? undefined : args.splice(flag, 2)[1] ?? "" };
const [name = `${import.meta.dirname}/access.log`] = args;
if (args.length > 1 || name.startsWith("--")) {
  perr.putLine("usage: access_report [--encoding LABEL] [FILE | FILE.gz | -]");
  Deno.exit(2);
}

try {
  if (name.endsWith(".gz")) await scanGzip(name, options);
  else {
    using log = name === "-" ? new InStream(Deno.stdin, options) : new InFile(name, options);
    scan(log.open());
  }
  printReport();
} catch (error) {
  if (error instanceof StreamError && error.code === "EPIPE") Deno.exit(0);
  perr.putf("access_report: %s\n", (error as Error).message.replace("<stream>", () => name));
  Deno.exit(1);
}
