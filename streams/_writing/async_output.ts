import type { Writer } from "../_media/shapes.ts";
import type { Named } from "../_errors/failure.ts";
import { toStreamError } from "../_errors/system_error.ts";
import { Output } from "./output.ts";
import type { PutSettings } from "./output_buffer.ts";
import { Turns } from "./turns.ts";

/** Bytes on their way, and the offset to go to after them if a seek inside the buffer named one. */
interface Parcel {
  bytes: Uint8Array;
  offset: number | undefined;
}

/** An output whose buffer is written in the background, one parcel after another. */
export class AsyncOutput extends Output {
  writer: Writer | undefined;
  /** How many bytes have been taken from the buffer, and how many of those are written. */
  sent = 0;
  written = 0;
  /** A seek holds later calls back. Any other call takes its place in the buffer at once. */
  readonly turns: Turns = new Turns();
  /** How many bytes the calls that are held back will put. */
  heldBack = 0;
  readonly #stream: Named;
  readonly #onProgress: () => void;
  #parcels: Parcel[] = [];
  #isWriting = false;

  /** `onProgress` is called when a parcel has been written, or has failed. */
  constructor(stream: Named & { bufSize: number }, settings: PutSettings, onProgress: () => void) {
    super(stream, settings);
    this.#stream = stream;
    this.#onProgress = onProgress;
  }

  /** How many bytes were put that the sink has not taken. */
  get unsent(): number {
    return this.sent - this.written + this.buffer.held + this.heldBack;
  }

  /** Starts to write to `writer`. What was sent before has been waiting for it. */
  start(writer: Writer): void {
    this.attach(writer.medium);
    this.writer = writer;
    this.#pump();
  }

  /** Puts the buffered bytes on their way. */
  send(): void {
    const { buffer } = this;
    if (buffer.held === 0) return;
    const { offset } = buffer;
    const bytes = buffer.takeAndRest();
    const rewinds = offset !== buffer.offset && this.seeker.canSeek;
    if (rewinds) buffer.base = offset;
    this.#parcels.push({ bytes, offset: rewinds ? offset : undefined });
    this.sent += bytes.length;
    this.#pump();
  }

  async #pump(): Promise<void> {
    const { writer } = this;
    if (this.#isWriting || writer === undefined) return;
    this.#isWriting = true;
    while (this.#parcels.length > 0 && this.failure === undefined) {
      for (const { bytes, offset } of this.#parcels.splice(0)) {
        try {
          for (let rest = bytes; rest.length > 0 && this.failure === undefined;) {
            const count = await writer.write(rest);
            rest = this.rest(rest, count);
            this.written += count;
          }
          if (this.failure !== undefined) break;
          if (offset !== undefined) this.seeker.moveTo(offset);
        } catch (error) {
          this.failure ??= toStreamError(this.#stream, error);
        }
        this.#onProgress();
      }
    }
    this.#isWriting = false;
  }
}
