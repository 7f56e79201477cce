// Writers for the commonest fields, which store digits straight into the buffer. Each gives what
// the general code would, or declines. What a writer stored before declining lies past the buffer's
// length, so it is never seen.

import { MINUS } from "../_ascii.ts";
import { SHORT } from "../_byte_buffer.ts";
import { POWERS_OF_TEN } from "../_double.ts";
import { isShort } from "./integer.ts";
import { DECLINED, padBefore, padTo, plusOf, writeWhole } from "./quick_digits.ts";
import { MAX_SIGNIFICANT, significantOf, writeFixed, writeSignificant } from "./quick_float.ts";
import type { QuickWriter, Spec } from "./spec.ts";

const LOWER_HEX = new TextEncoder().encode("0123456789abcdef");
const UPPER_HEX = new TextEncoder().encode("0123456789ABCDEF");

/** Completes `spec` with the writer that suits its conversion, flags and precision. */
export function withWriter(spec: Omit<Spec, "quick">): Spec {
  return Object.assign(spec, { quick: writerFor(spec) });
}

/** Stores the field for `arg` at `start` and returns its end, or -1 to leave it to general code. */
export function writeField(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  const end = spec.quick(bytes, start, spec, arg);
  return spec.left && end >= 0 ? padTo(bytes, end, start + spec.width) : end;
}

/** The most bytes that the writer of `spec` stores: none takes a body longer than `SHORT`. */
export function roomFor(spec: Spec): number {
  return Math.max(spec.width, SHORT);
}

function writerFor(spec: Omit<Spec, "quick">): QuickWriter {
  const { conversion, precision } = spec;
  if (spec.grouped) return decline;
  if (conversion === "s") return writeAscii;
  if (conversion === "c") return writeChar;
  if (spec.base !== 0) {
    // A precision adds digits to an integer.
    if (precision >= 0 || isShort(spec) || conversion === "p") return decline;
    return spec.base !== 10 ? writeBits : conversion === "u" ? writeUnsigned : writeSigned;
  }
  if (spec.alternate) return decline;
  if ("fF".includes(conversion) && precision < POWERS_OF_TEN.length) return writeFixed;
  const isFew = "eEgG".includes(conversion) && significantOf(spec) <= MAX_SIGNIFICANT;
  return isFew ? writeSignificant : decline;
}

/** The writer of a field that has no quick form. */
export function decline(): number {
  return DECLINED;
}

/** In ASCII each unit is a code point, and the same byte in every output encoding. */
function writeAscii(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  if (typeof arg !== "string") return DECLINED;
  const count = spec.precision < 0 ? arg.length : Math.min(arg.length, spec.precision);
  if (count > SHORT) return DECLINED;
  let at = padBefore(bytes, start, spec, count);
  for (let i = 0; i < count; i++) {
    const code = arg.charCodeAt(i);
    if (code > 0x7f) return DECLINED;
    bytes[at++] = code;
  }
  return at;
}

function writeChar(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  const code = typeof arg === "string" && arg.length === 1 ? arg.charCodeAt(0) : arg;
  if (typeof code !== "number" || (code & 0x7f) !== code) return DECLINED;
  const at = padBefore(bytes, start, spec, 1);
  bytes[at] = code;
  return at + 1;
}

function writeSigned(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  if (typeof arg !== "number" || !Number.isSafeInteger(arg)) return DECLINED;
  return writeWhole(bytes, start, spec, arg < 0 ? MINUS : plusOf(spec), Math.abs(arg), 0);
}

function writeUnsigned(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  if (typeof arg !== "number" || !Number.isSafeInteger(arg) || arg < 0) return DECLINED;
  return writeWhole(bytes, start, spec, 0, arg, 0);
}

/** Up to 32 bits, in base 2, 8 or 16. */
function writeBits(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  if (typeof arg !== "number" || arg >>> 0 !== arg) return DECLINED;
  const { base, conversion } = spec;
  const shift = 31 - Math.clz32(base);
  const mark = !spec.alternate || arg === 0 ? 0 : base === 8 ? "0".length : "0x".length;
  const top = 31 - Math.clz32(arg | 1);
  const least = mark + 1 + (base === 16 ? top >> 2 : base === 8 ? (top / 3) | 0 : top);
  const size = spec.zero ? Math.max(least, spec.width) : least;
  const first = padBefore(bytes, start, spec, size);
  const table = conversion === "X" ? UPPER_HEX : LOWER_HEX;
  // The loop goes on past the highest digit. That writes the zeros of the padding, and the `0` of a
  // prefix such as `0x`.
  for (let rest = arg | 0, at = first + size; at > first; rest >>>= shift) {
    bytes[--at] = table[rest & (base - 1)]!;
  }
  if (mark === 2) bytes[first + 1] = conversion.charCodeAt(0);
  return first + size;
}
