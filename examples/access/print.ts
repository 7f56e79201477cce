// All that the report writes. Text from a log is never a format, and never steers the terminal.

import { perr, pout, sprintf } from "../../mod.ts";
import type { Row, Table } from "./table.ts";
import type { Tally } from "./tally.ts";

export function printReport(tally: Tally, malformed: number, firstAt: string | undefined): void {
  pout.putf("Requests:  %d\nBytes:     %d\nMalformed: %d", tally.requests, tally.bytes, malformed);
  if (firstAt !== undefined) pout.putf(" (first at line %s)", printable(firstAt));
  pout.put("\n");
  const statuses = Array.from(tally.byStatus, ([status, { requests }]) => {
    return { key: status === "-" ? status : sprintf("%03d", status), requests };
  });
  printTable("Status", statuses.sort(byKey), tally.requests);
  printTable("Path", topTen(tally.byPath), tally.requests);
  printTable("Client", topTen(tally.byClient), tally.requests);
}

export function warn(text: string): void {
  perr.putf("access_report: %s\n", printable(text));
}

function printTable(title: string, rows: Row[], total: number): void {
  pout.putf("\n%10s %7s  %s\n", "Requests", "Share", title);
  for (const { key, requests } of rows) {
    pout.putf("%10d %6.1f%%  %s\n", requests, 100 * requests / total, printable(key));
  }
}

function byKey(a: Row, b: Row): number {
  return a.key < b.key ? -1 : 1;
}

function topTen(table: Table): Row[] {
  return table.rows().sort((a, b) => b.requests - a.requests || byKey(a, b)).slice(0, 10);
}

/** Spells out the characters that would steer a terminal. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (char) => {
    const code = char.charCodeAt(0);
    return sprintf(code < 0x100 ? "\\x%02x" : "\\u%04x", code);
  });
}
