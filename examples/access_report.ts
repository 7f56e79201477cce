// Summarises the access logs of a web server, plain or compressed with gzip.
//
//   deno run --allow-read examples/access_report.ts [--encoding LABEL] [--format FORMAT] [FILE | -]...

import { perr } from "../mod.ts";
import { parseArgs, USAGE } from "./access/args.ts";
import { formatLayout } from "./access/format.ts";
import { BadFormat } from "./access/format_text.ts";
import { LogReader } from "./access/log_reader.ts";
import { printReport, warn } from "./access/print.ts";
import { hasCode, scan } from "./access/scan.ts";
import { Tally } from "./access/tally.ts";

const KNOWN = "the Common, Combined, vhost_combined, Caddy or W3C format";
const ADVICE = ". For any other, give the server's log_format or LogFormat with --format";

const args = parseArgs(Deno.args);
if (args === null) {
  perr.putLine(USAGE);
  Deno.exit(2);
}
const names = args.names.length > 0 ? args.names : [`${import.meta.dirname}/access.log`];

/** Says so if more than a tenth of a log is malformed. If most of it is, the report has failed. */
function judge({ requests, malformed, firstMalformed }: LogReader, name: string): void {
  const lines = requests + malformed;
  if (firstMalformed === undefined || malformed <= lines / 10) return;
  if (malformed > requests) Deno.exitCode = 1;
  const share = requests === 0 ? "No line is" : `${malformed} of ${lines} lines are malformed: not`;
  const format = args!.format === undefined ? KNOWN + ADVICE : "the format given with --format";
  const { line, text } = firstMalformed;
  const shown = text.length > 300 ? `${text.slice(0, 300)}...` : text;
  warn(`${share} in ${format}. The first is line ${line}: ${shown} [${name}]`);
}

try {
  const format = args.format === undefined ? undefined : formatLayout(args.format);
  const tally = new Tally();
  let malformed = 0;
  let firstAt: string | undefined;
  let invalidText: string | undefined;
  for (const name of names) {
    const reader = new LogReader(tally, format);
    const invalid = await scan(name, args.encoding, reader);
    for (const warning of reader.warnings) warn(`${warning} [${name}]`);
    judge(reader, name);
    malformed += reader.malformed;
    const line = reader.firstMalformed?.line;
    if (line !== undefined) firstAt ??= names.length > 1 ? `${line} of ${name}` : `${line}`;
    if (invalid === undefined) continue;
    invalidText ??= `${invalid}; all such text was replaced. ` +
      `If the log is in another encoding, name it with --encoding [${name}]`;
  }
  if (tally.requests === 0 && Deno.exitCode !== 0) Deno.exit();
  if (invalidText !== undefined) warn(invalidText);
  printReport(tally, malformed, firstAt);
} catch (error) {
  if (hasCode(error, "EPIPE")) Deno.exit();
  const { message } = error as Error;
  warn(error instanceof BadFormat ? `The --format is refused. ${message}` : message);
  Deno.exit(error instanceof BadFormat ? 2 : 1);
}
