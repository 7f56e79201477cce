// Where an `OutStream` keeps its buffer while that holds bytes or builds a message. It is then
// open, being written, has not failed and is sure to be flushed, so a call that finds it here checks
// none of that.
//
// It is a hidden property and no private field, for the reason given in `_buffer/buffer_slot.ts`.
// The name is its own, so that each of these functions sees output streams alone.

import type { OutputBuffer } from "./output_buffer.ts";

interface Slot {
  "#ready": OutputBuffer | undefined;
}

const EMPTY_SLOT: PropertyDescriptor = { value: undefined, writable: true };

export function addReadySlot(stream: object): void {
  Object.defineProperty(stream, "#ready", EMPTY_SLOT);
}

export function readyBuffer(stream: object): OutputBuffer | undefined {
  return (stream as Slot)["#ready"];
}

export function setReady(stream: object, buffer: OutputBuffer | undefined): void {
  (stream as Slot)["#ready"] = buffer;
}
