import type { Named } from "../_errors/failure.ts";
import { NO_FLUSH, type Step } from "./engine.ts";
import type { Inflation } from "./inflater.ts";
import { PublicEngine } from "./public_engine.ts";
import { unsupported, type Zlib } from "./zlib.ts";

/** The most input in one run. Its output can be a thousand times as much. */
const PIECE = 4 * 1024;

/**
 * Decodes raw deflate data with a `PublicEngine`. It sees the end of the data only by a byte that
 * follows, as gzip's trailer does.
 */
export class PublicInflater implements Inflation {
  size = 0;
  isEnded = false;
  work: Promise<void> | undefined;
  readonly #engine: PublicEngine;
  /** What the last run did. A step tells of it once its output has been taken. */
  #done: { read: number; fault: string | undefined; isLast: boolean } | undefined;

  constructor({ module }: Zlib) {
    this.#engine = new PublicEngine(module.createInflateRaw());
  }

  step(input: Uint8Array, output: Uint8Array): Step {
    const written = this.work === undefined ? this.#engine.take(output) : 0;
    this.size += written;
    if (written === 0 && this.#done !== undefined) {
      const { read, fault, isLast } = this.#done;
      this.#done = undefined;
      this.isEnded = isLast;
      return { read, written, fault };
    }
    if (written === 0 && input.length > 0) this.work ??= this.#run(input.subarray(0, PIECE));
    return { read: 0, written, fault: undefined };
  }

  close(): void {
    this.#engine.close();
  }

  async #run(piece: Uint8Array): Promise<void> {
    const { read, fault } = await this.#engine.run(NO_FLUSH, piece);
    this.#done = { read, fault, isLast: fault === undefined && read < piece.length };
    this.work = undefined;
  }
}

/** Throws `ENOTSUP` unless the streams of `zlib` tell where compressed data ends. */
export async function checkPublicInflater(stream: Named, { module }: Zlib): Promise<void> {
  const engine = new PublicEngine(module.createInflateRaw());
  try {
    // A last block of two stored bytes comes in two pieces, and another byte follows it.
    const first = await engine.run(NO_FLUSH, Uint8Array.of(1, 2, 0, 253, 255, 7));
    const second = await engine.run(NO_FLUSH, Uint8Array.of(9, 0));
    const found = [first.read, second.read, engine.take(new Uint8Array(8)), second.fault].join();
    if (found !== "6,1,2,") throw new Error(`A trial gave ${found}`);
  } catch (cause) {
    throw unsupported(stream, cause);
  } finally {
    engine.close();
  }
}
