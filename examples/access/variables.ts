// Splits a format into its variables and the text between them.

import { type Cursor, InMemory } from "../../streams/mod.ts";
import { CSet } from "../../strings/mod.ts";
import { BadFormat } from "./format_text.ts";

/** A variable, and the text between it and the next. */
export interface Variable {
  /** As in `$status`, `%>s` or `%{referer}i`, without conditions, and with names in small letters. */
  name: string;
  after: string;
}

/** Returns the variables of `format`. The first has no name, and holds the text before the others. */
export function variablesOf(format: string): Variable[] {
  const count = (pattern: RegExp): number => format.match(pattern)?.length ?? 0;
  const isNginx = count(/\$[\w{]/g) > count(/%[\w{<>!]/g);
  const variables = [{ name: "", after: "" }];
  using input = new InMemory(format).open();
  while (!input.eof) {
    const last = variables.at(-1)!;
    if (!isNginx && input.skipText("%%")) last.after += "%";
    else if (!input.skipText(isNginx ? "$" : "%")) last.after += input.get();
    else {
      const name = isNginx ? readNginx(input) : readApache(input);
      // Apache's time comes with brackets of its own.
      if (name === "%t") last.after += "[";
      variables.push({ name, after: name === "%t" ? "]" : "" });
    }
  }
  return variables;
}

function readNginx(input: Cursor): string {
  const name = input.skipText("{") ? readInBraces(input) : input.token("0-9A-Za-z_");
  if (name === "") throw new BadFormat(`A $ has no name after it, at byte ${input.tellx()}`);
  return `$${name.toLowerCase()}`;
}

function readApache(input: Cursor): string {
  let modifiers = input.token("0-9,!<>");
  const argument = input.skipText("{") ? `{${readInBraces(input)}}` : "";
  modifiers += input.token("0-9,!<>");
  const letters = input.skipText("^") ? `^${input.get()}${input.get()}` : input.get();
  if (!/^(?:\^\w)?[a-z]$/i.test(letters)) {
    throw new BadFormat(`A % has no letter after it, before byte ${input.tellx()}`);
  }
  const final = letters === "s" && modifiers.includes(">") ? ">" : "";
  return `%${final}${letters === "t" ? argument : argument.toLowerCase()}${letters}`;
}

function readInBraces(input: Cursor): string {
  const text = input.token(new CSet("}").complement());
  if (!input.skipText("}")) throw new BadFormat(`The { before ${text} has no }`);
  return text;
}
