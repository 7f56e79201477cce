// The W3C extended format of IIS, CloudFront and others, whose `#Fields` line tells the layout.

import { checkedEntry, type Entry, type Layout, withQuery } from "./entry.ts";

/** A value may stand in quotes, and then two quotes stand for one. */
const VALUE = /"(?:[^"]|"")*"(?![^ \t])|[^ \t]+/g;

/** A line that describes the log. */
export const DIRECTIVE = /^#[A-Z][\w-]*:/i;

/** The layout that a `#Fields` line gives. `warn` is told what that lacks. */
export function w3cLayout(directive: string, warn: (text: string) => void): Layout | undefined {
  const names = directive.toLowerCase().replace(DIRECTIVE, "").trim().split(/\s+/);
  const needed = ["c-ip", names.includes("cs-uri") ? "cs-uri" : "cs-uri-stem", "sc-status"];
  const missing = needed.filter((name) => !names.includes(name));
  if (missing.length > 0) return void warn(`A #Fields line lacks ${missing.join(" and ")}`);
  // IIS leaves the size out by default.
  if (!names.includes("sc-bytes")) warn("A #Fields line lacks sc-bytes, so its bytes count as 0");
  const [client, path, status] = needed.map((name) => names.indexOf(name));
  const query = names.includes("cs-uri") ? -1 : names.indexOf("cs-uri-query");
  const size = names.indexOf("sc-bytes");

  function read(line: string): Entry | null {
    const values = line.match(VALUE);
    if (values?.length !== names.length) return null;
    const value = (index: number = -1): string => index < 0 ? "-" : unquoted(values[index]!);
    const uri = withQuery(value(path), value(query));
    return values.some(isCutOff)
      ? null
      : checkedEntry(value(client), uri, value(status), value(size));
  }

  return { read, seam: /[\0\r]+/ };
}

function isCutOff(value: string): boolean {
  return value.startsWith('"') && (value.length === 1 || !value.endsWith('"'));
}

function unquoted(value: string): string {
  return value.startsWith('"') ? value.slice(1, -1).replaceAll('""', '"') : value;
}
