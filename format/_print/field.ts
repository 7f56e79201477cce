import type { Spec } from "./spec.ts";

const SPACES = runsOf(" ");
const ZEROS = runsOf("0");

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
