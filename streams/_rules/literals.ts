// The rules for text that is expected to come next.

import { abridge } from "../../format/_internal.ts";
import { codeOf, INCOMPLETE, sizeOf } from "../../strings/_internal.ts";
import { codesOf, mayBecome } from "../_encodings/spelling.ts";
import { asciiWord } from "./ascii_word.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { charAt, requireText } from "./text.ts";

/** How a comparison came out, and how many bytes had matched by then. */
interface Comparison {
  outcome: "same" | "different" | "cut off";
  size: number;
}

export function skipText(buffer: InputBuffer, text: string): boolean {
  const isNext = isAsciiNext(buffer, text);
  if (isNext === undefined) return skipAnyText(buffer, text).outcome === "same";
  if (isNext) buffer.pos += text.length;
  return isNext;
}

export function expect(buffer: InputBuffer, text: string): void {
  if (isAsciiNext(buffer, text) === true) buffer.pos += text.length;
  else expectAnyText(buffer, text);
}

/** Whether `text` is next, if ASCII that is at hand settles it. */
function isAsciiNext(buffer: InputBuffer, text: string): boolean | undefined {
  const { word, mask } = asciiWord(text);
  if (mask === 0 || buffer.pos + 4 > buffer.textEnd) return compareAscii(buffer, text);
  return (buffer.view.getInt32(buffer.pos, true) & mask) === word;
}

function compareAscii({ bytes, pos, textEnd }: InputBuffer, text: string): boolean | undefined {
  if (typeof text !== "string" || text === "" || pos + text.length > textEnd) return undefined;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return undefined;
    if (code !== bytes[pos + i]) return false;
  }
  return true;
}

function expectAnyText(buffer: InputBuffer, text: string): void {
  const comparison = skipAnyText(buffer, text);
  if (comparison.outcome !== "same") throw mismatch(buffer, text, comparison);
}

function skipAnyText(buffer: InputBuffer, text: string): Comparison {
  const comparison = compare(buffer, text);
  if (comparison.outcome === "same") buffer.pos += comparison.size;
  return comparison;
}

/** Compares character by character, and waits only while what has come could still match. */
function compare(buffer: InputBuffer, text: string): Comparison {
  if (typeof text !== "string") {
    throw buffer.error("EINVAL", `The text to match must be a string, not ${typeof text}`);
  }
  requireText(buffer);
  const codes = codesOf(text, buffer.codec);
  let matched = 0;
  let size = 0;
  const isSettled = buffer.until(() => {
    for (; matched < codes.length; matched++) {
      const char = charAt(buffer, buffer.pos + size);
      if (char === INCOMPLETE || codeOf(char) !== codes[matched]) {
        return !couldGrow(buffer, buffer.pos + size, codes[matched]);
      }
      size += sizeOf(char);
    }
    return true;
  });
  return { outcome: !isSettled ? "cut off" : matched < codes.length ? "different" : "same", size };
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

function mismatch(buffer: InputBuffer, text: string, { outcome, size }: Comparison): Error {
  const expected = JSON.stringify(abridge(text));
  if (outcome === "cut off") return buffer.cutOff(`${size > 0 ? "the rest of " : ""}${expected}`);
  const { bytes, pos, end, codec } = buffer;
  const held = codec.decode(bytes.subarray(pos, Math.min(end, pos + 4 * text.length)));
  const found = JSON.stringify(abridge([...held].slice(0, [...text].length).join("")));
  const from = size > 0 ? `, which differs at ${buffer.where(pos + size)}` : "";
  return buffer.error(
    "EBADMSG",
    `Expected ${expected} at ${buffer.where()} but found ${found}${from}`,
  );
}
