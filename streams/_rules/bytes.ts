// The rules for bytes.

import { asNumber, checkBuffer, checkCount } from "../_errors/checks.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { toStreamError } from "../_errors/system_error.ts";

/** Up to this size, a loop copies faster than `set` with a view. */
const SHORT = 48;
/** How much `read(buf)` asks for at most, unless `bufSize` is larger. */
const OFFER = 256 * 1024;

export function getByte(buffer: InputBuffer): number {
  const { pos } = buffer;
  if (pos >= buffer.byteEnd) return waitForByte(buffer);
  buffer.pos = pos + 1;
  return buffer.bytes[pos]!;
}

/** Either form of `read`: all of `count` bytes, or what is at hand. Both work without a buffer. */
export function read(buffer: InputBuffer, buf: Uint8Array, count?: number): number | null {
  const size = checkSize(buffer, buf, count);
  if (buffer.pos + size <= buffer.byteEnd) return copyOut(buffer, size, buf);
  buffer.requireRawBytes();
  if (size === 0) return 0;
  // An idle source must not hold the memory for all that a large `buf` could take.
  const wanted = count ?? Math.min(size, Math.max(buffer.store.largestRead, OFFER));
  const held = waitForBytes(buffer, count ?? 1, wanted);
  if (held === 0 && count === undefined) return null;
  return buffer.trimmed(copyOut(buffer, Math.min(held, size), buf));
}

/** A copy of what is at hand, or `null` at the end. It works without a buffer. */
export function readChunk(buffer: InputBuffer): Uint8Array<ArrayBuffer> | null {
  buffer.requireRawBytes();
  const held = waitForBytes(buffer, 1, 16 * 1024);
  return held === 0 ? null : buffer.trimmed(buffer.bytes.slice(buffer.pos, buffer.pos += held));
}

export function skip(buffer: InputBuffer, given: number | bigint): number {
  const count = checkCount(buffer.stream, asNumber(given), "count");
  if (buffer.pos + count > buffer.byteEnd || count === 0 || buffer.skipped > 0) {
    return skipSlowly(buffer, count);
  }
  buffer.pos += count;
  return count;
}

/** Like `skip`, but input that ends first is `ENODATA`. */
export function skipBytes(buffer: InputBuffer, count: number | bigint): void {
  const size = checkLength(buffer, asNumber(count));
  const missing = size - skip(buffer, size);
  if (missing > 0) throw buffer.cutOff(`${missing} of the ${size} bytes to skip`);
}

// For the other families.

/** Returns `count` if it is a whole number from 0. It often comes from the input, so an error says where. */
export function checkLength(buffer: InputBuffer, count: number): number {
  // This gives a small integer in place of a float, as `checkCount` does.
  if (typeof count === "number" && (count | 0) === count && count >= 0) return count | 0;
  return checkAnyLength(buffer, count);
}

function checkAnyLength(buffer: InputBuffer, count: number): number {
  try {
    return checkCount(buffer.stream, count, `count at ${buffer.where()}`);
  } catch (error) {
    throw Object.assign(error as Error, buffer.placeOf(buffer.pos));
  }
}

/** Waits for `size` bytes, or is `ENODATA`. */
export function need(buffer: InputBuffer, size: number): void {
  if (buffer.pos + size <= buffer.end) return;
  const { tightest, frame } = buffer.hold ?? {};
  if (tightest !== frame && buffer.offset + size > tightest!.cap) throw buffer.messageTooLong();
  if (buffer.has(size)) return;
  throw buffer.cutOff(`${buffer.pos + size - buffer.end} of the ${size} bytes`);
}

/** Consumes `size` bytes of binary data, and returns their index; or is `ENODATA`. */
export function take(buffer: InputBuffer, size: number): number {
  const { pos } = buffer;
  if (pos + size > buffer.byteEnd || size === 0) return takeSlowly(buffer, size);
  buffer.pos = pos + size;
  return pos;
}

/** Notes that binary data is about to be consumed. At the start, that rules out a mark. */
export function markBinary(buffer: InputBuffer): void {
  if (buffer.offset === 0) buffer.setVerdict("binary");
}

/** A copy of the next `size` bytes, which are held. It consumes nothing. */
export function sliceOf(buffer: InputBuffer, size: number): Uint8Array<ArrayBuffer> {
  buffer.requireRawBytes();
  return buffer.bytes.slice(buffer.pos, buffer.pos + size);
}

/** Moves the next `size` bytes, which are held, into `buf`. */
export function copyInto(buffer: InputBuffer, size: number, buf: Uint8Array): number {
  buffer.requireRawBytes();
  return copyOut(buffer, size, buf);
}

function waitForByte(buffer: InputBuffer): number {
  return buffer.hasBytes(1) ? buffer.bytes[buffer.pos++]! : -1;
}

function takeSlowly(buffer: InputBuffer, size: number): number {
  if (size === 0) return (checkEmptyCall(buffer), buffer.pos);
  buffer.beginBytes();
  need(buffer, size);
  markBinary(buffer);
  return (buffer.pos += size) - size;
}

/** Checks a call for no bytes, which must not wait for a late LF. */
export function checkEmptyCall(buffer: InputBuffer): void {
  buffer.requireBuffer();
  buffer.requireRawBytes();
}

function copyOut(buffer: InputBuffer, size: number, buf: Uint8Array): number {
  const { bytes, pos } = buffer;
  if (size > SHORT) buf.set(bytes.subarray(pos, pos + size));
  else for (let i = 0; i < size; i++) buf[i] = bytes[pos + i]!;
  buffer.pos = pos + size;
  return size;
}

/** `count`, by default the size of `buf`, if both are valid. */
function checkSize({ stream }: InputBuffer, buf: Uint8Array, count?: number): number {
  const { length } = checkBuffer(stream, buf);
  return count === undefined ? length : checkCount(stream, count, "count", length);
}

/** Waits for `least` bytes with reads that ask for `wanted`, and returns how many are held. */
function waitForBytes(buffer: InputBuffer, least: number, wanted: number): number {
  if (buffer.isBuffered) buffer.beginBytes();
  buffer.until(() => buffer.pos + least <= buffer.end, wanted);
  return buffer.end - buffer.pos;
}

function skipSlowly(buffer: InputBuffer, count: number): number {
  if (count === 0) return (checkEmptyCall(buffer), 0);
  buffer.beginBytes();
  buffer.beginSkip(count);
  const isDone = (): boolean => {
    buffer.passOver(Math.min(count - buffer.skipped, buffer.end - buffer.pos));
    return buffer.skipped === count;
  };
  if (buffer.seeker.isFile && count > buffer.store.largestRead) {
    buffer.until(() => isDone() || (buffer.offset > 0 && buffer.mayBypass));
    jump(buffer, count - buffer.skipped);
  }
  buffer.until(isDone);
  return buffer.endSkip();
}

/**
 * Seeks past most of the next `count` bytes. The last byte is read, because only a read proves that
 * it exists.
 */
function jump(buffer: InputBuffer, count: number): void {
  const { seeker, store, offset } = buffer;
  if (count <= store.largestRead || store.isEnded || !buffer.mayBypass) return;
  try {
    if (!seeker.startSeeking()) return;
    const target = Math.min(offset + count, seeker.size()) - 1;
    if (target <= offset + store.largestRead) return;
    seeker.moveTo(target);
    buffer.restart(target);
    buffer.countSkipped(target - offset);
  } catch (error) {
    throw toStreamError(buffer.stream, error);
  }
}
