import { describe } from "./_messages.ts";
import { scanPlan } from "./_scan/plan.ts";
import { runScan } from "./_scan/run.ts";
import { ScanState } from "./_scan/state.ts";
import type { ScanResult } from "./scan_result.ts";

/**
 * Reads values from the start of `text` as C's `sscanf` does, or returns `null` unless the whole
 * format matches. With a literal format, the compiler knows the type of each value.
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
 * @throws {FormatError} If the format is malformed.
 */
export function sscanf<F extends string>(text: string, format: F): ScanResult<F> | null {
  if (typeof text !== "string") {
    throw new TypeError(`The text to scan must be a string, not ${describe(text)}`);
  }
  return runScan(scanPlan(format), text, 0, true, new ScanState()) as ScanResult<F> | null;
}
