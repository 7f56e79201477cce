import { ByteBuffer } from "../../format/_internal.ts";
import { Engine, FINISH, type Step, SYNC_FLUSH } from "./engine.ts";
import type { Zlib } from "./zlib.ts";

/** Deflate data alone, or with the header and the checksum of zlib's own format. */
export type Framing = "raw" | "zlib";

/** The most input in one step. */
const PIECE = 64 * 1024;
/** How much input is kept to be decoded again, and for how much output, which bounds the time. */
const MOST_KEPT = 1024 * 1024, MOST_REPLAYED = 16 * MOST_KEPT;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** One idle engine of each kind. To make one costs more than to decode a small object. */
const spares: { [Kind in Framing]?: Engine | undefined } = {};

/** The decoding of one compressed stream. */
export interface Inflation {
  /** How many bytes the stream has given. */
  readonly size: number;
  /** Whether the compressed data has ended. */
  readonly isEnded: boolean;
  /** Present while the decoding goes on in the background. No step does anything until it resolves. */
  readonly work?: Promise<void> | undefined;
  /** Decodes the start of `input`. If that gives nothing, it has ended, works, or needs more input. */
  step(input: Uint8Array, output: Uint8Array): Step;
  /** Must be called once. */
  close(): void;
}

/**
 * Decodes synchronously, with an `Engine`.
 *
 * When zlib meets damage on Node, Bun or an old Deno, it does not tell how much it wrote before. So
 * there the start of the stream is kept, and a step that fails is taken again in smaller pieces.
 */
export class Inflater implements Inflation {
  readonly #zlib: Zlib;
  readonly #framing: Framing;
  readonly #engine: Engine;
  /** All input so far, while it may be needed again. */
  #kept: ByteBuffer | undefined;
  #written = 0;
  #isEnded = false;

  constructor(zlib: Zlib, framing: Framing) {
    this.#zlib = zlib;
    this.#framing = framing;
    this.#engine = spares[framing] ?? this.#newEngine();
    spares[framing] = undefined;
    if (!zlib.tellsOutputOnFault) this.#kept = new ByteBuffer();
  }

  get size(): number {
    return this.#written;
  }

  get isEnded(): boolean {
    return this.#isEnded;
  }

  step(input: Uint8Array, output: Uint8Array): Step {
    const piece = input.length > PIECE ? input.subarray(0, PIECE) : input;
    const step = this.#engine.step(SYNC_FLUSH, piece, output);
    if (step.fault !== undefined && this.#kept) step.written = this.#salvage(piece, output);
    this.#written += step.written;
    this.#keep(piece, step.read);
    if (step.fault !== undefined || step.written === output.length) return step;
    // There was room to write, so input that is left over means that the data has ended. If none is
    // left over, zlib is asked to finish. It refuses unless the data has ended, and can go on after
    // that refusal.
    this.#isEnded = step.read < piece.length ||
      (step.written === 0 && this.#engine.step(FINISH, NOTHING, output).fault === undefined);
    return step;
  }

  /** Hands the engine on to the next stream. */
  close(): void {
    if (spares[this.#framing] !== undefined) return this.#engine.close();
    this.#engine.reset();
    spares[this.#framing] = this.#engine;
  }

  #newEngine(): Engine {
    const { module } = this.#zlib;
    return new Engine(this.#framing === "raw" ? module.createInflateRaw() : module.createInflate());
  }

  #keep(piece: Uint8Array, count: number): void {
    const kept = this.#kept;
    if (kept === undefined) return;
    if (kept.length + count > MOST_KEPT || this.#written > MOST_REPLAYED) this.#kept = undefined;
    else kept.putBytes(piece.subarray(0, count));
  }

  /** Decodes `input` into `output` as far as that goes, and returns the count. */
  #salvage(input: Uint8Array, output: Uint8Array): number {
    // The first replay finds the damage to within 256 bytes, and the second to the byte.
    const { good } = this.#replay(input, 0, 256, output);
    return this.#replay(input, good, 1, output).count;
  }

  /**
   * Decodes the stream anew: up to `input[good]` at once, and then `size` bytes at a time. It tells
   * how much of `input` was good, and how many bytes that added to `output`.
   */
  #replay(
    input: Uint8Array,
    good: number,
    size: number,
    output: Uint8Array,
  ): { good: number; count: number } {
    const engine = this.#newEngine();
    const scratch = new Uint8Array(PIECE);
    let given = this.#written, count = 0;
    const decode = (bytes: Uint8Array): boolean => {
      for (let isFull = true; isFull && count < output.length;) {
        const room = given > 0 ? scratch.subarray(0, given) : output.subarray(count);
        const { read, written, fault } = engine.step(SYNC_FLUSH, bytes, room);
        if (fault !== undefined) return false;
        if (given > 0) given -= written;
        else count += written;
        bytes = bytes.subarray(read);
        isFull = written === room.length;
      }
      return true;
    };
    if (decode(this.#kept!.view()) && decode(input.subarray(0, good))) {
      while (good < input.length && decode(input.subarray(good, good + size))) good += size;
    }
    engine.close();
    return { good, count };
  }
}
