import type { InputBuffer } from "../../_buffer/input_buffer.ts";
import { failure, type Named } from "../../_errors/failure.ts";
import type { Cursor } from "../../cursor.ts";
import { PlainPart } from "./plain_part.ts";

/** The user's parser for the head of a chunk. It gives the chunk's size, or `null` for the end. */
export type Head = (input: Cursor, index: number) => number | null;

/** Runs `parser` on a parent, as its `parse` does. */
export type Parse = <T>(parent: InputBuffer, parser: (input: Cursor) => T) => T;

/** The part of `takeChunks`: chunks that each have a head. Each chunk is a run. */
export class ChunkedPart extends PlainPart {
  readonly #head: Head;
  readonly #parse: Parse;
  #index = 0;
  /** The size of the present chunk, and the sub-stream's offset of its end. */
  #size = 0;
  #chunkEnd = 0;
  #isEnded = false;

  constructor(parent: Named, head: Head, parse: Parse) {
    super();
    if (typeof head !== "function") {
      throw failure(parent, "EINVAL", "The head of a chunk must be a parser, which is a function");
    }
    this.#head = head;
    this.#parse = parse;
  }

  get isEnded(): boolean {
    return this.#isEnded;
  }

  protected override measure(parent: InputBuffer): number {
    while (this.given === this.#chunkEnd && !this.#isEnded) this.#readHead(parent);
    if (this.#isEnded) return 0;
    return this.held(parent, this.#chunkEnd - this.given) || this.#cutOff(parent);
  }

  protected override skipAhead(parent: InputBuffer): void {
    this.jump(parent, this.#chunkEnd - this.given);
  }

  #readHead(parent: InputBuffer): void {
    this.beginRun(parent);
    const start = parent.offset;
    const size = this.#parse(parent, (input) => {
      const size = this.#head(input, this.#index);
      // A promise is left for `parse` to refuse. Any error here undoes what the head has read.
      if (typeof size !== "object") this.#check(parent, size, start);
      return size;
    });
    if (size !== null) this.#check(parent, size, start);
    parent.requireRawBytes();
    this.beginRun(parent);
    this.#isEnded = size === null;
    this.#chunkEnd += this.#size = size ?? 0;
    this.#index++;
  }

  #check(parent: InputBuffer, size: unknown, start: number): void {
    const isCount = Number.isSafeInteger(size) && (size as number) >= 0;
    if (isCount && (size !== 0 || parent.offset > start)) return;
    const what = isCount
      ? "consumed nothing and gave a size of 0, so it would never end"
      : `must give a whole number that is not negative, or null, not ${String(size)}`;
    throw parent.error("EINVAL", `The head of chunk ${this.#index}, at offset ${start}, ${what}`);
  }

  #cutOff(parent: InputBuffer): never {
    const missing = `Missing ${this.#chunkEnd - this.given} of the ${this.#size} bytes of a chunk`;
    throw this.errorAtEnd(
      "ENODATA",
      (where) => `${missing} at ${where} of the part: the input ends ${parent.whereEnded()}`,
    );
  }
}
