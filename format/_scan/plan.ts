import { isSpace } from "../_ascii.ts";
import { BoundedCache } from "../_bounded_cache.ts";
import { badSpecifier, notAFormat } from "../_messages.ts";
import type { CharTest } from "./state.ts";

/** What a directive reads. `%c` is `EXACT_TEXT`, and `%n` is `COUNT`. */
export const LITERAL = 0, INTEGER = 1, FLOAT = 2, TEXT = 3, EXACT_TEXT = 4, COUNT = 5;

/** One step of a scan. All have every field, so that the engine sees one shape. */
export interface Directive {
  kind: number;
  /** Whether white space is skipped first, for the conversion or because the format has some. */
  skipsSpace: boolean;
  /** Whether it adds a value to the result. */
  isKept: boolean;
  /** The most characters that it takes, or `Infinity`. */
  width: number;
  /** The text of a `LITERAL`, which is empty for white space that ends the format. */
  literal: string;
  chars: Chars;
  /** The base of an `INTEGER`, or 0 if its prefix tells. */
  base: number;
  isSigned: boolean;
  isBig: boolean;
}

/** A parsed scanf format. */
export interface ScanPlan {
  directives: readonly Directive[];
  /** How many values a match gives. */
  size: number;
}

// White space, other text, or %[*][width][length]conversion. A set may start with a ], so that is
// taken before the closing one is looked for. The first attempt always matches, so time is linear.
const DIRECTIVE =
  /([\t-\r ]+)|([^\t-\r %]+)|%(\*?)(\d*)(hh|ll|[hlLzjt]|)(?:\[(\^?\]?[^\]]*)(\]?)|(.?))/gsu;
const BASES: Readonly<Record<string, number>> = { d: 10, i: 0, u: 10, o: 8, x: 16, X: 16 };

const plans = /* @__PURE__ */ new BoundedCache(parse);

/** The characters that a text conversion takes. */
export interface Chars {
  has: CharTest;
  /** 1 for each ASCII member, and 0 for the others. */
  ascii: Uint8Array;
}

const ANY: Chars = /* @__PURE__ */ charsOf(() => true);
const NOT_SPACE: Chars = /* @__PURE__ */ charsOf((code) => !isSpace(code));

/** The plan for `format`, from a bounded cache. A `FormatError` names the specifier at fault. */
export function scanPlan(format: string): ScanPlan {
  if (typeof format !== "string") throw notAFormat(format);
  return plans.get(format);
}

function parse(format: string): ScanPlan {
  const directives: Directive[] = [];
  let afterSpace = false;
  for (const match of format.matchAll(DIRECTIVE)) {
    const [, space, literal] = match;
    if (space === undefined) {
      const directive = literal === undefined ? conversionOf(match) : literalOf(literal, false);
      directive.skipsSpace ||= afterSpace;
      directives.push(directive);
    }
    afterSpace = space !== undefined;
  }
  if (afterSpace) directives.push(literalOf("", true));
  return { directives, size: directives.filter(({ isKept }) => isKept).length };
}

function literalOf(literal: string, skipsSpace: boolean): Directive {
  return {
    kind: LITERAL,
    skipsSpace,
    isKept: false,
    width: Infinity,
    literal,
    chars: ANY,
    base: 0,
    isSigned: false,
    isBig: false,
  };
}

function conversionOf(match: RegExpExecArray): Directive {
  const [source, , , star, width = "", length, set, close, conversion = ""] = match;
  if (source === "%%") return literalOf("%", true);
  const fail = (why: string): never => {
    throw badSpecifier(source, match.index, why);
  };
  if (/^0+$/.test(width)) fail("has a width of 0");
  const field = (kind: number, skipsSpace: boolean, rest?: Partial<Directive>): Directive =>
    Object.assign(literalOf("", skipsSpace), rest, {
      kind,
      isKept: star === "",
      width: Number(width) || (kind === EXACT_TEXT ? 1 : Infinity),
    });

  if (set !== undefined) {
    return close === "" ? fail("has no closing ]") : field(TEXT, false, { chars: parseSet(set) });
  }
  if (conversion === "") fail("has no conversion; write %% for a percent sign");
  if (conversion === "s") return field(TEXT, true, { chars: NOT_SPACE });
  if (conversion === "c") return field(EXACT_TEXT, false);
  if (conversion === "n") return field(COUNT, false);
  if ("eEfFgGaA".includes(conversion)) return field(FLOAT, true);
  return field(INTEGER, true, {
    base: BASES[conversion] ?? fail(`has the unknown conversion '${conversion}'`),
    isSigned: "di".includes(conversion),
    isBig: length === "ll" || length === "j",
  });
}

/**
 * The set that is written between the brackets of `%[...]`. As in glibc, a dash is itself unless it
 * stands between two characters of which the first is not the greater.
 */
function parseSet(body: string): Chars {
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
  const highest = codes.reduce((most, code) => Math.max(most, code), 0);
  return charsOf((code) => (code <= highest && isListed(code)) !== isNegated);
}

function charsOf(has: CharTest): Chars {
  return { has, ascii: new Uint8Array(0x80).map((_, code) => has(code) ? 1 : 0) };
}
