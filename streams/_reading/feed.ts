import type { Reader } from "../_media/async_medium.ts";
import { Seeker } from "../_media/seek.ts";
import type { Named } from "../_errors/failure.ts";
import { NO_RESULT } from "../_waiting/call_queue.ts";
import type { StreamError } from "../stream_error.ts";
import type { ReadSizes } from "./byte_store.ts";
import { InputBuffer, type Probe } from "./input_buffer.ts";
import type { ReadSettings } from "./read_settings.ts";

/** A reading call, as a function of the buffer. */
export type Rule<T> = (buffer: InputBuffer) => T;

/** What stops a rule that has to wait. It is made once, since a stack trace is slow to make. */
const STOP = new Error("Out of bytes for now");

/**
 * What an open asynchronous stream holds. It runs the rules that a synchronous stream runs: where
 * that one would read, this one stops the rule, and runs it again once its probe says that it can
 * finish.
 */
export class Feed {
  readonly buffer: InputBuffer;
  readonly reader: Reader;
  /** Whether a read is pending. It outlives a call that times out, and serves the next. */
  isReading = false;
  /** The latest read that was started before any call needed it. */
  ahead: Promise<void> | undefined;
  /** The read that failed. What came before it can still be read. */
  failure: StreamError | undefined;
  readable: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;
  /** The probe of the rule that was stopped. */
  #isReady: Probe | undefined;

  constructor(stream: Named, settings: ReadSettings, sizes: ReadSizes, reader: Reader) {
    const seeker = new Seeker(stream, reader.medium);
    this.buffer = new InputBuffer(stream, settings, sizes, seeker, (_, isReady) => {
      this.#isReady = isReady;
      throw STOP;
    });
    this.reader = reader;
  }

  /** Whether a rule is waiting for bytes. */
  get isStarved(): boolean {
    return this.#isReady !== undefined;
  }

  /** An attempt for the call queue: the result of `rule`, or `undefined` while it has to wait. */
  attempt<T>(rule: Rule<T>): T | undefined {
    if (this.#isReady === undefined || this.#isReady() || this.buffer.isEnded) {
      this.#isReady = undefined;
      try {
        const result = rule(this.buffer);
        return result === undefined ? NO_RESULT as T : result;
      } catch (error) {
        if (error !== STOP) throw error;
      }
    }
    if (this.failure === undefined) return undefined;
    this.abandon();
    throw this.failure;
  }

  /** Forgets the rule that was stopped. */
  abandon(): void {
    this.#isReady = undefined;
    this.buffer.abandon();
  }
}
