import { ignore } from "../_errors/promises.ts";
import type { Child, Opening } from "../_life/opening.ts";
import type { Medium } from "../_media/seek.ts";
import type { Part } from "../_rules/parts/part.ts";
import { failureOnCutOff } from "../_rules/parts/sub_streams.ts";
import type { AsyncFeed, Rule } from "./async_feed.ts";
import { PartReader } from "./part_reader.ts";

/** The source of an asynchronous sub-stream, and its tie to the opening of the parent. */
export class AsyncPartSource extends PartReader implements Child {
  override readonly medium: Medium;
  readonly #own: Opening;
  #isOpen = true;

  constructor(part: Part, parent: Opening<AsyncFeed>, own: Opening) {
    super(part, parent, own.signal);
    this.medium = part.mediumOn(() => parent.input?.buffer);
    this.#own = own;
    parent.child = this;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  tell(): number {
    return this.part.tell(this.parent.input!.buffer);
  }

  cutOff(cause: Error): unknown {
    const failure = this.#isOpen ? failureOnCutOff(this.part, cause) : undefined;
    return failure === undefined ? this.#own.stream.close() : this.#own.end(failure);
  }

  /** Lets the parent read again: after the part, or if cancelled, after what was consumed of it. */
  override async release(): Promise<void> {
    const { parent, part } = this;
    this.#isOpen = false;
    if (parent.isClosing) return part.close();
    this.#leave();
    if (this.#own.isCancelled) return part.close();
    const giveUp = new AbortController();
    const finished = this.call((buffer) => part.finish(buffer), giveUp.signal);
    finished.then(() => part.close(), () => part.close());
    try {
      await this.#own.waitFor(finished, { timeout: this.#own.stream.timeout });
    } catch (error) {
      if (this.#own.isCancelled || parent.isClosing) return giveUp.abort(error);
      // If only the time ran out, the skip stays first in the parent's line, so that no later call
      // misreads. Should it then fail, only the parent's calls are left to tell.
      finished.catch((late) => late === error ? undefined : parent.end(parent.fail(late)));
      throw error;
    }
  }

  /** Moves the parent to after what was consumed. Until then, this answers the parent's `tellx`. */
  #leave(): void {
    const { parent } = this;
    const rule: Rule<void> = (buffer) => {
      this.part.leave(buffer);
      if (parent.child === this) parent.child = undefined;
    };
    if (this.attemptNow(rule) === undefined) this.call(rule).catch(ignore);
  }
}
