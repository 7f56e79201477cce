import { checkCount } from "../_errors/checks.ts";
import { toStreamError } from "../_errors/system_error.ts";
import { toWriter } from "../_media/async_medium.ts";
import { isInner } from "../_media/inner_stream.ts";
import { Progress } from "../_media/progress.ts";
import type { Writer } from "../_media/shapes.ts";
import { nextPiece } from "../_rules/copying.ts";
import type { AsyncSink, SyncSink } from "../types.ts";
import type { AsyncFeed, Rule } from "./async_feed.ts";
import { Pace } from "./pace.ts";

/** An output stream of either kind, a socket, or a plain writer. */
export type CopyTarget = { write(buf: Uint8Array): number | Promise<number> } | SyncSink;

/** What a copy needs of its stream. */
interface Reading {
  readonly feed: AsyncFeed;
  /** Runs `rule` as a step of the call that has the turn. */
  step<T>(rule: Rule<T>): Promise<T>;
  wake(): void;
}

/** `copyTo` on an asynchronous stream. It keeps the turn, so no later call comes between its reads. */
export class AsyncCopy {
  #copied = 0;
  #isOver = false;
  #failure: { error: unknown } | undefined;

  constructor(reading: Reading, out: CopyTarget, count: number) {
    const { buffer } = reading.feed;
    const { write, writeSync, releaseLock } = Object(out);
    // The writer of a web stream tells no count.
    if (typeof (write ?? writeSync) !== "function" || releaseLock !== undefined) {
      const text = "copyTo needs an OutStream, an AsyncOutStream, a socket or a writer";
      throw buffer.error("EINVAL", text);
    }
    checkCount(buffer.stream, count, "count");
    // It starts once the call is in the queue.
    Promise.resolve().then(() => this.#copy(reading, out, count))
      .catch((error) => this.#failure = { error })
      .then(() => {
        this.#isOver = true;
        reading.wake();
      });
  }

  /** An attempt for the call queue. */
  outcome(): number | undefined {
    if (!this.#isOver) return undefined;
    if (this.#failure !== undefined) throw this.#failure.error;
    return this.#copied;
  }

  async #copy(reading: Reading, out: CopyTarget, count: number): Promise<void> {
    if (isInner(out) && "write" in out) {
      const write = async (p: Uint8Array): Promise<number> => (await out.write(p), p.length);
      return await this.#pump(reading, write, count);
    }
    const { stream } = reading.feed.buffer;
    const writer = toWriter(stream, out as AsyncSink, false);
    try {
      await this.#pump(reading, writer.write, count);
    } catch (error) {
      throw toStreamError(stream, error);
    } finally {
      await writer.release();
    }
  }

  async #pump({ feed, step }: Reading, write: Writer["write"], count: number): Promise<void> {
    const { buffer } = feed;
    const progress = new Progress(buffer.stream);
    const pace = new Pace();
    let own = new Uint8Array(0);
    // A copy of the bytes, because a read may move them while they are being written.
    const next: Rule<Uint8Array> = () => {
      const piece = nextPiece(buffer, count - this.#copied);
      if (piece.length > own.length || piece.length < own.length / 64) {
        own = new Uint8Array(piece.length);
      }
      own.set(piece);
      return own.subarray(0, piece.length);
    };
    for (let piece; !feed.isClosed && (piece = await step(next)).length > 0; await pace.step()) {
      while (piece.length > 0) {
        const size = progress.check(await write(piece), piece.length);
        if (feed.isClosed) return;
        buffer.pos += size | 0;
        this.#copied += size;
        piece = piece.subarray(size);
      }
    }
    buffer.trimmed(undefined);
  }
}
