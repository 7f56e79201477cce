import { checkBuffer } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import type { ReadSizes } from "./input_buffer.ts";
import { Progress } from "../_media/progress.ts";
import type { ScanSettings } from "./scan_settings.ts";
import { Scanner } from "./scanner.ts";
import { type Medium, Seeker, type SeekRequest } from "../_media/seek.ts";
import type { CSet } from "../../strings/cset.ts";

/** What an open input stream holds, synchronous or not: a scanner, and its ties to the source. */
export class Input {
  /** For the calls that work without a buffer. */
  readonly scanner: Scanner;
  readonly isBuffered: boolean;
  readonly #stream: Named;
  readonly #seeker: Seeker;
  readonly #progress: Progress;

  constructor(stream: Named, sizes: ReadSizes, settings: ScanSettings, source: Medium) {
    this.#stream = stream;
    this.#seeker = new Seeker(stream, source);
    this.#progress = new Progress(stream);
    this.isBuffered = sizes.least > 0;
    this.scanner = new Scanner(stream, sizes, settings, this.#seeker);
  }

  get canSeek(): boolean {
    return this.#seeker.canSeek;
  }

  /** The scanner, for a call that needs a buffer. */
  get buffered(): Scanner {
    if (this.isBuffered) return this.scanner;
    throw failure(this.#stream, "EINVAL", "Only read() and eof work when bufSize is 0");
  }

  /** Takes the result of a read into `room`. Returns true if the stream has reached the end. */
  accept(count: number | null, room: Uint8Array): boolean {
    if (count === null) return this.scanner.finish();
    this.scanner.commit(this.#progress.check(count, room.length));
    return false;
  }

  // These follow the scanner's rule: `undefined` asks for more bytes.

  eof(): boolean | undefined {
    return this.scanner.eof(this.isBuffered);
  }

  token(chars: CSet | string, into?: number | Uint8Array): string | number | undefined {
    return typeof into === "object"
      ? this.buffered.tokenInto(chars, checkBuffer(this.#stream, into))
      : this.buffered.token(chars, into);
  }

  line(into?: number | Uint8Array): string | number | undefined {
    if (typeof into === "object") return this.buffered.lineInto(checkBuffer(this.#stream, into));
    const line = this.buffered.line(into);
    return line === null ? "" : line;
  }

  read(buf: Uint8Array, count?: number): number | null | undefined {
    const part = checkBuffer(this.#stream, buf, count);
    return count === undefined ? this.scanner.readSome(part) : this.scanner.readFull(part);
  }

  seek(request: SeekRequest): number | undefined {
    const { scanner } = this;
    const from = scanner.tell();
    const target = this.#seeker.target(request, from);
    if (!scanner.seekInside(target)) {
      this.#seeker.require();
      // The mark decides how text is read everywhere, so look at it before leaving the start.
      if (this.isBuffered && !scanner.sniff()) return undefined;
      this.#seeker.moveTo(target);
      scanner.restart(target);
    }
    scanner.sought(from);
    return target;
  }

  /** Lets go. A source that stays in use is moved back to the first byte that was not scanned. */
  release(staysInUse: boolean): void {
    this.scanner.release();
    if (staysInUse && this.canSeek && !this.scanner.isTranscoded) {
      this.#seeker.moveTo(this.scanner.offset);
    }
  }
}
