import { sizesFor } from "../_buffer/byte_store.ts";
import type { InputBuffer, Probe } from "../_buffer/input_buffer.ts";
import type { ReadSettings } from "../_buffer/read_settings.ts";
import { NO_RESULT } from "../_life/call_queue.ts";
import type { Opening } from "../_life/opening.ts";
import type { Reader } from "../_media/shapes.ts";
import type { Part } from "../_rules/parts/part.ts";
import type { Parser, ParserRule } from "../_rules/messages.ts";
import { DONE } from "../_support/promises.ts";
import { afterDelay, now } from "../_time/clock.ts";
import { BaseFeed } from "./base_feed.ts";
import { ParserCursor, stopSignal } from "./parser_cursor.ts";
import { Wait } from "./wait.ts";

/** After a read of this size, a file is read ahead on another thread while the bytes are scanned. */
const BULK = 128 * 1024;
/** The size of a channel's first read, unless the user chose one. Most connections need no more. */
const QUIET = 2048;

/** A reading call, as a function of the buffer. */
export type Rule<T> = (buffer: InputBuffer) => T;

/** The feed behind the buffer that a rule of an asynchronous stream is given. */
export function feedOf(buffer: InputBuffer): AsyncFeed {
  return buffer.feed as AsyncFeed;
}

/**
 * The feed of an asynchronous stream. It runs the rules that a synchronous stream runs: where that
 * one would read, this one stops the rule, and runs it again when its `Wait` says so.
 */
export class AsyncFeed extends BaseFeed {
  readonly opening: Opening<AsyncFeed>;
  readable: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;
  readonly #reader: Reader & { part?: Part };
  readonly #isOwner: boolean;
  #isReading = false;
  /** The latest read of a file that was started before any call needed it. */
  #readAhead: Promise<void> | undefined;
  /** What the read that failed threw. The bytes before it can still be read. */
  #failure: { cause: unknown; error?: unknown } | undefined;
  /** The rule that was stopped, its wait, and what that said last. */
  #rule: Rule<unknown> | undefined;
  #wait: Wait | undefined;
  #step: "run" | "read" | "sleep" = "run";
  /** Whether the rule will be tried again without another read, once a pause is over. */
  #isTryDue = false;
  /** The function that cancels the alarm, while one is set. */
  #alarm: (() => void) | undefined;
  #cursor: ParserCursor | undefined;

  constructor(
    opening: Opening<AsyncFeed>,
    settings: ReadSettings,
    reader: Reader & { part?: Part },
    isOwner: boolean,
  ) {
    const { least, most } = opening.stream.readSizes;
    const startsSmall = least < most && reader.medium.seekSync === undefined;
    const sizes = { least: startsSmall ? Math.min(least, reader.quietSize ?? QUIET) : least, most };
    super(opening.stream, settings, sizesFor(reader.medium, sizes), reader.medium);
    this.opening = opening;
    this.#reader = reader;
    this.#isOwner = isOwner;
    reader.part?.attach(this.buffer);
  }

  override get isStopped(): boolean {
    return this.#step !== "run";
  }

  /** Whether a read is pending. It outlives a call that times out, and serves the next. */
  get isReading(): boolean {
    return this.#isReading;
  }

  /**
   * An attempt for the call queue: the result of `rule`, or `undefined` while it has to wait.
   * `isLast` says that its time is up.
   */
  attempt<T>(rule: Rule<T>, isLast: boolean = false): T | undefined {
    this.#isTryDue = false;
    if (this.#wait !== undefined) this.#resume(rule, isLast);
    const result = this.#step === "run" ? this.#run(rule) : undefined;
    if (result !== undefined || this.#failure === undefined || this.#isTryDue) return result;
    this.abandon();
    throw this.#failure.error ??= this.#report(this.#failure.cause);
  }

  /**
   * The first `attempt` of a rule that cannot finish or fail before it has seen a byte. If none is
   * held, the rule is stopped without being run, which spares a socket a throw for each request.
   */
  attemptOnBytes<T>(rule: Rule<T>): T | undefined {
    const { buffer } = this;
    if (buffer.pos < buffer.end || buffer.isEnded || !buffer.isBuffered || this.#reader.readNow) {
      return this.attempt(rule);
    }
    this.#rule = rule;
    this.#wait = new Wait(buffer, this.#hasByte);
    this.#step = "read";
    this.#isTryDue = false;
    return undefined;
  }

  /**
   * Runs `parser` by `rule`, on a cursor that reads the buffer. The result is worthless if the rule
   * `isStopped`, since a parser may have caught the stop.
   */
  runParser<T, A, R>(rule: ParserRule<T, A, R>, parser: Parser<T>, argument: A): R {
    const cursor = this.#cursor ??= new ParserCursor(this.buffer);
    const { guard } = this.opening;
    guard.enter("parser");
    cursor.begin();
    try {
      return rule(this.buffer, cursor, parser, argument);
    } finally {
      cursor.end();
      guard.leave();
    }
  }

  /** Does what the wait said: starts a read, and for a sleep sets an alarm too. */
  demand(): void {
    if (this.#step === "run" || this.#isTryDue) return;
    const reruns = this.#step === "sleep" ? this.#wait!.reruns : undefined;
    if (reruns !== undefined && reruns.wakeAt < Infinity) this.#setAlarm(reruns.wakeAt);
    if (this.#isReading || this.#failure !== undefined) return;
    // A read of a file never stays pending for long, so it can go straight into the buffer.
    this.#read(this.buffer.seeker.canSeek ? undefined : reruns?.room());
  }

  /** Forgets the rule that was stopped. */
  abandon(): void {
    this.#forget();
    this.buffer.endWait();
  }

  /** Reads if the source has bytes at hand, and otherwise stops the rule. */
  override wait(isReady: Probe): void {
    if (!this.#readNow()) this.#stop(isReady);
  }

  /** Stops the rule if the time slice is over. It is run again after the pause. */
  giveWay(): void {
    if (!this.opening.calls.givesWay()) return;
    this.#isTryDue = true;
    this.#stop(() => true);
  }

  /** Lets go of the buffer and of the source. */
  release(): unknown {
    this.abandon();
    this.close(!this.#isOwner && !this.#isReading, this.opening.child?.tell());
    return Promise.all([this.#reader.release(), this.#readAhead]);
  }

  protected override announce(status: number): void {
    if (!this.opening.isClosing) super.announce(status);
  }

  readonly #hasByte: Probe = () => this.buffer.pos < this.buffer.end;

  #stop(isReady: Probe): never {
    (this.#wait ??= new Wait(this.buffer, isReady)).stop(isReady);
    this.#step = "read";
    this.#cursor?.stop();
    throw stopSignal();
  }

  /** Asks the wait what to do, unless that belongs to a call which never joined the queue. */
  #resume(rule: Rule<unknown>, isLast: boolean): void {
    if (rule !== this.#rule) return this.abandon();
    const wait = this.#wait!;
    this.#step = wait.next(isLast || this.#failure !== undefined);
    if (this.#step !== "run") return;
    this.buffer.endWait();
    if (wait.reruns === undefined) return;
    this.#clearAlarm();
    wait.reruns.beforeRun();
    // If this run finishes the last call, nobody waits for the pending read any more.
    const { opening } = this;
    if (this.#isReading) DONE.then(() => opening.calls.isEmpty && opening.giveUp());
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

  #forget(): void {
    this.#clearAlarm();
    this.#rule = this.#wait = undefined;
    this.#step = "run";
  }

  #setAlarm(at: number): void {
    this.#alarm ??= afterDelay(Math.max(at - now(), 1), () => {
      this.#alarm = undefined;
      this.opening.calls.advance();
    });
  }

  #clearAlarm(): void {
    this.#alarm?.();
    this.#alarm = undefined;
  }

  /** Records a failure of the source, now that a call meets it, and returns what to throw. */
  #report(cause: unknown): unknown {
    const recorded = this.opening.fail(cause);
    // A sub-stream's failure may be an error from the user's `head` parser, which must come out
    // unchanged.
    return this.#reader.part === undefined ? recorded : cause;
  }

  /** Reads in the middle of a rule, as a synchronous stream does, and tells whether it could. */
  #readNow(): boolean {
    if (this.#reader.readNow === undefined || this.#isReading || this.#failure) return false;
    // `onStatus` may use the stream, so it must not be called inside a rule.
    if (this.stream.onStatus !== undefined || this.isClosed) return false;
    if (this.opening.calls.mustPause) return false;
    try {
      const room = this.beginRead()!;
      const count = this.#reader.readNow(room);
      if (count !== undefined) this.endRead(count, room);
      return count !== undefined;
    } catch (cause) {
      this.#failure = { cause };
      return false;
    } finally {
      this.buffer.store.endFilling();
    }
  }

  /**
   * Reads once, and lets the waiting calls try again. It never rejects. It is no async function,
   * since an idle socket would keep the frame of one.
   */
  #read(aside?: Uint8Array): Promise<void> | undefined {
    this.#isReading = true;
    try {
      const room = this.beginRead(aside);
      if (room === undefined) return undefined;
      return Promise.resolve(this.#reader.read(room)).then(
        (count) => this.#afterRead(count, room, aside !== undefined),
        this.#afterFailure,
      );
    } catch (cause) {
      return Promise.resolve(cause).then(this.#afterFailure);
    }
  }

  #afterRead(count: number | null, room: Uint8Array, isAside: boolean): void {
    const isBulk = count !== null && count >= BULK && this.#step !== "run";
    try {
      this.endRead(count, room, isAside);
    } catch (cause) {
      return this.#afterFailure(cause);
    }
    this.#advance(isBulk);
  }

  readonly #afterFailure = (cause: unknown): void => {
    this.#failure = { cause };
    this.buffer.store.endFilling();
    this.#advance(false);
  };

  #advance(isBulk: boolean): void {
    if (this.isClosed) return;
    this.#isReading = false;
    this.#isTryDue = true;
    this.opening.calls.advance();
    if (this.isClosed || this.#isReading) return;
    if (isBulk && this.#mayReadAhead) this.#readAhead = this.#read();
    else this.buffer.trimmed(undefined);
  }

  /** Only a file that is this stream's own is read before a call asks, and not far. */
  get #mayReadAhead(): boolean {
    const { seeker, store, isBuffered, pos, end } = this.buffer;
    return this.#isOwner && seeker.canSeek && isBuffered && this.#reader.part === undefined &&
      this.#failure === undefined && end - pos <= store.largestRead + BULK;
  }
}
