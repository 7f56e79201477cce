// Writes the regular expression for one field of a `--format`. A field can end in one place only,
// so a line that does not fit fails quickly, and is not made to fit by shifting its fields.

import type { Run } from "./format_plan.ts";
import { QUERIES, REQUEST_LINES, STEMS } from "./roles.ts";

const { raw } = String;

/** The least length of each time that may hold the text that follows it. */
const TIMES: Record<string, number> = { $time_local: 26, $time_iso8601: 25 };
const STRFTIME: Record<string, number> = { c: 24, r: 11, F: 10, T: 8, X: 8, D: 8, x: 8, R: 5 };

/** Gives the pattern that matches just `text`. */
export function exactly(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|-]/g, "\\$&");
}

/** Gives the pattern of the field `run`, which the variable `next` follows. */
export function fieldPattern({ names, after }: Run, next: string, hasEscapes: boolean): string {
  const name = names.at(-1)!;
  const plain = upTo(after, hasEscapes);
  // No field can hold the end of the line, or a quote or a tab, which the server escapes.
  if (after === "" || hasEscapes && /^"|\t/.test(after)) return plain;
  // A request ends with its protocol. If it has none, it is a method and a path, or it is junk.
  if (REQUEST_LINES.includes(name)) {
    const stop = raw`(?=${exactly(after)})(?<= HTTP/[\d.]+)`;
    const whole = `(?=[A-Z]+ )${upTo(after, hasEscapes, stop)}`;
    const method = raw`[A-Z]+ (?=[/*]|[\w.-]+:)`;
    return `(?:${whole}|(?!${whole})(?:${method}|(?!${method}))${plain})`;
  }
  // A path that is logged decoded may hold spaces, up to its protocol.
  const isDecoded = STEMS.includes(name) || QUERIES.includes(name);
  if (after === " " && isDecoded && (next === "%H" || next === "$server_protocol")) {
    return upTo(after, hasEscapes, ' (?:HTTP/|[-" ])');
  }
  // An IPv6 address goes on up to the last colon, which is the one before the port.
  if (after === ":" && /addr$|^%(?:\{c\})?[aAh]$/.test(name)) {
    const group = raw`[\da-fA-F]*:(?=[\da-fA-F]{0,4}[:.])`;
    return `(?:${group})*(?!${group})${plain}`;
  }
  // Several upstreams or forwarders are parted by ", ", and groups of upstreams by " : ".
  if (after === " " && /upstream|forwarded/.test(name)) {
    return upTo(after, hasEscapes, "(?<!,| :) (?!: )");
  }
  const least = TIMES[name] ?? leastTime(name);
  return least === 0 || after.startsWith("]") ? plain : `.{${least}}${plain}`;
}

/**
 * Gives the pattern of the text before the first `end` at which the pattern `stop` matches.
 * With `hasEscapes`, a backslash takes the next character as data.
 */
function upTo(end: string, hasEscapes: boolean, stop: string = exactly(end)): string {
  if (end === "") return ".*$";
  const first = exactly(end.charAt(0));
  const others = hasEscapes ? raw`[^${first}\\]*` : `[^${first}]*`;
  const special = hasEscapes ? raw`\\.|(?!\\)${first}` : first;
  return `${others}(?:(?!${stop})(?:${special})${others})*(?=${stop})`;
}

/** The least length of what `%{format}t` writes, or 0 for any other variable. */
function leastTime(name: string): number {
  const format = /^%\{(?:begin:|end:)?(.*%.*)\}t$/.exec(name)?.[1] ?? "";
  const width = (letter: string): number =>
    STRFTIME[letter] ??
      (letter === "z" ? 5 : letter === "Y" ? 4 : /[aAbBhjZ]/.test(letter) ? 3 : 2);
  return format.replace(/%(.)/g, (_, letter: string) => "0".repeat(width(letter))).length;
}
