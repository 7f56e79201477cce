// How a hold comes into force, and is undone. `buffer.setHold(hold.outer)` ends it.

import { Hold } from "./hold.ts";
import type { InputBuffer } from "./input_buffer.ts";

/** Begins a message of at most `limit` bytes, after any late LF. */
export function holdMessage(buffer: InputBuffer, limit: number): Hold {
  const hold = note(buffer);
  const { outer } = hold;
  hold.limit = outer === undefined || limit < outer.limit ? limit : outer.limit;
  hold.cap = hold.start + hold.limit;
  hold.tightest = outer === undefined || hold.cap < outer.tightest.cap ? hold : outer.tightest;
  hold.frame = outer?.frame;
  buffer.setHold(hold);
  return hold;
}

/** Begins a frame of the next `size` bytes, which are held and in sight. */
export function holdFrame(buffer: InputBuffer, size: number): Hold {
  const hold = note(buffer);
  hold.limit = buffer.limit;
  hold.cap = hold.start + size;
  hold.tightest = hold.frame = hold;
  buffer.gotEnd = -1;
  buffer.setHold(hold);
  return hold;
}

/** Puts `buffer` back as it was before the call of `hold`. */
export function rewind(buffer: InputBuffer, hold: Hold): void {
  buffer.moveTo(hold.from);
  buffer.gotEnd = buffer.pos;
  buffer.gotSize = hold.gotSize;
  if (hold.owedLf !== undefined) buffer.oweLf(hold.owedLf);
  buffer.setVerdict(hold.verdict);
}

/** The hold for the next depth, with the state of `buffer` noted in it. */
function note(buffer: InputBuffer): Hold {
  const outer = buffer.hold;
  const hold = outer === undefined
    ? buffer.firstHold ??= new Hold()
    : outer.inner ??= new Hold(outer);
  hold.gotSize = buffer.gotEnd === buffer.pos ? buffer.gotSize : 0;
  hold.owedLf = buffer.owedLf;
  hold.verdict = buffer.detector.verdict;
  hold.from = buffer.offset;
  buffer.dropLf();
  hold.start = hold.furthest = buffer.offset;
  return hold;
}
