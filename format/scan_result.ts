/**
 * The tuple of values that the `scanf` format `F` gives.
 *
 * A format that is not a literal gives an array of strings, numbers and bigints. So does a format
 * with over 900 specifiers, and a malformed one, which fails at run time.
 *
 * @example
 * ```ts
 * import { type ScanResult, sscanf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * const expected: ScanResult<"%[a-z]:%*d:%lld"> = ["id", 7n];
 * assertEquals(sscanf("id:0:7", "%[a-z]:%*d:%lld"), expected);
 * ```
 */
export type ScanResult<F extends string> = Record<never, never> extends Record<F, true> ? AnyValues
  : ScanFields<F> extends infer Values extends AnyValues ? Values
  : never;

/** @internal */
type AnyValues = (string | number | bigint)[];

/**
 * Takes one specifier in each step. It is tail-recursive, and stops at 900 `Steps`, before the
 * compiler's own limit.
 *
 * @internal
 */
type ScanFields<F, Values extends unknown[] = [], Steps extends 0[] = []> = F extends
  `${string}%${infer Rest}` ? Steps["length"] extends 900 ? AnyValues
  : ScanField<Rest> extends [infer After, ...infer Value]
    ? ScanFields<After, Rest extends `*${string}` ? Values : [...Values, ...Value], [...Steps, 0]>
  : AnyValues
  : Values;

/**
 * Reads one specifier into `[rest, value]`. `Integer` is what its length makes of an integer.
 * @internal
 */
type ScanField<S, Integer = number> = S extends `ll${infer Rest}` ? ScanField<Rest, bigint>
  : S extends `${infer C}${infer Rest}`
    ? C extends "d" | "i" | "u" | "o" | "x" | "X" ? [Rest, Integer]
    : C extends "e" | "E" | "f" | "F" | "g" | "G" | "a" | "A" | "n" ? [Rest, number]
    : C extends "s" | "c" ? [Rest, string]
    : C extends "[" ? ScanSet<Rest extends `^${infer Listed}` ? Listed : Rest>
    : C extends "%" ? [Rest]
    : C extends "j" ? ScanField<Rest, bigint>
    : C extends "*" | "h" | "l" | "L" | "z" | "t" | `${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}`
      ? ScanField<Rest>
    : "malformed"
  : "malformed";

/**
 * Reads the rest of a set, whose first character does not close it.
 * @internal
 */
type ScanSet<S> = (S extends `]${infer Rest}` ? Rest : S) extends `${string}]${infer After}`
  ? [After, string]
  : "malformed";
