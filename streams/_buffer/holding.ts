// How a hold comes into force. `buffer.setHold(hold.outer)` ends it.

import type { Hold } from "./hold.ts";
import type { InputBuffer } from "./input_buffer.ts";

/** Begins a message of at most `limit` bytes, after any late LF. */
export function holdMessage(buffer: InputBuffer, limit: number): Hold {
  const hold = buffer.nextHold();
  const { outer } = hold;
  hold.limit = outer === undefined || limit < outer.limit ? limit : outer.limit;
  hold.cap = hold.start + hold.limit;
  hold.tightest = outer === undefined || hold.cap < outer.tightest.cap ? hold : outer.tightest;
  hold.frame = outer?.frame;
  buffer.setHold(hold);
  return hold;
}

/** Begins a hold with no cap, so that the buffer can go back to here however much is read. */
export function holdAll(buffer: InputBuffer): Hold {
  const { limit } = buffer;
  const hold = holdMessage(buffer, Infinity);
  hold.limit = limit;
  buffer.setHold(hold);
  return hold;
}

/** Begins a frame of the next `size` bytes, which are held and in sight. */
export function holdFrame(buffer: InputBuffer, size: number): Hold {
  const hold = buffer.nextHold();
  hold.limit = buffer.limit;
  hold.cap = hold.start + size;
  hold.tightest = hold.frame = hold;
  buffer.forgetGet();
  buffer.setHold(hold);
  return hold;
}
