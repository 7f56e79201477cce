/**
 * How a binary number is stored, such as `"u32be"`. The name has three parts:
 *
 * - `u` for an unsigned integer, `i` for a signed integer, or `f` for a floating-point number.
 * - The size in bits.
 * - `be` for big-endian or `le` for little-endian, unless the size is one byte.
 */
export type NumberType =
  | "u8"
  | "i8"
  | `${"u16" | "i16" | "u32" | "i32" | "u64" | "i64" | "f32" | "f64"}${"be" | "le"}`;

/**
 * A {@linkcode NumberType}, or a type that no typed array holds: an integer of 24 bits, or a
 * varint.
 *
 * A varint is unsigned LEB128 of at most ten bytes, as in Protocol Buffers. `"varint"` holds a safe
 * integer, and `"varint64"` holds a `bigint` below 2^64.
 */
export type ScalarType = NumberType | "u24be" | "u24le" | "i24be" | "i24le" | "varint" | "varint64";

/**
 * The value of a {@linkcode ScalarType}: a `bigint` for the 64-bit integers and `"varint64"`, and
 * otherwise a `number`.
 */
export type NumberOf<T extends ScalarType> = T extends `${"u" | "i"}64${string}` | "varint64"
  ? bigint
  : number;

/** The typed array for a {@linkcode NumberType}, such as `Int16Array` for `"i16be"`. */
export type ArrayOf<T extends NumberType> = T extends "u8" ? Uint8Array<ArrayBuffer>
  : T extends "i8" ? Int8Array<ArrayBuffer>
  : T extends `u16${string}` ? Uint16Array<ArrayBuffer>
  : T extends `i16${string}` ? Int16Array<ArrayBuffer>
  : T extends `u32${string}` ? Uint32Array<ArrayBuffer>
  : T extends `i32${string}` ? Int32Array<ArrayBuffer>
  : T extends `u64${string}` ? BigUint64Array<ArrayBuffer>
  : T extends `i64${string}` ? BigInt64Array<ArrayBuffer>
  : T extends `f32${string}` ? Float32Array<ArrayBuffer>
  : Float64Array<ArrayBuffer>;
