// Gets a format out of what is pasted from a server's configuration: the whole directive, its
// strings with their quotes, or the text inside those.

import { type Cursor, InMemory } from "../../streams/mod.ts";
import { CSet } from "../../strings/mod.ts";

/** Why a format is of no use. */
export class BadFormat extends Error {}

export interface FormatText {
  text: string;
  /** How the server writes special characters: nginx's `escape=`, where Apache's is `"default"`. */
  escape: string;
}

interface Word {
  text: string;
  isQuoted: boolean;
}

const SPACE = new CSet(" \t\r\n");
const BARE = SPACE.include(";").complement();
const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r" };
const DIRECTIVE = /^\s*(?:#.*\s+)*(?:log_format|LogFormat|CustomLog|GlobalLog)\s/i;
/** Strings and nothing else, but for a name and `escape=` before them, or a name after them. */
const STRINGS =
  /^(?:\s*[\w.-]+(?:=\w+)?\s){0,2}(?:\s*(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'))+(?:\s+[\w.-]+)?[\s;]*$/s;

/** What `given` may mean, the likelier first: `"$a" "$b"` is two strings, or two quoted fields. */
export function readingsOf(given: string): FormatText[] {
  if (DIRECTIVE.test(given)) return [fromConfiguration(given, true)];
  const bare = { text: unescaped(given), escape: given.startsWith("{") ? "json" : "default" };
  return STRINGS.test(given) ? [fromConfiguration(given, false), bare] : [bare];
}

function fromConfiguration(given: string, hasDirective: boolean): FormatText {
  // Apache goes on in the next line after a backslash.
  using input = new InMemory(given.replace(/\\\r?\n/g, "")).open();
  const words = readWords(input);
  const directive = hasDirective ? words.shift()!.text.toLowerCase() : "";
  const escape = words.find(({ text }) => /^escape=\w+$/.test(text));
  const rest = words.filter((word) => word !== escape);
  // nginx joins all that follows the name. Apache has one string, after the file if that is named.
  const strings = directive === "log_format"
    ? rest.slice(1)
    : directive === ""
    ? rest.filter(({ isQuoted }) => isQuoted)
    : rest.slice(directive === "logformat" ? 0 : 1).slice(0, 1);
  return {
    text: strings.map(({ text }) => text).join(""),
    escape: escape?.text.slice(7) ?? "default",
  };
}

/** Reads the words of one directive. */
function readWords(input: Cursor): Word[] {
  const words: Word[] = [];
  for (input.skipToken(SPACE); !input.eof && !input.skipText(";"); input.skipToken(SPACE)) {
    const next = input.preview();
    if (next === "#") input.skipLine();
    else if (next === '"' || next === "'") words.push({ text: readString(input), isQuoted: true });
    else words.push({ text: input.token(BARE), isQuoted: false });
  }
  return words;
}

function readString(input: Cursor): string {
  const quote = input.get();
  let text = "";
  while (!input.skipText(quote)) {
    if (input.eof) throw new BadFormat(`The string that starts with ${quote} has no end`);
    text += input.skipText("\\") ? `\\${input.get()}` : input.get();
  }
  return unescaped(text);
}

function unescaped(text: string): string {
  return text.replace(/\\(["'\\tnr])/g, (_, char: string) => ESCAPES[char] ?? char);
}
