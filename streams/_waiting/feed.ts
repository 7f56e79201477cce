import type { Named } from "../_errors/failure.ts";
import type { Reader } from "../_media/shapes.ts";
import { Seeker } from "../_media/seek.ts";
import { NO_RESULT } from "./call_queue.ts";
import type { StreamError } from "../stream_error.ts";
import type { ReadSizes } from "../_buffer/byte_store.ts";
import { InputBuffer, type Probe } from "../_buffer/input_buffer.ts";
import { LentCursor, STOP } from "./lent_cursor.ts";
import type { MessageOptions, Parser, ParserRule } from "../_rules/messages.ts";
import { release } from "../_rules/place.ts";
import type { ReadSettings } from "../_buffer/read_settings.ts";
import { Stop } from "./stop.ts";

/** A reading call, as a function of the buffer. */
export type Rule<T> = (buffer: InputBuffer) => T;

/**
 * What an open asynchronous stream holds. It runs the rules that a synchronous stream runs: where
 * that one would read, this one stops the rule, and runs it again once it can get further.
 */
export class Feed {
  readonly buffer: InputBuffer;
  readonly reader: Reader;
  /** Whether a read is pending. It outlives a call that times out, and serves the next. */
  isReading = false;
  /** Whether `copyTo` has the turn. No read is wanted while it waits for its output. */
  isCopying = false;
  /** The latest read that was started before any call needed it. */
  ahead: Promise<void> | undefined;
  /** The read that failed. What came before it can still be read. */
  failure: StreamError | undefined;
  readable: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;
  isClosed = false;
  /** Has the waiting call attempted again. */
  readonly wake: () => void;
  #cursor: LentCursor | undefined;
  #stop: Stop | undefined;

  constructor(
    stream: Named,
    settings: ReadSettings,
    sizes: ReadSizes,
    reader: Reader,
    wake: () => void,
  ) {
    const seeker = new Seeker(stream, reader.medium);
    const fill = (_: InputBuffer, isReady: Probe): never => this.#halt(isReady);
    this.buffer = new InputBuffer(stream, settings, sizes, seeker, fill);
    this.reader = reader;
    this.wake = wake;
  }

  /** Whether a rule is waiting for bytes. */
  get isStarved(): boolean {
    return this.#stop !== undefined;
  }

  get isParsing(): boolean {
    return this.#cursor?.isInUse === true;
  }

  /**
   * An attempt for the call queue: the result of `rule`, or `undefined` while it has to wait.
   * `isLast` says that its time is up.
   */
  attempt<T>(rule: Rule<T>, isLast: boolean = false): T | undefined {
    const last = this.#stop;
    const result = last === undefined ? this.#run(rule) : this.#runAgain(rule, last, isLast);
    if (result !== undefined || this.failure === undefined) return result;
    this.abandon();
    throw this.failure;
  }

  /**
   * The first `attempt` of a rule that cannot finish or fail before it has seen a byte. If none is
   * held, the rule is stopped without being run, which spares a socket a throw for each request.
   */
  attemptOnBytes<T>(rule: Rule<T>): T | undefined {
    const { buffer } = this;
    if (buffer.pos < buffer.end || buffer.isEnded || !buffer.isBuffered) return this.attempt(rule);
    this.#awaitByte(buffer);
    return undefined;
  }

  /** Runs `parser` by `rule`, on a cursor that reads the buffer. */
  withCursor<T, R>(rule: ParserRule<T, R>, parser: Parser<T>, options?: MessageOptions): R {
    const cursor = this.#cursor ??= new LentCursor(this.buffer.stream);
    cursor.lend(this.buffer);
    try {
      return rule(this.buffer, cursor, parser, options);
    } finally {
      cursor.takeBack();
    }
  }

  /** Forgets the rule that was stopped. */
  abandon(): void {
    this.#stop?.clear();
    this.#stop = undefined;
    this.buffer.abandon();
  }

  /** Lets go of the buffer. A source that `staysInUse` is moved back to the first unread byte. */
  close(staysInUse: boolean): void {
    this.isClosed = true;
    this.abandon();
    release(this.buffer, staysInUse && !this.isReading);
  }

  #run<T>(rule: Rule<T>): T | undefined {
    try {
      const result = rule(this.buffer);
      if (this.#stop === undefined) return result === undefined ? NO_RESULT as T : result;
    } catch (error) {
      if (this.#stop === undefined) throw error;
    }
    // A parser may have caught the stop, and have come out in any way.
    this.#stop.rewind();
    return undefined;
  }

  #runAgain<T>(rule: Rule<T>, last: Stop, isLast: boolean): T | undefined {
    if (!last.isOver(isLast || this.failure !== undefined, this.wake)) return undefined;
    last.clear();
    this.#stop = undefined;
    if (!last.isInParser) return this.#run(rule);
    this.buffer.abandon();
    const start = performance.now();
    const result = this.#run(rule);
    (this.#stop as Stop | undefined)?.restAfter(start);
    return result;
  }

  #awaitByte(buffer: InputBuffer): void {
    this.#stop = new Stop(buffer, () => buffer.pos < buffer.end);
  }

  #halt(isReady: Probe): never {
    this.#stop = new Stop(this.buffer, isReady);
    this.#cursor?.stop();
    throw STOP;
  }
}
