// The W3C extended format of IIS, CloudFront and others, whose `#Fields` line tells the layout.

import type { Cursor } from "../../streams/mod.ts";
import { CSet } from "../../strings/mod.ts";
import { addressOf, type Entry, type Layout, toEntry, withQuery } from "./entry.ts";
import { sizeOf, statusOf } from "./numbers.ts";

const VALUE = new CSet("\0\t\r\n ").complement();
const QUOTED = new CSet('\0\r\n"').complement();
const SPACE = new CSet(" \t");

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

  function read(input: Cursor): Entry | null {
    const values = readValues(input);
    if (values?.length !== names.length) return null;
    const value = (index = -1): string => index < 0 ? "-" : values[index]!;
    const uri = withQuery(value(path), value(query));
    return toEntry(addressOf(value(client)), uri, statusOf(value(status)), sizeOf(value(size)));
  }

  return { read, seam: /[\0\r]+/ };
}

function readValues(input: Cursor): string[] | null {
  const values: string[] = [];
  while (!input.eol) {
    const value = input.skipText('"') ? readQuoted(input) : input.token(VALUE);
    if (value === null || (input.skipToken(SPACE) === 0 && !input.eol)) return null;
    values.push(value);
  }
  input.skipEol();
  return values;
}

/** Reads the rest of a value in quotes, in which two quotes stand for one. */
function readQuoted(input: Cursor): string | null {
  let text = input.token(QUOTED);
  while (input.skipText('""')) text += `"${input.token(QUOTED)}`;
  return input.skipText('"') ? text : null;
}
