// Summarises the access logs of a web server, plain or compressed with gzip.
//
//   deno run --allow-read examples/access_report.ts [--encoding LABEL] [FILE | -]...

import { AsyncInStream, InFile, InStream, perr, pout, sprintf, StreamError } from "../mod.ts";
import { type Entry, readEntries } from "./access_log.ts";

const USAGE = "usage: access_report [--encoding LABEL] [FILE | -]...";
const NO_ENTRIES = "No line is in the Common, Combined or vhost_combined format that Apache, " +
  'nginx, Tomcat and Traefik write: client ident user [time] "request" status size ...';
/** A longer line is malformed. */
const LIMIT = 4 * 1024 * 1024;

type Table = Map<string | number, { requests: number }>;

const byStatus: Table = new Map();
const byPath: Table = new Map();
const byClient: Table = new Map();
const total = { requests: 0, bytes: 0, manyBytes: 0n, malformed: 0, firstMalformed: "" };
let invalidText: string | undefined;

function count(table: Table, key: string | number): void {
  const row = table.get(key);
  if (row !== undefined) row.requests++;
  // A slice keeps its neighbours in memory, so a key that stays is copied.
  else table.set(structuredClone(key), { requests: 1 });
}

function add({ client, path, status, size }: Entry): void {
  total.requests++;
  // A number is quicker to add to than a bigint, but exact only so far.
  if (typeof size === "number" && total.bytes < 2 ** 52) total.bytes += size;
  else total.manyBytes += BigInt(size);
  count(byStatus, status);
  count(byPath, path);
  count(byClient, client);
}

/** Counts the entries of `log`, and goes on after invalid text and lines that are too long. */
async function scan(log: InStream | AsyncInStream, name: string): Promise<void> {
  let line = 0;
  const addLine = (entries: (Entry | null)[]): void => {
    line++;
    for (const entry of entries) {
      if (entry !== null) add(entry);
      else if (total.malformed++ === 0) {
        total.firstMalformed = names.length > 1 ? `${line} of ${name}` : `${line}`;
      }
    }
  };
  const head = await log.peekBytes(64 * 1024);
  log.lineEnd = head.includes(0x0d) && !head.includes(0x0a) ? "any" : "lf";
  while (true) {
    try {
      // A synchronous stream is a cursor itself, and is spared an `await` for each line.
      if (log instanceof AsyncInStream) {
        for await (const entries of log.parseAll(readEntries)) addLine(entries);
      } else while (!log.eof) addLine(readEntries(log));
      return;
    } catch (error) {
      // A call that fails has consumed nothing, so its line can be read again.
      if (hasCode(error, "EILSEQ") && log.invalidText === "throw") {
        log.invalidText = "replace";
        invalidText ??= `${error.message.split(";")[0]}; all such text was replaced. ` +
          `If the log is in another encoding, name it with --encoding [${name}]`;
      } else if (!hasCode(error, "ERANGE")) throw error;
      else if (await log.skipToken("~00") === 0) {
        await log.skipLine();
        addLine([null]);
      }
    }
  }
}

/** Decompresses the rest of `file`. `node:zlib` reads an archive of many members to its end. */
async function* gunzip(file: InStream): AsyncIterable<Uint8Array> {
  // The casts let a project with a package.json check this file without installing @types/node.
  const { createGunzip } = await import("node:zlib" as string);
  const { pipeline } = await import("node:stream" as string);
  const zlib = createGunzip({ chunkSize: 256 * 1024 });
  pipeline(
    function* () {
      for (let chunk; (chunk = file.peekBytes(64 * 1024)).length > 0; file.skip(chunk.length)) {
        yield chunk;
      }
    },
    zlib,
    () => {},
  );
  try {
    yield* zlib;
  } catch (error) {
    throw new Error(`The gzip archive is cut off or damaged: ${(error as Error).message}`);
  }
}

async function scanFile(name: string, encoding: string | undefined): Promise<void> {
  const options = { encoding, limit: LIMIT };
  using file = name === "-"
    ? new InStream(Deno.stdin, { ...options, autoClose: false })
    : new InFile(name, options);
  const [first, second] = file.open().peekBytes(2);
  if (first !== 0x1f || second !== 0x8b) return await scan(file, name);
  await using unzipped = await new AsyncInStream(gunzip(file), options).open();
  await scan(unzipped, name);
}

function hasCode(error: unknown, code: string): error is StreamError {
  return error instanceof StreamError && error.code === code;
}

/** Spells out the characters that would steer a terminal. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (char) => {
    const code = char.charCodeAt(0);
    return sprintf(code < 0x100 ? "\\x%02x" : "\\u%04x", code);
  });
}

function warn(text: string): void {
  perr.putf("access_report: %s\n", printable(text));
}

function printTable(title: string, rows: [string, number][]): void {
  pout.putf("\n%10s %7s  %s\n", "Requests", "Share", title);
  for (const [key, n] of rows) {
    pout.putf("%10d %6.1f%%  %s\n", n, 100 * n / total.requests, printable(key));
  }
}

function printReport(): void {
  const label = (key: string | number) => typeof key === "number" ? sprintf("%03d", key) : key;
  const byKey = (table: Table) =>
    Array.from(table, ([key, row]): [string, number] => [label(key), row.requests])
      .sort(([a], [b]) => a < b ? -1 : 1);
  const top = (table: Table) => byKey(table).sort((a, b) => b[1] - a[1]).slice(0, 10);
  pout.putf(
    "Requests:  %d\nBytes:     %d\nMalformed: %d",
    total.requests,
    BigInt(total.bytes) + total.manyBytes,
    total.malformed,
  );
  if (total.malformed > 0) pout.putf(" (first at line %s)", printable(total.firstMalformed));
  pout.put("\n");
  printTable("Status", byKey(byStatus));
  printTable("Path", top(byPath));
  printTable("Client", top(byClient));
}

const names = Deno.args.flatMap((arg) => arg.startsWith("--encoding=") ? arg.split("=", 2) : arg);
const flag = names.indexOf("--encoding");
const encoding = flag < 0 ? undefined : names.splice(flag, 2)[1] ?? "";
if (names.some((name) => name.startsWith("--"))) {
  perr.putLine(USAGE);
  Deno.exit(2);
}
if (names.length === 0) names.push(`${import.meta.dirname}/access.log`);

let name = "";
try {
  for (name of names) {
    const before = { ...total };
    await scanFile(name, encoding);
    if (total.requests > before.requests || total.malformed === before.malformed) continue;
    warn(`${NO_ENTRIES} [${name}]`);
    Deno.exitCode = 1;
  }
  if (total.requests === 0 && Deno.exitCode !== 0) Deno.exit();
  if (invalidText !== undefined) warn(invalidText);
  printReport();
} catch (error) {
  if (hasCode(error, "EPIPE")) Deno.exit();
  warn((error as Error).message.replace("<stream>", () => name));
  Deno.exit(1);
}
