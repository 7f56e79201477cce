// What the quick writers share. None checks for room: `roomFor` has been reserved.

import { SPACE, ZERO } from "../_ascii.ts";
import { POWERS_OF_TEN } from "../_double.ts";
import type { Spec } from "./spec.ts";

/** What a writer returns to leave a field to the general code. */
export const DECLINED = -1;

/** The two digits of each number below 100. */
const PAIRS = new TextEncoder().encode(
  Array.from({ length: 100 }, (_, n) => `${n}`.padStart(2, "0")).join(""),
);

/**
 * Writes the padding before a number, its `sign` unless that is 0, and the safe integer `whole`.
 * `suffix` more bytes will follow. Returns where they go.
 */
export function writeWhole(
  bytes: Uint8Array,
  start: number,
  spec: Spec,
  sign: number,
  whole: number,
  suffix: number,
): number {
  const digits = countDigits(whole);
  const least = digits + (sign > 0 ? 1 : 0) + suffix;
  const size = spec.zero ? Math.max(least, spec.width) : least;
  let first = padBefore(bytes, start, spec, size);
  const end = first + size - suffix;
  if (sign > 0) bytes[first++] = sign;
  writeDigits(bytes, first, end, whole);
  return end;
}

function countDigits(value: number): number {
  // 1233 / 4096 is just below log10(2), so this is the count or one less.
  let count = value > 0x7fffffff ? 10 : ((32 - Math.clz32(value | 1)) * 1233) >> 12 || 1;
  while (value >= POWERS_OF_TEN[count]!) count++;
  return count;
}

/** Fills `first` to `end` with the safe integer `value`, after as many zeros as that takes. */
export function writeDigits(bytes: Uint8Array, first: number, end: number, value: number): void {
  while (value > 0x7fffffff) {
    const next = Math.floor(value / 10);
    bytes[--end] = ZERO + (value - next * 10);
    value = next;
  }
  let rest = value | 0;
  for (; end - first >= 2; end -= 2) {
    const next = (rest / 100) | 0;
    const pair = (rest - Math.imul(next, 100)) << 1;
    bytes[end - 2] = PAIRS[pair]!;
    bytes[end - 1] = PAIRS[pair + 1]!;
    rest = next;
  }
  if (end > first) bytes[first] = ZERO + rest;
}

/** The sign of a value that is not negative, or 0 for none. */
export function plusOf({ plus }: Spec): number {
  return plus === "" ? 0 : plus.charCodeAt(0);
}

/** Writes the spaces before a body of `size` bytes, and returns where the body goes. */
export function padBefore(bytes: Uint8Array, start: number, spec: Spec, size: number): number {
  return spec.left ? start : padTo(bytes, start, start + spec.width - size);
}

/** Writes spaces from `at` until `end`, and returns the later of the two. */
export function padTo(bytes: Uint8Array, at: number, end: number): number {
  while (at < end) bytes[at++] = SPACE;
  return at;
}
