// The order of the bytes in numbers that are read or written in bulk.

const MACHINE_ORDER = /* @__PURE__ */ machineOrder();

/** Whether a typed array holds numbers of `type` just as a stream does. */
export function isMachineOrder(type: string): boolean {
  return type.endsWith(MACHINE_ORDER) || type.endsWith("8");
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

function machineOrder(): string {
  return new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? "le" : "be";
}
