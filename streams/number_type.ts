/**
 * How a binary number is stored: unsigned, signed or floating, its size in bits, and above one byte
 * its order, big-endian or little-endian.
 */
export type NumberType =
  | "u8"
  | "i8"
  | `${"u16" | "i16" | "u32" | "i32" | "u64" | "i64" | "f32" | "f64"}${"be" | "le"}`;

/**
 * A {@linkcode NumberType}, or one that no typed array holds: an integer of 24 bits, or a varint. A
 * varint is unsigned LEB128 of at most ten bytes, and holds a safe integer; `"varint64"` holds a
 * `bigint` below 2^64.
 */
export type ScalarType = NumberType | "u24be" | "u24le" | "i24be" | "i24le" | "varint" | "varint64";

/** The value of a {@linkcode ScalarType}: `bigint` for the 64-bit integers, otherwise `number`. */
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
