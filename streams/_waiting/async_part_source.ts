import { errorCode } from "../_errors/system_error.ts";
import { ignore } from "../_support/promises.ts";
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
  override release(): unknown {
    this.#isOpen = false;
    if (!this.parent.isClosing) this.#leave();
    return this.parent.isClosing || this.#own.isCancelled ? this.part.close() : this.#finish();
  }

  /**
   * Skips the rest of the part. If the sub-stream's time runs out, the skip stays first in the
   * parent's line, so that no later call misreads.
   */
  async #finish(): Promise<void> {
    const { parent, part } = this, own = this.#own;
    const rule: Rule<void> = (buffer) => part.finish(buffer);
    const giveUp = new AbortController();
    // If a sub-stream of this one has already timed out on the same input, this one does not wait
    // again.
    const lateChild = own.calls.stall?.lateChild;
    let isLate = lateChild !== undefined;
    const finished = parent.calls.run((isLast) => {
      try {
        return this.attempt(rule, isLast);
      } catch (error) {
        // Closing has timed out, so nobody awaits this skip. The parent fails instead, because its
        // next call would start in the middle of the part.
        if (isLate) parent.end(parent.fail(error));
        throw error;
      }
    }, { timeout: -1, signal: giveUp.signal }).finally(() => part.close());
    if (lateChild !== undefined) {
      finished.catch(ignore);
      parent.calls.stall = { lateChild: own.stream };
      return lateChild.throwDeferred();
    }
    try {
      await own.waitFor(finished, { timeout: own.stream.timeout });
    } catch (error) {
      if (own.isCancelled || parent.isClosing) return giveUp.abort(error);
      isLate = true;
      if (errorCode(error) === "ETIMEDOUT") parent.calls.stall = { lateChild: own.stream };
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
