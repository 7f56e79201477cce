import { Listed, matchesOf, MEMBERS, membersOf } from "./_members.ts";
import { CODE_LIMIT, combine, rangeOf, type Ranges, toSpec } from "./_ranges.ts";
import { addSymbolMethods, INSPECT } from "./_symbol_methods.ts";

let hasSymbolMethods = false;

/**
 * An immutable set of code points.
 *
 * A spec lists characters and ranges: `A-Za-z_`. `~` and two hex digits is that code; `~` before any
 * other character is that character; a dash first or last is itself; `*` alone is everything. A
 * range that ends in `~ff` runs on to U+10FFFF, so `~80-~ff` is all that is not ASCII.
 *
 * @example
 * ```ts
 * import { CSet } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * const consonants = new CSet("a-z").difference("aeiou");
 * assertEquals(consonants.has("b"), true);
 * assertEquals(consonants.toString(), "b-df-hj-np-tv-z");
 * assertEquals(new CSet(/[\p{L}_]/u).has("語"), true);
 * ```
 */
export class CSet {
  /**
   * Makes the set that `spec` describes; by default the empty one. A `RegExp` gives the code points
   * that it matches alone, and the same expression is worked out once.
   *
   * @throws {SyntaxError} If a range is reversed, an escape is cut off, or an expression has `\p{…}`
   * or `\u{…}` without the flag `u` or `v`.
   */
  constructor(spec: string | CSet | RegExp = "") {
    hasSymbolMethods ||= addSymbolMethods(CSet.prototype, {
      [INSPECT](): string {
        return `CSet(${JSON.stringify(this.toString())})`;
      },
    });
    Object.assign(this, { [MEMBERS]: spec instanceof RegExp ? matchesOf(spec) : membersOf(spec) });
  }

  /** Whether `char`, a code point or a string of exactly one, is a member. */
  has(char: string | number): boolean {
    if (typeof char === "number") return Number.isInteger(char) && membersOf(this).has(char);
    const code = char.codePointAt(0) ?? -1;
    return char.length === (code > 0xffff ? 2 : 1) && membersOf(this).has(code);
  }

  /**
   * This set with the character or code `first`, or with all from `first` to `last`. Neither is a
   * spec, so `"*"` is a star.
   *
   * @throws {RangeError} If one is not a single code point, or the range is reversed.
   */
  include(first: string | number, last?: string | number): CSet {
    return this.union(fromRanges(rangeOf(first, last)));
  }

  /** This set without what {@linkcode CSet.include} would add. */
  exclude(first: string | number, last?: string | number): CSet {
    return this.difference(fromRanges(rangeOf(first, last)));
  }

  /** The members of either set. */
  union(other: CSet | string): CSet {
    return fromRanges(combine(rangesOf(this), rangesOf(other), (a, b) => a || b));
  }

  /** The members that `other` lacks. */
  difference(other: CSet | string): CSet {
    return fromRanges(combine(rangesOf(this), rangesOf(other), (a, b) => a && !b));
  }

  /** The members of both sets. */
  intersection(other: CSet | string): CSet {
    return fromRanges(combine(rangesOf(this), rangesOf(other), (a, b) => a && b));
  }

  /** Every code point that is not a member. */
  complement(): CSet {
    return fromRanges([0, CODE_LIMIT]).difference(this);
  }

  /** Whether both sets have the same members. */
  equals(other: CSet | string): boolean {
    return this.isSubsetOf(other) && this.isSupersetOf(other);
  }

  /** Whether `other` has every member of this set. */
  isSubsetOf(other: CSet | string): boolean {
    return rangesOf(this.difference(other)).length === 0;
  }

  /** Whether this set has every member of `other`. */
  isSupersetOf(other: CSet | string): boolean {
    return new CSet(other).isSubsetOf(this);
  }

  /** A spec that reads back as an equal set. */
  toString(): string {
    return toSpec(rangesOf(this));
  }
}

function rangesOf(chars: CSet | string): Ranges {
  return membersOf(chars).ranges;
}

function fromRanges(ranges: Ranges): CSet {
  return Object.assign(new CSet(), { [MEMBERS]: new Listed(ranges) });
}
