// How each type of number is checked and stored.

import { failure, type Named } from "../_errors/failure.ts";
import type { ScalarType } from "../number_type.ts";

/** The most bytes that a number takes. */
export const NUMBER_ROOM = 10;

/** Stores `value` at `at` and returns its size; or stores nothing and returns 0. */
type Store = (view: DataView, at: number, value: unknown) => number;

const isU8 = (n: unknown): n is number => typeof n === "number" && (n & 0xff) === n;
const isI8 = (n: unknown): n is number => typeof n === "number" && n << 24 >> 24 === n;
const isU16 = (n: unknown): n is number => typeof n === "number" && (n & 0xffff) === n;
const isI16 = (n: unknown): n is number => typeof n === "number" && n << 16 >> 16 === n;
const isU24 = (n: unknown): n is number => typeof n === "number" && (n & 0xffffff) === n;
const isI24 = (n: unknown): n is number => typeof n === "number" && n << 8 >> 8 === n;
const isU32 = (n: unknown): n is number => typeof n === "number" && n >>> 0 === n;
const isI32 = (n: unknown): n is number => typeof n === "number" && (n | 0) === n;
const isU48 = (n: unknown): n is number => isU53(n) && n < 2 ** 48;
const isI48 = (n: unknown): n is number => isSafe(n) && n >= -(2 ** 47) && n < 2 ** 47;
const isSafe = (n: unknown): n is number => Number.isSafeInteger(n);
const isU53 = (n: unknown): n is number => isSafe(n) && n >= 0;
const isU64 = (n: unknown): n is bigint => typeof n === "bigint" && BigInt.asUintN(64, n) === n;
const isI64 = (n: unknown): n is bigint => typeof n === "bigint" && BigInt.asIntN(64, n) === n;
const isFloat = (n: unknown): n is number => typeof n === "number";

// A caller names its type in a literal, so the engine inlines just that entry. A switch is too big
// to inline, and takes two to three times as long.
const STORES: Record<string, Store | undefined> = /* @__PURE__ */ Object.setPrototypeOf(
  {
    u8: (view, at, n) => isU8(n) ? (view.setUint8(at, n), 1) : 0,
    i8: (view, at, n) => isI8(n) ? (view.setInt8(at, n), 1) : 0,
    u16be: (view, at, n) => isU16(n) ? (view.setUint16(at, n), 2) : 0,
    u16le: (view, at, n) => isU16(n) ? (view.setUint16(at, n, true), 2) : 0,
    i16be: (view, at, n) => isI16(n) ? (view.setInt16(at, n), 2) : 0,
    i16le: (view, at, n) => isI16(n) ? (view.setInt16(at, n, true), 2) : 0,
    u24be: (view, at, n) => isU24(n) ? store24(view, at, n, false) : 0,
    u24le: (view, at, n) => isU24(n) ? store24(view, at, n, true) : 0,
    i24be: (view, at, n) => isI24(n) ? store24(view, at, n, false) : 0,
    i24le: (view, at, n) => isI24(n) ? store24(view, at, n, true) : 0,
    u32be: (view, at, n) => isU32(n) ? (view.setUint32(at, n), 4) : 0,
    u32le: (view, at, n) => isU32(n) ? (view.setUint32(at, n, true), 4) : 0,
    i32be: (view, at, n) => isI32(n) ? (view.setInt32(at, n), 4) : 0,
    i32le: (view, at, n) => isI32(n) ? (view.setInt32(at, n, true), 4) : 0,
    u48be: (view, at, n) => isU48(n) ? store48(view, at, n, false) : 0,
    u48le: (view, at, n) => isU48(n) ? store48(view, at, n, true) : 0,
    i48be: (view, at, n) => isI48(n) ? store48(view, at, n, false) : 0,
    i48le: (view, at, n) => isI48(n) ? store48(view, at, n, true) : 0,
    u64be: (view, at, n) => isU64(n) ? (view.setBigUint64(at, n), 8) : 0,
    u64le: (view, at, n) => isU64(n) ? (view.setBigUint64(at, n, true), 8) : 0,
    i64be: (view, at, n) => isI64(n) ? (view.setBigInt64(at, n), 8) : 0,
    i64le: (view, at, n) => isI64(n) ? (view.setBigInt64(at, n, true), 8) : 0,
    f32be: (view, at, n) => isFloat(n) ? (view.setFloat32(at, n), 4) : 0,
    f32le: (view, at, n) => isFloat(n) ? (view.setFloat32(at, n, true), 4) : 0,
    f64be: (view, at, n) => isFloat(n) ? (view.setFloat64(at, n), 8) : 0,
    f64le: (view, at, n) => isFloat(n) ? (view.setFloat64(at, n, true), 8) : 0,
    varint: (view, at, n) => isU53(n) ? storeVarint(view, at, n) : 0,
    varint64: (view, at, n) => isU64(n) ? storeVarint64(view, at, n) : 0,
    zigzag: (view, at, n) => isSafe(n) ? storeZigzag(view, at, n) : 0,
    zigzag64: (view, at, n) => isI64(n) ? storeVarint64(view, at, n << 1n ^ n >> 63n) : 0,
    sleb: (view, at, n) => isSafe(n) ? storeSleb(view, at, n) : 0,
    sleb64: (view, at, n) => isI64(n) ? storeSleb64(view, at, n) : 0,
  } satisfies Record<ScalarType, Store>,
  null,
);

/** What the name of a type tells. */
export interface Layout {
  /** Unsigned, signed or floating. */
  readonly kind: string;
  /** It is 53 for a varint that holds a safe integer. */
  readonly bits: number;
  /** Its size in bytes, or 0 for a varint. */
  readonly size: number;
  readonly isBigInt: boolean;
  /** The name of its typed array, and whether that holds the bytes in the order of the type. */
  readonly array: string;
  readonly isMachineOrder: boolean;
  readonly store: Store;
}

const layouts = /* @__PURE__ */ new Map<string, Layout>();

/** The layout of `type`, or `EINVAL` if there is no such type. */
export function layoutOf(stream: Named, type: string): Layout {
  return layouts.get(type) ?? learnLayout(stream, type);
}

/**
 * Stores `value` at `at` and returns its size; or stores nothing and returns 0, if the type is
 * unknown or cannot hold it.
 */
export function storeNumber(view: DataView, at: number, type: string, value: unknown): number {
  return STORES[type]?.(view, at, value) ?? 0;
}

/** The `EINVAL` that tells why {@linkcode storeNumber} refused. `where` says which value it was. */
export function numberRefusal(stream: Named, type: string, value: unknown, where = ""): Error {
  const { kind, bits, isBigInt } = layoutOf(stream, type);
  const [wanted, given] = [isBigInt ? "bigint" : "number", typeof value];
  const bound = 1n << BigInt(kind === "i" && bits !== 53 ? bits - 1 : bits);
  const least = kind !== "i" ? 0 : bits === 53 ? 1n - bound : -bound;
  const text = given !== wanted
    ? `a ${wanted}, not ${given}`
    : `a whole number from ${least} to ${bound - 1n}, not ${value}`;
  return failure(stream, "EINVAL", `A ${type} must be ${text}${where}`);
}

export function unknownNumberType(stream: Named, type: unknown): Error {
  const known = "u8, i8, zigzag, zigzag64, sleb, sleb64, varint, varint64, or one of " +
    "u16 i16 u24 i24 u32 i32 u48 i48 u64 i64 f32 f64 with be or le, as in u32be";
  return failure(stream, "EINVAL", `A number type is ${known}, not ${String(type)}`);
}

function learnLayout(stream: Named, type: string): Layout {
  const store = typeof type === "string" ? STORES[type] : undefined;
  if (store === undefined) throw unknownNumberType(stream, type);
  const isVarint = /^(?:varint|zigzag|sleb)/.test(type);
  const kind = !isVarint ? type.charAt(0) : type.startsWith("varint") ? "u" : "i";
  const bits = Number(type.replace(/\D/g, "") || 53);
  const isBigInt = bits === 64 && kind !== "f";
  const family = kind === "u" ? "Uint" : kind === "i" ? "Int" : "Float";
  const array = `${isBigInt ? "Big" : ""}${family}${bits}Array`;
  const order = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? "le" : "be";
  const isMachineOrder = bits === 8 || type.endsWith(order);
  const size = isVarint ? 0 : bits >> 3;
  const layout = { kind, bits, size, isBigInt, array, isMachineOrder, store };
  layouts.set(type, layout);
  return layout;
}

function store24(view: DataView, at: number, value: number, isLittle: boolean): number {
  view.setUint16(isLittle ? at : at + 1, value, isLittle);
  view.setUint8(isLittle ? at + 2 : at, value >> 16);
  return 3;
}

function store48(view: DataView, at: number, value: number, isLittle: boolean): number {
  view.setUint32(isLittle ? at : at + 2, value, isLittle);
  view.setUint16(isLittle ? at + 4 : at, Math.floor(value / 2 ** 32), isLittle);
  return 6;
}

/**
 * Zigzag doubles the value, which could take it beyond the safe integers. So the first byte is
 * worked out by itself.
 */
function storeZigzag(view: DataView, at: number, value: number): number {
  const size = value < 0 ? -value - 1 : value, rest = Math.floor(size / 0x40);
  view.setUint8(at, (size & 0x3f) << 1 | (value < 0 ? 1 : 0) | (rest > 0 ? 0x80 : 0));
  return rest > 0 ? 1 + storeVarint(view, at + 1, rest) : 1;
}

function storeSleb(view: DataView, start: number, value: number): number {
  let at = start;
  for (; value < -0x40 || value >= 0x40; value = Math.floor(value / 0x80)) {
    view.setUint8(at++, value | 0x80);
  }
  view.setUint8(at, value & 0x7f);
  return at + 1 - start;
}

function storeSleb64(view: DataView, start: number, value: bigint): number {
  let at = start;
  for (; !isSafe(Number(value)); value >>= 7n) view.setUint8(at++, Number(value & 0x7fn) | 0x80);
  return at - start + storeSleb(view, at, Number(value));
}

function storeVarint(view: DataView, start: number, value: number): number {
  let at = start;
  for (; value > 0x7f; value = Math.floor(value / 0x80)) view.setUint8(at++, value | 0x80);
  view.setUint8(at, value);
  return at + 1 - start;
}

function storeVarint64(view: DataView, start: number, value: bigint): number {
  let at = start;
  for (; value >= 2n ** 53n; value >>= 7n) view.setUint8(at++, Number(value & 0x7fn) | 0x80);
  return at - start + storeVarint(view, at, Number(value));
}
