import { bytesOf } from "../format/_internal.ts";
import { bytesToBinary, fromUnits, textToBinary } from "./_binary.ts";
import { ByteStore } from "./_byte_store.ts";
import { P_MAX_INDEX } from "./p_max_index.ts";

/** What a `PString` holds: a binary string with no NUL, or a store. Both slice and have a length. */
export type Content = string | ByteStore;

/** Checks a position or count. Those past the end are clamped later, so any size will do. */
export function checkIndex(value: number, name: string): number {
  if (value >= 0 && (Number.isInteger(value) || value === Infinity)) return value;
  throw new RangeError(`The ${name} must be a whole number that is not negative, not ${value}`);
}

/** Checks a size that is to be allocated. */
export function checkSize(value: number, name: string): number {
  if (checkIndex(value, name) < P_MAX_INDEX) return value;
  throw new RangeError(`The ${name} must be below ${P_MAX_INDEX}, not ${value}`);
}

/** Content that keeps all of `binary`, NULs included. */
export function keepAll(binary: string): Content {
  return binary.includes("\0") ? new ByteStore(binary) : binary;
}

/** The text of an argument: its bytes up to the first NUL. */
export function textOf(value: unknown): string {
  // Most arguments are a few ASCII characters, which are their own bytes.
  if (typeof value === "string" && value.length <= 16) {
    let at = 0;
    while (at < value.length && (value.charCodeAt(at) - 1) >>> 0 < 0x7f) at++;
    if (at === value.length) return value;
  }
  const binary = toBinary(value);
  const end = binary.indexOf("\0");
  return end < 0 ? binary : binary.slice(0, end);
}

/** The first `length` units of `value`, NULs included: 16-bit ones for UCS-2, else bytes. */
export function takeUnits(value: unknown, length: number): Content {
  checkIndex(length, "length");
  const isArray = value instanceof Uint8Array || value instanceof Uint16Array;
  return keepAll(isArray ? toBinary(value.subarray(0, length)) : toBinary(value).slice(0, length));
}

function toBinary(value: unknown): string {
  if (typeof value === "string") return textToBinary(value);
  if (value instanceof Uint16Array) return textToBinary(fromUnits(value));
  if (typeof value === "bigint" || Number.isInteger(value)) return String(BigInt(value as number));
  if (typeof value === "number") {
    throw new RangeError(`${value} is not an integer; use fromDecimal or fromExponent`);
  }
  const bytes = bytesOf(value);
  if (bytes !== undefined) return bytesToBinary(bytes);
  throw new TypeError(`Expected a string, Uint8Array or PString, not ${typeof value}`);
}
