// The access report beside awk. Each run is a whole process, with its start-up.

import { fileURLToPath } from "node:url";
import type { Job } from "./race.ts";

const REPORT = fileURLToPath(new URL("../examples/access_report.ts", import.meta.url));

/** Counts the same three tables, though it neither checks a line nor sorts. */
const TABLES = String.raw`
  { bytes += $10; status[$9]++; path[$7]++; client[$1]++ }
  function most(table, key, n) { for (key in table) if (table[key] > n) n = table[key]; return n }
  END { printf "%d %.0f %d %d %d", NR, bytes, status[200], most(path), most(client) }`;

function output(program: string, ...args: string[]): string {
  const { stdout } = new Deno.Command(program, { args, stderr: "inherit" }).outputSync();
  return new TextDecoder().decode(stdout);
}

function isAwk(program: string): boolean {
  try {
    return output(program, "BEGIN { printf 1 }") === "1";
  } catch {
    return false;
  }
}

const COMBINED = '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent ' +
  '"$http_referer" "$http_user_agent"';

/** The answer is the two totals, and the first count of each table. */
export function reportJob(path: string, hasFormat: boolean = false): Job {
  const args = hasFormat ? ["--format", COMBINED, path] : [path];
  const awk = ["mawk", "awk"].find(isAwk);
  const figures = /(?:Requests:|Bytes:|Status\s|Path\s|Client\s)\s*(\d+)/g;
  return {
    name: hasFormat ? "The same, with --format" : "The access report on 130 MB",
    target: 0.6,
    ours() {
      const report = output(Deno.execPath(), "run", "--allow-read", REPORT, ...args);
      return Array.from(report.matchAll(figures), ([, figure]) => figure).join(" ");
    },
    peers: { [awk ?? "awk"]: awk === undefined ? undefined : () => output(awk, TABLES, path) },
  };
}
