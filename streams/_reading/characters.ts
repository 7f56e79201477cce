// The rules for single characters.

import { codeOf, INCOMPLETE, INVALID, packChar, sizeOf } from "../../strings/_internal.ts";
import { stringOf } from "../_encodings/pairs.ts";
import type { InputBuffer } from "./input_buffer.ts";
import { charAt, invalidAt } from "./text.ts";

export function preview(buffer: InputBuffer): string {
  return stringOf(codeOf(nextChar(buffer)));
}

export function get(buffer: InputBuffer): string {
  const char = nextChar(buffer);
  buffer.gotEnd = buffer.pos += buffer.gotSize = sizeOf(char);
  return stringOf(codeOf(char));
}

export function putBack(buffer: InputBuffer): void {
  buffer.requireBuffer();
  if (buffer.gotEnd !== buffer.pos || buffer.gotSize === 0) {
    throw buffer.error("EINVAL", "putBack() must follow a get() that read a character");
  }
  buffer.gotEnd = -1;
  buffer.moveTo(buffer.offset - buffer.gotSize);
}

/** The next character, packed. At the end it is a NUL of no bytes, which reads as `EOF_CHAR`. */
function nextChar(buffer: InputBuffer): number {
  const { bytes, pos } = buffer;
  return pos < buffer.textEnd && bytes[pos] < 0x80 ? packChar(bytes[pos], 1) : decodeNext(buffer);
}

function decodeNext(buffer: InputBuffer): number {
  buffer.beginText();
  let char = charAt(buffer, buffer.pos);
  if (char === INCOMPLETE) char = waitForChar(buffer);
  if (codeOf(char) === INVALID) throw invalidAt(buffer, buffer.pos);
  return char;
}

function waitForChar(buffer: InputBuffer): number {
  const isThere = buffer.until(() => charAt(buffer, buffer.pos) !== INCOMPLETE);
  return isThere ? charAt(buffer, buffer.pos) : packChar(0, 0);
}
