// Where an `InStream` keeps its buffer. It is a hidden property with a plain name, and no private
// field: once a program has five kinds of stream, V8 looks a private field up on every call, which
// takes longer than all the rest of `get()`. A name is still resolved where the call is inlined.

import type { InputBuffer } from "./input_buffer.ts";

export interface Slot {
  "#buffer": InputBuffer | undefined;
}

const EMPTY_SLOT: PropertyDescriptor = { value: undefined, writable: true };

export function addSlot(stream: object): void {
  Object.defineProperty(stream, "#buffer", EMPTY_SLOT);
}

export function setBuffer(stream: object, buffer: InputBuffer | undefined): void {
  (stream as Slot)["#buffer"] = buffer;
}
