import type { Codec } from "../_encodings/codec.ts";
import type { InputBuffer } from "./input_buffer.ts";

/**
 * The hold of one `parse` on the buffer: the bytes from its start are kept, those past its limit are
 * out of sight, and the state before it can be restored.
 */
export class Hold {
  readonly outer: Hold | undefined;
  readonly outermost: Hold;
  /** The offset before the call. */
  readonly from: number;
  /** The offset of the message, which is after any late LF. */
  readonly start: number;
  /** The stream's limit while the parser runs. */
  readonly limit: number;
  /** The hold, this or an outer one, whose message must end first. */
  readonly tightest: Hold;
  /** In the outermost hold, the furthest offset from which the position has moved back. */
  furthest: number;
  readonly #gotSize: number;
  readonly #owedLf: Codec | undefined;
  readonly #isBinary: boolean;

  /** Notes the state of `buffer`, and drops a late LF. */
  constructor(buffer: InputBuffer, limit: number) {
    const outer = this.outer = buffer.hold;
    this.#gotSize = buffer.gotEnd === buffer.pos ? buffer.gotSize : 0;
    this.#owedLf = buffer.owedLf;
    this.#isBinary = buffer.detector.isBinary;
    this.from = buffer.offset;
    buffer.dropLf();
    this.start = this.furthest = buffer.offset;
    this.limit = outer === undefined || limit < outer.limit ? limit : outer.limit;
    this.outermost = outer?.outermost ?? this;
    this.tightest = outer === undefined || this.cap < outer.tightest.cap ? this : outer.tightest;
  }

  /** The offset by which this message must end. */
  get cap(): number {
    return this.start + this.limit;
  }

  /** Puts `buffer` back as it was before the call. */
  rewind(buffer: InputBuffer): void {
    buffer.moveTo(this.from);
    buffer.gotEnd = buffer.pos;
    buffer.gotSize = this.#gotSize;
    if (this.#owedLf !== undefined) buffer.oweLf(this.#owedLf);
    if (this.#isBinary !== buffer.detector.isBinary) buffer.setBinary(this.#isBinary);
  }
}
