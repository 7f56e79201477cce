// The rule for `putNumbers`.

import type { ByteBuffer } from "../../format/_internal.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { type Layout, layoutOf, numberRefusal } from "./numbers.ts";

/** Below this many numbers, a view of their bytes costs more than it saves. */
const FEW = 16;

/** Appends every one of `values`; or throws, and adds nothing. */
export function putNumbers(
  stream: Named,
  out: ByteBuffer,
  type: string,
  values: ArrayLike<unknown>,
): void {
  const layout = layoutOf(stream, type);
  const { size } = layout;
  // That leaves out the varints, and the integers of three and of six bytes.
  if (size % 3 === 0) {
    throw failure(stream, "EINVAL", `putNumbers takes the type of a typed array, not ${type}`);
  }
  const count = typeof values === "object" ? values?.length : undefined;
  if (count === undefined || !Number.isSafeInteger(count) || count < 0) {
    throw failure(stream, "EINVAL", "The numbers must be in an array or a typed array");
  }
  const start = out.length;
  const room = out.reserve(count * size);
  const own = ownBytes(layout, values);
  if (own !== undefined && layout.isMachineOrder) room.set(own, start);
  else if (own !== undefined) copySwapped(own, new DataView(room.buffer, start), size);
  else {
    const stored = storeEach(new DataView(room.buffer, start), layout, values, count);
    if (stored < count) throw numberRefusal(stream, type, values[stored], `, at index ${stored}`);
  }
  out.length = start + count * size;
}

/** The bytes of `values`, not copied, if they are just what `putNumbers` would write. */
export function asWritten(
  stream: Named,
  type: string,
  values: ArrayLike<unknown>,
): Uint8Array | undefined {
  const layout = layoutOf(stream, type);
  return layout.isMachineOrder ? ownBytes(layout, values) : undefined;
}

/** The bytes of many `values` in the typed array for `layout`, which need no check. */
function ownBytes(layout: Layout, values: ArrayLike<unknown>): Uint8Array | undefined {
  if (!ArrayBuffer.isView(values) || values.length < FEW) return undefined;
  if ((values as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] !== layout.array) {
    return undefined;
  }
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

/** Copies numbers of `size` bytes, and reverses the bytes of each. `to` may be the same memory. */
export function copySwapped(bytes: Uint8Array, to: DataView, size: number): void {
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
      const first = from.getInt32(at);
      to.setInt32(at, from.getInt32(at + 4), true);
      to.setInt32(at + 4, first, true);
    }
  }
}

/** Stores `count` values, up to the first that is refused, and returns how many it stored. */
function storeEach(
  view: DataView,
  layout: Layout,
  values: ArrayLike<unknown>,
  count: number,
): number {
  const { store, size } = layout;
  let stored = 0;
  while (stored < count && store(view, stored * size, values[stored]) > 0) stored++;
  return stored;
}
