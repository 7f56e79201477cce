import { failure, type Named } from "../_errors/failure.ts";
import type { NumberType } from "../number_type.ts";

/** The most bytes that a number takes. */
export const NUMBER_ROOM = 8;

const SIZES = ["u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"];

type Store = (view: DataView, at: number, value: unknown) => number;

const isU8 = (n: unknown): n is number => typeof n === "number" && (n & 0xff) === n;
const isI8 = (n: unknown): n is number => typeof n === "number" && n << 24 >> 24 === n;
const isU16 = (n: unknown): n is number => typeof n === "number" && (n & 0xffff) === n;
const isI16 = (n: unknown): n is number => typeof n === "number" && n << 16 >> 16 === n;
const isU32 = (n: unknown): n is number => typeof n === "number" && n >>> 0 === n;
const isI32 = (n: unknown): n is number => typeof n === "number" && (n | 0) === n;
const isU64 = (n: unknown): n is bigint => typeof n === "bigint" && BigInt.asUintN(64, n) === n;
const isI64 = (n: unknown): n is bigint => typeof n === "bigint" && BigInt.asIntN(64, n) === n;
const isFloat = (n: unknown): n is number => typeof n === "number";

// A caller names its type in a literal, so the engine inlines just that entry. A switch is too big
// to inline, and takes two to three times as long.
const STORES: Record<string, Store | undefined> = Object.setPrototypeOf(
  {
    u8: (view, at, n) => isU8(n) ? (view.setUint8(at, n), 1) : 0,
    i8: (view, at, n) => isI8(n) ? (view.setInt8(at, n), 1) : 0,
    u16be: (view, at, n) => isU16(n) ? (view.setUint16(at, n), 2) : 0,
    u16le: (view, at, n) => isU16(n) ? (view.setUint16(at, n, true), 2) : 0,
    i16be: (view, at, n) => isI16(n) ? (view.setInt16(at, n), 2) : 0,
    i16le: (view, at, n) => isI16(n) ? (view.setInt16(at, n, true), 2) : 0,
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
  } satisfies Record<NumberType, Store>,
  null,
);

/**
 * Stores `value` at `at` and returns its size; or stores nothing and returns 0, if the type is
 * unknown or cannot hold it.
 */
export function storeNumber(view: DataView, at: number, type: string, value: unknown): number {
  return STORES[type]?.(view, at, value) ?? 0;
}

/** The `EINVAL` that tells why {@linkcode storeNumber} refused. */
export function numberRefusal(stream: Named, type: string, value: unknown): Error {
  const [, kind, width] = /^([uif])(8$|(?:16|32|64)(?=[bl]e$))/.exec(String(type)) ?? [];
  if (typeof type !== "string" || !["u8", "i8", ...SIZES].includes(kind + width)) {
    return unknownNumberType(stream, type);
  }
  const wanted = kind !== "f" && width === "64" ? "bigint" : "number";
  const given = typeof value;
  if (given !== wanted) {
    return failure(stream, "EINVAL", `A ${type} must be a ${wanted}, not ${given}`);
  }
  const bound = 1n << BigInt(Number(width) - (kind === "i" ? 1 : 0));
  const range = `from ${kind === "i" ? -bound : 0} to ${bound - 1n}`;
  return failure(stream, "EINVAL", `A ${type} must be a whole number ${range}, not ${value}`);
}

export function unknownNumberType(stream: Named, type: unknown): Error {
  const known = `u8, i8, or one of ${SIZES.join(" ")} with be or le, as in u32be`;
  return failure(stream, "EINVAL", `A number type is ${known}, not ${String(type)}`);
}
