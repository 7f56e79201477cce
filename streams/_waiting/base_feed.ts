import type { ReadSizes } from "../_buffer/byte_store.ts";
import { type Feed, InputBuffer, type Probe } from "../_buffer/input_buffer.ts";
import type { ReadSettings } from "../_buffer/read_settings.ts";
import type { Hooks } from "../_life/hooks.ts";
import { type Medium, Seeker, SHARE, type Share } from "../_media/seek.ts";
import { release } from "../_rules/place.ts";
import { endTaps } from "../_rules/tapping.ts";
import { IO_EOF, IO_READING } from "../constants.ts";

/** The input of one opening of a stream: its buffer, and the steps of each read that fills that. */
export abstract class BaseFeed implements Feed {
  readonly buffer: InputBuffer;
  protected readonly stream: Hooks;
  readonly #share: Share | undefined;
  #isClosed = false;

  constructor(stream: Hooks, settings: ReadSettings, sizes: ReadSizes, medium: Medium) {
    this.stream = stream;
    this.buffer = new InputBuffer(stream, settings, sizes, new Seeker(stream, medium), this);
    this.#share = medium[SHARE];
    if (this.#share !== undefined) this.#share.takeUnread = () => this.#takeUnread();
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  get isStopped(): boolean {
    return false;
  }

  abstract wait(isReady: Probe): void;

  /**
   * Lets go of the buffer. A source that `staysInUse` is moved back to the first unread byte.
   * `childAt` is where a sub-stream stands, if one was open.
   */
  close(staysInUse: boolean, childAt?: number): void {
    const { buffer } = this;
    this.#isClosed = true;
    if (buffer.isTapped) this.stream.quietly(() => endTaps(buffer, childAt ?? buffer.offset));
    this.#share?.leave();
    release(buffer, staysInUse && this.#share === undefined);
  }

  /** Changes the stream's status. Its `onStatus` may do anything, such as close the stream. */
  protected announce(status: number): void {
    this.stream.setStatus(status);
  }

  /** Announces a read, and returns where it goes: `aside`, or the buffer; or nothing, if closed. */
  protected beginRead(aside?: Uint8Array): Uint8Array | undefined {
    if (!this.#isClosed) this.announce(IO_READING);
    return this.#isClosed ? undefined : aside ?? this.buffer.room();
  }

  /** Takes the result of that read, and announces the end. */
  protected endRead(count: number | null, room: Uint8Array, isAside: boolean = false): void {
    if (this.#isClosed) return;
    const { buffer } = this;
    if (isAside ? buffer.acceptCopy(count, room) : buffer.accept(count, room)) {
      this.announce(IO_EOF);
    }
  }

  /** Gives up the bytes that no call has consumed, unless a call is at work on them. */
  #takeUnread(): Uint8Array {
    const { buffer } = this, { store } = buffer;
    const isInUse = !this.#isClosed && (store.isFilling || buffer.hold !== undefined);
    const bytes = store.bytes.slice(buffer.pos, isInUse || store.isTranscoded ? 0 : store.length);
    if (bytes.length > 0) {
      buffer.dropUnread();
      store.forgetEnd();
    }
    return bytes;
  }
}
