// The rules for binary numbers.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { copySwapped, isMachineOrder } from "../_encodings/byte_order.ts";
import { checkCount } from "../_errors/checks.ts";
import { unknownNumberType } from "../_writing/numbers.ts";
import type { ArrayOf, NumberOf, NumberType, ScalarType } from "../number_type.ts";
import { take } from "./bytes.ts";
import { readVarint } from "./varints.ts";

export function readNumber<T extends ScalarType>(buffer: InputBuffer, type: T): NumberOf<T> {
  const size = sizeOfType(buffer, type);
  if (size === 0) return readVarint(buffer, type === "varint64") as NumberOf<T>;
  const at = take(buffer, size);
  return load(buffer.view, at, type) as NumberOf<T>;
}

export function readNumbers<T extends NumberType>(
  buffer: InputBuffer,
  type: T,
  count: number,
): ArrayOf<T> {
  const width = sizeOfType(buffer, type);
  if (width === 0 || width === 3) {
    throw buffer.error("EINVAL", `readNumbers takes the type of a typed array, not ${type}`);
  }
  const size = checkCount(buffer.stream, count, "count") * width;
  if (size > buffer.limit) throw buffer.tooLong(`run of ${count} numbers`, buffer.limit);
  const at = take(buffer, size);
  const bytes = buffer.bytes.slice(at, at + size);
  if (!isMachineOrder(type)) copySwapped(bytes, new DataView(bytes.buffer), width);
  return buffer.trimmed(new (arrayFor(type[0], width))(bytes.buffer) as ArrayOf<T>);
}

function arrayFor(kind: string, width: number): new (memory: ArrayBuffer) => ArrayBufferView {
  if (kind === "f") return width === 4 ? Float32Array : Float64Array;
  const arrays = kind === "u"
    ? [Uint8Array, Uint16Array, Uint32Array, BigUint64Array]
    : [Int8Array, Int16Array, Int32Array, BigInt64Array];
  return arrays[Math.log2(width)];
}

// A caller names its type in a literal, so the engine keeps one case of each switch.

/** The size in bytes, or 0 for a varint. */
function sizeOfType(buffer: InputBuffer, type: ScalarType): number {
  switch (type) {
    case "u8":
    case "i8":
      return 1;
    case "u16be":
    case "u16le":
    case "i16be":
    case "i16le":
      return 2;
    case "u32be":
    case "u32le":
    case "i32be":
    case "i32le":
    case "f32be":
    case "f32le":
      return 4;
    case "u64be":
    case "u64le":
    case "i64be":
    case "i64le":
    case "f64be":
    case "f64le":
      return 8;
    case "u24be":
    case "u24le":
    case "i24be":
    case "i24le":
      return 3;
    case "varint":
    case "varint64":
      return 0;
    default:
      throw unknownNumberType(buffer.stream, type);
  }
}

function load(view: DataView, at: number, type: ScalarType): number | bigint {
  switch (type) {
    case "u8":
      return view.getUint8(at);
    case "i8":
      return view.getInt8(at);
    case "u16be":
    case "u16le":
      return view.getUint16(at, type === "u16le");
    case "i16be":
    case "i16le":
      return view.getInt16(at, type === "i16le");
    case "u32be":
    case "u32le":
      return view.getUint32(at, type === "u32le");
    case "i32be":
    case "i32le":
      return view.getInt32(at, type === "i32le");
    case "f32be":
    case "f32le":
      return view.getFloat32(at, type === "f32le");
    case "f64be":
    case "f64le":
      return view.getFloat64(at, type === "f64le");
    case "u64be":
    case "u64le":
      return view.getBigUint64(at, type === "u64le");
    case "i64be":
    case "i64le":
      return view.getBigInt64(at, type === "i64le");
    default:
      return load24(view, at, type);
  }
}

function load24(view: DataView, at: number, type: ScalarType): number {
  const value = type === "u24le" || type === "i24le"
    ? view.getInt8(at + 2) << 16 | view.getUint16(at, true)
    : view.getInt8(at) << 16 | view.getUint16(at + 1);
  return type === "u24be" || type === "u24le" ? value & 0xffffff : value;
}
