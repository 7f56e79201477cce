// Writers for the commonest fields, which store digits straight into the buffer. Each gives what
// the general code would, or declines. What a writer stored before declining lies past the buffer's
// length, so it is never seen.

import { MINUS, POINT, SPACE, ZERO } from "../_ascii.ts";
import { SHORT } from "../_byte_buffer.ts";
import { POWERS_OF_TEN } from "../_double.ts";
import { roundProduct } from "./round_product.ts";
import type { QuickWriter, Spec } from "./spec.ts";

const DECLINED = -1;
const LOWER_HEX = new TextEncoder().encode("0123456789abcdef");
const UPPER_HEX = new TextEncoder().encode("0123456789ABCDEF");

/** Completes `spec` with the writer that suits its conversion, flags and precision. */
export function withWriter(spec: Omit<Spec, "quick">): Spec {
  return Object.assign(spec, { quick: writerFor(spec) });
}

/** The most bytes that the writer of `spec` stores: none takes a body longer than `SHORT`. */
export function roomFor(spec: Spec): number {
  return Math.max(spec.width, SHORT);
}

function writerFor(spec: Omit<Spec, "quick">): QuickWriter {
  const { conversion, precision } = spec;
  if (spec.alternate) return decline;
  if (conversion === "s") return writeAscii;
  if (conversion === "f" && precision < POWERS_OF_TEN.length) return writeFixed;
  // A precision adds digits to an integer, and a short length wraps it.
  if (precision >= 0 || (spec.bits !== 0 && spec.bits !== 64)) return decline;
  if ("di".includes(conversion)) return writeSigned;
  if (conversion === "u") return writeUnsigned;
  return "xX".includes(conversion) ? writeHex : decline;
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
  return padTo(bytes, at, start + spec.width);
}

function writeSigned(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  if (typeof arg !== "number" || !Number.isSafeInteger(arg)) return DECLINED;
  return writeDecimal(bytes, start, spec, arg < 0 ? MINUS : plusOf(spec), Math.abs(arg), 0);
}

function writeUnsigned(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  if (typeof arg !== "number" || !Number.isSafeInteger(arg) || arg < 0) return DECLINED;
  return writeDecimal(bytes, start, spec, 0, arg, 0);
}

function writeFixed(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  const places = spec.precision < 0 ? 6 : spec.precision;
  const scale = POWERS_OF_TEN[places];
  if (typeof arg !== "number" || !(Math.abs(arg) * scale < 2 ** 52)) return DECLINED;
  const sign = arg < 0 || Object.is(arg, -0) ? MINUS : plusOf(spec);
  return writeDecimal(bytes, start, spec, sign, roundProduct(Math.abs(arg), scale), places);
}

function writeHex(bytes: Uint8Array, start: number, spec: Spec, arg: unknown): number {
  if (typeof arg !== "number" || arg >>> 0 !== arg) return DECLINED;
  const digits = (35 - Math.clz32(arg | 1)) >> 2;
  const count = spec.zero ? Math.max(digits, spec.width) : digits;
  const first = padBefore(bytes, start, spec, count);
  const table = spec.conversion === "x" ? LOWER_HEX : UPPER_HEX;
  for (let rest = arg | 0, at = first + count; at > first; rest >>>= 4) {
    bytes[--at] = table[rest & 15];
  }
  return padTo(bytes, first + count, start + spec.width);
}

/** Writes `sign`, unless it is 0, and the safe integer `value` with `places` digits after a point. */
function writeDecimal(
  bytes: Uint8Array,
  start: number,
  spec: Spec,
  sign: number,
  value: number,
  places: number,
): number {
  let digits = places + 1;
  while (digits < 16 && value >= POWERS_OF_TEN[digits]) digits++;
  const least = digits + (places > 0 ? 1 : 0) + (sign > 0 ? 1 : 0);
  const size = spec.zero ? Math.max(least, spec.width) : least;
  let first = padBefore(bytes, start, spec, size);
  const end = first + size;
  if (sign > 0) bytes[first++] = sign;

  // From the right. Once the value runs out its digits are the zeros that fill the field.
  const point = places > 0 ? end - places - 1 : -1;
  let at = end;
  while (value > 0x7fffffff) {
    if (--at === point) bytes[at--] = POINT;
    const next = Math.floor(value / 10);
    bytes[at] = ZERO + (value - next * 10);
    value = next;
  }
  for (let rest = value | 0; at > first;) {
    if (--at === point) bytes[at--] = POINT;
    const next = (rest / 10) | 0;
    bytes[at] = ZERO + rest - next * 10;
    rest = next;
  }
  return padTo(bytes, end, start + spec.width);
}

function plusOf({ plus }: Spec): number {
  return plus === "" ? 0 : plus.charCodeAt(0);
}

/** Writes the spaces before a body of `size` bytes, and returns where the body goes. */
function padBefore(bytes: Uint8Array, start: number, spec: Spec, size: number): number {
  return spec.left ? start : padTo(bytes, start, start + spec.width - size);
}

function padTo(bytes: Uint8Array, at: number, end: number): number {
  while (at < end) bytes[at++] = SPACE;
  return at;
}
