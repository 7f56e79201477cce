import { type EncodingChoice, encodingFor } from "../_encodings/encoding.ts";
import { checkChoice, checkCount } from "../_errors/checks.ts";
import type { Named } from "../_errors/failure.ts";
import { checkKeys, IN_KEYS } from "../_errors/keys.ts";
import type { InOptions } from "../types.ts";

/** The options of an input stream, checked. They belong to the stream, and outlast `open()`. */
export interface ReadSettings extends EncodingChoice {
  invalid: "throw" | "replace";
  lineEnd: "any" | "lf";
  readonly limit: number;
  countLines: boolean;
  binary: boolean;
}

export const INVALID = ["throw", "replace"] as const;
export const LINE_ENDS = ["any", "lf"] as const;
export const BOOLEANS = [true, false] as const;

export function readSettings(stream: Named, options: InOptions): ReadSettings {
  checkKeys(stream, options, IN_KEYS);
  const { encoding, invalid = "throw", lineEnd = "any", countLines = false } = options;
  const { limit = 256 * 1024 * 1024, binary = false } = options;
  return {
    given: encoding === undefined ? undefined : encodingFor(stream, encoding),
    isFinal: false,
    invalid: checkChoice(stream, invalid, "invalid option", INVALID),
    lineEnd: checkChoice(stream, lineEnd, "lineEnd option", LINE_ENDS),
    limit: checkCount(stream, limit, "limit"),
    countLines: checkChoice(stream, countLines, "countLines option", BOOLEANS),
    binary: checkChoice(stream, binary, "binary option", BOOLEANS),
  };
}
