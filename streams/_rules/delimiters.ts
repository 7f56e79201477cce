// The rules for reading up to a delimiter.

import { abridge } from "../../format/_internal.ts";
import { asciiWord } from "./ascii_word.ts";
import { take } from "./bytes.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { END, type Next } from "./items.ts";
import { Search } from "./search.ts";
import { requireText, textOf } from "./text.ts";
import { tinyField } from "./tiny_field.ts";
import { findAsciiOrWide, findByte } from "./words.ts";

/** The engine's search is not linear for every delimiter, so it gets only short ones. */
const SHORT = 16;
/** Most fields are shorter than this, and are found sooner than the engine's search can start. */
const NEAR = 16;

/** The sizes in bytes of a field, and of the delimiter after it, which is 0 at the end. */
interface Field {
  readonly size: number;
  readonly delimiterSize: number;
}

export function readUntil(buffer: InputBuffer, delimiter: string, limit?: number): string {
  const most = buffer.limitOr(limit);
  const size = sizeAtHand(buffer, delimiter);
  if (size >= 0 && size <= most) return takeField(buffer, size, delimiter.length);
  return readAnyField(buffer, delimiter, most);
}

/** A step of `split`. */
export function nextField(
  buffer: InputBuffer,
  delimiter: string,
  limit?: number,
): Next<string> {
  const most = buffer.limitOr(limit);
  const size = sizeAtHand(buffer, delimiter);
  if (size >= 0 && size <= most) return takeField(buffer, size, delimiter.length);
  return anyNextField(buffer, delimiter, most);
}

export function readBytesUntil(
  buffer: InputBuffer,
  delimiter: string | Uint8Array,
  limit?: number,
): Uint8Array<ArrayBuffer> {
  const most = buffer.limitOr(limit);
  const near = sizeAtHand(buffer, delimiter);
  const { size, delimiterSize } = near >= 0 && near <= most
    ? { size: near, delimiterSize: delimiter.length }
    : measure(buffer, delimiter, most);
  buffer.requireRawBytes();
  if (delimiterSize === 0) throw missing(buffer, delimiter);
  const at = buffer.pos;
  if (typeof delimiter === "string") buffer.pos += size + delimiterSize;
  else take(buffer, size + delimiterSize);
  return buffer.trimmed(buffer.bytes.slice(at, at + size));
}

export function skipUntil(buffer: InputBuffer, delimiter: string | Uint8Array): boolean {
  let size = sizeAtHand(buffer, delimiter);
  if (size < 0) size = sizeInNextWindow(buffer, delimiter);
  if (size < 0) return searchAndSkip(buffer, delimiter);
  buffer.pos += size + delimiter.length;
  return true;
}

/** Throws `EINVAL` unless `delimiter` is text or bytes, and not empty. */
export function checkDelimiter(stream: Named, delimiter: string | Uint8Array): void {
  if ((typeof delimiter === "string" || delimiter instanceof Uint8Array) && delimiter.length) {
    return;
  }
  throw badDelimiter(stream, "string or Uint8Array");
}

function readAnyField(buffer: InputBuffer, delimiter: string, limit: number): string {
  const { size, delimiterSize } = measureText(buffer, delimiter, limit);
  if (delimiterSize === 0) throw missing(buffer, delimiter);
  return takeField(buffer, size, delimiterSize);
}

function anyNextField(buffer: InputBuffer, delimiter: string, limit: number): Next<string> {
  const { size, delimiterSize } = measureText(buffer, delimiter, limit);
  return size + delimiterSize === 0 ? END : takeField(buffer, size, delimiterSize);
}

function takeField(buffer: InputBuffer, size: number, delimiterSize: number): string {
  const { pos } = buffer;
  const isTiny = size > 0 && size <= 2 && pos + size <= buffer.textEnd;
  const text = (isTiny ? tinyField(buffer.bytes, pos, size) : undefined) ?? textOf(buffer, size);
  buffer.pos = pos + size + delimiterSize;
  return buffer.trimmed(text);
}

function measureText(buffer: InputBuffer, delimiter: string, limit: number): Field {
  if (typeof delimiter !== "string" || delimiter === "") {
    throw badDelimiter(buffer.stream, "string");
  }
  requireText(buffer);
  return measure(buffer, delimiter, limit);
}

/** What lies before the delimiter or the end, or `ERANGE`. */
function measure(buffer: InputBuffer, delimiter: string | Uint8Array, limit: number): Field {
  const size = sizeInNextWindow(buffer, delimiter);
  const field = size >= 0
    ? { size, delimiterSize: delimiter.length }
    : searchField(buffer, delimiter, limit);
  if (field.size > limit) throw buffer.tooLong(`field before ${nameOf(delimiter)}`, limit);
  return field;
}

/** Waits for the delimiter or the end, but for no more than shows that the field is above `limit`. */
function searchField(buffer: InputBuffer, delimiter: string | Uint8Array, limit: number): Field {
  const search = new Search(buffer, delimiter);
  if (search.advance() || waitForSearch(buffer, search, limit)) {
    return { size: search.before, delimiterSize: search.size };
  }
  return { size: buffer.end - buffer.pos, delimiterSize: 0 };
}

function waitForSearch(buffer: InputBuffer, search: Search, limit: number): boolean {
  return buffer.until(() => search.advance() || search.before > limit);
}

function searchAndSkip(buffer: InputBuffer, delimiter: string | Uint8Array): boolean {
  const search = new Search(buffer, delimiter);
  const isFound = buffer.until(() => {
    const isFound = search.advance();
    buffer.pos += search.before;
    search.before = 0;
    return isFound;
  });
  buffer.pos = isFound ? buffer.pos + search.size : buffer.end;
  return isFound;
}

/** The size of what lies before a delimiter of one byte a character, if it is quickly found; or -1. */
function sizeAtHand(buffer: InputBuffer, delimiter: string | Uint8Array): number {
  const { pos, textEnd } = buffer;
  if (buffer.window.isWide && pos < buffer.windowEnd) return sizeInUtf8(buffer, delimiter);
  const { word, mask } = asciiWord(delimiter);
  if (mask !== 0 && pos + NEAR + 4 <= textEnd) {
    // Only ASCII lies before the place found, so a character starts there.
    const { view } = buffer;
    const at = findAsciiOrWide(view, pos, pos + NEAR, word & 0xff);
    if (at >= 0 && (view.getInt32(at, true) & mask) === word) return at - pos;
  }
  return isShortText(delimiter) ? sizeInWindow(buffer, delimiter) : -1;
}

/** `sizeAtHand` in UTF-8, where ASCII is found in the bytes because no other character holds it. */
function sizeInUtf8(buffer: InputBuffer, delimiter: string | Uint8Array): number {
  if (!isShortText(delimiter) || !isAllAscii(delimiter)) return -1;
  const { bytes, view, pos, textEnd } = buffer;
  const first = delimiter.charCodeAt(0), { length } = delimiter, cap = textEnd - length + 1;
  for (let at = pos; (at = findByte(view, at, cap, first)) < cap; at++) {
    let same = 1;
    while (same < length && bytes[at + same] === delimiter.charCodeAt(same)) same++;
    if (same === length) return at - pos;
  }
  return -1;
}

function isAllAscii(text: string): boolean {
  let bits = 0;
  for (let i = 0; i < text.length; i++) bits |= text.charCodeAt(i);
  return bits < 0x80;
}

/** The size of what lies before the delimiter, if all of that is in a flat window; or else -1. */
function sizeInWindow(buffer: InputBuffer, delimiter: string): number {
  const { pos, flatEnd, window } = buffer;
  if (pos >= flatEnd) return -1;
  const index = window.text.indexOf(delimiter, pos - window.origin);
  const at = window.origin + index;
  return index >= 0 && at + delimiter.length <= flatEnd ? at - pos : -1;
}

/** Begins the call, and looks in a new window if that may help. */
function sizeInNextWindow(buffer: InputBuffer, delimiter: string | Uint8Array): number {
  checkDelimiter(buffer.stream, delimiter);
  if (typeof delimiter === "string") buffer.beginText();
  else buffer.beginBytes();
  if (!isShortText(delimiter) || !buffer.has(1)) return -1;
  return buffer.slideWindow() ? sizeInWindow(buffer, delimiter) : -1;
}

function isShortText(delimiter: unknown): delimiter is string {
  return typeof delimiter === "string" && delimiter.length > 0 && delimiter.length <= SHORT;
}

function badDelimiter(stream: Named, type: string): Error {
  return failure(stream, "EINVAL", `A delimiter must be a ${type} that is not empty`);
}

function missing(buffer: InputBuffer, delimiter: string | Uint8Array): Error {
  return buffer.cutOff(`the ${nameOf(delimiter)} that ends the field`);
}

/** A delimiter, as an error shows it. */
export function nameOf(delimiter: string | Uint8Array): string {
  if (typeof delimiter === "string") return JSON.stringify(abridge(delimiter));
  return abridge(`[${delimiter.subarray(0, 64).join(", ")}]`);
}
