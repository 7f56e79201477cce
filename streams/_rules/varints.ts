// The rule for varints: seven bits in each byte, the lowest first, and the top bit set in all but
// the last.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { take } from "./bytes.ts";

/** The most bytes in a varint, and the most whose bits are always a safe integer. */
const MOST = 10, MOST_SAFE = 7;

export function readVarint(buffer: InputBuffer, isBig: boolean): number | bigint {
  const size = sizeBefore(buffer, buffer.byteEnd) || waitForSize(buffer);
  const value = bitsOf(buffer, size);
  // `value` may have been rounded, but a value above the safe integers is never rounded down into
  // them.
  if (value > Number.MAX_SAFE_INTEGER) return readLarge(buffer, size, isBig);
  take(buffer, size);
  return isBig ? BigInt(value) : value;
}

/** Reads a signed varint, whose sign is its lowest bit in `"zigzag"` and its highest in `"sleb"`. */
export function readSigned(
  buffer: InputBuffer,
  type: "zigzag" | "sleb",
  isBig: boolean,
): number | bigint {
  const size = sizeBefore(buffer, buffer.byteEnd) || waitForSize(buffer);
  if (size > MOST_SAFE) return readLargeSigned(buffer, size, type, isBig);
  const bits = bitsOf(buffer, size), range = 2 ** (7 * size);
  const value = type === "zigzag"
    ? bits % 2 === 0 ? bits / 2 : -(bits + 1) / 2
    : 2 * bits < range
    ? bits
    : bits - range;
  take(buffer, size);
  return isBig ? BigInt(value) : value;
}

/** The bits of the next `size` bytes. More than 53 of them are rounded. */
function bitsOf({ bytes, pos }: InputBuffer, size: number): number {
  let bits = 0;
  for (let at = pos + size - 1; at >= pos; at--) bits = bits * 0x80 + (bytes[at]! & 0x7f);
  return bits;
}

function exactBitsOf({ bytes, pos }: InputBuffer, size: number): bigint {
  return bytes.subarray(pos, pos + size).reduceRight(
    (sum, byte) => sum << 7n | BigInt(byte & 0x7f),
    0n,
  );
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
  const value = exactBitsOf(buffer, size);
  if (isBig && value < 2n ** 64n) return (take(buffer, size), value);
  const bound = isBig ? "2^64-1" : '2^53-1; read it as "varint64"';
  throw buffer.errorAt(
    buffer.pos,
    "ERANGE",
    `The varint ${value} at ${buffer.where()} is above ${bound}`,
  );
}

function readLargeSigned(
  buffer: InputBuffer,
  size: number,
  type: "zigzag" | "sleb",
  isBig: boolean,
): number | bigint {
  const bits = exactBitsOf(buffer, size);
  const value = type === "zigzag" ? bits >> 1n ^ -(bits & 1n) : BigInt.asIntN(7 * size, bits);
  const fits = isBig ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(Number(value));
  if (fits) return (take(buffer, size), isBig ? value : Number(value));
  const bound = isBig ? "64 bits" : `±(2^53-1); read it as "${type}64"`;
  const text = `The varint ${value} at ${buffer.where()} is beyond ${bound}`;
  throw buffer.errorAt(buffer.pos, "ERANGE", text);
}
