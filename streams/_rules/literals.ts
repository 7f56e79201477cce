// The rules for text or bytes that are expected to come next.

import { codeOf, INCOMPLETE, sizeOf } from "../../strings/_internal.ts";
import { codesOf, mayBecome } from "../_encodings/spelling.ts";
import { checkEmptyCall } from "./bytes.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { quote, quoteBytes } from "./quote.ts";
import { charAt, lookForText, requireText } from "./text.ts";

type Literal = string | Uint8Array;

/** How a comparison came out, and how many bytes had matched by then. */
interface Comparison {
  outcome: "same" | "different" | "cut off";
  size: number;
}

export function skipText(buffer: InputBuffer, text: Literal): boolean {
  if (typeof text !== "string") return skipMatchingBytes(buffer, text);
  const isNext = isAsciiNext(buffer, text);
  if (isNext === undefined) return skipAnyText(buffer, text);
  if (isNext) buffer.pos += text.length;
  return isNext;
}

export function expect(buffer: InputBuffer, text: Literal): void {
  if (isAsciiNext(buffer, text) === true) buffer.pos += text.length;
  else expectAnyText(buffer, text);
}

function skipMatchingBytes(buffer: InputBuffer, wanted: Uint8Array): boolean {
  const { bytes, pos, byteEnd } = buffer;
  // All that is compared lies below the fence, and with an empty `wanted` so does the position.
  const isAtHand = wanted instanceof Uint8Array && pos + wanted.length < byteEnd;
  if (!isAtHand) return skipAnyText(buffer, wanted);
  const { length } = wanted;
  for (let i = 0; i < length; i++) if (wanted[i] !== bytes[pos + i]) return false;
  buffer.pos = pos + length;
  return true;
}

/** Whether `text` is next, if ASCII that is at hand settles it. */
function isAsciiNext({ bytes, pos, textEnd }: InputBuffer, text: Literal): boolean | undefined {
  if (typeof text !== "string" || text === "" || pos + text.length > textEnd) return undefined;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return undefined;
    if (code !== bytes[pos + i]) return false;
  }
  return true;
}

function expectAnyText(buffer: InputBuffer, text: Literal): void {
  if (typeof text !== "string" && skipMatchingBytes(buffer, text)) return;
  const error = skipOr(buffer, text, (comparison) => mismatch(buffer, text, comparison));
  if (error !== undefined) throw error;
}

function skipAnyText(buffer: InputBuffer, text: Literal): boolean {
  return skipOr(buffer, text, () => true) === undefined;
}

/** Skips `text` if it is next, and otherwise returns what `miss` makes of the comparison. */
function skipOr<T>(
  buffer: InputBuffer,
  text: Literal,
  miss: (comparison: Comparison) => T,
): T | undefined {
  const rule = (): T | undefined => {
    const comparison = text instanceof Uint8Array
      ? compareBytes(buffer, text)
      : compare(buffer, text);
    if (comparison.outcome !== "same") return miss(comparison);
    buffer.pos += comparison.size;
  };
  return typeof text === "string"
    ? lookForText(buffer, rule, (missed) => missed === undefined)
    : rule();
}

/** Compares character by character, and waits only while what has come could still match. */
function compare(buffer: InputBuffer, text: string): Comparison {
  if (typeof text !== "string") {
    throw buffer.error(
      "EINVAL",
      `The text to match must be a string or Uint8Array, not ${typeof text}`,
    );
  }
  requireText(buffer);
  const codes = codesOf(text, buffer.codec);
  let matched = 0;
  let size = 0;
  const isSettled = buffer.until(() => {
    for (; matched < codes.length; matched++) {
      const char = charAt(buffer, buffer.pos + size);
      if (char === INCOMPLETE || codeOf(char) !== codes[matched]) {
        return !couldGrow(buffer, buffer.pos + size, codes[matched]!);
      }
      size += sizeOf(char);
    }
    return true;
  });
  return { outcome: !isSettled ? "cut off" : matched < codes.length ? "different" : "same", size };
}

/** Like `compare`, for raw bytes. */
function compareBytes(buffer: InputBuffer, wanted: Uint8Array): Comparison {
  if (wanted.length > 0) buffer.beginBytes();
  else checkEmptyCall(buffer);
  let size = 0;
  const isSettled = buffer.until(() => {
    const { bytes, pos, end } = buffer;
    while (size < wanted.length && pos + size < end && bytes[pos + size] === wanted[size]) size++;
    return size === wanted.length || pos + size < end;
  });
  return { outcome: !isSettled ? "cut off" : size < wanted.length ? "different" : "same", size };
}

/** Whether the bytes from `at` to the end of those held could be the start of `code`. */
function couldGrow(
  { codec, bytes, end, settings }: InputBuffer,
  at: number,
  code: number,
): boolean {
  if (at === end) return true;
  if (codec.charAt(bytes, at, end) !== INCOMPLETE) return false;
  if (code === 0xfffd && settings.invalid === "replace") return true;
  return mayBecome(bytes.subarray(at, end), code, codec);
}

function mismatch(buffer: InputBuffer, text: Literal, { outcome, size }: Comparison): Error {
  const isText = typeof text === "string";
  const expected = isText ? quote(text) : quoteBytes(text);
  if (outcome === "cut off") return buffer.cutOff(`${size > 0 ? "the rest of " : ""}${expected}`);
  const { bytes, pos, end, codec } = buffer;
  const held = bytes.subarray(pos, end);
  const found = isText ? quoteBytes(held, [...text].length, codec) : quoteBytes(held, text.length);
  const from = size > 0 ? `, which differs at ${buffer.where(pos + size)}` : "";
  const advice = isText && isLatin1Of(text, held)
    ? "; text is matched in the stream's encoding, so give these bytes as a Uint8Array"
    : "";
  return buffer.errorAt(
    buffer.pos,
    "EBADMSG",
    `Expected ${expected} at ${buffer.where()} but found ${found}${from}${advice}`,
  );
}

/** Whether `bytes`, as far as they have come, are the codes of `text`, and some are beyond ASCII. */
function isLatin1Of(text: string, bytes: Uint8Array): boolean {
  const start = bytes.subarray(0, text.length);
  return start.some((byte) => byte >= 0x80) &&
    start.every((byte, i) => byte === text.charCodeAt(i));
}
