// How an error shows input. It may come from anyone, so nothing in it reaches a terminal as it is.

import { abridge } from "../../format/_internal.ts";
import { codeOf, INCOMPLETE, INVALID, sizeOf } from "../../strings/_internal.ts";
import type { Codec } from "../_encodings/codec.ts";
import { stringOf } from "../_encodings/pairs.ts";

/** The most characters that are shown. */
const MOST = 80;

/** `text` in quotes, with what is not visible escaped. */
export function quote(text: string): string {
  return `"${escape(abridge(text))}"`;
}

/**
 * The first `count` characters of `bytes` in quotes. What is invalid in `codec` is shown as `\xNN`,
 * and without a `codec` so is all but ASCII.
 */
export function quoteBytes(bytes: Uint8Array, count: number = bytes.length, codec?: Codec): string {
  let text = "";
  for (let at = 0, shown = 0; at < bytes.length && shown < count; shown++) {
    if (shown === MOST) return `"${text}..."`;
    const char = codec?.charAt(bytes, at, bytes.length);
    const stop = char === undefined
      ? at + 1
      : char === INCOMPLETE
      ? bytes.length
      : at + sizeOf(char);
    const code = char === undefined ? bytes[at]! : codeOf(char);
    const isValid = char === undefined ? code < 0x80 : char !== INCOMPLETE && code !== INVALID;
    if (isValid) text += escape(stringOf(code));
    else for (const byte of bytes.subarray(at, stop)) text += `\\x${hex(byte, 2)}`;
    at = stop;
  }
  return `"${text}"`;
}

function escape(text: string): string {
  return JSON.stringify(text).slice(1, -1).replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (char) => {
    const code = char.codePointAt(0)!;
    return code > 0xffff ? `\\u{${hex(code, 1)}}` : `\\u${hex(code, 4)}`;
  });
}

function hex(code: number, width: number): string {
  return code.toString(16).padStart(width, "0");
}
