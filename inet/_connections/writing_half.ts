import { AsyncOutStream } from "../../streams/async_out_stream.ts";
import { IO_WRITING } from "../../streams/constants.ts";
import type { NumberOf, NumberType } from "../../streams/number_type.ts";
import type { AsyncSink } from "../../streams/types.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import type { SocketOptions } from "../types.ts";
import type { Link } from "./link.ts";

/** What the writing half of a socket needs of the reading half. */
export interface ReadingHalf {
  name(): string;
  link(): Promise<Link>;
  /** Whether a read is waiting, perhaps for the answer to what is still buffered. */
  isWaiting(): boolean;
  isClosing(): boolean;
  /** Throws inside a parser, which may be run again and would then repeat its output. */
  refuseInsideParser(): void;
  onWriting(): void;
}

/** The output side of a socket. Closing it shuts down that direction alone. */
export class WritingHalf extends AsyncOutStream {
  readonly #other: ReadingHalf;
  #opening: Promise<this> | undefined;

  constructor(other: ReadingHalf, options: SocketOptions) {
    // The reading half listens to the signal, and cancels both.
    super(() => other.link().then((link) => this.#toSink(link)), {
      ...options,
      signal: undefined,
      autoClose: true,
    });
    this.#other = other;
  }

  override get streamName(): string {
    return this.#other.name();
  }

  override open(): Promise<this> {
    return this.#opening = super.open();
  }

  override put(text: PStringLike): Promise<void> {
    this.#other.refuseInsideParser();
    return super.put(text);
  }

  override putByte(byte: number): Promise<void> {
    this.#other.refuseInsideParser();
    return super.putByte(byte);
  }

  override putNumber<T extends NumberType>(type: T, value: NumberOf<T>): Promise<void> {
    this.#other.refuseInsideParser();
    return super.putNumber(type, value);
  }

  override putLine(text: PStringLike): Promise<void> {
    this.#other.refuseInsideParser();
    return super.putLine(text);
  }

  override vputf(format: string, args: readonly unknown[]): Promise<void> {
    this.#other.refuseInsideParser();
    return super.vputf(format, args);
  }

  override write(buf: Uint8Array, count?: number): Promise<number> {
    this.#other.refuseInsideParser();
    return super.write(buf, count);
  }

  override flush(): Promise<void> {
    this.#other.refuseInsideParser();
    return super.flush();
  }

  override sendIfUrgent(): void {
    super.sendIfUrgent();
  }

  /** Flushes, and runs `step` after the last of those bytes is written and before any later one. */
  async flushThen(step: () => void): Promise<void> {
    await Promise.all([this.flush(), this.call(() => (this.active && step(), true))]);
  }

  protected override get isUrgent(): boolean {
    return this.#other.isWaiting();
  }

  protected override setStatus(code: number): void {
    super.setStatus(code);
    if (code === IO_WRITING) this.#other.onWriting();
  }

  #toSink(link: Link): AsyncSink & { close(): Promise<void> | undefined } {
    return {
      // The calls that were made while it opened get their turn first: one may be `flushThen`.
      write: (p: Uint8Array) =>
        this.active ? link.write(p) : this.#opening!.then(() => link.write(p)),
      // A stream that closes with nothing more to send does not wait for a handshake.
      close: () => link.hold && this.#other.isClosing() ? undefined : link.closeWrite(),
    };
  }
}
