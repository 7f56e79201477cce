import type { Codec } from "../_encodings/codec.ts";
import type { Verdict } from "../_encodings/detector.ts";

/**
 * What a running `parse` or frame does to the buffer. It keeps the bytes from its start, hides
 * those after its cap, and remembers the state to go back to. One object is reused for all calls
 * that are nested equally deep.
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
  /** The offset by which the message must end. */
  cap = 0;
  /** The stream's limit while the parser runs. */
  limit = 0;
  /** The hold, this or an outer one, whose cap comes first. */
  tightest: Hold = this;
  /** The innermost frame: this hold, an outer one or none. Its cap is the end of the input. */
  frame: Hold | undefined;
  /** In the outermost hold, the furthest offset from which the position has moved back. */
  furthest = 0;

  // The rest of the state before the call.
  gotSize = 0;
  owedLf: Codec | undefined;
  verdict: Verdict;

  constructor(outer?: Hold) {
    this.outer = outer;
    this.outermost = outer?.outermost ?? this;
  }
}
