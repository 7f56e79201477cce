import { traitsFor, traitsOf } from "../_support/traits.ts";
import { checkTimeout, NO_TIMEOUT } from "./call_queue.ts";
import { Guard } from "./guard.ts";
import type { AsyncHooks } from "./hooks.ts";
import { Opening, type Outlet } from "./opening.ts";

/** The lifecycle of an asynchronous stream. */
export function lifecycleOf<Input = unknown, Output extends Outlet = Outlet>(
  stream: object,
): Lifecycle<Input, Output> {
  return traitsOf(stream)?.lifecycle as Lifecycle<Input, Output>;
}

/** The openings of one asynchronous stream. One has the medium at a time, in the order asked for. */
export class Lifecycle<Input = unknown, Output extends Outlet = Outlet> {
  readonly stream: AsyncHooks;
  readonly signal: AbortSignal | undefined;
  /** The writing half of a socket is given that of the reading half. */
  guard: Guard = new Guard();
  /** Makes the `outlet` of each opening, for a stream that writes. */
  newOutlet: ((opening: Opening<Input, Output>) => Output) | undefined;
  /** Whether the timeout is only that of the parent of a sub-stream. */
  isTimeoutInherited = false;
  #callOptions: { timeout: number };
  #latest: Opening<Input, Output> | undefined;
  #current: Opening<Input, Output> | undefined;

  constructor(stream: AsyncHooks, timeout: number, signal: AbortSignal | undefined) {
    this.stream = stream;
    this.signal = signal;
    this.#callOptions = { timeout };
    traitsFor(stream).lifecycle = this;
  }

  /** The opening that was asked for last, if any was. New calls go to this one. */
  get latest(): Opening<Input, Output> | undefined {
    return this.#latest;
  }

  /** The opening that has the medium, or had it last. It is `latest`, unless that still waits. */
  get current(): Opening<Input, Output> | undefined {
    return this.#current;
  }

  /** How a call waits that has no options of its own. */
  get callOptions(): { timeout: number } {
    return this.#callOptions;
  }

  setTimeout(timeout: number): void {
    this.#callOptions = { timeout: checkTimeout(this.stream, timeout) };
    this.isTimeoutInherited = false;
  }

  /** Makes a call with no timeout, for a stream that wraps this one and has a timeout of its own. */
  untimed<T>(call: () => T): T {
    const options = this.#callOptions;
    this.#callOptions = NO_TIMEOUT;
    try {
      return call();
    } finally {
      this.#callOptions = options;
    }
  }

  /** Makes the next opening, which takes calls from now on. The latest must be closing. */
  request(): Opening<Input, Output> {
    const opening = this.#latest = new Opening<Input, Output>(this, this.#latest);
    opening.outlet = this.newOutlet?.(opening);
    return opening;
  }

  /** Gives `opening` the medium. The openings before it must have closed. */
  start(opening: Opening<Input, Output>, timeout: number): Promise<void> {
    this.#current = opening;
    return opening.start(timeout);
  }

  /**
   * Makes the next opening, and starts it once the one before has closed and `disposal` has ended.
   * What that closing could not write is this opening's failure.
   */
  async open(disposal?: Promise<void>): Promise<void> {
    const previous = this.#latest;
    const opening = this.request();
    if (disposal !== undefined || (previous !== undefined && previous.state !== "closed")) {
      try {
        await Promise.all([previous?.closed, disposal]);
        if (!opening.isOver) this.stream.throwDeferred();
      } catch (error) {
        throw await opening.refuse(error);
      }
      if (opening.isOver) throw opening.cancellation();
    }
    await this.start(opening, this.#callOptions.timeout);
  }
}
