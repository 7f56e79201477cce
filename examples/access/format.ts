// Turns an nginx `log_format` or an Apache `LogFormat` into a parser.

import type { Cursor } from "../../mod.ts";
import { addressOf, clientOf, type Entry, type Layout, toEntry, withQuery } from "./entry.ts";
import { Field } from "./field.ts";
import { planOf, type Run } from "./format_plan.ts";
import { BadFormat, type FormatText, readingsOf } from "./format_text.ts";
import { RequestField } from "./request.ts";
import { goesOnPast, HOSTS, REQUEST_LINES, ROLES } from "./roles.ts";
import { type Variable, variablesOf } from "./variables.ts";

/** How a path without quotes may start. This keeps a field that has slipped from being counted as one. */
const PATH = /^(?:\/|[*-]?$|[\w.-]+:)/;

/** The layout that `given` describes, or a `BadFormat`. */
export function formatLayout(given: string): Layout {
  let refusal: unknown;
  for (const reading of readingsOf(given)) {
    try {
      return new Format(reading);
    } catch (error) {
      refusal ??= error;
    }
  }
  throw refusal;
}

class Format implements Layout {
  readonly seam = /[\0\r]+/;
  /** The text before the first field. */
  readonly #start: string;
  /** The fields up to the last one that is counted. */
  readonly #steps: { role: Run["role"] | "request"; field: Field }[];
  /** What ends each of the others. */
  readonly #tail: string[];
  readonly #request: RequestField;
  readonly #toClient: (text: string) => string | null;
  readonly #toPath: (text: string) => string | null;

  constructor({ text, escape }: FormatText) {
    const line = text.trimEnd();
    if (/[\r\n]/.test(line)) {
      throw new BadFormat("It has a line end inside, but an entry is a line");
    }
    const [start, ...variables] = variablesOf(line) as [Variable, ...Variable[]];
    const runs = planOf(variables);
    const tail = runs.splice(runs.findLastIndex(({ role }) => role !== undefined) + 1);
    const runOf = (wanted: string): Run => runs.find(({ role }) => role === wanted)!;
    const hasRequest = REQUEST_LINES.includes(runOf("path").names[0]!);
    this.#start = start.after;
    this.#steps = runs.map((run, index) => ({
      role: run.role === "path" && hasRequest ? "request" : run.role,
      field: fieldOf(run, runs[index + 1] ?? tail[0], escape !== "none"),
    }));
    this.#tail = tail.map(({ after }) => after).filter((end) => end !== "");
    this.#request = new RequestField(
      this.#steps[runs.indexOf(runOf("path"))]!.field,
    );
    this.#toClient = HOSTS.includes(runOf("client").names[0]!) ? clientOf : addressOf;
    this.#toPath = pathReader(runOf("path"), escape);
  }

  read(input: Cursor): Entry | null {
    if (this.#start !== "" && !input.skipText(this.#start)) return null;
    let client: string | null = null, path: string | null = null;
    let query = "", status = "", size = "";
    for (const { role, field } of this.#steps) {
      if (role === undefined) {
        if (!field.skip(input)) return null;
        continue;
      }
      const text = role === "request" ? this.#request.read(input) : field.read(input);
      if (text === null) return null;
      if (role === "client") client = this.#toClient(text);
      else if (role === "request") path = text;
      else if (role === "status") status = text;
      else if (role === "size") size = text;
      else if (role === "path") path = this.#toPath(text);
      else query = text;
    }
    if (!this.#isTail(input.line())) return null;
    return toEntry(client, path && withQuery(path, query), status, size);
  }

  /** Whether `rest` has the fields that are left. More may follow them. */
  #isTail(rest: string): boolean {
    let at = 0;
    for (const end of this.#tail) {
      at = rest.indexOf(end, at);
      if (at < 0) return false;
      at += end.length;
    }
    return !rest.includes("\0") && !rest.includes("\r");
  }
}

function fieldOf({ names, after, role }: Run, next: Run | undefined, hasEscapes: boolean): Field {
  const isQuoted = after.startsWith('"') && hasEscapes;
  const goesOn = isQuoted ? undefined : goesOnPast(names.at(-1)!, after, next?.names[0] ?? "");
  const isWord = role === "status" || role === "size";
  return new Field(after, { hasEscapes, goesOn, isWord });
}

/** Makes a path of the text of a run. */
function pathReader({ names, after }: Run, escape: string): (text: string) => string | null {
  const hasHost = !ROLES.path.includes(names[0]!);
  // By default nginx writes a dash for `$args` that are missing, even right after the path.
  const hasDash = names.includes("$is_args") && escape === "default";
  return (text) => {
    if (hasHost) text = text.replace(/^[^/]*/, "");
    if (hasDash && !text.includes("?")) text = text.replace(/-$/, "");
    return after.startsWith('"') || PATH.test(text) ? text.trimEnd() || "-" : null;
  };
}
