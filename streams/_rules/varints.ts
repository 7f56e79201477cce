// The rule for varints: seven bits in each byte, the lowest first, and the top bit set in all but
// the last.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { take } from "./bytes.ts";

/** The most bytes in a varint. */
const MOST = 10;

export function readVarint(buffer: InputBuffer, isBig: boolean): number | bigint {
  const size = sizeBefore(buffer, buffer.byteEnd) || waitForSize(buffer);
  const { bytes, pos } = buffer;
  let value = 0;
  for (let at = pos + size - 1; at >= pos; at--) value = value * 0x80 + (bytes[at]! & 0x7f);
  // Rounding never makes a safe integer of a larger value.
  if (value > Number.MAX_SAFE_INTEGER) return readLarge(buffer, size, isBig);
  take(buffer, size);
  return isBig ? BigInt(value) : value;
}

/** The size of the varint, if it ends before `cap` and is not too long; or else 0. */
function sizeBefore({ bytes, pos }: InputBuffer, cap: number): number {
  for (let at = pos; at < cap && at < pos + MOST; at++) {
    if (bytes[at]! < 0x80) return at + 1 - pos;
  }
  return 0;
}

function waitForSize(buffer: InputBuffer): number {
  buffer.beginBytes();
  const isSettled = (): boolean =>
    sizeBefore(buffer, buffer.end) > 0 || buffer.pos + MOST <= buffer.end;
  if (!buffer.until(isSettled)) throw buffer.cutOff("the end of the varint");
  const size = sizeBefore(buffer, buffer.end);
  if (size > 0) return size;
  throw buffer.errorAt(
    buffer.pos,
    "EBADMSG",
    `The varint at ${buffer.where()} is longer than ${MOST} bytes`,
  );
}

function readLarge(buffer: InputBuffer, size: number, isBig: boolean): bigint {
  const value = buffer.bytes.subarray(buffer.pos, buffer.pos + size)
    .reduceRight((sum, byte) => sum << 7n | BigInt(byte & 0x7f), 0n);
  if (isBig && value < 2n ** 64n) return (take(buffer, size), value);
  const bound = isBig ? "2^64-1" : '2^53-1; read it as "varint64"';
  throw buffer.errorAt(
    buffer.pos,
    "ERANGE",
    `The varint ${value} at ${buffer.where()} is above ${bound}`,
  );
}
