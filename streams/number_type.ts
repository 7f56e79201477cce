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
 * A {@linkcode NumberType}, or a type that no typed array holds. This list may grow.
 *
 * - `u24`, `i24`, `u48` and `i48`, with `be` or `le`, are integers of three and of six bytes.
 * - `varint` is unsigned LEB128, as in Protocol Buffers.
 * - `zigzag` is a signed varint, as `sint` in Protocol Buffers and `long` in Avro.
 * - `sleb` is signed LEB128, as in WebAssembly and DWARF.
 *
 * The last three take at most ten bytes, and hold a safe integer. With `64` at the end of the name,
 * they hold a `bigint` of 64 bits.
 */
export type ScalarType =
  | NumberType
  | `${"u24" | "i24" | "u48" | "i48"}${"be" | "le"}`
  | `${"varint" | "zigzag" | "sleb"}${"" | "64"}`;

/**
 * The value of a {@linkcode ScalarType}: a `bigint` for the integers of 64 bits, and otherwise a
 * `number`.
 */
export type NumberOf<T extends ScalarType> = T extends `${"u" | "i"}64${string}` | `${string}64`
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
