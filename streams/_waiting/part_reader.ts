import type { Opening } from "../_life/opening.ts";
import { OwnMedium, type Reader } from "../_media/shapes.ts";
import type { Part } from "../_rules/parts/part.ts";
import type { AsyncFeed, Rule } from "./async_feed.ts";

const NO_ROOM = /* @__PURE__ */ new Uint8Array(0);

/** Reads a part of an asynchronous stream. Each read that must wait is a call on that parent. */
export class PartReader extends OwnMedium implements Reader {
  readonly part: Part;
  protected readonly parent: Opening<AsyncFeed>;
  readonly #signal: AbortSignal;
  #room: Uint8Array = NO_ROOM;

  /** When `signal` aborts, a read that waits leaves the parent's queue. */
  constructor(part: Part, parent: Opening<AsyncFeed>, signal: AbortSignal) {
    super();
    this.part = part;
    this.parent = parent;
    this.#signal = signal;
  }

  read(p: Uint8Array): Promise<number | null> {
    this.#room = p;
    return this.call(this.#read, this.#signal);
  }

  readNow(p: Uint8Array): number | null | undefined {
    this.#room = p;
    return this.attemptNow(this.#read);
  }

  release(): unknown {
    return this.part.close();
  }

  /** Runs `rule` on the parent in its turn. Only `signal` and the parent's closing end the wait. */
  protected call<T>(rule: Rule<T>, signal?: AbortSignal): Promise<T> {
    return this.parent.calls.run((isLast) => this.attempt(rule, isLast), { timeout: -1, signal });
  }

  /** Tries `rule` on the parent, for a call that has the turn. */
  protected attempt<T>(rule: Rule<T>, isLast?: boolean): T | undefined {
    const { parent } = this;
    if (parent.state !== "open") throw parent.cancellation();
    return parent.input!.attempt(rule, isLast);
  }

  /** Runs `rule` on the parent, if it has the turn at once. It gives `undefined` if it must wait. */
  protected attemptNow<T>(rule: Rule<T>): T | undefined {
    const { state, calls, guard, input } = this.parent;
    return state === "open" && calls.isFree && !guard.inside ? input!.attempt(rule) : undefined;
  }

  /** One rule for all reads, so that `read` goes on with the wait that `readNow` has begun. */
  readonly #read: Rule<number | null> = (buffer) => this.part.read(buffer, this.#room);
}
