import { FormatError } from "./format_error.ts";

/** The largest width or precision. */
export const MAX_FIELD = 1_048_576;

/** One parsed specifier, with the literal text before it. */
export interface Spec {
  before: string;
  /** The specifier as written, for messages. */
  source: string;
  conversion: string;
  /** The index of the argument. */
  arg: number;
  left: boolean;
  /** Whether numbers are padded with zeros. Never with `left`, which overrides the flag. */
  zero: boolean;
  alternate: boolean;
  /** What precedes a signed value that is not negative: `"+"`, `" "` or `""`. */
  plus: string;
  width: number;
  /** -1 if there is none. */
  precision: number;
  /** The index of the argument for a `*`, or -1. */
  widthArg: number;
  precisionArg: number;
  /** The size that the length modifier wraps an integer to, or 0 if there is none. */
  bits: number;
  longDouble: boolean;
  quick: QuickWriter;
}

/** Stores the field for `arg` at `start` and returns its end, or -1 to leave it to general code. */
export type QuickWriter = (bytes: Uint8Array, start: number, spec: Spec, arg: unknown) => number;

/** Whether the width or precision comes from an argument. */
export function hasStar(spec: Spec): boolean {
  return spec.widthArg >= 0 || spec.precisionArg >= 0;
}

/** The error for a `value`, argument `index`, that is not what `spec` needs. */
export function mismatch(spec: Spec, needs: string, value: unknown, index = spec.arg): FormatError {
  return new FormatError(
    `${spec.source} needs ${needs}, but argument ${index + 1} is ${describe(value)}`,
  );
}

/** The error for the specifier `source`, which stands at `offset` of its format. */
export function badSpecifier(source: string, offset: number, why: string): FormatError {
  return new FormatError(`${abridge(source)} at offset ${offset} of the format ${why}`);
}

/** The error for a `format` that is no string. */
export function notAFormat(format: unknown): FormatError {
  return new FormatError(`The format must be a string, not ${typeof format}`);
}

/** Names `value` in a message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return `the string ${JSON.stringify(abridge(value))}`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return abridge(String(value));
  return `an object (${Object.prototype.toString.call(value).slice(8, -1)})`;
}

/** Cuts `text` to a length that suits a message. */
export function abridge(text: string): string {
  return text.length > 80 ? text.slice(0, 77) + "..." : text;
}
