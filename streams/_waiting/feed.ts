import type { ReadSizes } from "../_buffer/byte_store.ts";
import { InputBuffer, type Probe, type Supply } from "../_buffer/input_buffer.ts";
import type { ReadSettings } from "../_buffer/read_settings.ts";
import type { Named } from "../_errors/failure.ts";
import { type Medium, Seeker } from "../_media/seek.ts";
import { release } from "../_rules/place.ts";
import { IO_EOF, IO_READING } from "../constants.ts";
import type { StreamError } from "../stream_error.ts";

/** What a feed needs of its stream's protected members. */
export interface Host {
  readonly stream: Named;
  /** Changes the status. `onStatus` may do anything, such as close the stream. */
  announce(status: number): void;
  /** Records a failure of the source. */
  fail(error: unknown): StreamError;
}

/** What an open input stream holds: its buffer, and the steps of each read that fills it. */
export abstract class Feed<StreamHost extends Host> implements Supply {
  readonly buffer: InputBuffer;
  isClosed = false;
  protected readonly host: StreamHost;

  constructor(host: StreamHost, settings: ReadSettings, sizes: ReadSizes, medium: Medium) {
    const { stream } = host;
    this.host = host;
    this.buffer = new InputBuffer(stream, settings, sizes, new Seeker(stream, medium), this);
  }

  get isStopped(): boolean {
    return false;
  }

  abstract wait(isReady: Probe): void;

  /** Lets go of the buffer. A source that `staysInUse` is moved back to the first unread byte. */
  close(staysInUse: boolean): void {
    this.isClosed = true;
    release(this.buffer, staysInUse);
  }

  /** Announces a read, and returns where it goes: `aside`, or the buffer; or nothing, if closed. */
  protected beginRead(aside?: Uint8Array): Uint8Array | undefined {
    if (!this.isClosed) this.host.announce(IO_READING);
    return this.isClosed ? undefined : aside ?? this.buffer.room();
  }

  /** Takes the result of that read, and announces the end. */
  protected endRead(count: number | null, room: Uint8Array, isAside: boolean = false): void {
    if (this.isClosed) return;
    const { buffer } = this;
    if (isAside ? buffer.acceptCopy(count, room) : buffer.accept(count, room)) {
      this.host.announce(IO_EOF);
    }
  }

  /** Takes its failure, and returns that as the stream's. */
  protected failRead(error: unknown): StreamError {
    this.buffer.store.isLent = false;
    return this.host.fail(error);
  }
}
