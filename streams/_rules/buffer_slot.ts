// An `InStream` keeps its buffer in a hidden property with a plain name, and in no private field:
// once a program has five kinds of stream, V8 looks a private field up on every call. A name is still
// resolved where the call is inlined. For the same reason, these functions are no methods.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { type Named, parentInUse } from "../_errors/failure.ts";
import { hooksOf } from "../_life/hooks.ts";

export interface Slot {
  "#buffer": InputBuffer | undefined;
}

const EMPTY_SLOT: PropertyDescriptor = { value: undefined, writable: true };

export function addSlot(stream: object): void {
  Object.defineProperty(stream, "#buffer", EMPTY_SLOT);
}

/** The buffer of `stream`, while calls may read it. */
export function bufferOf(stream: object): InputBuffer | undefined {
  return (stream as Slot)["#buffer"];
}

export function setBuffer(stream: object, buffer: InputBuffer | undefined): void {
  (stream as Slot)["#buffer"] = buffer;
}

/**
 * Returns the buffer of `stream`, or throws the reason why it cannot be read. For speed, it does
 * not call `bufferOf`.
 */
export function opened(stream: Named): InputBuffer {
  const buffer = (stream as unknown as Slot)["#buffer"];
  return buffer === undefined ? refuse(stream) : buffer;
}

/** Whether `stream` was open, and the program has closed it. */
export function isOver(stream: Named): boolean {
  return bufferOf(stream) === undefined && hooksOf(stream).isSpent;
}

function refuse(stream: Named): InputBuffer {
  // A standard stream opens here.
  hooksOf(stream).ensureOpen();
  const buffer = bufferOf(stream);
  if (buffer === undefined) throw parentInUse(stream);
  return buffer;
}
