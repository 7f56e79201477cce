import type { FORMAT_ADDRESS } from "./symbols.ts";

/**
 * The types of the arguments that the `printf` format `F` takes. Use it to write a function of your
 * own that the compiler checks as it does {@linkcode sprintf}.
 *
 * A format that is not a literal takes any arguments. So does the rest of a format after its 900th
 * specifier, or after a malformed one, which fails at run time.
 *
 * @example
 * ```ts
 * import { type FormatArgs, sprintf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * function warning<F extends string>(format: F, ...args: FormatArgs<F>): string {
 *   return "warning: " + sprintf(format, ...args);
 * }
 * assertEquals(warning("%d left", 3), "warning: 3 left");
 * ```
 */
export type FormatArgs<F extends string> = Record<never, never> extends Record<F, true> ? unknown[]
  : Parse<F> extends infer Args extends unknown[] ? Args
  : never;

/** @internal */
type Numeric = number | bigint;

/**
 * A `Date`, or the shape of a Temporal value: the types hold where Temporal is not declared.
 * @internal
 */
type Time = Date | { epochMilliseconds: number } | { year: number; hour: number };

/**
 * What each conversion takes.
 * @internal
 */
type Conversions =
  & Record<"d" | "i" | "o" | "u" | "x" | "X" | "b" | "B" | "p", Numeric>
  & Record<"e" | "E" | "f" | "F" | "g" | "G" | "A", Numeric>
  & { a: Numeric | { [FORMAT_ADDRESS](): string }; c: Numeric | string; s: unknown }
  & { t: Time; T: Time };

/**
 * Takes one specifier in each step. It is tail-recursive, and stops at 900 `Steps`, before the
 * compiler's own limit.
 *
 * @internal
 */
type Parse<F, Listed extends unknown[] = [], Placed = never, Steps extends 0[] = []> = F extends
  `${string}%${infer Rest}` ? Steps["length"] extends 900 ? unknown[]
  : Specifier<Rest> extends [infer After, infer Args extends unknown[], infer Places]
    ? Parse<After, [...Listed, ...Args], Placed | Places, [...Steps, 0]>
  : [Placed] extends [never] ? [...Listed, ...unknown[]]
  : unknown[]
  : [Placed] extends [never] ? Listed
  : Arrange<Placed>;

/**
 * Reads one specifier into `[rest, arguments in order, [position, type] pairs]`. `Num` is the number
 * being read, `Own` the specifier's position, and `Star` whether `Num` follows a `*`.
 * @internal
 */
type Specifier<
  S,
  Args extends unknown[] = [],
  Places = never,
  Num extends string = "",
  Own = "",
  Star = false,
> = S extends `${infer C}${infer Rest}`
  ? C extends keyof Conversions
    ? [Rest, [...Args, Conversions[C]], Own extends "" ? Places : Places | [Own, Conversions[C]]]
  : C extends "%" ? [Rest, Args, Places]
  : C extends "0" | "1" | "2" | "3" | "4" | "5" | "6" | "7" | "8" | "9"
    ? Specifier<Rest, Args, Places, `${Num}${C}`, Own, Star>
  : C extends "*" ? Specifier<Rest, [...Args, Numeric], Places, "", Own, true>
  : C extends "$" ? Star extends true ? Specifier<Rest, Args, Places | [Num, Numeric], "", Own>
    : Specifier<Rest, Args, Places, "", Num>
  : C extends "-" | "+" | " " | "#" | "'" | "." | "h" | "l" | "L" | "z" | "j"
    ? Specifier<Rest, Args, Places, "", Own>
  : "malformed"
  : "malformed";

/**
 * Turns `[position, type]` pairs into a tuple.
 * @internal
 */
type Arrange<Places, Args extends unknown[] = [], Next extends 0[] = [0]> = [Places] extends [never]
  ? Args
  : Next["length"] extends 200 ? unknown[]
  : Arrange<
    Exclude<Places, [`${Next["length"]}`, unknown]>,
    [...Args, AllOf<Extract<Places, [`${Next["length"]}`, unknown]>>],
    [...Next, 0]
  >;

/**
 * The type that suits every use of one position.
 * @internal
 */
type AllOf<Uses> = (Uses extends [unknown, infer T] ? (arg: T) => void : never) extends
  (arg: infer T) => void ? T
  : never;
