import type { Named } from "../_errors/failure.ts";
import { OutputBuffer, type PutSettings } from "./output_buffer.ts";
import { Progress } from "../_media/progress.ts";
import { type Medium, Seeker, type SeekRequest } from "../_media/seek.ts";
import type { StreamError } from "../stream_error.ts";

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** What an open output stream holds, synchronous or not: a buffer, and its ties to the sink. */
export class Output {
  readonly buffer: OutputBuffer;
  seeker: Seeker;
  /** The write that failed. Bytes after it would leave a gap, so every later call throws it. */
  failure: StreamError | undefined;
  readonly #stream: Named;
  readonly #progress: Progress;

  constructor(stream: Named & { bufSize: number }, settings: PutSettings) {
    this.#stream = stream;
    this.#progress = new Progress(stream);
    this.buffer = new OutputBuffer(stream, stream.bufSize, settings);
    this.seeker = new Seeker(stream, {});
  }

  /** Learns where `sink` stands, and whether it can seek. */
  attach(sink: Medium, allowsSeek: boolean = true): void {
    this.seeker = new Seeker(this.#stream, sink, allowsSeek);
    this.buffer.base += this.seeker.origin;
  }

  /** What is left of `bytes` after the sink took `count` of them. */
  unwritten(bytes: Uint8Array, count: number): Uint8Array {
    return this.#progress.check(count, bytes.length) < bytes.length
      ? bytes.subarray(count)
      : NOTHING;
  }

  /** The offset that `request` names. Bytes still held count toward the end of the medium. */
  target(request: SeekRequest): number {
    const { offset, base, held } = this.buffer;
    return this.seeker.target(request, offset, held > 0 ? base + held : 0);
  }

  /** Moves the sink, once the buffer has been flushed. */
  moveTo(offset: number): void {
    this.seeker.moveTo(offset);
    this.buffer.base = offset;
  }
}
