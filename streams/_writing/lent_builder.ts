import type { FormatArgs } from "../../format/format_args.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import { checkBuffer } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import type { Builder } from "../builder.ts";
import type { NumberOf, NumberType, ScalarType } from "../number_type.ts";
import { type Body, type Build, type Head, putFrame, putMessage } from "./messages.ts";
import { OutputBuffer, putSettings } from "./output_buffer.ts";

/** The streams whose builder is lent, the innermost last. */
const lenders: Named[] = [];

/** Whether a function of the user's is building a message for the asynchronous `stream`. */
export function isLending(stream: Named): boolean {
  return lenders.length > 0 && lenders.includes(stream);
}

/** Throws `EINVAL` if so. For a socket, `stream` is its writing half. */
export function refuseInsideBuilder(stream: Named): void {
  if (!isLending(stream)) return;
  throw failure(
    stream,
    "EINVAL",
    "A message must use the builder that it is given, not the stream",
  );
}

/** The builder of an asynchronous stream or a datagram. It serves one call. */
export class LentBuilder implements Builder {
  readonly #stream: Named;
  #buffer: OutputBuffer | undefined;

  private constructor(buffer: OutputBuffer) {
    this.#stream = buffer.stream;
    this.#buffer = buffer;
  }

  /** Runs `build` as one message, and tells whether the call is to end with a flush. */
  static lend(buffer: OutputBuffer, build: Build, flushEol: boolean): boolean {
    const builder = new LentBuilder(buffer);
    lenders.push(buffer.stream);
    try {
      return putMessage(buffer, builder, build, flushEol);
    } finally {
      builder.#buffer = undefined;
      lenders.pop();
    }
  }

  put(text: PStringLike): void {
    this.#lent.put(text, false);
  }

  putByte(byte: number): void {
    const buffer = this.#lent;
    if (!buffer.tryByte(byte, false)) buffer.putByte(byte, false);
  }

  putNumber<T extends ScalarType>(type: T, value: NumberOf<T>): void {
    const buffer = this.#lent;
    if (!buffer.tryNumber(type, value)) buffer.putNumber(type, value, false);
  }

  putNumbers<T extends NumberType>(type: T, values: ArrayLike<NumberOf<T>>): void {
    this.#lent.putNumbers(type, values, false);
  }

  putLine(text: PStringLike): void {
    this.#lent.putLine(text, false);
  }

  putEol(): void {
    this.putLine("");
  }

  putf<F extends string>(format: F, ...args: FormatArgs<F>): void {
    this.vputf(format, args);
  }

  vputf(format: string, args: readonly unknown[]): void {
    this.#lent.putf(format, args, false);
  }

  write(buf: Uint8Array, count?: number): number {
    const bytes = checkBuffer(this.#stream, buf, count);
    this.#lent.write(bytes, bytes.length, false);
    return bytes.length;
  }

  putFrame(head: Head, body: Body): void {
    putFrame(this.#lent, this, head, body, false);
  }

  get #lent(): OutputBuffer {
    if (this.#buffer !== undefined) return this.#buffer;
    throw failure(this.#stream, "EINVAL", "A builder cannot be used after its call has returned");
  }
}

/** What `build` writes, as UTF-8 with the system's line end. Errors are about `owner`. */
export function buildBytes(owner: Named, build: Build): Uint8Array {
  const buffer = new OutputBuffer(owner, 0, putSettings(owner, {}));
  LentBuilder.lend(buffer, build, false);
  return buffer.take();
}
