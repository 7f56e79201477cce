import type { InputBuffer, OuterPlace } from "../../_buffer/input_buffer.ts";
import { toStreamError } from "../../_errors/system_error.ts";
import { copyTo } from "../copying.ts";
import { seek } from "../place.ts";
import { IO_BEGIN } from "../../constants.ts";
import type { SyncSink } from "../../types.ts";
import { Part } from "./part.ts";

/**
 * A part whose bytes stand in the parent as they are, in one run or in several. A subclass only says
 * how many of the parent's bytes belong to it.
 *
 * The parent keeps each byte of the present run until the sub-stream's buffer has dropped it. So the
 * parent can go on from just where the sub-stream stopped, however far that had read ahead.
 */
export abstract class PlainPart extends Part {
  /** Where the present run starts: in the parent, once that is known, and in the sub-stream. */
  #runStart: number | undefined;
  #runOffset = 0;

  override tell(parent: InputBuffer): number {
    if (this.#runStart === undefined) return parent.offset;
    const { store, offset } = this.child;
    return this.#inParent(store.isTranscoded ? this.given : offset);
  }

  override leave(parent: InputBuffer): void {
    if (this.child.offset > 0) this.#begin(parent);
    moveTo(parent, this.tell(parent));
  }

  override finish(parent: InputBuffer): void {
    // Even a part that has failed leaves the parent after all that it could give.
    if (this.#runStart !== undefined && parent.offset < this.next) moveTo(parent, this.next);
    super.finish(parent);
  }

  /** Copies straight from the parent, for a sub-stream that has consumed all that it was given. */
  copy(parent: InputBuffer, out: SyncSink, count: number): number {
    const start = this.given;
    for (let left = count; left > 0; left = count - (this.given - start)) {
      const size = this.#measureQuietly(parent);
      if (size === 0) break;
      const from = parent.offset;
      try {
        copyTo(parent, out, Math.min(size, left));
      } finally {
        this.child.restart(this.given += parent.offset - from);
      }
    }
    return this.given - start;
  }

  protected override placeIn(parent: InputBuffer, offset: number): OuterPlace {
    if (this.#runStart === undefined || this.child.store.isTranscoded) {
      return super.placeIn(parent, offset);
    }
    return { parent, offset: this.#inParent(offset), isExact: offset >= this.#runOffset };
  }

  /** The parent's offset of the next byte to give. */
  protected get next(): number {
    return this.#inParent(this.given);
  }

  /**
   * How many bytes from `next` on belong to the part and are held by the parent. It waits until
   * there is one, and is 0 at the end of the part. The parent stands at `next` or before it.
   */
  protected abstract measure(parent: InputBuffer): number;

  /** Readies the parent, which stands at the start of the part. */
  protected begin(parent: InputBuffer): void {
    parent.beginBytes();
  }

  /** Begins another run where the parent stands, or at `next`. The parent lets go of the last. */
  protected beginRun(parent: InputBuffer): void {
    if (parent.offset < this.next) moveTo(parent, this.next);
    this.#runStart = parent.offset;
    this.#runOffset = this.given;
  }

  /** How many of the next `most` bytes the parent holds, after a wait for one; 0 if it ends. */
  protected held(parent: InputBuffer, most: number): number {
    const behind = this.next - parent.offset;
    return parent.has(behind + 1) ? Math.min(parent.end - parent.pos - behind, most) : 0;
  }

  /** Passes the next `most` bytes without reading them, as far as the parent can seek. */
  protected jump(parent: InputBuffer, most: number): void {
    const { seeker, store } = parent;
    if (!seeker.canSeek || !parent.mayBypass || parent.offset === 0) return;
    if (this.next + most <= store.endOffset) return;
    try {
      // The jump stops at the size that the medium reports. A read then finds out whether the input
      // really ends there.
      const target = Math.min(this.next + most, seeker.size());
      if (target <= store.endOffset) return;
      seeker.moveTo(target);
      this.given += target - this.next;
      parent.restart(target);
    } catch (error) {
      throw toStreamError(parent.stream, error);
    }
  }

  /** Skips what it can without reading it. */
  protected skipAhead(_parent: InputBuffer): void {}

  protected override readSome(parent: InputBuffer, p: Uint8Array): number | null {
    if (this.isEnded) return null;
    this.#begin(parent);
    const { store } = this.child;
    moveTo(parent, this.#inParent(store.isTranscoded ? this.given : store.base));
    const size = Math.min(this.measure(parent), p.length);
    if (size === 0) return null;
    const from = parent.store.indexOf(this.next);
    p.set(parent.bytes.subarray(from, from + size));
    this.given += size;
    return size;
  }

  protected override skipAll(parent: InputBuffer): void {
    if (this.isEnded && this.#runStart === undefined) return;
    this.#begin(parent);
    for (let size = 1; size > 0; this.given += size) {
      moveTo(parent, this.next);
      this.skipAhead(parent);
      size = this.measure(parent);
    }
  }

  /** `measure`, but what the part finds wrong is left for the next read, which records it. */
  #measureQuietly(parent: InputBuffer): number {
    try {
      return this.guarded(parent, () => (moveTo(parent, this.next), this.measure(parent)));
    } catch (error) {
      if (this.hasFailed) return 0;
      throw error;
    }
  }

  #begin(parent: InputBuffer): void {
    if (this.#runStart !== undefined) return;
    this.begin(parent);
    this.#runStart = parent.offset;
  }

  #inParent(offset: number): number {
    return this.#runStart! + Math.max(offset - this.#runOffset, 0);
  }
}

/** Moves `parent` to `offset`. That takes a seek only after one of the sub-stream's. */
function moveTo(parent: InputBuffer, offset: number): void {
  const { store } = parent;
  if (offset >= parent.offset && offset <= store.endOffset) parent.pos = store.indexOf(offset);
  else seek(parent, { position: offset, mode: IO_BEGIN, most: Number.MAX_SAFE_INTEGER });
}
