import type { Codec } from "../_encodings/codec.ts";
import type { InputBuffer } from "./input_buffer.ts";

/**
 * The hold of a `parse` on the buffer: the bytes from its start are kept, those past its limit are
 * out of sight, and the state before it can be restored. One hold serves every call at its depth.
 */
export class Hold {
  readonly outer: Hold | undefined;
  readonly outermost: Hold;
  /** The hold for calls inside this one. */
  inner: Hold | undefined;
  /** The offset before the call. */
  from = 0;
  /** The offset of the message, which is after any late LF. */
  start = 0;
  /** The stream's limit while the parser runs. */
  limit = 0;
  /** The hold, this or an outer one, whose message must end first. */
  tightest: Hold = this;
  /** In the outermost hold, the furthest offset from which the position has moved back. */
  furthest = 0;
  #gotSize = 0;
  #owedLf: Codec | undefined;
  #isBinary = false;

  constructor(outer?: Hold) {
    this.outer = outer;
    this.outermost = outer?.outermost ?? this;
  }

  /** The offset by which this message must end. */
  get cap(): number {
    return this.start + this.limit;
  }

  /** Notes the state of `buffer`, drops a late LF, and comes into force. */
  begin(buffer: InputBuffer, limit: number): void {
    const { outer } = this;
    this.#gotSize = buffer.gotEnd === buffer.pos ? buffer.gotSize : 0;
    this.#owedLf = buffer.owedLf;
    this.#isBinary = buffer.detector.isBinary;
    this.from = buffer.offset;
    buffer.dropLf();
    this.start = this.furthest = buffer.offset;
    this.limit = outer === undefined || limit < outer.limit ? limit : outer.limit;
    if (outer !== undefined) this.tightest = this.cap < outer.tightest.cap ? this : outer.tightest;
    buffer.setHold(this);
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
