// Turns an nginx `log_format` or an Apache `LogFormat` into regular expressions that read its lines.

import {
  addressOf,
  clientOf,
  type Entry,
  type Layout,
  pathOf,
  SIZE,
  STATUS,
  toEntry,
  withQuery,
} from "./entry.ts";
import { exactly, fieldPattern } from "./field.ts";
import { planOf, type Run } from "./format_plan.ts";
import { BadFormat, type FormatText, readingsOf } from "./format_text.ts";
import { HOSTS, PEERS, QUERIES, REQUEST_LINES, ROLES } from "./roles.ts";
import { type Variable, variablesOf } from "./variables.ts";

const { raw } = String;

/** How a path may start. This keeps a field that has slipped from being counted as one. */
const PATH = /^(?:\/|[*-]?$|[\w.-]+:)/;

/** The last field of a format ends at white space or with the line. */
const APART = "(?![^ \t])";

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

  /** Makes the expression for `fields`. The pattern `gap` matches what may stand before each. */
  function expression(fields: Run[], gap: string): RegExp {
    const patterns = fields.map((run, index) => {
      const pattern = patternOf(run, runs[index + 1]?.names[0] ?? "", escape !== "none");
      // A query is often empty, so a space in its place is never padding.
      const isQuery = run.role !== "path" && QUERIES.includes(run.names.at(-1)!);
      return (isQuery ? "" : gap) + pattern + exactly(run.after);
    });
    return new RegExp(`^${exactly(start)}${patterns.join("")}`, "s");
  }

  // A space at the start of a field either pads a column, as in Squid, or follows an empty field.
  // It is padding if the line then has every field of the format. nginx, with `escape=`, never pads.
  const unpadded = expression(needed, "(?! )");
  const padded = expression(runs, escape === "default" ? " *(?! )" : "");
  const withEmptyFields = expression(needed, "");
  const entryOf = entryMaker(runs, escape);
  return {
    read: (line) =>
      entryOf(unpadded.exec(line)) ?? entryOf(padded.exec(line)) ??
        entryOf(withEmptyFields.exec(line)),
    seam: /[\0\r]+/,
  };
}

/**
 * Gives the pattern of a field, which captures one group if it has a role. The client and the path
 * have two. The first captures their usual form, which needs no check: that saves a tenth of the time.
 */
function patternOf(run: Run, next: string, hasEscapes: boolean): string {
  const { role, names, after } = run;
  const end = exactly(after) || APART;
  if (role === "status" || role === "size") {
    const padding = after.trim() === "" ? "" : " *";
    return `(${role === "status" ? STATUS : SIZE})${padding}(?=${end})`;
  }
  const any = fieldPattern(run, next, hasEscapes);
  if (role === undefined) return any;
  if (role === "query") return `(${any})`;
  if (role === "client") return raw`(?:(\d+\.\d+\.\d+\.\d+)(?=${end})|(${any}))`;
  if (!REQUEST_LINES.includes(names[0]!)) return raw`(?:(?=/)(${any})(?<![-\s])|(${any}))`;
  const path = raw`[^\0- \\${exactly(after.charAt(0))}]+`;
  return raw`(?:[A-Z]+ (${path}) HTTP/[\d.]+(?=${end})|(${any}))`;
}

/** Gives the function that checks what an expression has captured, and makes an entry of that. */
function entryMaker(runs: Run[], escape: string): (match: RegExpExecArray | null) => Entry | null {
  const groups = runs.flatMap(({ role }) =>
    role === "client" || role === "path" ? [role, role] : role ?? []
  );
  const group = (role: NonNullable<Run["role"]>): number => groups.indexOf(role) + 1;
  const [clientAt, pathAt, queryAt] = [group("client"), group("path"), group("query")];
  const [statusAt, sizeAt] = [group("status"), group("size")];
  const toClient = clientReader(runs.find(({ role }) => role === "client")!);
  const toPath = pathReader(runs.find(({ role }) => role === "path")!, escape);
  return (match) => {
    if (match === null) return null;
    const client = match[clientAt] ?? toClient(match[clientAt + 1]!.trimEnd());
    const path = match[pathAt] ?? toPath(match[pathAt + 1]!);
    if (client === null || path === null) return null;
    const query = queryAt === 0 ? "" : match[queryAt]!;
    return toEntry(client, withQuery(path, query), match[statusAt]!, match[sizeAt]!);
  };
}

function clientReader({ names: [name = ""] }: Run): (text: string) => string | null {
  if (HOSTS.includes(name)) return clientOf;
  // A header may be missing, but a connection always has a peer.
  return PEERS.includes(name) ? (text) => text === "" ? null : addressOf(text) : addressOf;
}

function pathReader({ names, after }: Run, escape: string): (text: string) => string | null {
  if (REQUEST_LINES.includes(names[0]!)) return pathOf;
  const hasHost = !ROLES.path.includes(names[0]!);
  // By default nginx writes a dash for `$args` that are missing, even right after the path.
  const hasDash = names.includes("$is_args") && escape === "default";
  return (text) => {
    if (hasHost) text = text.replace(/^[^/]*/, "");
    if (hasDash && !text.includes("?")) text = text.replace(/-$/, "");
    return after.startsWith('"') || PATH.test(text) ? text.trimEnd() || "-" : null;
  };
}
