import type { ReadSizes } from "../_buffer/byte_store.ts";
import type { InputBuffer, Probe } from "../_buffer/input_buffer.ts";
import type { ReadSettings } from "../_buffer/read_settings.ts";
import type { Reader } from "../_media/shapes.ts";
import type { Parser, ParserRule } from "../_rules/messages.ts";
import type { StreamError } from "../stream_error.ts";
import { NO_RESULT } from "./call_queue.ts";
import { Feed, type Host } from "./feed.ts";
import { LentCursor, STOP } from "./lent_cursor.ts";
import { Wait } from "./wait.ts";

/** After a read of this size, a file is read ahead on another thread while the bytes are scanned. */
const BULK = 128 * 1024;
/** The size of a channel's first read, unless the user chose one. Most connections need no more. */
const QUIET = 2048;

/** A reading call, as a function of the buffer. */
export type Rule<T> = (buffer: InputBuffer) => T;

interface AsyncHost extends Host {
  /** Has the waiting calls tried again. */
  wake(): void;
}

/**
 * The feed of an asynchronous stream. It runs the rules that a synchronous stream runs: where that
 * one would read, this one stops the rule, and runs it again when its `Wait` says so.
 */
export class AsyncFeed extends Feed<AsyncHost> {
  readonly reader: Reader;
  /** Whether a read is pending. It outlives a call that times out, and serves the next. */
  isReading = false;
  /** Whether no call has begun since the stream was last found to have none waiting. */
  isIdle = false;
  /** The latest read of a file that was started before any call needed it. */
  ahead: Promise<void> | undefined;
  readable: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;
  readonly #isOwner: boolean;
  /** The read that failed. What came before it can still be read. */
  #failure: StreamError | undefined;
  /** The rule that was stopped, its wait, and what that said last. */
  #rule: Rule<unknown> | undefined;
  #wait: Wait | undefined;
  #step: "run" | "read" | "sleep" = "run";
  #alarm: ReturnType<typeof setTimeout> | undefined;
  #cursor: LentCursor | undefined;

  constructor(
    host: AsyncHost,
    settings: ReadSettings,
    { least, most }: ReadSizes,
    reader: Reader,
    isOwner: boolean,
  ) {
    const startsSmall = least < most && reader.medium.seekSync === undefined;
    super(
      host,
      settings,
      { least: startsSmall ? Math.min(least, QUIET) : least, most },
      reader.medium,
    );
    this.reader = reader;
    this.#isOwner = isOwner;
  }

  override get isStopped(): boolean {
    return this.#step !== "run";
  }

  get isParsing(): boolean {
    return this.#cursor?.isInUse === true;
  }

  /**
   * An attempt for the call queue: the result of `rule`, or `undefined` while it has to wait.
   * `isLast` says that its time is up.
   */
  attempt<T>(rule: Rule<T>, isLast: boolean = false): T | undefined {
    if (this.#wait !== undefined) this.#resume(rule, isLast);
    const result = this.#step === "run" ? this.#run(rule) : undefined;
    if (result !== undefined || this.#failure === undefined) return result;
    this.abandon();
    throw this.#failure;
  }

  /**
   * The first `attempt` of a rule that cannot finish or fail before it has seen a byte. If none is
   * held, the rule is stopped without being run, which spares a socket a throw for each request.
   */
  attemptOnBytes<T>(rule: Rule<T>): T | undefined {
    const { buffer } = this;
    if (buffer.pos < buffer.end || buffer.isEnded || !buffer.isBuffered) return this.attempt(rule);
    this.#awaitByte(rule);
    return undefined;
  }

  /** Runs `parser` by `rule`, on a cursor that reads the buffer. */
  withCursor<T, A, R>(rule: ParserRule<T, A, R>, parser: Parser<T>, argument: A): R {
    const cursor = this.#cursor ??= new LentCursor(this.buffer.stream);
    cursor.lend(this.buffer);
    try {
      return rule(this.buffer, cursor, parser, argument);
    } finally {
      cursor.takeBack();
    }
  }

  /** Does what the wait said: starts a read, and for a sleep sets an alarm too. */
  supply(): void {
    if (this.#step === "run") return;
    const rest = this.#step === "sleep" ? this.#wait!.rest : undefined;
    if (rest !== undefined && rest.wakeAt < Infinity) {
      this.#alarm ??= setTimeout(() => {
        this.#alarm = undefined;
        this.host.wake();
      }, Math.max(Math.ceil(rest.wakeAt - performance.now()), 1));
    }
    // A file's read always ends, so it may as well go to the buffer.
    if (!this.isReading) this.#read(this.buffer.seeker.canSeek ? undefined : rest?.room());
  }

  /** Forgets the rule that was stopped. */
  abandon(): void {
    this.#forget();
    this.buffer.abandon();
  }

  /** Stops the rule. */
  override wait(isReady: Probe): never {
    (this.#wait ??= new Wait(this.buffer, isReady)).stop(isReady);
    this.#step = "read";
    this.#cursor?.stop();
    throw STOP;
  }

  override close(staysInUse: boolean): void {
    this.isIdle = false;
    this.abandon();
    super.close(staysInUse && !this.isReading);
  }

  /** Asks the wait what to do, unless that belongs to a call which never joined the queue. */
  #resume(rule: Rule<unknown>, isLast: boolean): void {
    if (rule !== this.#rule) return this.abandon();
    const wait = this.#wait!;
    this.#step = wait.next(isLast || this.#failure !== undefined);
    if (this.#step !== "run") return;
    if (wait.rest === undefined) return this.buffer.endWait();
    this.#clearAlarm();
    this.buffer.abandon();
    wait.rest.beforeRun();
  }

  #run<T>(rule: Rule<T>): T | undefined {
    try {
      const result = rule(this.buffer);
      if (this.#step === "run") return result === undefined ? NO_RESULT as T : result;
    } catch (error) {
      if (this.#step === "run") throw error;
    } finally {
      if (this.#step === "run" && this.#wait !== undefined) this.#forget();
    }
    this.#rule = rule;
    this.#wait!.unwind();
    return undefined;
  }

  #awaitByte(rule: Rule<unknown>): void {
    const { buffer } = this;
    this.#rule = rule;
    this.#wait = new Wait(buffer, () => buffer.pos < buffer.end);
    this.#step = "read";
  }

  #forget(): void {
    this.#clearAlarm();
    this.#rule = this.#wait = undefined;
    this.#step = "run";
  }

  #clearAlarm(): void {
    if (this.#alarm !== undefined) clearTimeout(this.#alarm);
    this.#alarm = undefined;
  }

  /** Reads once, and lets the waiting calls try again. It never rejects. */
  async #read(aside?: Uint8Array): Promise<void> {
    const { buffer } = this;
    this.isReading = true;
    let isBulk = false;
    try {
      const room = this.beginRead(aside);
      if (room === undefined) return;
      const count = await this.reader.read(room);
      isBulk = count !== null && count >= BULK && this.#step !== "run";
      this.endRead(count, room, aside !== undefined);
    } catch (error) {
      if (!this.isClosed) this.#failure = this.failRead(error);
    }
    if (this.isClosed) return;
    this.isReading = false;
    this.host.wake();
    if (this.isClosed || this.isReading) return;
    const mayReadAhead = this.#isOwner && buffer.seeker.canSeek && buffer.isBuffered;
    if (isBulk && mayReadAhead && buffer.end - buffer.pos <= buffer.store.largestRead + BULK) {
      this.ahead = this.#read();
    } else buffer.trimmed(undefined);
  }
}
