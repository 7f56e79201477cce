import { SPACE } from "../_ascii.ts";
import type { ByteBuffer } from "../_byte_buffer.ts";
import { openField } from "./field.ts";
import { mismatch, type Spec } from "./spec.ts";
import { timeText } from "./time.ts";
import { FORMAT_ADDRESS, FORMAT_BYTES } from "../symbols.ts";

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

/** Renders text, cut to `limit` code points unless that is negative. */
export function putString(out: ByteBuffer, spec: Spec, text: string, limit: number): void {
  // Counting can stop at the width when nothing is cut: longer text gets no padding.
  const most = limit < 0 ? spec.width : limit;
  let count = 0;
  let end = 0;
  for (; count < most && end < text.length; count++) end += text.codePointAt(end)! > 0xffff ? 2 : 1;
  const owed = openField(out, spec, "", count, false);
  out.putText(limit < 0 ? text : text.slice(0, end));
  out.repeat(SPACE, owed);
}

/** Renders bytes, which width and precision count as C does. */
export function putByteString(out: ByteBuffer, spec: Spec, bytes: Uint8Array): void {
  const shown = spec.precision < 0 ? bytes : bytes.subarray(0, spec.precision);
  const owed = openField(out, spec, "", shown.length, false);
  out.putBytes(shown);
  out.repeat(SPACE, owed);
}

/** The character that `%c` prints for `arg`. */
export function charText(spec: Spec, arg: unknown): string {
  if (typeof arg === "string") {
    if (arg !== "" && arg === String.fromCodePoint(arg.codePointAt(0)!)) return arg;
  } else if (typeof arg === "bigint" || Number.isInteger(arg)) {
    const code = Number(arg);
    if (code >= 0 && code <= 0x10ffff) return String.fromCodePoint(code);
  }
  throw mismatch(spec, "a code point or a one-character string", arg);
}
