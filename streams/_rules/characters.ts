// The rules for single characters.

import { codeOf, INCOMPLETE, INVALID, packChar, sizeOf } from "../../strings/_internal.ts";
import { stringOf } from "../_encodings/pairs.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { charAt, invalidAt } from "./text.ts";

export function preview(buffer: InputBuffer): string {
  const byte = nextByte(buffer);
  return byte < 0x80 ? String.fromCharCode(byte) : stringOf(codeOf(nextChar(buffer)));
}

export function get(buffer: InputBuffer): string {
  const byte = nextByte(buffer);
  if (byte >= 0x80) return getAny(buffer);
  buffer.passChar(1);
  return String.fromCharCode(byte);
}

export function putBack(buffer: InputBuffer): void {
  buffer.requireBuffer();
  const size = buffer.gotSize;
  if (size === 0) {
    throw buffer.error("EINVAL", "putBack() must follow a get() that read a character");
  }
  buffer.forgetGet();
  buffer.moveTo(buffer.offset - size);
}

/** The next byte. It is below 0x80 only if it is a character that needs no further check. */
function nextByte({ bytes, pos, textEnd }: InputBuffer): number {
  return pos < textEnd ? bytes[pos]! : 0x80;
}

function getAny(buffer: InputBuffer): string {
  const char = nextChar(buffer);
  buffer.passChar(sizeOf(char));
  return stringOf(codeOf(char));
}

/** The next character, packed. At the end it is a NUL of no bytes, which reads as `EOF_CHAR`. */
function nextChar(buffer: InputBuffer): number {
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
