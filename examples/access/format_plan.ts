// Works out which variables of a format give the parts of an entry.

import { BadFormat } from "./format_text.ts";
import { BEFORE_PATH, QUERIES, REQUEST_LINES, ROLES, STEMS } from "./roles.ts";
import type { Variable } from "./variables.ts";

/** A variable, or several that touch and so can only be read as one. */
export interface Run {
  names: string[];
  after: string;
  /** What the report takes from it, if anything. */
  role: keyof typeof ROLES | "query" | undefined;
}

const QUERY_AFTER_STEM = /^(?:%q|\$is_args\$(?:args|query_string))$/;

/** The runs of a format with their roles, or a `BadFormat` if one of those is not filled. */
export function planOf(variables: Variable[]): Run[] {
  if (variables.length === 0) throw new BadFormat("It has no $variable or %directive");
  const runs: Run[] = [];
  for (const { name, after } of variables) {
    if (runs.at(-1)?.after !== "") runs.push({ names: [], after, role: undefined });
    const run = runs.at(-1)!;
    run.names.push(name);
    run.after = after;
  }
  for (const role of ["client", "path", "status", "size"] as const) best(runs, role).role = role;
  const query = runs.find(({ names }) => QUERIES.includes(names.join("")));
  const path = runs.find(({ role }) => role === "path")!;
  if (query !== undefined && STEMS.includes(path.names.at(-1)!)) query.role = "query";
  return runs;
}

function best(runs: Run[], role: keyof typeof ROLES): Run {
  for (const name of ROLES[role]) {
    const run = runs.find(({ names }) => names.includes(name) && standsOut(name, names));
    if (run !== undefined) return run;
  }
  const blurred = runs.find(({ names }) => names.some((name) => ROLES[role].includes(name)));
  if (blurred !== undefined) {
    throw new BadFormat(
      `Nothing parts the ${role} from its neighbour in ${blurred.names.join("")}`,
    );
  }
  const sigil = runs[0]!.names[0]![0]!;
  const examples = ROLES[role].filter((name) => name.startsWith(sigil)).slice(0, 2);
  throw new BadFormat(`It has no ${role}, such as ${examples.join(" or ")}`);
}

/** Whether `name` can be told from the others of its run: a path can, from its host and its query. */
function standsOut(name: string, names: string[]): boolean {
  if (names.length === 1) return true;
  if (!ROLES.path.includes(name) || REQUEST_LINES.includes(name)) return false;
  const at = names.indexOf(name);
  const following = names.slice(at + 1).join("");
  if (following !== "" && !(STEMS.includes(name) && QUERY_AFTER_STEM.test(following))) return false;
  return names.slice(0, at).every((other) => BEFORE_PATH.test(other));
}
