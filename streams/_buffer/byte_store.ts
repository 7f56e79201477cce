import { Transcoder } from "../_encodings/transcoder.ts";
import { borrow, borrowLarge, giveBack, giveBackLarge } from "./pool.ts";
import { type Medium, SIZE_HINT } from "../_media/seek.ts";

/** The most that one read is asked for, unless `bufSize` is larger. */
const MAX_READ = 1024 * 1024;
/** The most memory that is kept between calls, unless `bufSize` needs more. */
const ORDINARY = 448 * 1024;
/** Above this size, memory that is outgrown is freed at once. */
const GIANT = 4 * MAX_READ;
/** The size of the first read after a seek. */
const PAGE = 4096;
/** After this many reads in a row below the least size, a source is taken to be quiet. */
const CALM = 8;
const EMPTY = /* @__PURE__ */ new Uint8Array(0);

/** How many bytes a read may ask for. */
export interface ReadSizes {
  least: number;
  most: number;
  /** Whether the memory may come from the pool, since no code of the user's sees it. */
  mayShare?: boolean;
}

/** The sizes for `source`. Little memory is taken for a short one; if it grows, so do the reads. */
export function sizesFor(source: Medium, sizes: ReadSizes): ReadSizes {
  const size = source[SIZE_HINT];
  if (size === undefined) return sizes;
  // The read that finds the end needs room too. A file under /proc says that it is empty.
  const least = Math.min(sizes.least, Math.max(2 * size, 64));
  return { least, most: sizes.most, mayShare: true };
}

/**
 * The memory behind an input buffer: a stretch of the medium, `bytes[0..length)`, that grows at one
 * end and is dropped at the other. A read goes into `room()`, and is reported with `commit()`.
 */
export class ByteStore {
  bytes: Uint8Array<ArrayBuffer> = EMPTY;
  length = 0;
  /** The offset in the medium of `bytes[0]`. */
  base: number;
  /** Whether the bytes held are no longer those of the medium. */
  isTranscoded = false;
  /** Whether `bytes` has grown for a large call, and is to be given up after it. */
  isOversized = false;
  #isEnded = false;
  #hasEnded = false;
  #isFilling = false;
  #readSize: number;
  #shortReads = 0;
  readonly #sizes: ReadSizes;
  #mayShare: boolean;
  /**
   * The memory of ordinary size that is kept to go back to, when the store is oversized a second
   * time.
   */
  #ordinary: Uint8Array<ArrayBuffer> = EMPTY;
  /** Whether it has been oversized before, and so is likely to be again. */
  #hasShrunk = false;
  #transcoder: Transcoder | undefined;

  /** Reads ask for `sizes.least` bytes, and for up to `sizes.most` while the source keeps up. */
  constructor(sizes: ReadSizes, origin: number) {
    this.#readSize = sizes.least;
    this.#sizes = sizes;
    this.#mayShare = sizes.mayShare ?? false;
    this.base = origin;
  }

  /** Whether the source has said that nothing follows. */
  get isEnded(): boolean {
    return this.#isEnded;
  }

  /**
   * Whether the source has reported its end since the bytes held were read. A file may have changed
   * after that.
   */
  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  /** Whether a read may be writing to `room()`, so that the bytes must stay where they are. */
  get isFilling(): boolean {
    return this.#isFilling;
  }

  /** Whether the memory may hold bytes of other streams. */
  get isShared(): boolean {
    return this.#mayShare;
  }

  /** The offset after the last byte held. */
  get endOffset(): number {
    return this.base + this.length;
  }

  /** The most that a read asks for of its own accord. */
  get largestRead(): number {
    return this.#sizes.most;
  }

  /**
   * The index in `bytes` of the byte at `offset`. An offset may be stored as a float, and
   * `Math.floor` turns the difference back into a small integer. If a field such as `pos` were
   * given a float just once, V8 would make every call on every stream twice as slow.
   */
  indexOf(offset: number): number {
    return Math.floor(offset - this.base);
  }

  /** Where the next read goes, for `wanted` bytes if it can. Bytes before `keep` may be dropped. */
  room(keep: number, wanted: number): Uint8Array<ArrayBuffer> {
    const size = Math.max(this.#readSize, Math.min(wanted, MAX_READ), 1);
    const need = this.endOffset - Math.max(keep, this.base) + size;
    const isSpare = this.isOversized
      ? need <= this.#ordinarySize
      : this.#shortReads >= CALM && this.bytes.length > 2 * need;
    // Room for half a read is enough. That way, the start of a line that is left over does not make
    // the memory grow.
    if (isSpare) this.#shrink(keep, size);
    else if (this.bytes.length - this.length < size / 2) this.#drop(keep);
    if (this.bytes.length - this.length < size / 2) this.#grow(size / 2, size);
    this.#isFilling = true;
    const { bytes, length } = this;
    return length === 0 && size >= bytes.length ? bytes : bytes.subarray(length, length + size);
  }

  /** Notes that the read into `room()` is over, whatever came of it. */
  endFilling(): void {
    this.#isFilling = false;
  }

  /** Adds the `count` bytes that were read into `room`. */
  commit(room: Uint8Array, count: number): void {
    const { least, most } = this.#sizes;
    this.#shortReads = count < least ? Math.min(this.#shortReads + 1, CALM) : 0;
    if (count >= Math.min(this.#readSize, room.length)) {
      this.#readSize = Math.min(4 * this.#readSize, most);
    } else if (this.#shortReads === CALM) this.#readSize = least;
    if (this.#transcoder) this.#add(this.#transcoder.convert(room.subarray(0, count)));
    else this.length += Math.floor(count);
  }

  /** Notes that the source has ended. */
  finish(): void {
    if (this.#transcoder && !this.isEnded) this.#add(this.#transcoder.convert());
    this.#isEnded = this.#hasEnded = true;
  }

  /**
   * Forgets that the source has ended, so that it is read again. It may have grown or been moved.
   */
  forgetEnd(): void {
    this.#isEnded = false;
  }

  /** Gives up oversized memory if little of it is in use. Bytes before `keep` may be dropped. */
  trim(keep: number): void {
    const kept = this.endOffset - Math.max(keep, this.base);
    if (kept <= this.#ordinarySize || kept < this.bytes.length / 4) this.#shrink(keep, 0);
  }

  /**
   * Moves the bytes out of the pool into memory of their own, because the user's code is about to
   * see that memory. No read may be pending.
   */
  unshare(): void {
    if (!this.#mayShare) return;
    this.#mayShare = false;
    this.#drop(this.base, new Uint8Array(this.bytes.length));
  }

  /** Frees the memory, and what the runtime holds for this store. */
  close(): void {
    this.#transcoder?.convert();
    if (this.isOversized && this.#hasShrunk && !this.#isFilling) giveBackLarge(this.bytes);
    if (this.#mayShare) giveBack(this.isOversized ? this.#ordinary : this.bytes);
    this.bytes = this.#ordinary = EMPTY;
    this.isOversized = false;
    this.length = 0;
  }

  /** Drops the bytes held, because the source has been moved to `offset`. */
  restart(offset: number): void {
    this.base = offset;
    this.length = 0;
    this.#hasEnded = false;
    // After a seek the program may want only a few bytes, so the first read is small. If it reads
    // on, the reads soon grow again.
    const { least, most } = this.#sizes;
    if (least < most) this.#readSize = Math.min(least, PAGE);
    this.#shortReads = 0;
  }

  /** Turns the bytes from index `at`, and all that follow, from the encoding `name` into UTF-8. */
  transcode(at: number, name: string): void {
    const rest = this.bytes.subarray(at, this.length);
    // A pending read may still write to the old memory, so that is left alone.
    this.bytes = new Uint8Array(this.bytes.subarray(0, this.length = at));
    this.isOversized = at > this.#ordinarySize;
    this.#transcoder = new Transcoder(name);
    this.isTranscoded = true;
    this.#add(this.#transcoder.convert(rest));
    if (this.isEnded) this.#add(this.#transcoder.convert());
  }

  get #ordinarySize(): number {
    return Math.max(ORDINARY, Math.ceil(1.75 * this.#sizes.most));
  }

  #add(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.bytes.length) this.#grow(bytes.length, bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Drops the bytes before the offset `keep`, and moves the rest to the start of `to`. */
  #drop(keep: number, to: Uint8Array<ArrayBuffer> = this.bytes): void {
    const count = Math.max(this.indexOf(keep), 0);
    if (to !== this.bytes) to.set(this.bytes.subarray(count, this.length));
    else if (count > 0) to.copyWithin(0, count, this.length);
    this.bytes = to;
    this.base += count;
    this.length -= count;
  }

  /** Makes room for `least` more bytes or rather `most`. Capacity doubles, for linear time. */
  #grow(least: number, most: number): void {
    const old = this.bytes;
    const ordinarySize = this.#ordinarySize;
    const capacity = Math.max(this.length + most, 2 * old.length);
    // If the user chose the size of the reads, the memory grows to hold a whole read.
    const isChosen = this.#sizes.least === this.#sizes.most;
    if ((isChosen ? capacity : this.length + least) <= ordinarySize) {
      const size = Math.min(capacity, ordinarySize);
      return this.#drop(this.base, this.#mayShare ? borrow(size) : new Uint8Array(size));
    }
    if (!this.isOversized && this.#hasShrunk) this.#ordinary = old;
    const wasOversized = this.isOversized;
    this.isOversized = true;
    const used = this.#hasShrunk ? borrowLarge(this.length + most) : undefined;
    // `transfer` frees the old memory without waiting for a collection.
    if (used === undefined && old.length > GIANT && wasOversized) {
      this.bytes = new Uint8Array(old.buffer.transfer(capacity));
    } else this.#drop(this.base, used ?? new Uint8Array(capacity));
    if (this.#hasShrunk && wasOversized) giveBackLarge(old);
  }

  /** Moves the bytes from the offset `keep` to memory that holds them and `extra` more. */
  #shrink(keep: number, extra: number): void {
    const old = this.bytes;
    const size = this.endOffset - Math.max(keep, this.base) + extra;
    this.#drop(keep, size <= this.#ordinary.length ? this.#ordinary : new Uint8Array(size));
    if (this.isOversized && this.#hasShrunk) giveBackLarge(old);
    this.#hasShrunk ||= this.isOversized;
    this.isOversized = size > this.#ordinarySize;
    if (!this.isOversized) this.#ordinary = EMPTY;
  }
}
