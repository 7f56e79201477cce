import type { InputBuffer } from "../../_buffer/input_buffer.ts";
import { checkCount } from "../../_errors/checks.ts";
import type { Named } from "../../_errors/failure.ts";
import { type Medium, SIZE_HINT, START_SEEKING, STRETCH } from "../../_media/seek.ts";
import { PlainPart } from "./plain_part.ts";

/** The part of `take`: the next `count` bytes. */
export class CountedPart extends PlainPart {
  readonly #count: number;

  constructor(parent: Named, count: number) {
    super();
    this.#count = checkCount(parent, count, "count", Number.MAX_SAFE_INTEGER);
  }

  get isEnded(): boolean {
    return this.given === this.#count;
  }

  /** It seeks if its parent can, and has no tap. A seek only notes the offset, and the next rule moves the parent. */
  override mediumOn(parent: () => InputBuffer | undefined): Medium {
    return {
      [STRETCH]: true,
      [SIZE_HINT]: this.#count,
      [START_SEEKING]: () => parent()?.isTapped === false && parent()!.seeker.startSeeking(),
      seekSync: (distance, whence) => this.#seek([0, this.given, this.#count][whence]! + distance),
    };
  }

  protected override measure(parent: InputBuffer): number {
    return this.isEnded ? 0 : this.held(parent, this.#count - this.given) || this.#cutOff(parent);
  }

  protected override skipAhead(parent: InputBuffer): void {
    this.jump(parent, this.#count - this.given);
  }

  #seek(offset: number): number {
    if (offset <= this.#count) return this.given = offset;
    const text = `Cannot seek to ${offset}, beyond the ${this.#count} bytes that were taken`;
    throw this.child.error("EINVAL", text);
  }

  #cutOff({ store, seeker }: InputBuffer): never {
    const start = this.next - this.given;
    // A seek may have gone past the end.
    const end = seeker.canSeek ? Math.min(store.endOffset, seeker.size()) : store.endOffset;
    const missing = `Missing ${start + this.#count - end} of the ${this.#count} bytes`;
    throw this.errorAtEnd(
      "ENODATA",
      (where) =>
        `${missing} at ${where} of the part that was taken at offset ${start}: ` +
        `the input ends at offset ${end}`,
    );
  }
}
