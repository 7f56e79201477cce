// Turns an nginx `log_format` or an Apache `LogFormat` into a parser: a step for each field.

import type { Cursor } from "../../mod.ts";
import { addressOf, clientOf, type Entry, type Layout, toEntry, withQuery } from "./entry.ts";
import { Field, skipRest } from "./field.ts";
import { planOf, type Run } from "./format_plan.ts";
import { BadFormat, type FormatText, readingsOf } from "./format_text.ts";
import { readSize, readStatus } from "./numbers.ts";
import { RequestField } from "./request.ts";
import { goesOnPast, HOSTS, REQUEST_LINES, ROLES } from "./roles.ts";
import { type Variable, variablesOf } from "./variables.ts";

/** What has been read of a line so far. */
type Parts = { [Part in keyof Entry]: Entry[Part] | null } & { query: string | null };

/** Reads a field and the text after it. It is false if the line does not fit. */
type Step = (input: Cursor, parts: Parts) => boolean;

/** How a path may start. This keeps a field that has slipped from being counted as one. */
const PATH = /^(?:\/|[*-]?$|[\w.-]+:)/;

/** The layout that `given` describes, or a `BadFormat`. */
export function formatLayout(given: string): Layout {
  let refusal: unknown;
  for (const reading of readingsOf(given)) {
    try {
      return compile(reading);
    } catch (error) {
      refusal ??= error;
    }
  }
  throw refusal;
}

function compile({ text, escape }: FormatText): Layout {
  const line = text.trimEnd();
  if (/[\r\n]/.test(line)) throw new BadFormat("It has a line end, but an entry is one line");
  const [{ after: start }, ...variables] = variablesOf(line) as [Variable, ...Variable[]];
  const runs = planOf(variables);
  const needed = runs.slice(0, runs.findLastIndex(({ role }) => role !== undefined) + 1);
  const steps = needed.map((run, index) => stepOf(run, runs[index + 1], escape));
  if (start !== "") steps.unshift((input) => input.skipText(start));

  function read(input: Cursor): Entry | null {
    const parts: Parts = { client: null, path: null, status: null, size: null, query: "" };
    for (const step of steps) if (!step(input, parts)) return null;
    if (skipRest(input) !== "") return null;
    return toEntry(parts.client, withQuery(parts.path!, parts.query!), parts.status, parts.size);
  }

  return { read, seam: /[\0\r]+/ };
}

function stepOf(run: Run, next: Run | undefined, escape: string): Step {
  const { names, after, role } = run;
  const hasEscapes = escape !== "none";
  const isQuoted = after.startsWith('"') && hasEscapes;
  const goesOn = isQuoted ? undefined : goesOnPast(names.at(-1)!, after, next?.names[0] ?? "");
  const field = new Field(after, { hasEscapes, goesOn });
  switch (role) {
    case undefined:
      return (input) => field.skip(input);
    case "client": {
      const toClient = HOSTS.includes(names[0]!) ? clientOf : addressOf;
      return (input, parts) => {
        const text = field.read(input);
        return text !== null && (parts.client = toClient(text)) !== null;
      };
    }
    case "path":
      return pathStep(run, field, escape);
    case "query":
      return (input, parts) => (parts.query = field.read(input)) !== null;
    case "status":
      return (input, parts) => (parts.status = readStatus(input)) !== null && field.skipEnd(input);
    case "size":
      return (input, parts) => (parts.size = readSize(input)) !== null && field.skipEnd(input);
  }
}

function pathStep({ names, after }: Run, field: Field, escape: string): Step {
  if (REQUEST_LINES.includes(names[0]!)) {
    const request = new RequestField(field);
    return (input, parts) => (parts.path = request.read(input)) !== null;
  }
  const hasHost = !ROLES.path.includes(names[0]!);
  // By default nginx writes a dash for `$args` that are missing, even right after the path.
  const hasDash = names.includes("$is_args") && escape === "default";
  return (input, parts) => {
    let text = field.read(input);
    if (text === null) return false;
    if (hasHost) text = text.replace(/^[^/]*/, "");
    if (hasDash && !text.includes("?")) text = text.replace(/-$/, "");
    parts.path = text.trimEnd() || "-";
    return after.startsWith('"') || PATH.test(text);
  };
}
