import { afterTurn } from "../../streams/_internal.ts";
import { AsyncOutStream } from "../../streams/async_out_stream.ts";
import type { Builder } from "../../streams/builder.ts";
import { IO_WRITING } from "../../streams/constants.ts";
import type { NumberOf, NumberType, ScalarType } from "../../streams/number_type.ts";
import type { AsyncSink, OutOptions, WaitOptions } from "../../streams/types.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import type { Link } from "./link.ts";

/** What the writing half of a socket needs of the reading half. */
export interface ReadingHalf {
  name(): string;
  link(): Promise<Link>;
  /** Whether a read is waiting, perhaps for the answer to what is still buffered. */
  isWaiting(): boolean;
  isClosing(): boolean;
  /** Makes a call of the user's, if and when the socket takes one. */
  admit<T>(call: () => Promise<T>): Promise<T>;
  /** Throws why the socket is not open, if it is not. */
  ensureOpen(): void;
  onWriting(): void;
}

/** The halves that were put to in this turn of the event loop. One wake-up serves them all. */
let gatherers: WritingHalf[] | undefined;

/**
 * The output side of a socket. Closing it shuts down that direction alone.
 *
 * Output is sent as soon as the connection is free, except while it is being gathered: from a put
 * until the next turn of the event loop, or until a read starts to wait.
 */
export class WritingHalf extends AsyncOutStream {
  readonly #other: ReadingHalf;
  #opening: Promise<this> | undefined;
  #isGathering = false;
  #isAmongGatherers = false;

  /** It leaves the signal to the reading half, which cancels both. */
  constructor(other: ReadingHalf, { signal: _, ...options }: OutOptions & WaitOptions) {
    super(() => other.link().then((link) => this.#toSink(link)), {
      ...options,
      autoClose: true,
    });
    this.#other = other;
  }

  override get streamName(): string {
    return this.#other.name();
  }

  /** Opens by the setter, which hands a failure to the writes that wait meanwhile. */
  start(): Promise<this> {
    this.active = true;
    return this.#opening!;
  }

  override open(): Promise<this> {
    return this.#opening = super.open();
  }

  override put(text: PStringLike): Promise<void> {
    return this.#put(() => super.put(text));
  }

  override putByte(byte: number): Promise<void> {
    return this.#put(() => super.putByte(byte));
  }

  override putNumber<T extends ScalarType>(
    type: T | NumberType,
    value: NumberOf<T>,
  ): Promise<void> {
    return this.#put(() => super.putNumber<T>(type, value));
  }

  override putNumbers<T extends NumberType>(
    type: T,
    values: ArrayLike<NumberOf<T>>,
  ): Promise<void> {
    return this.#put(() => super.putNumbers(type, values));
  }

  override putMessage(build: (out: Builder) => void): Promise<void> {
    return this.#put(() => super.putMessage(build));
  }

  override putFrame(...frame: Parameters<Builder["putFrame"]>): Promise<void> {
    return this.#put(() => super.putFrame(...frame));
  }

  override putLine(text: PStringLike): Promise<void> {
    return this.#put(() => super.putLine(text));
  }

  override vputf(format: string, args: readonly unknown[]): Promise<void> {
    return this.#put(() => super.vputf(format, args));
  }

  override write(buf: Uint8Array, count?: number): Promise<number> {
    return this.#put(() => super.write(buf, count));
  }

  override flush(): Promise<void> {
    return this.#other.admit(() => super.flush());
  }

  /** Gathers no longer, and sends what is buffered as soon as the connection is free. */
  send(): void {
    this.#isGathering = false;
    this.sendIfUrgent();
  }

  /** Flushes, and runs `step` after the last of those bytes is written and before any later one. */
  async flushThen(step: () => void): Promise<void> {
    await Promise.all([this.flush(), this.call(() => (this.active && step(), true))]);
  }

  protected override get isUrgent(): boolean {
    return !this.#isGathering;
  }

  protected override ensureOpen(): void {
    if (!this.active) this.#other.ensureOpen();
    super.ensureOpen();
  }

  protected override setStatus(code: number): void {
    super.setStatus(code);
    if (code === IO_WRITING) this.#other.onWriting();
  }

  /** If a read waits already, the first put leaves at once, and only those after it are gathered. */
  #put<T>(call: () => Promise<T>): Promise<T> {
    if (!this.#isGathering && !this.#other.isWaiting()) this.#gather();
    const result = this.#other.admit(call);
    this.#gather();
    return result;
  }

  #gather(): void {
    this.#isGathering = true;
    if (this.#isAmongGatherers) return;
    this.#isAmongGatherers = true;
    if (gatherers === undefined) afterTurn(WritingHalf.#sendGathered);
    (gatherers ??= []).push(this);
  }

  static #sendGathered(): void {
    const halves = gatherers!;
    gatherers = undefined;
    for (const half of halves) {
      half.#isAmongGatherers = false;
      half.send();
    }
  }

  #toSink(link: Link): AsyncSink & { close(): Promise<void> | undefined } {
    return {
      // The calls that were made while it opened get their turn first: one may be `flushThen`.
      write: (p: Uint8Array) =>
        this.active ? link.write(p) : this.#opening!.then(() => link.write(p)),
      close: () => {
        // A stream that closes does not wait for a handshake, or pass cut-off output for a whole.
        const isMoot = link.hold !== undefined || this.cancelled || this.error !== undefined;
        return isMoot && this.#other.isClosing() ? undefined : link.closeWrite();
      },
    };
  }
}
