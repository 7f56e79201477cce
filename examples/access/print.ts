// All that the report writes. Text from a log is never a format, and never steers the terminal.

import { sprintf } from "../../format/mod.ts";
import { perr, pout } from "../../streams/mod.ts";
import type { LogReader } from "./log_reader.ts";
import { byKey, type Row } from "./table.ts";
import type { Tally } from "./tally.ts";

const KNOWN = "the Common, Combined, vhost_combined, Caddy or W3C format. " +
  "For any other, give the server's log_format or LogFormat with --format";

export function printReport(tally: Tally, malformed: number, firstAt: string | undefined): void {
  pout.putf("Requests:  %d\nBytes:     %d\nMalformed: %d", tally.requests, tally.bytes, malformed);
  if (firstAt !== undefined) pout.putf(" (first at line %s)", printable(firstAt));
  pout.put("\n");
  printTable("Status", tally.statuses().sort(byKey), tally.requests);
  printTable("Path", tally.byPath.top(10), tally.requests);
  printTable("Client", tally.byClient.top(10), tally.requests);
}

export function warn(text: string): void {
  perr.putf("access_report: %s\n", printable(text));
}

/** Says how much of a log is malformed, shows the first such line, and tells what to do. */
export function warnOfMalformed(log: LogReader, name: string, hasFormat: boolean): void {
  const { requests, malformed } = log;
  const { line, text } = log.firstMalformed!;
  const count = `${malformed} of ${requests + malformed} lines are malformed: not`;
  const format = hasFormat ? "the format given with --format" : KNOWN;
  const shown = text.length > 300 ? `${text.slice(0, 300)}...` : text;
  const first = `The first is line ${line}: ${shown}`;
  warn(`${requests === 0 ? "No line is" : count} in ${format}. ${first} [${name}]`);
}

function printTable(title: string, rows: Row[], total: number): void {
  pout.putf("\n%10s %7s  %s\n", "Requests", "Share", title);
  for (const { key, requests } of rows) {
    pout.putf("%10d %6.1f%%  %s\n", requests, 100 * requests / total, printable(key));
  }
}

/** Spells out the characters that would steer a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (char) => {
    const code = char.charCodeAt(0);
    return sprintf(code < 0x100 ? "\\x%02x" : "\\u%04x", code);
  });
}
