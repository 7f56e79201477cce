import { failure, type Named } from "../_errors/failure.ts";

/** The most bytes that a number takes. */
export const NUMBER_ROOM = 8;

const SIZES = ["u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"];

/**
 * Stores `value` at `at` and returns its size; or stores nothing and returns 0, if the type is
 * unknown or cannot hold it. A caller names its type in a literal, so the engine keeps one case.
 */
export function storeNumber(view: DataView, at: number, type: string, value: unknown): number {
  if (typeof value !== "number") return storeBigInt(view, at, type, value);
  switch (type) {
    case "u8":
      return (value & 0xff) === value ? (view.setUint8(at, value), 1) : 0;
    case "i8":
      return value << 24 >> 24 === value ? (view.setInt8(at, value), 1) : 0;
    case "u16be":
    case "u16le":
      return (value & 0xffff) === value ? (view.setUint16(at, value, type === "u16le"), 2) : 0;
    case "i16be":
    case "i16le":
      return value << 16 >> 16 === value ? (view.setInt16(at, value, type === "i16le"), 2) : 0;
    case "u32be":
    case "u32le":
      return value >>> 0 === value ? (view.setUint32(at, value, type === "u32le"), 4) : 0;
    case "i32be":
    case "i32le":
      return (value | 0) === value ? (view.setInt32(at, value, type === "i32le"), 4) : 0;
    case "f32be":
    case "f32le":
      return (view.setFloat32(at, value, type === "f32le"), 4);
    case "f64be":
    case "f64le":
      return (view.setFloat64(at, value, type === "f64le"), 8);
    default:
      return 0;
  }
}

function storeBigInt(view: DataView, at: number, type: string, value: unknown): number {
  if (typeof value !== "bigint") return 0;
  const fits = type === "u64be" || type === "u64le"
    ? BigInt.asUintN(64, value) === value
    : (type === "i64be" || type === "i64le") && BigInt.asIntN(64, value) === value;
  return fits ? (view.setBigUint64(at, value, type === "u64le" || type === "i64le"), 8) : 0;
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
