/**
 * The order of two strings, as {@linkcode PString.prototype.compare} returns it.
 *
 * @example
 * ```ts
 * import { Comparison, PString } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(new PString("a").compare("b"), Comparison.LessThan);
 * ```
 */
export enum Comparison {
  /** The first sorts before the second. */
  LessThan = -1,
  /** They are the same. */
  EqualTo = 0,
  /** The first sorts after the second. */
  GreaterThan = 1,
}
