import { Engine, type Step, SYNC_FLUSH, type Zlib } from "./zlib.ts";

/** How much of a member is kept, to be decoded again if it proves damaged. */
const KEPT = 1024 * 1024;

/**
 * Decodes the compressed data of one member after another.
 *
 * When zlib meets damage on Node, Bun or Deno 2.2, it does not tell how much it wrote before. So the
 * start of each member is kept, and a step that fails there is taken again a byte at a time.
 */
export class Inflater {
  readonly #zlib: Zlib;
  readonly #engine: Engine;
  #kept: Uint8Array[] = [];
  /** How many bytes of the member have been read and written. */
  #read = 0;
  #written = 0;

  constructor(zlib: Zlib) {
    this.#zlib = zlib;
    this.#engine = new Engine(zlib.createInflateRaw());
  }

  /** How many bytes the member has given. */
  get size(): number {
    return this.#written;
  }

  /** Begins a member. */
  reset(): void {
    this.#engine.reset();
    this.#kept = [];
    this.#read = this.#written = 0;
  }

  step(input: Uint8Array, output: Uint8Array): Step {
    const step = this.#engine.step(SYNC_FLUSH, input, output);
    if (step.fault !== undefined && step.written === 0 && this.#read <= KEPT) {
      step.written = this.#salvage(input, output);
    }
    this.#read += step.read;
    this.#written += step.written;
    if (this.#read <= KEPT && step.read > 0) this.#kept.push(input.slice(0, step.read));
    return step;
  }

  close(): void {
    this.#engine.close();
  }

  /** Decodes `input` into `output` as far as that goes, and returns the count. */
  #salvage(input: Uint8Array, output: Uint8Array): number {
    const engine = new Engine(this.#zlib.createInflateRaw());
    const scratch = new Uint8Array(64 * 1024);
    let known = this.#written;
    let count = 0;
    /** Passes over the bytes that have been given already, and adds the others to `output`. */
    const decode = (bytes: Uint8Array): boolean => {
      for (let isFull = true; isFull && count < output.length;) {
        const room = known > 0 ? scratch.subarray(0, known) : output.subarray(count);
        const { read, written, fault } = engine.step(SYNC_FLUSH, bytes, room);
        if (fault !== undefined) return false;
        if (known > 0) known -= written;
        else count += written;
        bytes = bytes.subarray(read);
        isFull = written === room.length;
      }
      return true;
    };
    if (this.#kept.every(decode)) input.every((_, at) => decode(input.subarray(at, at + 1)));
    engine.close();
    return count;
  }
}
