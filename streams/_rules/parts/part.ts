import type { InputBuffer, OuterPlace } from "../../_buffer/input_buffer.ts";
import { type Medium, SIZE_HINT, STRETCH } from "../../_media/seek.ts";
import type { StreamError } from "../../stream_error.ts";

/**
 * The part of a parent stream that a sub-stream reads. Its methods are rules on the parent's buffer:
 * they do no I/O, and serve synchronous and asynchronous streams alike. Any wait may stop one, which
 * is then run again, so each keeps its progress in fields.
 */
export abstract class Part {
  /** The sub-stream's buffer. It is set before any rule runs. */
  child!: InputBuffer;
  /** The parent's buffer, once a rule has run on it. */
  #parent: InputBuffer | undefined;
  /** How many bytes the sub-stream has been given, which is its offset of the next one. */
  protected given = 0;
  /** What the part has found wrong. Reading on or closing throws the same, so it is reported once. */
  #failure: { error: unknown } | undefined;

  /** Whether the sub-stream has been given all of the part. */
  abstract readonly isEnded: boolean;

  /** Takes the sub-stream's buffer, whose errors then name the place in the parent too. */
  attach(child: InputBuffer): void {
    this.child = child;
    child.part = this;
  }

  /** Where the sub-stream's `offset` lies in the parent, once that is known. */
  placeInParent(offset: number): OuterPlace | undefined {
    return this.#parent && this.placeIn(this.#parent, offset);
  }

  /** What the sub-stream takes its source for: a short file that cannot seek. */
  mediumOn(_parent: () => InputBuffer | undefined): Medium {
    return { [STRETCH]: true, [SIZE_HINT]: 1024 };
  }

  /** Fills part of `p` with the next bytes, and returns their number, or `null` at the end. */
  read(parent: InputBuffer, p: Uint8Array): number | null {
    return this.guarded(parent, () => this.readSome(parent, p));
  }

  /** Moves the parent to just after the part. */
  finish(parent: InputBuffer): void {
    this.guarded(parent, () => this.skipAll(parent));
    parent.trimmed(undefined);
  }

  /** The parent's offset of the first byte that the sub-stream has not consumed. */
  tell(parent: InputBuffer): number {
    return parent.offset;
  }

  /** Moves the parent there, for a sub-stream that has closed. It waits only after a seek. */
  leave(_parent: InputBuffer): void {}

  /** Frees what the part holds, once no rule will run again. */
  close(): void {}

  /** Where the sub-stream's `offset` lies in the parent. */
  protected placeIn(parent: InputBuffer, _offset: number): OuterPlace {
    return { parent, offset: parent.offset, isExact: false };
  }

  protected get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  protected abstract readSome(parent: InputBuffer, p: Uint8Array): number | null;

  protected abstract skipAll(parent: InputBuffer): void;

  /** Runs `rule`, and keeps what it throws, unless that is the parent's failure or its stop. */
  protected guarded<T>(parent: InputBuffer, rule: () => T): T {
    if (this.#failure !== undefined) throw this.#failure.error;
    this.#parent = parent;
    try {
      return rule();
    } catch (error) {
      const { feed } = parent;
      if (!feed.isStopped && !feed.hasThrown?.(error)) this.#failure = { error };
      throw error;
    }
  }

  /** An error of the sub-stream at the end of what it was given. `say` is told that place. */
  protected errorAtEnd(code: string, say: (where: string) => string): StreamError {
    const { child } = this;
    const at = child.store.isTranscoded ? child.store.length : this.given - child.store.base;
    return child.errorAt(at, code, say(child.where(at)));
  }
}
