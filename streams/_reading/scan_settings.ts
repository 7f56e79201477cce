import { type Encoding, encodingFor } from "../_encodings/encoding.ts";
import { checkChoice, checkCount } from "../_errors/checks.ts";
import type { Named } from "../_errors/failure.ts";
import type { InOptions } from "../types.ts";

/** The options of an input stream, checked. */
export interface ScanSettings {
  /** The encoding that the user named, if any. */
  readonly given: Encoding | undefined;
  readonly replace: boolean;
  readonly limit: number;
}

export function scanSettings(stream: Named, options: InOptions): ScanSettings {
  const { encoding, invalid = "throw", limit = 256 * 1024 * 1024 } = options;
  return {
    given: encoding === undefined ? undefined : encodingFor(stream, encoding),
    replace: checkChoice(stream, invalid, "invalid option", ["throw", "replace"]) === "replace",
    limit: checkCount(stream, limit, "limit"),
  };
}
