/**
 * How a binary number is stored: unsigned, signed or floating, its size in bits, and above one byte
 * its order, big-endian or little-endian.
 */
export type NumberType =
  | "u8"
  | "i8"
  | `${"u16" | "i16" | "u32" | "i32" | "u64" | "i64" | "f32" | "f64"}${"be" | "le"}`;

/** The value of a {@linkcode NumberType}: `bigint` for the 64-bit integers, otherwise `number`. */
export type NumberOf<T extends NumberType> = T extends `${"u" | "i"}64${string}` ? bigint : number;
