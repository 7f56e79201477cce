import { abridge, describe } from "../format/_internal.ts";

/** One past the last code point. */
export const CODE_LIMIT = 0x110000;

/** A set of code points as rising boundaries: `[a, b, c, d]` holds `a <= x < b` and `c <= x < d`. */
export type Ranges = readonly number[];

export function contains(ranges: Ranges, code: number): boolean {
  let low = 0;
  let high = ranges.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ranges[middle]! <= code) low = middle + 1;
    else high = middle;
  }
  return low % 2 === 1;
}

/** The code points for which `keep` holds, given their membership of `a` and of `b`. */
export function combine(a: Ranges, b: Ranges, keep: (a: boolean, b: boolean) => boolean): Ranges {
  const result: number[] = [];
  for (const edge of [...a, ...b].sort((x, y) => x - y)) {
    const inside = keep(contains(a, edge), contains(b, edge));
    if (inside !== (result.length % 2 === 1)) result.push(edge);
  }
  return result;
}

/** The code points from `first` to `last`, each a code or one character. */
export function rangeOf(first: string | number, last: string | number = first): Ranges {
  const [start, end] = [codePointOf(first), codePointOf(last)];
  if (start <= end) return [start, end + 1];
  throw new RangeError(`The range from ${describe(first)} to ${describe(last)} is reversed`);
}

function codePointOf(char: string | number): number {
  const code = typeof char === "string" ? char.codePointAt(0) ?? -1 : char;
  const isSingle = typeof char !== "string" || char.length === (code > 0xffff ? 2 : 1);
  if (isSingle && Number.isInteger(code) && code >= 0 && code < CODE_LIMIT) return code;
  throw new RangeError(
    `Expected one character or code point, not ${describe(char)}; a range is two arguments`,
  );
}

/** Parses the spec of a `CSet`. */
export function parseSpec(spec: string): Ranges {
  if (spec === "*") return [0, CODE_LIMIT];
  const fail = (why: string): never => {
    throw new SyntaxError(`${why} in the character set '${abridge(spec)}'`);
  };
  let at = 0;
  const readChar = (): number => {
    if (spec[at] === "~") {
      const next = spec.slice(++at, at + 2);
      if (/^[\da-f]?$/i.test(next)) fail(`The escape '~${next}' is cut off`);
      if (/^[\da-f]{2}$/i.test(next)) {
        at += 2;
        return parseInt(next, 16);
      }
    }
    const code = spec.codePointAt(at)!;
    at += code > 0xffff ? 2 : 1;
    return code;
  };

  const spans: [start: number, end: number][] = [];
  while (at < spec.length) {
    const from = at;
    const first = readChar();
    let last = first;
    if (spec[at] === "-" && at + 1 < spec.length) {
      const isOpen = spec.slice(++at, at + 3).toLowerCase() === "~ff";
      last = readChar();
      if (isOpen) last = CODE_LIMIT - 1;
      if (last < first) fail(`The range '${spec.slice(from, at)}' is reversed`);
    }
    spans.push([first, last + 1]);
  }

  const ranges: number[] = [];
  for (const [start, end] of spans.sort((x, y) => x[0] - y[0])) {
    if (ranges.length > 0 && start <= ranges.at(-1)!) ranges.push(Math.max(ranges.pop()!, end));
    else ranges.push(start, end);
  }
  return ranges;
}

/** A spec that parses back to `ranges`. */
export function toSpec(ranges: Ranges): string {
  if (ranges[0] === 0 && ranges[1] === CODE_LIMIT) return "*";
  let spec = "";
  for (let i = 0; i < ranges.length; i += 2) {
    const [first, last] = [ranges[i]!, ranges[i + 1]! - 1];
    spec += spell(first);
    if (last === CODE_LIMIT - 1) spec += "-~ff";
    else if (last > first) spec += "-" + (last === 0xff ? "ÿ" : spell(last));
  }
  return spec;
}

function spell(code: number): string {
  const char = String.fromCodePoint(code);
  if (code <= 0x20 || (code >= 0x7f && code <= 0xff)) {
    return "~" + code.toString(16).padStart(2, "0");
  }
  // The tilde keeps a low surrogate from pairing with a high one before it.
  return "~-*".includes(char) || (code >= 0xdc00 && code <= 0xdfff) ? "~" + char : char;
}
