import { FINISH, NO_FLUSH, type Step, type ZlibStream } from "./engine.ts";

/** What a run did. Its output is waiting to be taken. */
export interface Run {
  read: number;
  /** What zlib found wrong. The last of the output before that is lost. */
  fault: string | undefined;
}

/**
 * One compressor or decompressor on the public calls of a stream of `node:zlib`. It stands in for an
 * `Engine` where the private handle does not work. It holds all the output of a run until that is
 * taken, so its caller bounds the memory by the size of the input.
 */
export class PublicEngine {
  readonly #stream: ZlibStream;
  readonly #output: Uint8Array[] = [];
  #fault: string | undefined;
  #endRun: (() => void) | undefined;
  #wasFull = false;

  constructor(stream: ZlibStream) {
    this.#stream = stream;
    stream.on("data", (chunk: Uint8Array) => this.#output.push(chunk));
    stream.on("error", ({ message }: Error) => this.#fail(message));
  }

  /** A step of a compressor, which takes all of `input`. One that fills `output` is taken again. */
  async step(flush: number, input: Uint8Array, output: Uint8Array): Promise<Step> {
    if (!this.#wasFull) await this.run(flush, input);
    const written = this.take(output);
    this.#wasFull = written === output.length;
    return { read: input.length, written, fault: this.#fault };
  }

  /** Works until `input` is used up or the compressed data ends. None may follow a fault or an end. */
  async run(flush: number, input: Uint8Array): Promise<Run> {
    const stream = this.#stream, before = stream.bytesWritten;
    await new Promise<void>((resolve) => {
      this.#endRun = resolve;
      const done = (error?: Error | null): void => error ? this.#fail(error.message) : resolve();
      // Another thread reads the input, and may go on after `close()`.
      const copy = new Uint8Array(input);
      if (flush === NO_FLUSH) return void stream.write(copy, done);
      if (copy.length > 0) stream.write(copy);
      if (flush === FINISH) stream.on("end", done).end();
      else stream.flush(flush, done);
    });
    // This passes what the stream still holds to the listener.
    while (stream.read() !== null);
    return { read: stream.bytesWritten - before, fault: this.#fault };
  }

  /** Moves output into `room` until either is used up, and returns the count. */
  take(room: Uint8Array): number {
    let count = 0;
    while (count < room.length && this.#output.length > 0) {
      const chunk = this.#output.shift()!, size = Math.min(chunk.length, room.length - count);
      room.set(chunk.subarray(0, size), count);
      count += size;
      if (size < chunk.length) this.#output.unshift(chunk.subarray(size));
    }
    return count;
  }

  close(): void {
    this.#fail("the stream was closed");
    this.#stream.destroy();
  }

  #fail(message: string): void {
    this.#fault ??= message;
    this.#endRun?.();
  }
}
