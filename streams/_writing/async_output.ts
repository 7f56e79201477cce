import { DONE, ignore } from "../_support/promises.ts";
import { toStreamError } from "../_errors/system_error.ts";
import { type Attempt, NO_RESULT, NO_TIMEOUT } from "../_life/call_queue.ts";
import type { AsyncHooks } from "../_life/hooks.ts";
import type { Opening, Outlet } from "../_life/opening.ts";
import type { SeekRequest } from "../_media/seek.ts";
import type { Writer } from "../_media/shapes.ts";
import { giveWay } from "../_time/pace.ts";
import { IO_WRITING } from "../constants.ts";
import { Output } from "./output.ts";
import { OutputBuffer, type PutSettings } from "./output_buffer.ts";

/** A size of buffer that no ordinary call fills, and that the engine keeps as a small integer. */
const NEVER_FULL = 0x3fffffff;

/** Puts the bytes of a call, and tells whether the call is to end with a flush. */
export type Add = (buffer: OutputBuffer, flushEol: boolean) => boolean;

/** Bytes on their way, and the offset to go to after them if a seek inside the buffer named one. */
interface Parcel {
  bytes: Uint8Array;
  offset: number | undefined;
}

/**
 * The output of one opening of an asynchronous stream. A call puts its bytes in the buffer at once,
 * and waits only for the sink. The buffer is written in the background, one parcel after another.
 */
export class AsyncOutput extends Output implements Outlet {
  readonly opening: Opening;
  writable: WritableStream<Uint8Array | string> | undefined;
  readonly #stream: AsyncHooks & { sendIfUrgent(): void };
  readonly #settings: PutSettings;
  #writer: Writer | undefined;
  #parcels: Parcel[] = [];
  /** How many bytes have been taken from the buffer, and how many of those are written. */
  #sent = 0;
  #written = 0;
  #isWriting = false;
  /**
   * Whether any call has waited for the sink. If so, the sink must be opened even if no bytes were
   * put.
   */
  #hasWaited = false;
  /** Whether the buffer is to be sent as soon as the sink is free. */
  #isDue = false;
  /** Whether nothing has been put since the buffer was last sent. */
  #isFresh = true;
  /** Present while a put pauses, and no other call stands behind it. Later puts share its wait. */
  #pause: Promise<void> | undefined;
  /**
   * A seek, and each call after it, changes the buffer only in its turn. These count such calls, the
   * ones among them that have had their turn, and the bytes that the others will put.
   */
  #tickets = 0;
  #served = 0;
  #heldBack = 0;

  constructor(opening: Opening, settings: PutSettings) {
    super(opening.stream, settings);
    this.opening = opening;
    this.#stream = opening.stream as AsyncHooks & { sendIfUrgent(): void };
    this.#settings = settings;
  }

  get hasOutput(): boolean {
    return this.#hasWaited || this.unsent > 0;
  }

  /** How many bytes the sink has taken. */
  get written(): number {
    return this.#written;
  }

  /** How many bytes were put that the sink has not taken. */
  get unsent(): number {
    return this.#sent - this.#written + this.buffer.held + this.#heldBack;
  }

  /** Whether a put has paused for the sake of fairness, so that more puts are likely to follow. */
  get isPausing(): boolean {
    return this.#pause !== undefined;
  }

  /** Starts to write to `writer`. What was sent before has been waiting for it. */
  start(writer: Writer): void {
    this.attach(writer.medium);
    this.#writer = writer;
    if (this.buffer.held > 0) writer.afterPut?.();
    this.#pump();
  }

  /** Makes a call that puts bytes. They are worked out at once, even if a seek is to come first. */
  put(add: Add, flushEol: boolean): Promise<void> {
    if (this.isSeeking) return this.#putInTurn(add, flushEol);
    if (this.failure !== undefined) throw this.opening.fail(this.failure);
    const { opening } = this;
    if (opening.state === "open") this.#stream.setStatus(IO_WRITING);
    const isFirst = this.#isFresh;
    this.#isFresh = false;
    if (this.#add(add, flushEol)) return this.#call(this.#untilWritten());
    if (!opening.calls.isFree) return this.#pause ?? this.#call(this.#untilWritten());
    // The first put since the last send never pauses, so a short reply does not wait behind busy
    // streams. The next read pauses instead.
    return isFirst || !opening.calls.mustPause ? DONE : this.#pause = this.#newPause();
  }

  /** Waits until the sink has taken every byte put so far. */
  flush(): Promise<void> {
    return this.#call(this.#flushing());
  }

  /** Moves within the buffer, or else flushes and moves the sink. */
  async seek(request: SeekRequest): Promise<number> {
    let target: number | undefined;
    let refusal: unknown;
    const move = (): true | undefined => {
      if (this.#written < this.#sent) return undefined;
      try {
        target ??= this.target(request);
        if (this.buffer.seekInside(target)) return true;
        this.seeker.require();
        if (this.buffer.held > 0) return void this.#send();
        this.moveTo(target);
      } catch (error) {
        // A seek that is refused has lost no output, so the stream goes on.
        refusal = error;
      }
      return true;
    };
    await this.#call(this.#inTurn(move));
    if (refusal !== undefined) throw toStreamError(this.#stream, refusal);
    return target!;
  }

  /** Sends what is buffered as soon as the sink is free, with whatever is put until then. */
  sendWhenFree(): void {
    this.#isDue = this.buffer.held > 0;
    if (this.#isDue && this.#written === this.#sent && !this.buffer.isBuilding) this.#send();
  }

  /** Flushes, and ends the sink cleanly. */
  async drain(): Promise<void> {
    // With nothing to deliver, there is no need to wait for a sink that is still opening.
    if (this.#writer === undefined && !this.hasOutput) return;
    const options = { timeout: this.#stream.timeout };
    await this.#wait(this.#flushing()).catch((error) => {
      throw this.#failWith(error);
    });
    const writer = this.#writer;
    // A `cancel()` may have aborted the sink meanwhile, and nothing may wait after that.
    if (writer === undefined) return;
    this.#writer = undefined;
    await this.opening.waitFor(Promise.resolve(writer.end()), options);
  }

  /** Stops writing, and aborts a sink that was not ended cleanly. */
  abort(reason: Error): unknown {
    const writer = this.#writer;
    this.#writer = undefined;
    this.failure ??= toStreamError(this.#stream, reason);
    this.endTaps();
    return writer?.end(this.failure);
  }

  protected override get isSeeking(): boolean {
    return this.#served < this.#tickets;
  }

  /** Puts a call's bytes in the buffer, and tells whether the call must wait for the sink. */
  #add(add: Add, flushEol: boolean): boolean {
    const { buffer } = this;
    buffer.attach();
    // The user's code runs inside a message, and may have cancelled the stream.
    if (add(buffer, flushEol) || this.failure !== undefined) return (this.#send(), true);
    this.#writer?.afterPut?.();
    this.#stream.sendIfUrgent();
    const backlog = this.#sent - this.#written;
    return backlog > 0 && backlog + buffer.length >= buffer.size;
  }

  #putInTurn(add: Add, flushEol: boolean): Promise<void> {
    const aside = new OutputBuffer(this.#stream, NEVER_FULL, this.#settings);
    const endsLine = add(aside, flushEol);
    const bytes = aside.take();
    this.#heldBack += bytes.length;
    return this.#call(this.#inTurn(() => {
      this.#heldBack -= bytes.length;
      this.#add((buffer) => buffer.put(bytes, false) || endsLine, false);
      return true;
    }));
  }

  #flushing(): Attempt<true> {
    if (this.isSeeking) return this.#inTurn(() => (this.#send(), true));
    this.#send();
    return this.#untilWritten();
  }

  /** An attempt that is done when the bytes sent so far are written. */
  #untilWritten(): Attempt<true> {
    const sent = this.#sent;
    return () => {
      if (this.failure !== undefined) throw this.failure;
      return this.#written >= sent || undefined;
    };
  }

  /**
   * An attempt that tries `change` once the calls before have made theirs, and then waits for the
   * sink. If one of those is given up, its turn never ends, and the failure ends the later ones.
   */
  #inTurn(change: Attempt<true>): Attempt<true> {
    const ticket = this.#tickets++;
    let isWritten: Attempt<true> | undefined;
    return () => {
      if (this.failure !== undefined) throw this.failure;
      if (this.#served === ticket && change()) {
        this.#served++;
        isWritten = this.#untilWritten();
      }
      return isWritten?.();
    };
  }

  /** Makes a call of the user's. Whatever ends it early is the stream's failure from then on. */
  #call(attempt: Attempt<true>): Promise<void> {
    this.#hasWaited = true;
    this.#pause = undefined;
    // A rejected promise in place of the throw would have no handler for a moment. Deno keeps those
    // in a list that it searches, which is quadratic when thousands of calls fail together.
    return this.#wait(attempt).then(ignore, (cause) => {
      const error = this.#failWith(cause);
      throw this.opening.isCancelled ? error : this.opening.fail(error);
    });
  }

  /**
   * Queues a call, which waits until the sink has opened. After a failure, it rejects at once
   * instead.
   */
  #wait(attempt: Attempt<true>): Promise<true> {
    const isInVain = this.failure !== undefined && this.opening.isStarting;
    return isInVain ? Promise.reject(this.failure) : this.#stream.call(attempt);
  }

  /** Calls that time out together share one error, which closing then knows to have been thrown. */
  #failWith(error: unknown): unknown {
    this.failure ??= toStreamError(this.#stream, error);
    this.opening.calls.advance();
    return this.opening.isOver ? error : this.failure;
  }

  /** A call that waits for nothing but its turn. */
  #newPause(): Promise<void> {
    return this.opening.calls.run<void>(
      () => (this.#pause = undefined, NO_RESULT as never),
      NO_TIMEOUT,
    );
  }

  /** Puts the buffered bytes on their way. */
  #send(): void {
    const { buffer } = this;
    this.#isDue = false;
    if (buffer.held === 0) return;
    this.#isFresh = true;
    this.showTaps();
    const { offset } = buffer;
    const bytes = this.#writer?.keepsNothing ? buffer.detach() : buffer.detachCopy();
    const rewinds = offset !== buffer.offset && this.seeker.canSeek;
    if (rewinds) buffer.base = offset;
    this.#parcels.push({ bytes, offset: rewinds ? offset : undefined });
    this.#sent += bytes.length;
    this.#pump();
  }

  /** Writes the parcels. It never rejects. */
  async #pump(): Promise<void> {
    const writer = this.#writer;
    if (this.#isWriting || writer === undefined) return;
    this.#isWriting = true;
    while (this.#parcels.length > 0 && this.failure === undefined) {
      const parcels = this.#parcels;
      this.#parcels = [];
      for (let { bytes, offset } of parcels) {
        try {
          while (bytes.length > 0 && this.failure === undefined) {
            const count = await writer.write(bytes);
            bytes = this.unwritten(bytes, count);
            this.#written += count;
            if (this.#written < this.#sent) await giveWay();
          }
          if (this.failure !== undefined) break;
          if (offset !== undefined) this.seeker.moveTo(offset);
        } catch (error) {
          this.failure ??= toStreamError(this.#stream, error);
        }
        this.#afterParcel();
      }
    }
    this.#isWriting = false;
  }

  #afterParcel(): void {
    if (this.#written === this.#sent) this.buffer.reclaim();
    if (this.#isDue) this.sendWhenFree();
    this.#stream.sendIfUrgent();
    this.opening.calls.advance();
  }
}
