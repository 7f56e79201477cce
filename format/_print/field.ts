import { SPACE, ZERO } from "../_ascii.ts";
import type { ByteBuffer } from "../_byte_buffer.ts";
import type { Spec } from "./spec.ts";

/**
 * Writes what precedes a body of `size` characters: padding and `prefix`, a sign or base mark.
 * `zeroFill` tells whether the `0` flag applies. Returns the number of spaces owed after the body.
 */
export function openField(
  out: ByteBuffer,
  spec: Spec,
  prefix: string,
  size: number,
  zeroFill: boolean,
): number {
  const padding = spec.width - prefix.length - size;
  const zeros = zeroFill && spec.zero;
  // Zeros go after the prefix, and spaces before it.
  if (prefix.length > 0 && (zeros || spec.left)) out.putText(prefix);
  if (spec.left) return padding;
  out.repeat(zeros ? ZERO : SPACE, padding);
  if (prefix.length > 0 && !zeros) out.putText(prefix);
  return 0;
}

/** Writes a whole field whose `body` is ASCII. */
export function putField(
  out: ByteBuffer,
  spec: Spec,
  prefix: string,
  body: string,
  zeroFill: boolean,
): void {
  const owed = openField(out, spec, prefix, body.length, zeroFill);
  out.putText(body);
  out.repeat(SPACE, owed);
}
