// The rules for taps on input. No other rule tells a tap anything: the buffer shows its bytes before
// it drops them, so it does not matter how they were consumed.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { type Observer, type Tap, tapRefused, Taps } from "../_media/taps.ts";
import type { StreamError } from "../stream_error.ts";

/** What a tap needs to know of the stream around a buffer. */
export interface TappedInput {
  /** Whether a call is waiting. */
  isPending(): boolean;
  /** The offset of the first byte that neither the stream nor a sub-stream has consumed. */
  tell(): number;
  fail(error: unknown): StreamError;
}

export function tap(buffer: InputBuffer, observer: Observer, input: TappedInput): Tap {
  const { stream } = buffer;
  if (buffer.detector.plain.shifting !== undefined) {
    throw buffer.error("EINVAL", "A tap shows bytes, which iso-2022-jp does not allow");
  }
  return (buffer.taps ??= new Taps(stream)).add(observer, {
    check(): void {
      if (buffer.hold !== undefined) throw tapRefused(stream, "inside a parser");
      if (input.isPending()) throw tapRefused(stream, "while a read is pending; await that first");
    },
    catchUp(): void {
      buffer.forgetGet();
      buffer.showTo(input.tell());
      const failure = buffer.taps!.failure;
      if (failure === undefined) return;
      // The next call then has to read, and meets the failure.
      buffer.dropUnread();
      buffer.store.forgetEnd();
      throw input.fail(failure);
    },
  });
}

/** Ends the taps of a stream that closes at `offset`, and throws if an observer does so now. */
export function endTaps(buffer: InputBuffer, offset: number): void {
  const { taps, hold } = buffer;
  if (taps === undefined || taps.isEmpty) return;
  buffer.showTo(hold?.outermost.from ?? offset);
  taps.clear();
  if (taps.failure !== undefined) throw taps.failure;
}
