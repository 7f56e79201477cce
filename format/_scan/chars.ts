import { isSpace } from "../_ascii.ts";
import type { CharTest } from "./state.ts";

/** The characters that a text conversion takes. */
export interface Chars {
  has: CharTest;
  /** 1 for each ASCII member, and 0 for the others. */
  ascii: Uint8Array;
}

export const ANY: Chars = /* @__PURE__ */ charsOf(() => true);
export const NOT_SPACE: Chars = /* @__PURE__ */ charsOf((code) => !isSpace(code));

/**
 * The set that is written between the brackets of `%[...]`. As in glibc, a dash is itself unless it
 * stands between two characters of which the first is not the greater.
 */
export function parseSet(body: string): Chars {
  const isNegated = body[0] === "^";
  const codes = Array.from(isNegated ? body.slice(1) : body, (char) => char.codePointAt(0)!);
  const singles = new Set<number>();
  const ranges: [first: number, last: number][] = [];
  codes.forEach((code, i) => {
    const isInner = i > 0 && i < codes.length - 1;
    if (code === 0x2d && isInner && codes[i - 1]! <= codes[i + 1]!) {
      ranges.push([codes[i - 1]!, codes[i + 1]!]);
    } else singles.add(code);
  });
  const isListed = (code: number): boolean =>
    singles.has(code) || ranges.some((range) => code >= range[0] && code <= range[1]);
  return charsOf((code) => isListed(code) !== isNegated);
}

function charsOf(has: CharTest): Chars {
  return { has, ascii: new Uint8Array(0x80).map((_, code) => has(code) ? 1 : 0) };
}
