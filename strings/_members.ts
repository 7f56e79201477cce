import { abridge, BoundedCache } from "../format/_internal.ts";
import { CODE_LIMIT, contains, parseSpec, type Ranges } from "./_ranges.ts";

/** The members of a character set, in the form that scanners test fastest. */
export interface Members {
  readonly ranges: Ranges;
  /** 1 for each byte that is an ASCII member; 0 for the others, and for all from 0x80. */
  readonly ascii: Uint8Array;
  /** Whether any member lies beyond ASCII. */
  readonly isWide: boolean;
  has(code: number): boolean;
}

/** The members that a list of ranges gives. */
export class Listed implements Members {
  readonly ranges: Ranges;
  readonly ascii: Uint8Array = new Uint8Array(256);
  readonly isWide: boolean;

  constructor(ranges: Ranges) {
    this.ranges = ranges;
    this.isWide = ranges.length > 0 && ranges.at(-1)! > 0x80;
    for (let i = 0; i < ranges.length && ranges[i]! < 0x80; i += 2) {
      this.ascii.fill(1, ranges[i], Math.min(ranges[i + 1]!, 0x80));
    }
  }

  has(code: number): boolean {
    return code < 0x80 ? this.ascii[code] === 1 : contains(this.ranges, code);
  }
}

/** Specs that were parsed before: a loop may pass the same string on every call. */
const specs = /* @__PURE__ */ new BoundedCache((spec) => new Listed(parseSpec(spec)));

/** Where a `CSet` keeps its members. */
export const MEMBERS: unique symbol = /* @__PURE__ */ Symbol("members");

/** The members of a `CSet` or a spec. */
export function membersOf(chars: object | string): Members {
  if (typeof chars === "string") return specs.get(chars);
  const members = (chars as { [MEMBERS]?: Members } | undefined)?.[MEMBERS];
  if (members !== undefined) return members;
  const hint = chars instanceof RegExp ? "; new CSet(expression) makes one from a RegExp" : "";
  throw new TypeError(`A character set must be a CSet or a string${hint}`);
}

type CodeTest = (code: number) => boolean;

/** A `\p{`, `\P{` or `\u{` whose backslash is not itself escaped. */
const UNICODE_ESCAPE = /(?<!\\)(?:\\\\)*(\\[pPu])\{/;

/**
 * The code points that pass a test. Trying them all takes up to a tenth of a second, so that is put
 * off until something beyond ASCII is asked for.
 */
class Matches implements Members {
  readonly ascii: Uint8Array;
  readonly #test: CodeTest;
  #ranges: Ranges | undefined;
  #firstWide: number | undefined;

  constructor(test: CodeTest) {
    this.ascii = new Uint8Array(256).map((_, code) => code < 0x80 && test(code) ? 1 : 0);
    this.#test = test;
  }

  get ranges(): Ranges {
    if (this.#ranges !== undefined) return this.#ranges;
    const edges: number[] = [];
    for (let code = this.#find(0, true); code < CODE_LIMIT; code = this.#find(code, true)) {
      edges.push(code, code = this.#find(code, false));
    }
    return this.#ranges = edges;
  }

  get isWide(): boolean {
    return (this.#firstWide ??= this.#find(0x80, true)) < CODE_LIMIT;
  }

  has(code: number): boolean {
    return code < 0x80 ? this.ascii[code] === 1 : contains(this.ranges, code);
  }

  /** The first code from `code` whose test gives `wanted`, or else `CODE_LIMIT`. */
  #find(code: number, wanted: boolean): number {
    while (code < CODE_LIMIT && this.#test(code) !== wanted) code++;
    return code;
  }
}

/** Whether the expression matches all of a text that is just one code point. */
function testOf(source: string, flags: string): CodeTest {
  const whole = new RegExp(`(?:${source})(?![^])`, flags + "y");
  const matches = (text: string): boolean => {
    whole.lastIndex = 0;
    return whole.test(text);
  };
  if (/[uv]/.test(flags)) return (code) => matches(String.fromCodePoint(code));

  const escape = UNICODE_ESCAPE.exec(source)?.[1];
  if (escape !== undefined) {
    throw new SyntaxError(`${escape}{…} needs the flag u in the expression /${abridge(source)}/`);
  }
  // Without the flag a pair is two characters to the expression, and `[^,]` matches each of them.
  return (code) => {
    const text = String.fromCodePoint(code);
    return matches(text) || (code > 0xffff && matches(text[0]!) && matches(text[1]!));
  };
}

const patterns = /* @__PURE__ */ new BoundedCache((key) => {
  const slash = key.indexOf("/");
  return new Matches(testOf(key.slice(slash + 1), key.slice(0, slash)));
});

/**
 * The characters that `regex` matches as a whole string. A copy of it is run, so its `lastIndex`
 * stays as it is.
 */
export function matchesOf(regex: RegExp): Members {
  return patterns.get(`${regex.flags.replace(/[dgy]/g, "")}/${regex.source}`);
}
