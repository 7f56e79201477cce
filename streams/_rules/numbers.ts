// The rule for binary numbers.

import { unknownNumberType } from "../_writing/numbers.ts";
import type { NumberOf, NumberType } from "../number_type.ts";
import { take } from "./bytes.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";

export function readNumber<T extends NumberType>(buffer: InputBuffer, type: T): NumberOf<T> {
  const at = take(buffer, sizeOfType(buffer, type));
  return load(buffer.view, at, type) as NumberOf<T>;
}

// A caller names its type in a literal, so the engine keeps one case of each switch.

function sizeOfType(buffer: InputBuffer, type: NumberType): number {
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
    default:
      throw unknownNumberType(buffer.stream, type);
  }
}

function load(view: DataView, at: number, type: NumberType): number | bigint {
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
    default:
      return view.getBigInt64(at, type === "i64le");
  }
}
