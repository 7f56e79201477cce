// The rule for integers in text.

import { digitOf, MINUS } from "../../format/_internal.ts";
import { codeOf, INCOMPLETE, sizeOf } from "../../strings/_internal.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { quoteBytes } from "./quote.ts";
import { charAt, requireText } from "./text.ts";

export function readInteger(buffer: InputBuffer, base: number = 10): number {
  if (base !== 10) return readAnyInteger(buffer, base);
  // Up to nine digits are a small integer. The byte after them is at hand, and is no digit.
  const { bytes, pos } = buffer;
  const stop = Math.min(buffer.textEnd, pos + 10);
  for (let at = pos, value = 0; at < stop; at++) {
    const digit = bytes[at]! - 0x30;
    if (digit >= 0 && digit <= 9) value = (value * 10 + digit) | 0;
    else if (at === pos || at - pos > buffer.limit) break;
    else return (buffer.pos = at, value);
  }
  return readAnyInteger(buffer, base);
}

function readAnyInteger(buffer: InputBuffer, base: number): number {
  if (!Number.isInteger(base) || base < 2 || base > 36) {
    throw buffer.error(
      "EINVAL",
      `The base must be a whole number from 2 to 36, not ${String(base)}`,
    );
  }
  requireText(buffer);
  const { limit } = buffer;
  let size = 0, signSize = 0, value = 0;
  const isFollowed = buffer.until(() => {
    while (value <= Number.MAX_SAFE_INTEGER && size <= limit) {
      const at = buffer.pos + size;
      const char = charAt(buffer, at);
      // A character that is cut off is not ASCII.
      if (char === INCOMPLETE) return at < buffer.end && buffer.codec.hasAscii;
      const digit = digitOf(codeOf(char));
      if (digit < base) value = value * base + digit;
      else if (size === 0 && codeOf(char) === MINUS) signSize = sizeOf(char);
      else break;
      size += sizeOf(char);
    }
    return true;
  });
  if (size > limit) throw buffer.tooLong("integer", limit);
  if (size === signSize) {
    throw isFollowed ? noDigit(buffer, size, base) : buffer.cutOff("an integer");
  }
  if (value > Number.MAX_SAFE_INTEGER) {
    throw buffer.errorAt(
      buffer.pos,
      "ERANGE",
      `The integer at ${buffer.where()} is beyond ±(2^53-1)`,
    );
  }
  buffer.pos += size;
  // Subtracting gives no negative zero.
  return signSize > 0 ? 0 - value : value;
}

function noDigit(buffer: InputBuffer, signSize: number, base: number): Error {
  const { bytes, pos, end, codec } = buffer;
  const found = quoteBytes(bytes.subarray(pos, end), signSize > 0 ? 2 : 1, codec);
  const what = base === 10 ? "an integer" : `an integer in base ${base}`;
  return buffer.errorAt(
    buffer.pos,
    "EBADMSG",
    `Expected ${what} at ${buffer.where()} but found ${found}`,
  );
}
