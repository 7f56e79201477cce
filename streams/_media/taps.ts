import { mistake } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { toStreamError } from "../_errors/system_error.ts";
import type { StreamError } from "../stream_error.ts";

export type Observer = { update(bytes: Uint8Array): unknown } | ((bytes: Uint8Array) => unknown);
export type Tap = { end(): void } & Disposable;

/** The side of a stream that is tapped. */
export interface Tapped {
  /** Throws unless a tap may begin or end now. */
  check(): void;
  /** Shows all bytes that have passed and have not been shown. It throws the taps' `failure`. */
  catchUp(): void;
}

/**
 * The taps on one opening of a stream. Whenever one begins or ends, all bytes so far are shown
 * first. So they all stand at the same place, and the stream keeps only that one.
 */
export class Taps {
  /** What an observer threw. The stream has failed with it, and nothing more is shown. */
  failure: StreamError | undefined;
  readonly #stream: Named;
  readonly #observers = new Set<(bytes: Uint8Array) => unknown>();

  constructor(stream: Named) {
    this.#stream = stream;
  }

  get isEmpty(): boolean {
    return this.#observers.size === 0;
  }

  add(observer: Observer, side: Tapped): Tap {
    const show = callable(this.#stream, observer);
    side.check();
    side.catchUp();
    this.#observers.add(show);
    const end = (): void => {
      if (!this.#observers.has(show)) return;
      side.check();
      side.catchUp();
      this.#observers.delete(show);
    };
    return { end, [Symbol.dispose]: end };
  }

  /** Shows `bytes` to each observer. It never throws, but sets `failure`. */
  show(bytes: Uint8Array): void {
    try {
      if (bytes.length > 0) { for (const show of this.#observers) show(bytes); }
    } catch (error) {
      this.failure = toStreamError(this.#stream, error);
      this.clear();
    }
  }

  /** Ends all taps. */
  clear(): void {
    this.#observers.clear();
  }
}

/** The error for a seek of a stream that has a tap. */
export function seekWhileTapped(stream: Named): StreamError {
  return failure(stream, "EINVAL", "Cannot seek while the stream has a tap; end the tap first");
}

/** The error for a tap that would begin or end `when` it cannot. */
export function tapRefused(stream: Named, when: string): StreamError {
  return failure(stream, "EINVAL", `A tap cannot begin or end ${when}`);
}

/** A new function each time, so that one observer can have two taps. */
function callable(stream: Named, observer: Observer): (bytes: Uint8Array) => unknown {
  if (typeof observer === "function") return (bytes) => observer(bytes);
  if (typeof observer?.update === "function") return (bytes) => observer.update(bytes);
  const text = `An observer must be a function or have the method update, ${mistake(observer)}`;
  throw failure(stream, "EINVAL", text);
}
