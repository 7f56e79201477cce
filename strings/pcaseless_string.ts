import { PString } from "./pstring.ts";

/**
 * A {@linkcode PString} that ignores the case of ASCII letters when it compares, searches, replaces
 * and hashes. A regular expression still follows its own flags.
 *
 * @example
 * ```ts
 * import { PCaselessString } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * const header = new PCaselessString("Content-Length");
 * assertEquals(header.equals("content-length"), true);
 * assertEquals(header.find("LENGTH"), 8);
 * ```
 */
export class PCaselessString extends PString {
  /** Always true, so letters are compared as upper case. */
  protected override get ignoresCase(): boolean {
    return true;
  }
}
