import { type EncodingChoice, encodingFor } from "../_encodings/encoding.ts";
import { checkChoice, checkCount } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import type { InOptions } from "../types.ts";
import type { InputBuffer } from "./input_buffer.ts";

/** The options of an input stream, checked. They belong to the stream, and outlast `open()`. */
export interface ReadSettings extends EncodingChoice {
  invalid: "throw" | "replace";
  lineEnd: "any" | "lf";
  readonly limit: number;
  readonly countLines: boolean;
}

const INVALID = ["throw", "replace"] as const;
const LINE_ENDS = ["any", "lf"] as const;
const BOOLEANS = [true, false] as const;

export function readSettings(stream: Named, options: InOptions): ReadSettings {
  const { encoding, invalid = "throw", lineEnd = "any", countLines = false } = options;
  const { limit = 256 * 1024 * 1024 } = options;
  return {
    given: encoding === undefined ? undefined : encodingFor(stream, encoding),
    isFinal: false,
    invalid: checkChoice(stream, invalid, "invalid option", INVALID),
    lineEnd: checkChoice(stream, lineEnd, "lineEnd option", LINE_ENDS),
    limit: checkCount(stream, limit, "limit"),
    countLines: checkChoice(stream, countLines, "countLines option", BOOLEANS),
  };
}

/** A stream whose settings are to change. */
export interface Settable {
  stream: Named;
  settings: ReadSettings;
  /** Present while the stream is open. */
  buffer: InputBuffer | undefined;
  isPending: boolean;
}

export function setEncoding(target: Settable, label: string): void {
  const given = encodingFor(target.stream, label);
  const { buffer } = target;
  if (buffer?.store.isTranscoded && given !== buffer.detector.encoding) {
    throw buffer.error("EINVAL", "The encoding cannot change after a text call in iso-2022-jp");
  }
  change(target, "encoding", { given, isFinal: true });
  buffer?.reconsiderEncoding();
}

export function setInvalid(target: Settable, invalid: ReadSettings["invalid"]): void {
  checkChoice(target.stream, invalid, "invalidText", INVALID);
  change(target, "invalidText", { invalid });
}

export function setLineEnd(target: Settable, lineEnd: ReadSettings["lineEnd"]): void {
  change(target, "lineEnd", { lineEnd: checkChoice(target.stream, lineEnd, "lineEnd", LINE_ENDS) });
}

function change(target: Settable, name: string, changes: Partial<ReadSettings>): void {
  const { stream, settings, buffer, isPending } = target;
  if (isPending || buffer?.hold !== undefined) {
    throw failure(stream, "EINVAL", `Cannot set ${name} while a call is pending`);
  }
  buffer?.counter?.fix();
  Object.assign(settings, changes);
}
