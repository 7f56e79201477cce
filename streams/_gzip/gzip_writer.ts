import { cancellation, failure, type Named } from "../_errors/failure.ts";
import { ignore } from "../_support/promises.ts";
import { Progress } from "../_media/progress.ts";
import { OwnMedium, type Writer } from "../_media/shapes.ts";
import { Engine, FINISH, NO_FLUSH, SYNC_FLUSH } from "../_zlib/engine.ts";
import { PublicEngine } from "../_zlib/public_engine.ts";
import type { Zlib } from "../_zlib/zlib.ts";

/** The most bytes that are compressed, and the most that are written, in one step. */
const STEP = 128 * 1024;

/** What an `OutGzip` writes to. All that it has taken can be read at the other end. */
export class GzipWriter extends OwnMedium implements Writer {
  readonly #stream: Named;
  readonly #sink: Writer;
  readonly #engine: Engine | PublicEngine;
  readonly #progress: Progress;
  readonly #packed = new Uint8Array(STEP);
  /** Aborts when the stream gives up, as it may while the end of the archive is being written. */
  readonly #signal: AbortSignal;
  #isReleased = false;

  constructor(stream: Named, sink: Writer, zlib: Zlib, level: number, signal: AbortSignal) {
    super();
    this.#stream = stream;
    this.#sink = sink;
    const gzip = zlib.module.createGzip({ level });
    this.#engine = zlib.handleFault === undefined ? new Engine(gzip) : new PublicEngine(gzip);
    this.#progress = new Progress(stream);
    this.#signal = signal;
  }

  async write(p: Uint8Array): Promise<number> {
    const piece = p.subarray(0, STEP);
    await this.#pack(piece, piece.length < p.length ? NO_FLUSH : SYNC_FLUSH);
    return piece.length;
  }

  /** Ends the archive, unless there is a `failure`: what was dropped must not look complete. */
  async end(failure?: unknown): Promise<unknown> {
    if (failure !== undefined) return this.#letGo(failure);
    const giveUp = (): void => void this.#letGo(this.#signal.reason).catch(ignore);
    this.#signal.addEventListener("abort", giveUp);
    try {
      await this.#pack(new Uint8Array(0), FINISH);
    } catch (error) {
      await this.#letGo(error);
      throw error;
    }
    return this.#letGo();
  }

  async #pack(input: Uint8Array, flush: number): Promise<void> {
    for (let isFull = true; isFull;) {
      this.#ensureOpen();
      const step = this.#engine.step(flush, input, this.#packed);
      const { read, written, fault } = step instanceof Promise ? await step : step;
      this.#ensureOpen();
      if (fault !== undefined) throw failure(this.#stream, "EIO", `zlib failed: ${fault}`);
      input = input.subarray(read);
      isFull = written === STEP;
      for (let rest = this.#packed.subarray(0, written); rest.length > 0;) {
        this.#ensureOpen();
        rest = rest.subarray(this.#progress.check(await this.#sink.write(rest), rest.length));
      }
    }
  }

  #ensureOpen(): void {
    if (this.#isReleased) throw cancellation(this.#stream);
  }

  async #letGo(failure?: unknown): Promise<void> {
    if (this.#isReleased) return;
    this.#isReleased = true;
    this.#engine.close();
    await this.#sink.end(failure);
  }
}
