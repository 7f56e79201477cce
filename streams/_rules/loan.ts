// The rules behind `take`, which run on the buffer of the parent.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { checkCount } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { toStreamError } from "../_errors/system_error.ts";
import type { StreamError } from "../stream_error.ts";
import type { SyncSink } from "../types.ts";
import { copyTo } from "./copying.ts";

/**
 * The next `count` bytes of a parent, lent to a child stream. The parent keeps each byte until the
 * child's buffer has dropped it. So it can go on from just where the child stopped, however far that
 * had read ahead.
 */
export class Loan {
  readonly count: number;
  /** The child's buffer, once that is open. */
  child: InputBuffer | undefined;
  /** The parent's offset of the first byte, once the calls before `take` and a late LF are past. */
  #start: number | undefined;
  /** How many bytes the child has been given. */
  #given = 0;
  #cutOff: StreamError | undefined;

  /** `buffer` is that of `parent`, unless it is still opening. */
  constructor(parent: Named, buffer: InputBuffer | undefined, count: number) {
    this.count = checkCount(parent, count, "count", Number.MAX_SAFE_INTEGER);
    if (buffer?.hold !== undefined) {
      throw buffer.error("EINVAL", "A parser cannot take; use a frame");
    }
    buffer?.requireBuffer();
    buffer?.requireRawBytes();
  }

  /** The child's `read`. */
  read(parent: InputBuffer, p: Uint8Array): number | null {
    if (this.#given === this.count) return null;
    const start = this.#begin(parent);
    const { store } = this.child!;
    this.#advance(parent, start + (store.isTranscoded ? this.#given : store.base));
    const lag = start + this.#given - parent.offset;
    if (!parent.has(lag + 1)) throw this.#missing(parent, start);
    const from = parent.pos + lag;
    const size = Math.min(p.length, parent.end - from, this.count - this.#given);
    p.set(parent.bytes.subarray(from, from + size));
    this.#given += size;
    return size;
  }

  /** Copies straight from the parent, for a child that has consumed all that it was given. */
  copy(parent: InputBuffer, out: SyncSink, count: number): number {
    const start = this.#begin(parent);
    this.stop(parent);
    try {
      return copyTo(parent, out, Math.min(count, this.count - this.#given));
    } finally {
      this.child!.restart(this.#given = parent.offset - start);
    }
  }

  /** The parent's offset of the first byte that the child has not consumed. */
  tell(parent: InputBuffer): number {
    if (this.#start === undefined) return parent.offset;
    const { store, offset } = this.child!;
    return this.#start + (store.isTranscoded ? this.#given : offset);
  }

  /** Moves the parent there. It never waits. */
  stop(parent: InputBuffer): void {
    this.#advance(parent, this.tell(parent));
  }

  /** Moves the parent past the last byte, by a seek where it can; or is `ENODATA`. */
  finish(parent: InputBuffer): void {
    if (this.count === 0) return;
    const start = this.#begin(parent);
    const end = start + this.count;
    for (;;) {
      this.#advance(parent, Math.min(end, parent.store.endOffset));
      if (parent.offset < end) jump(parent, end);
      if (parent.offset === end) return parent.trimmed(undefined);
      if (!parent.has(1)) throw this.#missing(parent, start);
    }
  }

  #begin(parent: InputBuffer): number {
    if (this.#start === undefined) parent.beginBytes();
    return this.#start ??= parent.offset;
  }

  #advance(parent: InputBuffer, offset: number): void {
    if (offset > parent.offset) parent.pos = parent.store.indexOf(offset);
  }

  /** It is made once, so that closing knows whether a read has thrown it. */
  #missing({ store }: InputBuffer, start: number): StreamError {
    const text = `Missing ${start + this.count - store.endOffset} of the ${this.count} bytes ` +
      `taken at offset ${start}: the input ends at offset ${store.endOffset}`;
    return this.#cutOff ??= this.child!.error("ENODATA", text);
  }
}

/** The error for a read of `parent` while its child is open. */
export function lentOut(parent: Named): StreamError {
  return failure(parent, "EINVAL", "A stream from take() is open; close it before reading on");
}

/** A function for the child's constructor, which gives `source` to the first `open()` alone. */
export function opensOnce<Args extends unknown[], Source>(
  parent: Named,
  source: (...args: Args) => Source,
): (...args: Args) => Source {
  let isSpent = false;
  return (...args) => {
    if (isSpent) throw failure(parent, "EINVAL", "A stream from take() opens once; take another");
    isSpent = true;
    return source(...args);
  };
}

/** Seeks toward `offset` as far as the medium says that it goes. Only a read can prove its end. */
function jump(parent: InputBuffer, offset: number): void {
  const { seeker, store } = parent;
  if (!seeker.canSeek || !parent.mayBypass || parent.offset === 0) return;
  try {
    const target = Math.min(offset, seeker.size());
    if (target <= store.endOffset) return;
    seeker.moveTo(target);
    parent.restart(target);
  } catch (error) {
    throw toStreamError(parent.stream, error);
  }
}
