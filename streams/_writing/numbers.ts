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
const isU53 = (n: unknown): n is number => Number.isSafeInteger(n) && (n as number) >= 0;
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
  } satisfies Record<ScalarType, Store>,
  null,
);

/** What the name of a type tells. */
export interface Layout {
  /** Unsigned, signed or floating. */
  readonly kind: string;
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
  const bound = 1n << BigInt(kind === "i" ? bits - 1 : bits);
  const text = given !== wanted
    ? `a ${wanted}, not ${given}`
    : `a whole number from ${kind === "i" ? -bound : 0} to ${bound - 1n}, not ${value}`;
  return failure(stream, "EINVAL", `A ${type} must be ${text}${where}`);
}

export function unknownNumberType(stream: Named, type: unknown): Error {
  const known = "u8, i8, varint, varint64, or one of u16 i16 u24 i24 u32 i32 u64 i64 f32 f64 " +
    "with be or le, as in u32be";
  return failure(stream, "EINVAL", `A number type is ${known}, not ${String(type)}`);
}

function learnLayout(stream: Named, type: string): Layout {
  const store = typeof type === "string" ? STORES[type] : undefined;
  if (store === undefined) throw unknownNumberType(stream, type);
  const isVarint = type.startsWith("varint");
  const kind = isVarint ? "u" : type.charAt(0);
  const bits = type === "varint" ? 53 : Number(type.replace(/\D/g, ""));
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
