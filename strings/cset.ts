import { Listed, matchesOf, MEMBERS, membersOf } from "./_members.ts";
import { CODE_LIMIT, combine, rangeOf, type Ranges, toSpec } from "./_ranges.ts";
import { addSymbolMethods, INSPECT } from "./_symbol_methods.ts";

let hasSymbolMethods = false;

/**
 * An immutable set of characters, as the reading calls `token` and `skipToken` take. A character is
 * a Unicode code point.
 *
 * A set is described by a spec, which is a string and not a regular expression. A call that takes a
 * set also takes a spec, and throws a `SyntaxError` if the spec is malformed.
 *
 * | Spec       | Members                                                               |
 * | ---------- | --------------------------------------------------------------------- |
 * | `A-Za-z_`  | The characters and ranges that are listed                             |
 * | `~09~20`   | `~` and two hexadecimal digits stand for that code                    |
 * | `~~`, `~-` | `~` before any other character stands for that character              |
 * | `+-`       | A dash that is first or last stands for itself                        |
 * | `*`        | Every character, if the star stands alone                             |
 * | `~80-~ff`  | A range that ends in `~ff` runs to U+10FFFF, so this is all but ASCII |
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
   * Makes a set from a spec, from another set, or from a regular expression.
   *
   * An expression gives each character that it matches whole, with no text beside it. Its flags
   * hold, but `g`, `y` and `lastIndex` play no part. A lone surrogate counts as a character.
   * Without the flag `u` or `v`, a character above U+FFFF is also a member if each of its halves
   * matches, as with `/[^,]/`.
   *
   * The members of an expression beyond ASCII are worked out when they are first needed, which
   * takes about a tenth of a second. Equal expressions share the result.
   *
   * @param spec The default is the empty set.
   * @throws {SyntaxError} If a range is reversed, an escape is cut off, or an expression has
   * `\p{…}` or `\u{…}` without the flag `u` or `v`.
   */
  constructor(spec: string | CSet | RegExp = "") {
    hasSymbolMethods ||= addSymbolMethods(CSet.prototype, {
      [INSPECT](): string {
        return `CSet(${JSON.stringify(this.toString())})`;
      },
    });
    Object.assign(this, { [MEMBERS]: spec instanceof RegExp ? matchesOf(spec) : membersOf(spec) });
  }

  /**
   * Tells whether a character is a member.
   *
   * @param char A code point, or a string of one character. Any other string is not a member.
   */
  has(char: string | number): boolean {
    if (typeof char === "number") return Number.isInteger(char) && membersOf(this).has(char);
    const code = char.codePointAt(0) ?? -1;
    return char.length === (code > 0xffff ? 2 : 1) && membersOf(this).has(code);
  }

  /**
   * Returns a set that also has one character, or a range of them. The arguments are not specs, so
   * `"*"` is a star.
   *
   * @param first A character or a code point.
   * @param last The end of the range, which is included. The default is `first`.
   * @throws {RangeError} If an argument is not one character, or the range is reversed.
   */
  include(first: string | number, last?: string | number): CSet {
    return this.union(fromRanges(rangeOf(first, last)));
  }

  /**
   * Returns a set that lacks one character, or a range of them. It takes the arguments of
   * {@linkcode CSet.prototype.include}.
   *
   * @throws {RangeError} If an argument is not one character, or the range is reversed.
   */
  exclude(first: string | number, last?: string | number): CSet {
    return this.difference(fromRanges(rangeOf(first, last)));
  }

  /** Returns the set of the characters that are in this set or in `other`. */
  union(other: CSet | string): CSet {
    return fromRanges(combine(rangesOf(this), rangesOf(other), (a, b) => a || b));
  }

  /** Returns the set of the characters that are in this set and not in `other`. */
  difference(other: CSet | string): CSet {
    return fromRanges(combine(rangesOf(this), rangesOf(other), (a, b) => a && !b));
  }

  /** Returns the set of the characters that are in both this set and `other`. */
  intersection(other: CSet | string): CSet {
    return fromRanges(combine(rangesOf(this), rangesOf(other), (a, b) => a && b));
  }

  /** Returns the set of the characters that are not in this set. */
  complement(): CSet {
    return fromRanges([0, CODE_LIMIT]).difference(this);
  }

  /** Tells whether this set and `other` have the same members. */
  equals(other: CSet | string): boolean {
    return this.isSubsetOf(other) && this.isSupersetOf(other);
  }

  /** Tells whether `other` has every member of this set. */
  isSubsetOf(other: CSet | string): boolean {
    return rangesOf(this.difference(other)).length === 0;
  }

  /** Tells whether this set has every member of `other`. */
  isSupersetOf(other: CSet | string): boolean {
    return new CSet(other).isSubsetOf(this);
  }

  /** Returns a spec that describes this set. */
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
