// Turns an nginx `log_format` or an Apache `LogFormat` into a parser: a step for each field.

import type { Cursor } from "../../streams/mod.ts";
import { addressOf, clientOf, type Entry, type Layout, withQuery } from "./entry.ts";
import { Field, skipRest } from "./field.ts";
import { planOf, type Run } from "./format_plan.ts";
import { BadFormat, type FormatText, readingsOf } from "./format_text.ts";
import { literal } from "./literal.ts";
import { readSize, readStatus } from "./numbers.ts";
import { RequestField } from "./request.ts";
import { goesOnPast, HOSTS, REQUEST_LINES, ROLES, USERS } from "./roles.ts";
import type { Table } from "./table.ts";
import { type Variable, variablesOf } from "./variables.ts";

/** What has been read of a line so far, and the clients that need no check. */
type Parts = { [Part in keyof Entry]: Entry[Part] | null } & {
  query: string | null;
  counted: Table | undefined;
};

/** Reads a field and the text after it, and then the rest. It is false if the line does not fit. */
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
  const first = needed.reduceRight<Step>(
    (rest, run, index) => stepOf(run, fieldOf(run, runs[index + 1], escape), escape, rest),
    (input) => skipRest(input) === "",
  );

  function read(input: Cursor, counted?: Table): Entry | null {
    const parts: Parts = { client: null, path: null, status: null, size: null, query: "", counted };
    if ((start !== "" && !input.skipText(start)) || !first(input, parts)) return null;
    parts.path = withQuery(parts.path!, parts.query!);
    // Each part has a step, and no step has failed.
    return parts as Entry;
  }

  return { read, seam: /[\0\r]+/ };
}

function fieldOf({ names, after }: Run, next: Run | undefined, escape: string): Field {
  const hasEscapes = escape !== "none";
  const isQuoted = after.startsWith('"') && hasEscapes;
  const goesOn = isQuoted ? undefined : goesOnPast(names.at(-1)!, after, next?.names[0] ?? "");
  return new Field(after, { hasEscapes, goesOn });
}

function stepOf(run: Run, field: Field, escape: string, rest: Step): Step {
  switch (run.role) {
    case undefined: {
      if (!USERS.includes(run.names.join(""))) {
        return (input, parts) => field.skip(input) && rest(input, parts);
      }
      const nobody = literal(`-${run.after}`);
      return (input, parts) => (input.skipText(nobody) || field.skip(input)) && rest(input, parts);
    }
    case "client": {
      const toClient = HOSTS.includes(run.names[0]!) ? clientOf : addressOf;
      return (input, parts) => {
        const text = field.read(input);
        if (text !== null) parts.client = parts.counted?.recent(text) ?? toClient(text);
        return parts.client !== null && rest(input, parts);
      };
    }
    case "path": {
      const path = pathReader(run, field, escape);
      return (input, parts) => (parts.path = path.read(input)) !== null && rest(input, parts);
    }
    case "query":
      return (input, parts) => (parts.query = field.read(input)) !== null && rest(input, parts);
    case "status":
      return (input, parts) =>
        (parts.status = readStatus(input)) !== null && field.skipEnd(input) && rest(input, parts);
    case "size":
      return (input, parts) =>
        (parts.size = readSize(input)) !== null && field.skipEnd(input) && rest(input, parts);
  }
}

function pathReader({ names, after }: Run, field: Field, escape: string): Pick<Field, "read"> {
  if (REQUEST_LINES.includes(names[0]!)) return new RequestField(field);
  const hasHost = !ROLES.path.includes(names[0]!);
  // By default nginx writes a dash for `$args` that are missing, even right after the path.
  const hasDash = names.includes("$is_args") && escape === "default";

  function read(input: Cursor): string | null {
    let text = field.read(input);
    if (text === null) return null;
    if (hasHost) text = text.replace(/^[^/]*/, "");
    if (hasDash && !text.includes("?")) text = text.replace(/-$/, "");
    return after.startsWith('"') || PATH.test(text) ? text.trimEnd() || "-" : null;
  }

  return { read };
}
