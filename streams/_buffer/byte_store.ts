import { Transcoder } from "../_encodings/transcoder.ts";
import { borrow, giveBack } from "../_media/pool.ts";
import { SizedSource } from "../_media/sized_source.ts";

/** The most that one read is asked for, unless `bufSize` is larger. */
const MAX_READ = 1024 * 1024;
/** Above this size, memory that is outgrown is freed at once. */
const GIANT = 4 * MAX_READ;
const EMPTY = new Uint8Array(0);

/** How many bytes a read may ask for. */
export interface ReadSizes {
  least: number;
  most: number;
  /** Whether the memory may come from the pool, since no code of the user's sees it. */
  mayShare?: boolean;
}

/** The sizes for `source`. Little memory is taken for a short one; if it grows, so do the reads. */
export function sizesFor(source: object, sizes: ReadSizes): ReadSizes {
  if (!(source instanceof SizedSource)) return sizes;
  // The read that finds the end needs room too. A file under /proc says that it is empty.
  const least = Math.min(sizes.least, Math.max(2 * source.size, 64));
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
  /** Whether the source has said that nothing follows. */
  isEnded = false;
  #readSize: number;
  readonly #sizes: ReadSizes;
  #transcoder: Transcoder | undefined;

  /** Reads ask for `sizes.least` bytes, and for up to `sizes.most` while the source keeps up. */
  constructor(sizes: ReadSizes, origin: number) {
    this.#readSize = sizes.least;
    this.#sizes = sizes;
    this.base = origin;
  }

  /** The offset after the last byte held. */
  get endOffset(): number {
    return this.base + this.length;
  }

  /** Whether the bytes held are no longer those of the medium. */
  get isTranscoded(): boolean {
    return this.#transcoder !== undefined;
  }

  /**
   * The index of the byte at `offset`. V8 keeps a field as a small integer only until it is once
   * given a number of another kind, and from then on every call on every stream is twice as slow.
   * Offsets may be of that kind, and rounding makes a small integer of one.
   */
  indexOf(offset: number): number {
    return Math.floor(offset - this.base);
  }

  /** Where the next read goes, for `wanted` bytes if it can. Bytes before `keep` may be dropped. */
  room(keep: number, wanted: number): Uint8Array<ArrayBuffer> {
    const size = Math.max(this.#readSize, Math.min(wanted, MAX_READ), 1);
    // Half a read is good enough, and spares growing for the stub of a line.
    if (this.bytes.length - this.length < size / 2) this.#drop(this.indexOf(keep), size);
    if (this.bytes.length - this.length < size / 2) this.#reserve(size);
    const { bytes, length } = this;
    return length === 0 && size >= bytes.length ? bytes : bytes.subarray(length, length + size);
  }

  /** Adds the `count` bytes that were read into `room`. */
  commit(room: Uint8Array, count: number): void {
    if (this.#transcoder) return this.#add(this.#transcoder.convert(room.subarray(0, count)));
    this.length += Math.floor(count);
    if (count >= this.#readSize) this.#readSize = Math.min(2 * this.#readSize, this.#sizes.most);
  }

  /** Notes that the source has ended. */
  finish(): void {
    if (this.#transcoder && !this.isEnded) this.#add(this.#transcoder.convert());
    this.isEnded = true;
  }

  /** Frees the memory, and what the runtime holds for this store. */
  close(): void {
    this.#transcoder?.convert();
    if (this.#sizes.mayShare) giveBack(this.bytes);
    this.bytes = EMPTY;
    this.length = 0;
  }

  /** Drops the bytes held, because the source has been moved to `offset`. */
  restart(offset: number): void {
    this.base = offset;
    this.length = 0;
  }

  /** Turns the bytes from index `at`, and all that follow, from the encoding `name` into UTF-8. */
  transcode(at: number, name: string): void {
    const rest = this.bytes.subarray(at, this.length);
    // A pending read may still write to the old memory, so that is left alone.
    this.bytes = new Uint8Array(this.bytes.subarray(0, this.length = at));
    this.#transcoder = new Transcoder(name);
    this.#add(this.#transcoder.convert(rest));
    if (this.isEnded) this.#add(this.#transcoder.convert());
  }

  #add(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Makes room for `count` more bytes. Capacity doubles, so a long line takes linear time. */
  #reserve(count: number): void {
    if (this.length + count > this.bytes.length) {
      this.#resize(Math.max(this.length + count, this.bytes.length * 2));
    }
  }

  /** Drops the first `count` bytes, and gives back the memory that a giant line took. */
  #drop(count: number, size: number): void {
    if (count <= 0) return;
    this.bytes.copyWithin(0, count, this.length);
    this.base += count;
    this.length -= count;
    if (this.bytes.length > 4 * (this.length + size) + MAX_READ) this.#resize(this.length + size);
  }

  #resize(capacity: number): void {
    const old = this.bytes;
    if (old.length > GIANT) {
      // `transfer` does not wait for a collection. It is kept for giants: once any array has been
      // detached, V8 checks for that at every access to every array in the process.
      this.bytes = new Uint8Array(old.buffer.transfer(capacity));
      return;
    }
    this.bytes = this.#sizes.mayShare ? borrow(capacity) : new Uint8Array(capacity);
    if (this.length > 0) this.bytes.set(old.subarray(0, this.length));
  }
}
