import { isSpace, skipSpace } from "../_ascii.ts";
import { readFloat } from "./float.ts";
import { readInteger } from "./integer.ts";
import {
  COUNT,
  type Directive,
  EXACT_TEXT,
  FLOAT,
  INTEGER,
  LITERAL,
  type ScanPlan,
} from "./plan.ts";
import { NO_MATCH, type ScanState, type ScanValue } from "./state.ts";

/**
 * Matches `plan` against `text` from `start`, where `%n` counts from. Returns the values, and sets
 * `state.end`; or `null` if there is no match.
 *
 * Unless `isWhole`, more may follow `text`, which must not end inside a surrogate pair. The result
 * is then `undefined` if, and only if, what follows could change how a directive ends. To wait,
 * read characters until one fails `state.run` (or there is no `run`), `state.room` have come, or the
 * input ends, and call again. That never waits for a character that is not needed, and takes about
 * a dozen calls at most for a conversion, and one for each character of literal text.
 */
export function runScan(
  plan: ScanPlan,
  text: string,
  start: number,
  isWhole: boolean,
  state: ScanState,
): ScanValue[] | null | undefined {
  const { directives } = plan;
  const { length } = text;
  const values = new Array<ScanValue>(plan.size);
  let count = 0;
  let at = start;
  for (let i = 0; i < directives.length; i++) {
    const directive = directives[i]!;
    const { kind } = directive;
    if (directive.skipsSpace) {
      at = skipSpace(text, at);
      if (at === length && !isWhole) return void state.wait(isSpace, Infinity);
    }
    if (kind === INTEGER || kind === FLOAT) {
      // A number is ASCII, so its width is in units.
      const beyond = at + directive.width - length;
      const stop = beyond < 0 ? (length + beyond) | 0 : length;
      const room = isWhole ? 0 : beyond;
      at = kind === INTEGER
        ? readInteger(text, at, stop, room, directive, state)
        : readFloat(text, at, stop, room, state);
    } else if (kind === LITERAL) at = matchLiteral(text, at, isWhole, directive.literal, state);
    else if (kind === COUNT) state.value = at - start;
    else at = readText(text, at, isWhole, directive, state);

    if (at < 0) return at === NO_MATCH ? null : undefined;
    if (directive.isKept) values[count++] = state.value;
  }
  state.end = at;
  return values;
}

function matchLiteral(
  text: string,
  at: number,
  isWhole: boolean,
  literal: string,
  state: ScanState,
): number {
  let code = 0;
  for (let i = 0; i < literal.length; i++) {
    if (at === text.length) return isWhole ? NO_MATCH : state.wait(undefined, Infinity);
    code = text.charCodeAt(at++);
    if (code !== literal.charCodeAt(i)) return NO_MATCH;
  }
  // The literal must not match only the first half of a character in the text: of one of Big5's
  // pairs, or of a surrogate pair.
  if (code >= 0x80 && state.isPairAt?.(text, at - 1)) return NO_MATCH;
  return code >= 0xd800 && text.codePointAt(at - 1)! > 0xffff ? NO_MATCH : at;
}

/** Reads `%s`, `%[` or `%c` into `state.value`, and returns its end. */
function readText(
  text: string,
  start: number,
  isWhole: boolean,
  { kind, width, chars }: Directive,
  state: ScanState,
): number {
  const { ascii } = chars;
  let at = start;
  let count = 0;
  for (; count < width && at < text.length; count++) {
    const unit = text.charCodeAt(at);
    if (unit < 0x80) {
      if (ascii[unit] === 0) break;
      at++;
    } else {
      const code = text.codePointAt(at)!;
      if (!chars.has(code)) break;
      at += code > 0xffff || state.isPairAt?.(text, at) ? 2 : 1;
    }
  }
  if (count < width && at === text.length && !isWhole) return state.wait(chars.has, width - count);
  if (count < (kind === EXACT_TEXT ? width : 1)) return NO_MATCH;
  state.value = text.slice(start, at);
  return at;
}
