import type { InputBuffer } from "../_buffer/input_buffer.ts";
import type { Part } from "../_rules/parts/part.ts";
import { PlainPart } from "../_rules/parts/plain_part.ts";
import type { SyncSink, SyncSource } from "../types.ts";

/** The source of a synchronous sub-stream. */
export class SyncPartSource implements SyncSource {
  readonly part: Part;
  readonly close: () => void;
  readonly #parent: InputBuffer;

  constructor(part: Part, parent: InputBuffer, close: () => void) {
    this.part = part;
    this.close = close;
    this.#parent = parent;
    Object.assign(this, part.mediumOn(() => parent));
  }

  readSync(p: Uint8Array): number | null {
    return this.part.read(this.#parent, p);
  }

  /** Whether `error` is what the parent's latest read threw. */
  hasThrown(error: unknown): boolean {
    return this.#parent.feed.hasThrown?.(error) ?? false;
  }

  /** Copies what it can of `count` bytes straight from the parent's buffer. */
  copyTo(out: SyncSink, count: number): number {
    return this.part instanceof PlainPart ? this.part.copy(this.#parent, out, count) : 0;
  }
}
