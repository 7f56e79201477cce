import type { FormatArgs } from "../../format/format_args.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import { checkBuffer } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import type { Builder } from "../builder.ts";
import type { NumberOf, NumberType, ScalarType } from "../number_type.ts";
import type { OutOptions } from "../types.ts";
import { type Body, type Build, type Head, putFrame, putMessage } from "./messages.ts";
import { OutputBuffer, putSettings } from "./output_buffer.ts";

/** The builder of an asynchronous stream or a datagram. It serves one call. */
export class MessageBuilder implements Builder {
  readonly #stream: Named;
  #buffer: OutputBuffer | undefined;

  private constructor(buffer: OutputBuffer) {
    this.#stream = buffer.stream;
    this.#buffer = buffer;
  }

  /** Runs `build` as one message, and tells whether the call is to end with a flush. */
  static run(buffer: OutputBuffer, build: Build, flushEol: boolean): boolean {
    const builder = new MessageBuilder(buffer);
    try {
      return putMessage(buffer, builder, build, flushEol);
    } finally {
      builder.#buffer = undefined;
    }
  }

  put(text: PStringLike): void {
    this.#open.put(text, false);
  }

  putByte(byte: number): void {
    const buffer = this.#open;
    if (!buffer.tryByte(byte, false)) buffer.putByte(byte, false);
  }

  putNumber<T extends ScalarType>(type: T, value: NumberOf<T>): void {
    const buffer = this.#open;
    if (!buffer.tryNumber(type, value)) buffer.putNumber(type, value, false);
  }

  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): void {
    this.#open.putNumbers(type, values, false);
  }

  putLine(text: PStringLike): void {
    this.#open.putLine(text, false);
  }

  putEol(): void {
    this.putLine("");
  }

  putf<F extends string>(format: F, ...args: FormatArgs<F>): void {
    this.vputf(format, args);
  }

  vputf(format: string, args: readonly unknown[]): void {
    this.#open.putf(format, args, false);
  }

  write(buf: Uint8Array, count?: number): number {
    const bytes = checkBuffer(this.#stream, buf, count);
    this.#open.write(bytes, bytes.length, false);
    return bytes.length;
  }

  putFrame(head: Head, body: Body): void {
    putFrame(this.#open, this, head, body, false);
  }

  get #open(): OutputBuffer {
    if (this.#buffer !== undefined) return this.#buffer;
    throw failure(this.#stream, "EINVAL", "A builder cannot be used after its call has returned");
  }
}

/** A view of what `build` writes. Errors are about `owner`. */
export function buildBytes(owner: Named, build: Build, options: OutOptions = {}): Uint8Array {
  const buffer = new OutputBuffer(owner, 0, putSettings(owner, options));
  MessageBuilder.run(buffer, build, false);
  return buffer.take();
}
