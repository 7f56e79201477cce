// How the bytes of a buffer become characters and strings. Text calls must have begun.

import {
  codeOf,
  decodeUtf8,
  INCOMPLETE,
  INVALID,
  packChar,
  sizeOf,
} from "../../strings/_internal.ts";
import { holdAll } from "../_buffer/holding.ts";
import { UTF8 } from "../_encodings/codec.ts";
import { encodingName } from "../_encodings/encoding.ts";
import { isStandardStream } from "../_media/runtime.ts";
import type { StreamError } from "../stream_error.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";

/** Text of this many bytes or more gains nothing from a window. */
const LONG = 1024;
/** Up to this size, a loop is quicker than a call to the decoder. */
const SHORT = 32;

/** Begins a call that cannot do without text, and so fails where the encoding is refused. */
export function requireText(buffer: InputBuffer): void {
  if (buffer.textEnd > 0) return;
  buffer.beginText();
  const isRefused = buffer.detector.encoding.refusal !== undefined;
  if (isRefused && buffer.has(1)) throw invalidAt(buffer, buffer.pos);
}

/**
 * Runs a text rule that looks for something, and tells by `isMatch` whether it was there. A miss at
 * offset 0 leaves a byte-order mark in place, for the input may be binary and the mark data.
 */
export function lookForText<T>(
  buffer: InputBuffer,
  rule: () => T,
  isMatch: (result: T) => boolean,
): T {
  if (buffer.offset > 0 || !buffer.isBuffered) return rule();
  buffer.sniff();
  if (buffer.detector.encoding.mark === 0) return rule();
  const hold = holdAll(buffer);
  let isKept = false;
  try {
    const result = rule();
    // A mark with nothing after it is an empty text, which a loop over messages must get past.
    isKept = isMatch(result) ||
      (buffer.pos === buffer.end && buffer.isEnded && hold.outer !== undefined);
    return result;
  } finally {
    if (!isKept) buffer.rewind(hold);
    buffer.setHold(hold.outer);
  }
}

/** The packed character at `at`. It is `INCOMPLETE` at `end`, or if the rest of it may yet come. */
export function charAt(buffer: InputBuffer, at: number): number {
  const { end } = buffer;
  if (at === end) return INCOMPLETE;
  if (at < buffer.textEnd && buffer.bytes[at]! < 0x80) return packChar(buffer.bytes[at]!, 1);
  let char = buffer.codec.charAt(buffer.bytes, at, end);
  if (char === INCOMPLETE && buffer.isEnded) char = packChar(INVALID, end - at);
  return codeOf(char) === INVALID && replaces(buffer) ? packChar(0xfffd, sizeOf(char)) : char;
}

/** The text of the next `size` bytes, which are held; or `EILSEQ`. It consumes nothing. */
export function textOf(buffer: InputBuffer, size: number): string {
  const { pos, window } = buffer;
  if (!buffer.isFlatTo(pos + size)) return sliceOrDecode(buffer, pos + size);
  const from = pos - window.origin;
  return window.text.slice(from, from + size);
}

/** Like {@linkcode textOf}, and consumes the bytes. */
export function takeText(buffer: InputBuffer, size: number): string {
  const text = textOf(buffer, size);
  buffer.pos += size;
  return buffer.trimmed(text);
}

/** The error for the invalid bytes at `at`. */
export function invalidAt(buffer: InputBuffer, at: number): StreamError {
  const { encoding } = buffer.detector;
  const where = buffer.where(at);
  if (encoding.refusal !== undefined) {
    return buffer.errorAt(at, "EILSEQ", `Cannot read text at ${where}. ${encoding.refusal}`);
  }
  const example = buffer.codec === UTF8 ? '"windows-1252"' : "label";
  // The options of `pin` are not the user's to give.
  const advice = isStandardStream(buffer.stream)
    ? `name the right encoding, as in pin.encoding = ${example}, or set pin.invalidText = "replace"`
    : `name the right encoding in the encoding option, as in { encoding: ${example} }, or set the ` +
      `option { invalid: "replace" }`;
  const name = encodingName(encoding).toUpperCase();
  return buffer.errorAt(at, "EILSEQ", `Invalid ${name} at ${where}; ${advice}`);
}

/** Where the bytes from the position to `stop` cease to be whole, valid characters. */
export function firstFault({ bytes, pos, codec }: InputBuffer, stop: number): number {
  let at = pos;
  while (at < stop) {
    const char = codec.charAt(bytes, at, stop);
    if (char === INCOMPLETE || codeOf(char) === INVALID) break;
    at += sizeOf(char);
  }
  return at;
}

function replaces({ settings, detector }: InputBuffer): boolean {
  return settings.invalid === "replace" && detector.encoding.refusal === undefined;
}

function sliceOrDecode(buffer: InputBuffer, stop: number): string {
  const { window, pos } = buffer;
  if (stop === pos) return "";
  if (stop > window.end && stop - pos < LONG) buffer.loadWindow();
  return buffer.sliceWindow(stop) ?? decodeShort(buffer, stop) ?? decode(buffer, stop);
}

/** The text up to `stop`, if it is short and valid: ASCII, or UTF-8 of at most three bytes each. */
function decodeShort(
  { bytes, pos, textEnd, codec }: InputBuffer,
  stop: number,
): string | undefined {
  if (stop - pos > SHORT || stop > textEnd) return undefined;
  const units: number[] = [];
  for (let at = pos; at < stop;) {
    if (bytes[at]! < 0x80) units.push(bytes[at++]!);
    else {
      const char = codec === UTF8 ? decodeUtf8(bytes, at, stop) : INCOMPLETE;
      if (char === INCOMPLETE || codeOf(char) > 0xffff) return undefined;
      units.push(codeOf(char));
      at += sizeOf(char);
    }
  }
  return String.fromCharCode(...units);
}

function decode(buffer: InputBuffer, stop: number): string {
  const { bytes, pos, codec } = buffer;
  let text: string;
  try {
    text = codec.decode(bytes.subarray(pos, stop));
  } catch (cause) {
    const why = `${stop - pos} bytes at ${buffer.where()} are too many for one string`;
    throw buffer.errorAt(buffer.pos, "ERANGE", why, cause);
  }
  if (replaces(buffer) || !text.includes("\ufffd")) return text;
  // A U+FFFD stands for invalid bytes, or was in the text.
  const at = firstFault(buffer, stop);
  if (at < stop) throw invalidAt(buffer, at);
  return text;
}
