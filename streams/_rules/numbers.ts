// The rules for binary numbers.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { copySwapped } from "../_writing/number_arrays.ts";
import { layoutOf, unknownNumberType } from "../_writing/numbers.ts";
import type { ArrayOf, NumberOf, NumberType, ScalarType } from "../number_type.ts";
import { readBytes } from "./blocks.ts";
import * as bytes from "./bytes.ts";
import { readSigned, readVarint } from "./varints.ts";

// V8 looks an imported function up at each call.
const take = bytes.take;

/** Consumes a number. `take` may move the bytes, so it runs before `view` is looked at. */
type Reader = (buffer: InputBuffer, at?: number) => number | bigint;

// A table, and not a switch. A caller names its type in a literal, so V8 can inline that one entry,
// but a whole switch is too big to inline.
const READERS: Record<string, Reader | undefined> = /* @__PURE__ */ Object.setPrototypeOf(
  {
    u8: (buffer, at = take(buffer, 1)) => buffer.view.getUint8(at),
    i8: (buffer, at = take(buffer, 1)) => buffer.view.getInt8(at),
    u16be: (buffer, at = take(buffer, 2)) => buffer.view.getUint16(at),
    u16le: (buffer, at = take(buffer, 2)) => buffer.view.getUint16(at, true),
    i16be: (buffer, at = take(buffer, 2)) => buffer.view.getInt16(at),
    i16le: (buffer, at = take(buffer, 2)) => buffer.view.getInt16(at, true),
    u24be: (buffer, at = take(buffer, 3)) => load24(buffer.view, at, false) & 0xffffff,
    u24le: (buffer, at = take(buffer, 3)) => load24(buffer.view, at, true) & 0xffffff,
    i24be: (buffer, at = take(buffer, 3)) => load24(buffer.view, at, false),
    i24le: (buffer, at = take(buffer, 3)) => load24(buffer.view, at, true),
    u32be: (buffer, at = take(buffer, 4)) => buffer.view.getUint32(at),
    u32le: (buffer, at = take(buffer, 4)) => buffer.view.getUint32(at, true),
    i32be: (buffer, at = take(buffer, 4)) => buffer.view.getInt32(at),
    i32le: (buffer, at = take(buffer, 4)) => buffer.view.getInt32(at, true),
    u48be: (buffer, at = take(buffer, 6)) => load48(buffer.view, at, false, 0xffff),
    u48le: (buffer, at = take(buffer, 6)) => load48(buffer.view, at, true, 0xffff),
    i48be: (buffer, at = take(buffer, 6)) => load48(buffer.view, at, false, -1),
    i48le: (buffer, at = take(buffer, 6)) => load48(buffer.view, at, true, -1),
    u64be: (buffer, at = take(buffer, 8)) => buffer.view.getBigUint64(at),
    u64le: (buffer, at = take(buffer, 8)) => buffer.view.getBigUint64(at, true),
    i64be: (buffer, at = take(buffer, 8)) => buffer.view.getBigInt64(at),
    i64le: (buffer, at = take(buffer, 8)) => buffer.view.getBigInt64(at, true),
    f32be: (buffer, at = take(buffer, 4)) => buffer.view.getFloat32(at),
    f32le: (buffer, at = take(buffer, 4)) => buffer.view.getFloat32(at, true),
    f64be: (buffer, at = take(buffer, 8)) => buffer.view.getFloat64(at),
    f64le: (buffer, at = take(buffer, 8)) => buffer.view.getFloat64(at, true),
    varint: (buffer) => readVarint(buffer, false),
    varint64: (buffer) => readVarint(buffer, true),
    zigzag: (buffer) => readSigned(buffer, "zigzag", false),
    zigzag64: (buffer) => readSigned(buffer, "zigzag", true),
    sleb: (buffer) => readSigned(buffer, "sleb", false),
    sleb64: (buffer) => readSigned(buffer, "sleb", true),
  } satisfies Record<ScalarType, Reader>,
  null,
);

export function readNumber<T extends ScalarType>(buffer: InputBuffer, type: T): NumberOf<T> {
  const read = READERS[type];
  if (read === undefined) throw unknownNumberType(buffer.stream, type);
  return read(buffer) as NumberOf<T>;
}

export function readNumbers<T extends NumberType>(
  buffer: InputBuffer,
  type: T,
  count: number,
): ArrayOf<T> {
  const { size: width, array, isMachineOrder } = layoutOf(buffer.stream, type);
  if (width % 3 === 0) {
    throw buffer.error("EINVAL", `readNumbers takes the type of a typed array, not ${type}`);
  }
  const size = bytes.checkLength(buffer, count) * width;
  if (size > buffer.limit) throw buffer.tooLong(`run of ${count} numbers`, buffer.limit);
  const run = readBytes(buffer, size);
  if (!isMachineOrder) copySwapped(run, new DataView(run.buffer), width);
  return new (Reflect.get(globalThis, array))(run.buffer);
}

/** A signed integer of 24 bits. */
function load24(view: DataView, at: number, isLittle: boolean): number {
  return view.getInt8(isLittle ? at + 2 : at) << 16 |
    view.getUint16(isLittle ? at : at + 1, isLittle);
}

/** An integer of 48 bits. `mask` is applied to its signed upper 16. */
function load48(view: DataView, at: number, isLittle: boolean, mask: number): number {
  const high = view.getInt16(isLittle ? at + 4 : at, isLittle) & mask;
  return high * 2 ** 32 + view.getUint32(isLittle ? at : at + 2, isLittle);
}
