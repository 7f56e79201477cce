// The rule for `putNumbers`.

import type { ByteBuffer } from "../../format/_internal.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { type Layout, layoutOf, numberRefusal, storeNumber } from "./numbers.ts";

/** Below this many numbers, a view of their bytes costs more than it saves. */
const FEW = 16;

const MACHINE_ORDER = /* @__PURE__ */ machineOrder();

/** Appends every one of `values`; or throws, and adds nothing. */
export function putNumbers(
  stream: Named,
  out: ByteBuffer,
  type: string,
  values: ArrayLike<unknown>,
): void {
  const layout = layoutOf(stream, type);
  const { size } = layout;
  if (size === 0 || size === 3) {
    throw failure(stream, "EINVAL", `putNumbers takes the type of a typed array, not ${type}`);
  }
  const count = typeof values === "object" ? values?.length : undefined;
  if (count === undefined || !Number.isSafeInteger(count) || count < 0) {
    throw failure(stream, "EINVAL", "The numbers must be in an array or a typed array");
  }
  const start = out.length;
  const room = out.reserve(count * size);
  const own = ownBytes(layout, values);
  if (own !== undefined && isMachineOrder(type)) room.set(own, start);
  else if (own !== undefined) copySwapped(own, new DataView(room.buffer, start), size);
  else storeEach(stream, new DataView(room.buffer, start), type, values, count);
  out.length = start + count * size;
}

/** The bytes of `values`, not copied, if they are just what `putNumbers` would write. */
export function asWritten(
  stream: Named,
  type: string,
  values: ArrayLike<unknown>,
): Uint8Array | undefined {
  const layout = layoutOf(stream, type);
  return isMachineOrder(type) ? ownBytes(layout, values) : undefined;
}

/** The bytes of many `values` in the typed array for `layout`, which need no check. */
function ownBytes(layout: Layout, values: ArrayLike<unknown>): Uint8Array | undefined {
  if (!ArrayBuffer.isView(values) || values.length < FEW) return undefined;
  const { kind, bits, isBigInt } = layout;
  const family = kind === "u" ? "Uint" : kind === "i" ? "Int" : "Float";
  const name = `${isBigInt ? "Big" : ""}${family}${bits}Array`;
  if (Reflect.get(values, Symbol.toStringTag) !== name) return undefined;
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

function isMachineOrder(type: string): boolean {
  return type.endsWith(MACHINE_ORDER) || type.endsWith("8");
}

function machineOrder(): string {
  return new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? "le" : "be";
}

/** Copies numbers of `size` bytes, and reverses the bytes of each. */
function copySwapped(bytes: Uint8Array, to: DataView, size: number): void {
  const { length } = bytes;
  const from = new DataView(bytes.buffer, bytes.byteOffset, length);
  let at = 0;
  if (size === 2) {
    for (; at + 4 <= length; at += 4) {
      const pair = from.getInt32(at);
      to.setInt32(at, pair << 16 | pair >>> 16, true);
    }
    if (at < length) to.setInt16(at, from.getInt16(at), true);
  } else if (size === 4) {
    for (; at < length; at += 4) to.setInt32(at, from.getInt32(at), true);
  } else {
    for (; at < length; at += 8) {
      to.setInt32(at, from.getInt32(at + 4), true);
      to.setInt32(at + 4, from.getInt32(at), true);
    }
  }
}

function storeEach(
  stream: Named,
  view: DataView,
  type: string,
  values: ArrayLike<unknown>,
  count: number,
): void {
  for (let i = 0, at = 0; i < count; i++) {
    const value = values[i];
    const size = storeNumber(view, at, type, value);
    if (size === 0) throw numberRefusal(stream, type, value, `, at index ${i}`);
    at += size;
  }
}
