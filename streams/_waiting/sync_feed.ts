import { sizesFor } from "../_buffer/byte_store.ts";
import type { ReadSettings } from "../_buffer/read_settings.ts";
import { cancellation } from "../_errors/failure.ts";
import type { Hooks } from "../_life/hooks.ts";
import { noteNesting } from "../_life/nesting.ts";
import { watchUse } from "../_life/uses.ts";
import { isInner } from "../_media/inner_stream.ts";
import type { Medium } from "../_media/seek.ts";
import type { SyncSink, SyncSource } from "../types.ts";
import { BaseFeed } from "./base_feed.ts";
import { SyncPartSource } from "./sync_part_source.ts";

/** The feed of a synchronous stream, which reads while the rule stands still. */
export class SyncFeed extends BaseFeed {
  readonly source: SyncSource & Medium;
  /** Present if the source is a stream. It throws once that has been closed. */
  readonly #checkUse: (() => void) | undefined;
  /** What the latest read threw. The source may be tried again, but an end now would be false. */
  #failure: { error: unknown } | undefined;

  constructor(stream: Hooks, settings: ReadSettings, source: SyncSource & Medium) {
    super(stream, settings, sizesFor(source, stream.readSizes), source);
    this.source = source;
    if (source instanceof SyncPartSource) source.part.attach(this.buffer);
    if (!isInner(source)) return;
    this.#checkUse = watchUse(stream, source);
    noteNesting(stream, source);
  }

  hasThrown(error: unknown): boolean {
    return this.#failure !== undefined && this.#failure.error === error;
  }

  /** Reads once. */
  override wait(): void {
    const { buffer } = this;
    const holdsBytes = buffer.pos < buffer.end || buffer.hold !== undefined;
    try {
      const room = this.beginRead();
      if (room !== undefined) this.endRead(this.#read(room), room);
    } catch (error) {
      buffer.endWait();
      if (!this.isClosed) throw this.#fail(error);
    }
    // The stream may have been closed during the read. That is no error if the input has ended and
    // the call has no bytes left to return.
    if (!this.isClosed || (!holdsBytes && buffer.isEnded)) return;
    this.stream.ensureOpen();
    throw cancellation(this.stream);
  }

  readAside(to: Uint8Array): boolean {
    const { seeker, store } = this.buffer;
    let room = to;
    try {
      while (room.length > 0 && this.beginRead(room) !== undefined) {
        const count = this.#read(room);
        // The end, or a count that makes no sense, is left to an ordinary read, which checks it.
        if (!Number.isInteger(count) || count! <= 0 || count! > room.length) break;
        room = room.subarray(count!);
      }
    } catch (error) {
      throw this.#fail(error);
    } finally {
      if (room.length > 0 && !this.isClosed) seeker.moveTo(store.endOffset);
    }
    return room.length === 0;
  }

  copyAside(out: SyncSink, count: number): number {
    const { source } = this;
    try {
      return source instanceof SyncPartSource && !this.isClosed ? source.copyTo(out, count) : 0;
    } catch (error) {
      // A failure of the parent is this stream's too, so that closing does not throw it again.
      throw (source as SyncPartSource).hasThrown(error) ? this.#fail(error) : error;
    }
  }

  #read(room: Uint8Array): number | null {
    const { source } = this;
    this.#checkUse?.();
    const count = source.readSync(room);
    if (count === null && this.#failure !== undefined) {
      // A part or a stream of ours never ends falsely, so it may end right after a failure.
      if (!(source instanceof SyncPartSource || isInner(source))) throw this.#failure.error;
    }
    if (count !== 0) this.#failure = undefined;
    return count;
  }

  /** Records the failure of a read, and returns what to throw. */
  #fail(cause: unknown): unknown {
    this.buffer.store.endFilling();
    const recorded = this.stream.fail(cause);
    // A sub-stream's failure may be an error from the user's `head` parser, which must come out
    // unchanged.
    const error = this.source instanceof SyncPartSource ? cause : recorded;
    this.#failure = { error };
    return error;
  }
}
