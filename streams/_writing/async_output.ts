import type { Writer } from "../_media/shapes.ts";
import type { Named } from "../_errors/failure.ts";
import { toStreamError } from "../_errors/system_error.ts";
import { Output } from "./output.ts";
import type { PutSettings } from "./output_buffer.ts";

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
    const bytes = buffer.take(true);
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
            rest = this.rest(rest, await writer.write(rest));
          }
          if (this.failure !== undefined) break;
          if (offset !== undefined) this.seeker.moveTo(offset);
          this.written += bytes.length;
        } catch (error) {
          this.failure ??= toStreamError(this.#stream, error);
        }
        this.#onProgress();
      }
    }
    this.#isWriting = false;
  }
}
