// An application that summarises the access logs of a web server, plain or compressed with gzip.
// To learn how to read a log with the library, start with top_paths.ts.
//
//   deno run --allow-read examples/access_report.ts [--encoding LABEL] [--format FORMAT] [FILE | -]...

import { perr, runTool, StreamError } from "../streams/mod.ts";
import { type Args, parseArgs, USAGE } from "./access/args.ts";
import { formatLayout } from "./access/format.ts";
import { BadFormat } from "./access/format_text.ts";
import { LogReader } from "./access/log_reader.ts";
import { printable, printReport, warn, warnOfMalformed } from "./access/print.ts";
import { scan } from "./access/scan.ts";
import { Tally } from "./access/tally.ts";

async function report({ names, encoding, format }: Args): Promise<void> {
  const layout = format === undefined ? undefined : formatLayout(format);
  const tally = new Tally();
  let malformed = 0;
  let firstAt: string | undefined;
  let invalidText: string | undefined;
  for (const name of names) {
    const log = new LogReader(tally, layout);
    const invalid = await scan(name, encoding, log);
    invalidText ??= invalid;
    for (const warning of log.warnings) warn(`${warning} [${name}]`);
    if (log.firstMalformed === undefined) continue;
    malformed += log.malformed;
    firstAt ??= `${log.firstMalformed.line}${names.length > 1 ? ` of ${name}` : ""}`;
    const share = log.malformed / (log.requests + log.malformed);
    if (share > 0.1) warnOfMalformed(log, name, layout !== undefined);
    if (share > 0.5) Deno.exitCode = 1;
  }
  if (tally.requests === 0 && Deno.exitCode !== 0) return;
  if (invalidText !== undefined) warn(invalidText);
  printReport(tally, malformed, firstAt);
}

const args = parseArgs(Deno.args);
if (args === null) {
  perr.putLine(USAGE);
  Deno.exit(2);
}
if (args.names.length === 0) args.names.push(`${import.meta.dirname}/access.log`);

await runTool(() =>
  report(args).catch((error) => {
    if (error instanceof StreamError) error.message = printable(error.message);
    if (!(error instanceof BadFormat)) throw error;
    warn(`The --format is refused. ${error.message}`);
    Deno.exitCode = 2;
  }), { name: "access_report" });
