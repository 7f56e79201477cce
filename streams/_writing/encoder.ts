// The output encodings other than UTF-8, which is what a `ByteBuffer` stores by itself.

import { ByteBuffer, render } from "../../format/_internal.ts";
import { isAscii } from "../../strings/_internal.ts";
import { decoderFor } from "../_encodings/codec.ts";
import { nameFor } from "../_encodings/labels.ts";
import { type Subset, subsetFor } from "../_encodings/subsets.ts";
import { failure, type Named } from "../_errors/failure.ts";

/** Stores text in one encoding. It keeps no state. */
export interface Encoder {
  /** Whether ASCII is stored as it is, so that `putf` may write its digits directly. */
  readonly keepsAscii: boolean;
  /** Appends `text`; or throws `EILSEQ`, and adds nothing. */
  put(out: ByteBuffer, text: string, stream: Named): void;
  /** Whether the bytes from `start` to `end` spell a CR or LF. Unless `isText`, at any offset. */
  hasLineEnd(bytes: Uint8Array, start: number, end: number, isText: boolean): boolean;
}

/** Those that the runtime can read, and that take several bytes for a character. */
const MULTI_BYTE = /^(?:gb|big5|euc-|iso-2022-|shift_jis|replacement)/;

const encoders = /* @__PURE__ */ new Map<string, Encoder>();

/** The name of the output encoding that `label` stands for, or `EINVAL`. */
export function outputEncoding(stream: Named, label: string): string {
  if (label === "utf-8") return label;
  let cause: unknown;
  try {
    const name = nameFor(label);
    if (!MULTI_BYTE.test(name)) return name;
  } catch (error) {
    cause = error;
  }
  const known = "UTF-8, UTF-16 or one of a byte a character, such as latin1";
  const text = `The output encoding must be ${known}, not ${JSON.stringify(label)}`;
  throw failure(stream, "EINVAL", text, cause);
}

/** The encoder for `label`, of which {@linkcode outputEncoding} gave the `name`. UTF-8 has none. */
export function encoderFor(name: string, label: string): Encoder | undefined {
  if (name === "utf-8") return undefined;
  const subset = subsetFor(label), key = subset?.name ?? name;
  if (!encoders.has(key)) {
    encoders.set(key, name.startsWith("utf-16") ? new Utf16(name) : new OneByte(name, subset));
  }
  return encoders.get(key);
}

export function isLineEnd(code: number | undefined): boolean {
  return code === 0x0a || code === 0x0d;
}

/** Whether a byte from `start` to `end` is CR or LF. */
export function hasLineEndByte(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = end - 1; at >= start; at--) {
    if (isLineEnd(bytes[at])) return true;
  }
  return false;
}

/** What `putf` writes, as text and the bytes between it, for an encoder that does not keep ASCII. */
export function renderParts(format: string, args: readonly unknown[]): (string | Uint8Array)[] {
  const parts: (string | Uint8Array)[] = [];
  const add = (part: string | Uint8Array): void => {
    let text = "";
    for (let i = 0; i < ascii.length; i++) text += String.fromCharCode(ascii.bytes[i]!);
    ascii.length = 0;
    parts.push(text, part);
  };
  const ascii = new ByteBuffer(64, add, add);
  render(ascii, format, args);
  add("");
  return parts;
}

class Utf16 implements Encoder {
  readonly keepsAscii = false;
  /** The index of the less significant byte in a unit. */
  readonly #low: number;

  constructor(name: string) {
    this.#low = name === "utf-16le" ? 0 : 1;
  }

  put(out: ByteBuffer, text: string): void {
    // As in UTF-8, half a surrogate pair becomes U+FFFD.
    const whole = text.toWellFormed();
    const bytes = out.reserve(2 * whole.length);
    const [low, high] = [out.length + this.#low, out.length + 1 - this.#low];
    for (let i = 0; i < whole.length; i++) {
      const unit = whole.charCodeAt(i);
      bytes[low + 2 * i] = unit;
      bytes[high + 2 * i] = unit >> 8;
    }
    out.length += 2 * whole.length;
  }

  hasLineEnd(bytes: Uint8Array, start: number, end: number, isText: boolean): boolean {
    const low = this.#low;
    for (let at = end - 2; at >= start; at -= isText ? 2 : 1) {
      if (isLineEnd(bytes[at + low]) && bytes[at + 1 - low] === 0) return true;
    }
    return false;
  }
}

/** The table is the runtime's decoder turned round, so what is written reads back. */
class OneByte implements Encoder {
  readonly keepsAscii: boolean;
  readonly hasLineEnd = hasLineEndByte;
  readonly #name: string;
  /** The byte for each UTF-16 unit, or -1. It ends with the highest unit that has one. */
  readonly #table: Int16Array;

  constructor(name: string, subset: Subset | undefined) {
    const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
    const text = name === "latin1" ? String.fromCharCode(...bytes) : decoderFor(name)(bytes);
    const units = Array.from(text, (char) => char === "\ufffd" ? -1 : char.charCodeAt(0))
      .map((unit, byte) => subset?.codeOf(byte, unit) ?? unit);
    this.#name = subset?.name ?? name;
    this.#table = new Int16Array(Math.max(...units) + 1).fill(-1);
    for (const unit of units) if (unit >= 0) this.#table[unit] = units.indexOf(unit);
    this.keepsAscii = units.every((unit, byte) => byte > 0x7f || unit === byte);
  }

  put(out: ByteBuffer, text: string, stream: Named): void {
    if (this.keepsAscii && isAscii(text)) return out.putUtf8(text);
    const table = this.#table;
    const bytes = out.reserve(text.length);
    const start = out.length;
    for (let i = 0; i < text.length; i++) {
      const byte = table[text.charCodeAt(i)] ?? -1;
      if (byte < 0) throw cannotHold(stream, this.#name, text.codePointAt(i)!);
      bytes[start + i] = byte;
    }
    out.length = start + text.length;
  }
}

export function cannotHold(stream: Named, encoding: string, code: number): Error {
  const name = "U+" + code.toString(16).toUpperCase().padStart(4, "0");
  return failure(stream, "EILSEQ", `The encoding ${encoding} cannot hold ${name}`);
}
