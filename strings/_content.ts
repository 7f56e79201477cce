import { bytesOf } from "../format/_internal.ts";
import { bytesToBinary, copyBinary, fromUnits, textToBinary } from "./_binary.ts";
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

/**
 * The storage of a `PString` that is changed in place or holds more than its text. Every byte from
 * the terminator to the end of the array is zero.
 */
export class ByteStore {
  /** Set once two strings hold this store. Neither may change it then. */
  frozen = false;
  #bytes: Uint8Array<ArrayBuffer>;
  #size: number;
  /** No byte before this index is NUL. */
  #known = 0;
  #text: string | undefined;

  /** Stores a copy of `content`, and a terminator. */
  constructor(content: string | Uint8Array) {
    this.#size = content.length + 1;
    this.#bytes = new Uint8Array(this.#size);
    if (typeof content === "string") copyBinary(content, this.#bytes, 0);
    else this.#bytes.set(content);
  }

  /** The number of bytes, with the terminator. */
  get size(): number {
    return this.#size;
  }

  /** The number of bytes before the first NUL. */
  get length(): number {
    if (this.#bytes[this.#known] !== 0) this.#known = this.#bytes.indexOf(0, this.#known);
    return this.#known;
  }

  /** The bytes before the first NUL, as a binary string. */
  get text(): string {
    return this.#text ??= bytesToBinary(this.view(this.length));
  }

  /** Part of `text`, at the cost of that part alone. */
  slice(start: number, end: number): string {
    return this.#text?.slice(start, end) ??
      bytesToBinary(this.#bytes.subarray(start, Math.min(end, this.length)));
  }

  /** Up to `count` bytes before the terminator, not copied. */
  view(count: number): Uint8Array<ArrayBuffer> {
    return this.#bytes.subarray(0, Math.min(count, this.#size - 1));
  }

  get(index: number): number {
    return index < this.#size ? this.#bytes[index]! : 0;
  }

  set(index: number, byte: number): void {
    const needed = byte === 0 ? index + 1 : index + 2;
    if (needed > this.#size) this.resize(needed);
    this.#bytes[index] = byte;
    if (byte === 0 && index < this.#known) this.#known = index;
    this.#text = undefined;
  }

  /** Puts `binary`, which holds no NUL, after the text, in place of whatever was there. */
  append(binary: string): void {
    const length = this.length;
    this.resize(length + binary.length + 1);
    copyBinary(binary, this.#bytes, length);
    this.#known = length + binary.length;
  }

  /** Cuts, or grows with zeros. Capacity doubles, so a run of small growths takes linear time. */
  resize(size: number): void {
    if (size > this.#bytes.length) {
      const grown = new Uint8Array(Math.max(size, this.#bytes.length * 2));
      grown.set(this.#bytes);
      this.#bytes = grown;
    } else if (size < this.#size) {
      this.#bytes.fill(0, size - 1, this.#size);
      this.#known = Math.min(this.#known, size - 1);
    }
    this.#size = size;
    this.#text = undefined;
  }
}
