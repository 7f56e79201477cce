import { describe } from "../_messages.ts";
import { FormatError } from "../format_error.ts";

/** The largest width or precision. */
export const MAX_FIELD = 1_048_576;

/** One parsed specifier, with the literal text before it. */
export interface Spec {
  before: string;
  /** The specifier as written, for messages. */
  source: string;
  conversion: string;
  /** The base of an integer conversion, or 0 for any other. */
  base: number;
  /** The index of the argument. */
  arg: number;
  left: boolean;
  /** Whether numbers are padded with zeros. Never with `left`, which overrides the flag. */
  zero: boolean;
  alternate: boolean;
  /** Whether the digits before any point are grouped with commas. */
  grouped: boolean;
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
  /** The latest copy with its stars filled in: a loop mostly passes the same sizes again. */
  filled: Spec | undefined;
  quick: QuickWriter;
}

/** Stores a field at `start`, but for any padding after it, and returns its end; or declines with -1. */
export type QuickWriter = (bytes: Uint8Array, start: number, spec: Spec, arg: unknown) => number;

const SPACES = runsOf(" ");
const ZEROS = runsOf("0");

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

/** `count` zeros; none if it is negative. */
export function zeros(count: number): string {
  return count <= 0 ? "" : ZEROS[count] ?? "0".repeat(count);
}

/** Pads `text`, which counts as `size` characters, to the width with spaces. */
export function padded(spec: Spec, text: string, size: number): string {
  const count = spec.width - size;
  if (count <= 0) return text;
  const spaces = SPACES[count] ?? " ".repeat(count);
  return spec.left ? text + spaces : spaces + text;
}

/**
 * The field for the ASCII `body` after `prefix`, a sign or base mark. `zeroFill` tells whether the
 * `0` flag applies.
 */
export function numberField(spec: Spec, prefix: string, body: string, zeroFill: boolean): string {
  const size = prefix.length + body.length;
  if (zeroFill && spec.zero) return prefix + zeros(spec.width - size) + body;
  return padded(spec, prefix + body, size);
}

/** `digits` in threes from the right, if the `'` flag asks for that. */
export function grouped(spec: Spec, digits: string): string {
  if (!spec.grouped) return digits;
  let at = digits.length % 3 || 3;
  let text = digits.slice(0, at);
  for (; at < digits.length; at += 3) text += "," + digits.slice(at, at + 3);
  return text;
}

function runsOf(char: string): readonly string[] {
  return Array.from({ length: 64 }, (_, count) => "".padEnd(count, char));
}
