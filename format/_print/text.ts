import { SPACE } from "../_ascii.ts";
import type { ByteBuffer } from "../_byte_buffer.ts";
import { FORMAT_ADDRESS, FORMAT_BYTES } from "../symbols.ts";
import { mismatch, padded, type Spec } from "./spec.ts";

const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** The bytes of a `Uint8Array` or of an object with {@linkcode FORMAT_BYTES}, not copied. */
export function bytesOf(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  return (value as { [FORMAT_BYTES]?(): Uint8Array } | null | undefined)?.[FORMAT_BYTES]?.();
}

/** What `spec` prints for the object `arg`, if it takes that object. This runs the user's code. */
export function objectText(spec: Spec, arg: object): string | Uint8Array | undefined {
  switch (spec.conversion) {
    case "s":
      if (!("toString" in arg || Symbol.toPrimitive in arg || FORMAT_BYTES in arg)) {
        throw mismatch(spec, "a value with a text form", arg);
      }
      return bytesOf(arg) ?? String(arg);
    case "a":
      return (arg as { [FORMAT_ADDRESS]?(): string })[FORMAT_ADDRESS]?.();
    case "t":
    case "T":
      return timeText(spec, arg);
    default:
      return undefined;
  }
}

/** The field for `text`, which width and precision count in code points. */
export function stringField(spec: Spec, text: string): string {
  const shown = cut(text, spec.precision);
  return padded(spec, shown, countUpTo(shown, spec.width));
}

/** Appends that field without joining its parts first; or that for bytes, which count as in C. */
export function putTextField(out: ByteBuffer, spec: Spec, text: string | Uint8Array): void {
  const { width, precision, left } = spec;
  const shown = typeof text === "string"
    ? cut(text, precision)
    : text.subarray(0, precision < 0 ? text.length : precision);
  const padding = width - (typeof shown === "string" ? countUpTo(shown, width) : shown.length);
  if (!left) out.repeat(SPACE, padding);
  if (typeof shown === "string") out.putText(shown);
  else out.putBytes(shown);
  if (left) out.repeat(SPACE, padding);
}

/** The first `count` code points of `text`, or all if that is negative. */
function cut(text: string, count: number): string {
  if (count < 0) return text;
  let end = 0;
  for (; count > 0 && end < text.length; count--) end += unitsAt(text, end);
  return text.slice(0, end);
}

/** Counts code points, and stops at `most`: longer text gets no padding. */
function countUpTo(text: string, most: number): number {
  let count = 0;
  for (let at = 0; count < most && at < text.length; count++) at += unitsAt(text, at);
  return count;
}

function unitsAt(text: string, at: number): number {
  return text.codePointAt(at)! > 0xffff ? 2 : 1;
}

/** The field of `%c`. */
export function charField(spec: Spec, arg: unknown): string {
  return padded(spec, charOf(spec, arg), 1);
}

function charOf(spec: Spec, arg: unknown): string {
  if (typeof arg === "string") {
    if (arg.length === unitsAt(arg, 0)) return arg;
  } else if (typeof arg === "bigint" || Number.isInteger(arg)) {
    const code = Number(arg);
    if (code >= 0 && code <= 0xffff) return String.fromCharCode(code);
    if (code >= 0 && code <= 0x10ffff) return String.fromCodePoint(code);
  }
  throw mismatch(spec, "a code point or a one-character string", arg);
}

/** The text of `%t` or `%T`. */
export function timeText(spec: Spec, arg: unknown): string {
  const date = toUtcClock(arg);
  if (date === undefined || Number.isNaN(date.getTime())) {
    throw mismatch(spec, "a valid Date, Temporal.Instant, ZonedDateTime or PlainDateTime", arg);
  }
  const day = pad(date.getUTCDate(), 2);
  const month = MONTHS[date.getUTCMonth()];
  const year = pad(date.getUTCFullYear(), 4);
  const time = [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()]
    .map((part) => pad(part, 2)).join(":");
  return spec.conversion === "t"
    ? `${day}-${month}-${year} ${time}`
    : `${DAYS[date.getUTCDay()]} ${month} ${day} ${time} ${year}`;
}

/** A date whose UTC fields are those to print. Temporal is known by its tags: it may be absent. */
function toUtcClock(arg: unknown): Date | undefined {
  if (arg instanceof Date) return arg;
  switch (Object.prototype.toString.call(arg)) {
    case "[object Temporal.Instant]":
      return new Date((arg as Temporal.Instant).epochMilliseconds);
    case "[object Temporal.ZonedDateTime]":
      return toUtcClock((arg as Temporal.ZonedDateTime).toPlainDateTime());
    case "[object Temporal.PlainDateTime]":
      return new Date((arg as Temporal.PlainDateTime).toZonedDateTime("UTC").epochMilliseconds);
    default:
      return undefined;
  }
}

function pad(value: number, width: number): string {
  return (value < 0 ? "-" : "") + String(Math.abs(value)).padStart(width, "0");
}
