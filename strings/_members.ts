import { BoundedCache } from "../format/_internal.ts";
import { contains, parseSpec, type Ranges } from "./_ranges.ts";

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
