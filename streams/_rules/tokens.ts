// The rules for runs of the characters in a set.

import {
  codeOf,
  INCOMPLETE,
  INVALID,
  type Members,
  membersOf,
  sizeOf,
} from "../../strings/_internal.ts";
import type { CSet } from "../../strings/cset.ts";
import { letterOf } from "../_encodings/pairs.ts";
import { checkBuffer } from "../_errors/checks.ts";
import { copyInto } from "./bytes.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { charAt, invalidAt, takeText } from "./text.ts";

/** Either form of `token`: with a limit, or into an array. */
export function token(
  buffer: InputBuffer,
  chars: CSet | string,
  into?: number | Uint8Array,
  count?: number,
): string | number {
  const members = membersOf(chars);
  const { pos, window } = buffer;
  const size = into === undefined && count === undefined ? asciiRun(buffer, members) : -1;
  if (size < 0 || size > buffer.limit || pos + size > buffer.flatEnd) {
    return anyToken(buffer, members, into, count);
  }
  // The run is decoded already, and is within the limit.
  buffer.pos = pos + size;
  return window.text.slice(pos - window.origin, pos - window.origin + size);
}

export function skipToken(buffer: InputBuffer, chars: CSet | string): number {
  const members = membersOf(chars);
  const size = asciiRun(buffer, members);
  if (size < 0 || buffer.skipped > 0) return skipRun(buffer, members, chars);
  buffer.pos += size;
  return size;
}

/** The size of a run of ASCII that stops at ASCII, which needs no other check; or else -1. */
function asciiRun(buffer: InputBuffer, { ascii }: Members): number {
  const { bytes, pos, textEnd } = buffer;
  for (let at = pos; at < textEnd; at++) {
    const byte = bytes[at]!;
    if (ascii[byte] === 0) return byte < 0x80 ? at - pos : -1;
  }
  return -1;
}

function anyToken(
  buffer: InputBuffer,
  members: Members,
  into?: number | Uint8Array,
  count?: number,
): string | number {
  if (typeof into === "object" || count !== undefined) {
    return tokenInto(buffer, members, into, count);
  }
  const limit = buffer.limitOr(into);
  const size = runAtHand(buffer, members);
  return takeText(buffer, size >= 0 && size <= limit ? size : measure(buffer, members, limit));
}

/** The size of a run of any characters that stops at ASCII, and so needs no wait; or else -1. */
function runAtHand(buffer: InputBuffer, members: Members): number {
  const { bytes, pos, textEnd } = buffer;
  if (pos >= textEnd) return -1;
  const stop = span(buffer, members, pos, textEnd);
  return stop < textEnd && bytes[stop]! < 0x80 ? stop - pos : -1;
}

/** The size of the token, or `ERANGE`. */
function measure(buffer: InputBuffer, members: Members, limit: number): number {
  const size = waitForRun(buffer, members, limit, true);
  const stop = buffer.pos + size;
  if (size + 4 > limit && isMember(members, charAt(buffer, stop))) {
    throw buffer.tooLong("token", limit);
  }
  return size;
}

/** Stores the whole characters of a token that fit in `buf`. */
function tokenInto(buffer: InputBuffer, members: Members, into: unknown, most?: number): number {
  const buf = checkBuffer(buffer.stream, into as Uint8Array, most);
  return buffer.trimmed(copyInto(buffer, waitForRun(buffer, members, buf.length, false), buf));
}

/** The size of the members that fit in `most`. If `looksPast`, what follows those is judged too. */
function waitForRun(
  buffer: InputBuffer,
  members: Members,
  most: number,
  looksPast: boolean,
): number {
  buffer.beginText();
  let size = 0;
  const isFull = (): boolean => size === most && !looksPast;
  buffer.until(() => {
    const stop = span(buffer, members, buffer.pos + size, buffer.pos + most);
    size = stop - buffer.pos;
    return isFull() || endsRun(buffer, members, stop, size);
  });
  // Invalid bytes cannot belong to a set of ASCII, so they end its token and the next call fails.
  if (!isFull() && (members.isWide || size === 0)) refuseInvalid(buffer, buffer.pos + size);
  return size;
}

function skipRun(buffer: InputBuffer, members: Members, chars: CSet | string): number {
  buffer.beginText();
  buffer.beginSkip(chars);
  buffer.until(() => {
    buffer.passOver(span(buffer, members, buffer.pos, buffer.end) - buffer.pos);
    return endsRun(buffer, members, buffer.pos, buffer.skipped);
  });
  if (buffer.skipped === 0) refuseInvalid(buffer, buffer.pos);
  return buffer.endSkip();
}

/** Passes the members from `at` that are held and end by `cap`. */
function span(buffer: InputBuffer, members: Members, at: number, cap: number): number {
  const { bytes } = buffer;
  const { ascii } = members;
  const asciiEnd = buffer.codec.hasAscii ? Math.min(cap, buffer.end) : 0;
  for (;;) {
    while (at < asciiEnd && ascii[bytes[at]!] === 1) at++;
    const char = charAt(buffer, at);
    if (!isMember(members, char) || at + sizeOf(char) > cap) return at;
    at += sizeOf(char);
  }
}

/** Whether a run of `size` bytes that `span` stopped at `at` cannot grow when more bytes come. */
function endsRun(buffer: InputBuffer, members: Members, at: number, size: number): boolean {
  if (charAt(buffer, at) !== INCOMPLETE) return true;
  // A character that is cut off is not ASCII.
  return at < buffer.end && size > 0 && !members.isWide && buffer.codec.hasAscii;
}

function isMember(members: Members, char: number): boolean {
  return char !== INCOMPLETE && codeOf(char) !== INVALID && members.has(letterOf(codeOf(char)));
}

function refuseInvalid(buffer: InputBuffer, at: number): void {
  if (codeOf(charAt(buffer, at)) === INVALID) throw invalidAt(buffer, at);
}
