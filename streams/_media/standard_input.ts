// Standard input, which `pin`, `openInput` and asynchronous wrappers share. Whichever of them reads
// next takes over the bytes that the one before has fetched and not consumed.

import { IO_CURRENT, IO_END } from "../constants.ts";
import type { SyncSource } from "../types.ts";
import { nodeFs, readStdin } from "./runtime.ts";
import { SHARE, type Share, START_SEEKING } from "./seek.ts";

/** The bytes that have been fetched and that no stream holds, in order. An empty array is an end. */
const spare: Uint8Array[] = [];
/** The share of the stream that has read last. */
let holder: StandardShare | undefined;
/** Once a seek has moved the descriptor to the end of its file: the offset of the next byte. */
let position: number | undefined;
let beforeRead: (() => void) | undefined;
/** Present once `process.stdin` has been wrapped. It moves what that has read ahead to `spare`. */
let fetchReadAhead: (() => void) | undefined;

/** Sets what is done before each read, which is to flush a prompt. It returns what was set before. */
export function setBeforeRead(step: (() => void) | undefined): (() => void) | undefined {
  const earlier = beforeRead;
  beforeRead = step;
  return earlier;
}

/** Keeps bytes that were fetched for a stream that has closed, for the next one. */
export function keepFetched(bytes: Uint8Array): void {
  spare.push(bytes);
}

/** Has the synchronous streams call `fetch` before they read the descriptor. */
export function watchReadAhead(fetch: () => void): void {
  fetchReadAhead = fetch;
}

/** One stream's share of standard input. */
export class StandardShare implements Share {
  takeUnread: (() => Uint8Array) | undefined;
  /** How many bytes it has been given, and has not given back. */
  offset = 0;

  /** Begins a read. It gives the count of one that is served from the spare bytes, or `undefined`. */
  readSpare(p: Uint8Array): number | null | undefined {
    beforeRead?.();
    this.claim();
    const bytes = spare.shift();
    if (bytes === undefined) return undefined;
    if (bytes.length > p.length) spare.unshift(bytes.subarray(p.length));
    p.set(bytes.subarray(0, p.length));
    return Math.min(bytes.length, p.length) || null;
  }

  /** Makes this the share that reads. */
  claim(): void {
    if (holder !== this) holder?.leave();
    holder = this;
  }

  leave(): void {
    if (holder !== this) return;
    const bytes = this.takeUnread?.();
    holder = undefined;
    if (bytes === undefined || bytes.length === 0) return;
    this.offset -= bytes.length;
    if (position === undefined) spare.unshift(bytes);
    else position -= bytes.length;
  }
}

/**
 * Standard input as a source, which is a channel until a seek needs a file. Offset 0 is where this
 * first found it. No runtime can move that descriptor or tell its offset, but each can read at one.
 */
export class StandardSource implements SyncSource {
  readonly #share = new StandardShare();

  constructor() {
    Object.assign(this, { [SHARE]: this.#share, [START_SEEKING]: () => this.#startSeeking() });
  }

  get isSeeking(): boolean {
    return position !== undefined;
  }

  readSync(p: Uint8Array): number | null {
    fetchReadAhead?.();
    let count = this.#share.readSpare(p);
    if (count === undefined) count = position === undefined ? readStdin(p) : readOn(p, position);
    this.#share.offset += count ?? 0;
    return count;
  }

  seekSync(distance: number, whence: number): number {
    if (position === undefined) throw Object.assign(new Error("Illegal seek"), { code: "ESPIPE" });
    const share = this.#share;
    share.claim();
    const origin = position - share.offset;
    const end = whence === IO_END ? Math.max(fileSize() - origin, 0) : 0;
    share.offset = distance + (whence === IO_CURRENT ? share.offset : end);
    position = origin + share.offset;
    return share.offset;
  }

  /**
   * Whether it is a regular file, and so can seek from now on. Another process may have read its
   * start, and only the number of bytes that are left tells how much: so this reads to the end.
   */
  #startSeeking(): boolean {
    if (this.isSeeking) return true;
    if (!isTrueFile()) return false;
    this.#share.claim();
    fetchReadAhead?.();
    const scratch = new Uint8Array(256 * 1024);
    let [size, left] = [0, spare.splice(0).reduce((sum, { length }) => sum + length, 0)];
    do {
      size = fileSize();
      for (let count; (count = readStdin(scratch)) !== null;) left += count;
    } while (size !== fileSize());
    if (size < left + this.#share.offset) {
      throw new Error("The file was cut short while it was being read");
    }
    position = size - left;
    return true;
  }
}

function fileSize(): number {
  return nodeFs().fstatSync(0).size;
}

function readOn(p: Uint8Array, from: number): number | null {
  const count = readAt(p, from);
  position = from + count;
  return count || null;
}

function readAt(p: Uint8Array, offset: number): number {
  return nodeFs().readSync(0, p, 0, Math.min(p.length, 2 ** 30), offset);
}

/** Those in /proc and /sys call themselves regular too, and have a size that is made up. */
function isTrueFile(): boolean {
  try {
    const kind = nodeFs().fstatSync(0);
    const byte = new Uint8Array(1);
    if (!kind.isFile()) return false;
    return kind.size === 0 ? readAt(byte, 0) === 0 : readAt(byte, kind.size - 1) === 1;
  } catch {
    return false;
  }
}
