// C's strtoll and strtoull: they read what they can from the start, and give 0 for nothing.

import { skipSpace } from "../format/_internal.ts";
import { checkBase, readDigits, UINT64_MAX } from "./_radix.ts";

/** The leading integer. Its size is exact up to 2^64-1, and above that for anything larger. */
function readInteger(text: string, base: number): bigint {
  checkBase(base, 36);
  const at = skipSpace(text);
  const negative = text[at] === "-";
  const rest = text.slice(negative || text[at] === "+" ? at + 1 : at);
  const [value] = readDigits(rest, base === 16 && /^0x/i.test(rest) ? 2 : 0, base);
  return negative ? -value : value;
}

/** `strtoll`, saturating at `least` and `most`. */
export function readSigned(text: string, base: number, least: bigint, most: bigint): bigint {
  const value = readInteger(text, base);
  return value < least ? least : value > most ? most : value;
}

/** `strtoull`: a negative value wraps, and an overflow of either sign saturates. */
export function readUnsigned(text: string, base: number): bigint {
  const value = readInteger(text, base);
  return value > UINT64_MAX || -value > UINT64_MAX ? UINT64_MAX : BigInt.asUintN(64, value);
}
