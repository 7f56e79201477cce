// Calls the machine's own sscanf, and the functions that define its numbers. All text is ASCII.

import { addressOf, cString, libc } from "./libc.ts";

/** A value, and how many characters it took. */
export interface Scanned<T> {
  value: T;
  used: number;
}

const target = new DataView(new ArrayBuffer(4096));
const used = new Int32Array(1);
const end = new BigUint64Array(1);
const decoder = new TextDecoder();

/** Runs one `directive`, which stores one value at most. The view holds it until the next call. */
export function cSscanf(
  text: string,
  directive: string,
  stores: boolean,
): Scanned<DataView> | null {
  new Uint8Array(target.buffer).fill(0, 0, text.length + 8);
  used[0] = -1;
  libc.__isoc99_sscanf(
    cString(text),
    cString(directive + "%n"),
    stores ? target.buffer : used,
    used,
  );
  return used[0] < 0 ? null : { value: target, used: used[0] };
}

/** The C string at the start of `view`. */
export function textIn(view: DataView): string {
  const bytes = new Uint8Array(view.buffer);
  return decoder.decode(bytes.subarray(0, bytes.indexOf(0)));
}

export function cStrtod(text: string): Scanned<number> {
  return convert(text, (chars) => libc.strtod(chars, end));
}

export function cStrtol(text: string, base: number, isSigned: boolean): Scanned<bigint> {
  return convert(text, (chars) => (isSigned ? libc.strtoll : libc.strtoull)(chars, end, base));
}

function convert<T>(text: string, call: (chars: Uint8Array<ArrayBuffer>) => T): Scanned<T> {
  const chars = cString(text);
  const start = addressOf(chars.buffer);
  return { value: call(chars), used: Number(end[0]! - start) };
}
