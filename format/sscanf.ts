import { describe } from "./_messages.ts";
import { scanPlan } from "./_scan/plan.ts";
import { runScan } from "./_scan/run.ts";
import { ScanState } from "./_scan/state.ts";
import type { ScanResult } from "./scan_result.ts";

/**
 * Reads values from the start of `text`, as C's `sscanf` does. If the format is a literal, the
 * compiler knows the type of each value.
 *
 * White space in the format matches any run of white space, or none. Other text matches itself. A
 * specifier is `%[*][width][length]conversion`, in which `*` drops the value. Every conversion but
 * `c`, `[` and `n` skips white space first.
 *
 * | Conversion        | Gives                                                             |
 * | ----------------- | ----------------------------------------------------------------- |
 * | `d i u o x X`     | An integer: a `number`, or with the length `ll` or `j` a `bigint` |
 * | `e f g a E F G A` | A floating-point `number`                                         |
 * | `s`               | One or more characters that are not white space                   |
 * | `[...]`           | One or more characters of a set, such as `[a-z]` or `[^,]`        |
 * | `c`               | As many characters as its width, by default one                   |
 * | `n`               | The length of the text that has matched so far                    |
 * | `%`               | Nothing. It matches a percent sign                                |
 *
 * Unlike in C, no value wraps: a `number` outside the safe integers does not match an integer
 * conversion.
 *
 * @example
 * ```ts
 * import { sscanf } from "@ptypes/core/format";
 * import { assertEquals } from "@std/assert";
 *
 * const [name, value] = sscanf("pi = 3.14", "%s = %lf")!;
 * assertEquals([name.toUpperCase(), value.toFixed(1)], ["PI", "3.1"]);
 * assertEquals(sscanf("pi = three", "%s = %lf"), null);
 * ```
 *
 * @param text The text to read. What follows the match is ignored.
 * @returns The values, or `null` unless the whole format matches.
 * @throws {FormatError} If the format is malformed.
 * @throws {TypeError} If `text` is not a string.
 */
export function sscanf<F extends string>(text: string, format: F): ScanResult<F> | null {
  if (typeof text !== "string") {
    throw new TypeError(`The text to scan must be a string, not ${describe(text)}`);
  }
  return runScan(scanPlan(format), text, 0, true, new ScanState()) as ScanResult<F> | null;
}
