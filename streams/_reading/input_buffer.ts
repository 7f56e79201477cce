/** How many bytes before the position stay in the buffer: one character, for `putBack`. */
const BEHIND = 4;
/** The most that one read is asked for, unless `bufSize` is larger. */
const MAX_READ = 1024 * 1024;
const EMPTY = new Uint8Array(0);

/** How many bytes a read may ask for. */
export interface ReadSizes {
  least: number;
  most: number;
}

/**
 * The bytes between a source and a scanner. It does no I/O: its driver reads into `room()` and
 * reports with `commit()`. The unread bytes are `bytes[pos..end)`.
 */
export class InputBuffer {
  protected bytes: Uint8Array<ArrayBuffer> = EMPTY;
  protected pos = 0;
  protected end = 0;
  /** Whether the source has said that nothing follows `end`. */
  protected ended = false;
  /** How many more bytes the waiting call is known to need. */
  protected wanted = 1;
  /** The offset in the medium of `bytes[0]`. */
  protected base: number;
  #readSize: number;
  readonly #mostReadSize: number;

  /** Reads ask for `sizes.least` bytes, and for up to `sizes.most` while the source keeps up. */
  constructor(sizes: ReadSizes, origin: number) {
    this.#readSize = sizes.least;
    this.#mostReadSize = sizes.most;
    this.base = origin;
  }

  /** The offset of the next byte to be scanned. */
  get offset(): number {
    return this.base + this.pos;
  }

  /** Where the next read goes. The bytes do not move again until the next call. */
  room(): Uint8Array<ArrayBuffer> {
    const size = Math.max(this.#readSize, Math.min(this.wanted, MAX_READ));
    this.wanted = 1;
    // Half a read is good enough, and spares growing for the stub of a line.
    if (this.bytes.length - this.end < size / 2) this.#compact(size);
    if (this.bytes.length - this.end < size / 2) this.reserve(size);
    return this.bytes.subarray(this.end, this.end + size);
  }

  /** Adds the `count` bytes that were read into `room()`. */
  commit(count: number): void {
    this.end += count;
    if (count >= this.#readSize) this.#readSize = Math.min(2 * this.#readSize, this.#mostReadSize);
  }

  /** Moves to `offset` if it lies within the bytes held, and tells whether it did. */
  seekInside(offset: number): boolean {
    if (offset < this.base || offset > this.base + this.end) return false;
    this.pos = offset - this.base;
    this.ended = false;
    return true;
  }

  /** Drops the bytes held, because the source has been moved to `offset`. */
  restart(offset: number): void {
    this.base = offset;
    this.pos = this.end = 0;
    this.ended = false;
    this.moved();
  }

  /** Called when indices into `bytes` lose their meaning. */
  protected moved(): void {}

  /** Makes room for `count` bytes after `end`. Capacity doubles, so a long line takes linear time. */
  protected reserve(count: number): void {
    if (this.end + count > this.bytes.length) {
      this.#resize(Math.max(this.end + count, this.bytes.length * 2));
    }
  }

  /** Drops the scanned bytes, and gives back the memory that a giant line took. */
  #compact(size: number): void {
    const drop = this.pos - BEHIND;
    if (drop <= 0) return;
    this.bytes.copyWithin(0, drop, this.end);
    this.base += drop;
    this.pos -= drop;
    this.end -= drop;
    this.moved();
    if (this.bytes.length > 4 * (this.end + size) + MAX_READ) this.#resize(this.end + size);
  }

  #resize(capacity: number): void {
    // `transfer` frees the old memory now, not at the next collection.
    this.bytes = this.bytes === EMPTY
      ? new Uint8Array(capacity)
      : new Uint8Array(this.bytes.buffer.transfer(capacity));
  }
}
