import type { Named } from "../_errors/failure.ts";
import { OutputBuffer, type PutSettings, putSettings } from "./output_buffer.ts";
import { Progress } from "../_media/progress.ts";
import { type Medium, Seeker, type SeekRequest } from "../_media/seek.ts";
import { type Observer, seekWhileTapped, type Tap, tapRefused, Taps } from "../_media/taps.ts";
import { traitsFor, traitsOf } from "../_support/traits.ts";
import type { StreamError } from "../stream_error.ts";

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** What an open output stream holds, synchronous or not: a buffer, and its ties to the sink. */
export class Output {
  buffer: OutputBuffer;
  seeker: Seeker;
  /** The write that failed. Bytes after it would leave a gap, so every later call throws it. */
  failure: StreamError | undefined;
  readonly #stream: Named;
  readonly #settings: PutSettings;
  readonly #progress: Progress;
  #taps: Taps | undefined;
  /** How many of the bytes in the buffer the taps have been shown. */
  #shown = 0;

  constructor(stream: Named & { bufSize: number }, settings: PutSettings) {
    this.#stream = stream;
    this.#progress = new Progress(stream);
    this.buffer = new OutputBuffer(stream, stream.bufSize, settings);
    this.seeker = new Seeker(stream, {});
    this.#settings = settings;
    if (traitsOf(stream)?.isStandard) traitsFor(stream).output = this;
  }

  /** Changes the stream's encoding for good. The buffer must have been flushed. */
  setEncoding(encoding: string): void {
    const { base, size } = this.buffer, settings = this.#settings;
    Object.assign(settings, putSettings(this.#stream, { encoding, eol: settings.eol as "\n" }));
    this.buffer = Object.assign(new OutputBuffer(this.#stream, size, settings), { base });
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
    if (this.#taps?.isEmpty === false) throw seekWhileTapped(this.#stream);
    return this.seeker.target(request, offset, held > 0 ? base + held : 0);
  }

  /** Moves the sink, once the buffer has been flushed. */
  moveTo(offset: number): void {
    this.seeker.moveTo(offset);
    this.buffer.base = offset;
  }

  /** Begins a tap. `onFailure` is given what its observer threw, and returns what to throw. */
  tap(observer: Observer, onFailure: (error: StreamError) => unknown): Tap {
    const taps = this.#taps ??= new Taps(this.#stream);
    traitsFor(this.#stream).isSealed = false;
    return taps.add(observer, {
      check: () => {
        if (this.buffer.isBuilding) throw tapRefused(this.#stream, "inside a message");
        if (this.isSeeking) throw tapRefused(this.#stream, "while a seek is pending");
      },
      catchUp: () => {
        this.#catchUp(taps);
        if (taps.failure !== undefined) throw onFailure(taps.failure);
      },
    });
  }

  /**
   * Shows the taps what is in the buffer, which is about to be taken; or the bytes that go `past` an
   * empty buffer. If an observer throws, that is the `failure`.
   */
  showTaps(past?: Uint8Array): void {
    const taps = this.#taps;
    if (taps === undefined) return;
    if (past !== undefined) taps.show(past);
    this.#catchUp(taps);
    this.#shown = 0;
  }

  /** Ends the taps of a stream that is closing. They see even the bytes that it drops. */
  endTaps(): void {
    if (!this.buffer.isBuilding) this.showTaps();
    this.#taps?.clear();
  }

  /** Whether a seek waits for its turn. */
  protected get isSeeking(): boolean {
    return false;
  }

  #catchUp(taps: Taps): void {
    const from = this.#shown;
    this.#shown = this.buffer.length;
    if (!taps.isEmpty) taps.show(this.buffer.since(from));
    this.failure ??= taps.failure;
  }
}
