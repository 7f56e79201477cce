import { cancellation, type Named } from "../_errors/failure.ts";
import { Progress } from "../_media/progress.ts";
import type { Reader } from "../_media/shapes.ts";
import { giveWay } from "../_time/pace.ts";

const SIZE = 64 * 1024;

/** The bytes of an archive as they come. Whoever decodes them looks at `held` and calls `drop`. */
export class PackedInput {
  /** The bytes that have been read and not dropped. The next wait may overwrite them. */
  held: Uint8Array;
  /** The offset of the first of them. */
  offset = 0;
  readonly #stream: Named;
  readonly #reader: Reader;
  readonly #progress: Progress;
  readonly #bytes = new Uint8Array(SIZE);
  #isEnded = false;
  #isReleased = false;

  constructor(stream: Named, reader: Reader) {
    this.#stream = stream;
    this.#reader = reader;
    this.#progress = new Progress(stream);
    this.held = this.#bytes.subarray(0, 0);
  }

  /** Waits until a few bytes, `count` at least, are held. It is false if the input ends first. */
  async has(count: number): Promise<boolean> {
    while (this.held.length < count) {
      const { length } = this.held;
      this.#bytes.set(this.held);
      const size = await this.#read(this.#bytes.subarray(length));
      this.held = this.#bytes.subarray(0, length + (size ?? 0));
      if (size === null) return false;
    }
    return true;
  }

  /** Consumes `count` of the bytes held, and returns a view of them. */
  drop(count: number): Uint8Array {
    const dropped = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    this.offset += dropped.length;
    return dropped;
  }

  /** Reads the input as it is. */
  async read(p: Uint8Array): Promise<number | null> {
    if (this.held.length === 0) return await this.#read(p);
    const dropped = this.drop(p.length);
    p.set(dropped);
    return dropped.length;
  }

  /** Lets the rest of the program run, if that is due: a few bytes can be minutes of work. */
  async pause(): Promise<void> {
    await giveWay();
    this.ensureOpen();
  }

  /** Throws once the stream has been closed, as it may be during any wait. */
  ensureOpen(): void {
    if (this.#isReleased) throw cancellation(this.#stream);
  }

  release(): unknown {
    this.#isReleased = true;
    return this.#reader.release();
  }

  async #read(p: Uint8Array): Promise<number | null> {
    await this.pause();
    const size = this.#isEnded ? null : await this.#reader.read(p);
    this.#isEnded = size === null;
    return size === null ? null : this.#progress.check(size, p.length);
  }
}
