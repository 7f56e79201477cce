import { checkChoice } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { IO_BEGIN, IO_CURRENT, IO_END } from "../constants.ts";
import type { SeekMode } from "../types.ts";

/** The largest offset of `tell` and `seek`. */
export const MAX_OFFSET_32 = 2 ** 31 - 1;

/** The key that marks a part of another stream. It reads as a file, even if it cannot seek. */
export const STRETCH: unique symbol = /* @__PURE__ */ Symbol("stretch");

/**
 * The key under which a source tells roughly how long it is. Only this library's own sources have
 * it, and they never keep an array that they are given.
 */
export const SIZE_HINT: unique symbol = /* @__PURE__ */ Symbol("size hint");

/** The key of a method that tells whether a channel can seek after all, which is costly to learn. */
export const START_SEEKING: unique symbol = /* @__PURE__ */ Symbol("start seeking");

/** The key of the `Share` of a source that several streams read in turns. */
export const SHARE: unique symbol = /* @__PURE__ */ Symbol("share");

/** One stream's share of such a source. */
export interface Share {
  /** The stream sets this. It gives up the bytes that the stream holds and has not consumed. */
  takeUnread: (() => Uint8Array) | undefined;
  /** Hands those bytes on to whichever stream reads next. */
  leave(): void;
}

/** What a source or sink may have besides its reading or writing method. */
export interface Medium {
  seekSync?(offset: number, whence: number): number;
  isTerminal?(): boolean;
  close?(): unknown;
  abort?(reason: unknown): unknown;
  readonly [STRETCH]?: true;
  readonly [SIZE_HINT]?: number;
  readonly [SHARE]?: Share;
  [START_SEEKING]?(): boolean;
}

/** A call of `seek` or `seekx`. */
export interface SeekRequest {
  position: number | bigint;
  mode: SeekMode;
  /** The largest offset that the call can return. */
  most: number;
}

export function checkOffset(stream: Named, offset: number, most: number): number {
  if (offset <= most) return offset;
  const advice = most === MAX_OFFSET_32 ? "2^31-1; use tellx() and seekx()" : "2^53-1";
  throw failure(stream, "EFBIG", `The offset ${offset} is above ${advice}`);
}

/** Moves a medium, or refuses if it is a channel: a pipe, terminal or socket. */
export class Seeker {
  /** Where the medium stood when the stream was opened. */
  readonly origin: number = 0;
  canSeek = false;
  /** Whether it reads as a file does: no peer waits for an answer, so it is safe to look ahead. */
  readonly isFile: boolean;
  readonly #stream: Named;
  readonly #medium: Medium;

  /** If `allowed` is false, it still learns where the medium stands, but refuses every seek. */
  constructor(stream: Named, medium: Medium, allowed: boolean = true) {
    this.#stream = stream;
    this.#medium = medium;
    this.isFile = STRETCH in medium;
    try {
      if (this.isFile || medium.seekSync === undefined || medium.isTerminal?.()) return;
      this.origin = medium.seekSync(0, IO_CURRENT);
      this.isFile = this.canSeek = allowed;
    } catch {
      // A pipe has the method too, and only fails when it is called.
    }
  }

  /** The offset that `request` names, for a stream at `current` with unwritten bytes up to `held`. */
  target({ position, mode, most }: SeekRequest, current: number, held: number = 0): number {
    checkChoice(this.#stream, mode, "seek mode", [IO_BEGIN, IO_CURRENT, IO_END]);
    if (typeof position !== "bigint" && !Number.isInteger(position)) {
      throw failure(this.#stream, "EINVAL", `The position must be an integer, not ${position}`);
    }
    const from = mode === IO_BEGIN
      ? 0
      : mode === IO_CURRENT
      ? current
      : Math.max(this.size(), held);
    const target = from + Number(position);
    if (target < 0) {
      throw failure(this.#stream, "EINVAL", `Cannot seek to ${target}, before the start`);
    }
    return checkOffset(this.#stream, target, most);
  }

  /** Like `canSeek`, but asks a medium that learns this only when it is needed. */
  startSeeking(): boolean {
    return this.canSeek ||= this.#medium[START_SEEKING]?.() === true;
  }

  /** Throws `ESPIPE` on a channel. */
  require(): void {
    if (!this.startSeeking()) throw failure(this.#stream, "ESPIPE", "This stream cannot seek");
  }

  moveTo(offset: number): void {
    this.#seek(offset, IO_BEGIN);
  }

  /** The size of the medium. */
  size(): number {
    const here = this.#seek(0, IO_CURRENT);
    const size = this.#seek(0, IO_END);
    this.moveTo(here);
    return size;
  }

  #seek(offset: number, mode: SeekMode): number {
    this.require();
    return this.#medium.seekSync!(offset, mode);
  }
}
