// The rules for copying to an output stream. A piece is consumed once it has been written, so a
// copy that fails has lost nothing.

import { checkCount } from "../_errors/checks.ts";
import { OutStream } from "../out_stream.ts";
import { StreamBase } from "../stream_base.ts";
import type { Feed, Rule } from "../_waiting/feed.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";

/** An output stream of either kind, or a socket. */
type Target = StreamBase & { write(buf: Uint8Array): unknown };

type Run = <T>(rule: Rule<T>) => Promise<T>;

export function copyTo(buffer: InputBuffer, out: OutStream, count: number = Infinity): number {
  if (!(out instanceof OutStream)) throw buffer.error("EINVAL", "copyTo needs an OutStream");
  checkCount(buffer.stream, count, "count");
  let copied = 0;
  for (let piece; (piece = nextPiece(buffer, count - copied)).length > 0;) {
    const size = out.write(piece);
    buffer.pos += size;
    copied += size;
  }
  return copied;
}

/** `copyTo` on an asynchronous stream, which has its turn and lends `run` for the reads. */
export class AsyncCopy {
  #copied = 0;
  #isOver = false;
  #failure: { error: unknown } | undefined;

  constructor(feed: Feed, run: Run, out: Target, count: number) {
    if (!(out instanceof StreamBase) || typeof out.write !== "function") {
      throw feed.buffer.error("EINVAL", "copyTo needs an OutStream, an AsyncOutStream or a socket");
    }
    checkCount(feed.buffer.stream, count, "count");
    feed.isCopying = true;
    // It starts once the call is in the queue.
    Promise.resolve().then(() => this.#copy(feed, run, out, count))
      .catch((error) => this.#failure = { error })
      .then(() => {
        this.#isOver = true;
        feed.isCopying = false;
        feed.wake();
      });
  }

  /** An attempt for the call queue. */
  outcome(): number | undefined {
    if (!this.#isOver) return undefined;
    if (this.#failure !== undefined) throw this.#failure.error;
    return this.#copied;
  }

  async #copy(feed: Feed, run: Run, out: Target, count: number): Promise<void> {
    // A copy of the bytes, because a read that is pending may move them meanwhile.
    const next: Rule<Uint8Array> = (buffer) => nextPiece(buffer, count - this.#copied).slice();
    while (!feed.isClosed) {
      const piece = await run(next);
      if (piece.length === 0) return;
      await out.write(piece);
      feed.buffer.pos += piece.length;
      this.#copied += piece.length;
    }
  }
}

/** A view of up to `most` bytes that are at hand. It is empty at the end. */
function nextPiece(buffer: InputBuffer, most: number): Uint8Array {
  if (most > 0) buffer.hasBytes(1);
  return buffer.bytes.subarray(buffer.pos, Math.min(buffer.end, buffer.pos + most));
}
