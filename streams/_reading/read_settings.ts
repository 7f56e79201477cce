import { type Encoding, encodingFor } from "../_encodings/encoding.ts";
import { checkChoice, checkCount } from "../_errors/checks.ts";
import type { Named } from "../_errors/failure.ts";
import type { InOptions } from "../types.ts";

/** The options of an input stream, checked. */
export interface ReadSettings {
  /** The encoding that the user named, if any. */
  readonly given: Encoding | undefined;
  readonly invalid: "throw" | "replace";
  readonly limit: number;
}

export function readSettings(stream: Named, options: InOptions): ReadSettings {
  const { encoding, invalid = "throw", limit = 256 * 1024 * 1024 } = options;
  return {
    given: encoding === undefined ? undefined : encodingFor(stream, encoding),
    invalid: checkChoice(stream, invalid, "invalid option", ["throw", "replace"]),
    limit: checkCount(stream, limit, "limit"),
  };
}
