import type { Named } from "../_errors/failure.ts";
import type { SyncSink } from "../types.ts";
import { OutputBuffer, type PutSettings } from "./output_buffer.ts";

/** The file of a log. If a write that failed has left half a line, the next one begins a new line. */
export class LogSink implements SyncSink {
  readonly #file: SyncSink;
  /** The bytes of a line end, and of its last character, which is LF. */
  readonly #eol: Uint8Array;
  readonly #lf: Uint8Array;
  /** Whether any record has ended in a line end. Binary records get none added. */
  #hasLines = false;
  #isInsideLine = false;
  #hasFailed = false;
  /** How many bytes have been written. */
  #size = 0;

  constructor(stream: Named, file: SyncSink, settings: PutSettings) {
    const buffer = new OutputBuffer(stream, 0, settings);
    buffer.putLine("", false);
    this.#file = file;
    this.#eol = buffer.take();
    this.#lf = this.#eol.subarray(-this.#eol.length / settings.eol.length);
  }

  writeSync(p: Uint8Array): number {
    this.#hasLines ||= this.#endsLine(p, p.length);
    const isTorn = this.#hasFailed && this.#isInsideLine && this.#hasLines;
    // This stays set if a write below throws.
    this.#hasFailed = true;
    if (isTorn) this.#endLine();
    const count = this.#write(p);
    this.#hasFailed = false;
    return count;
  }

  close(): unknown {
    return this.#file.close?.();
  }

  /** In UTF-16, half a unit is filled up first. */
  #endLine(): void {
    const eol = this.#eol, half = this.#size % this.#lf.length;
    for (let rest = Uint8Array.of(...new Uint8Array(half), ...eol); rest.length > 0;) {
      rest = rest.subarray(this.#write(rest));
    }
    this.#isInsideLine = false;
  }

  #write(p: Uint8Array): number {
    const count = this.#file.writeSync(p);
    if (count > 0) this.#isInsideLine = !this.#endsLine(p, count);
    this.#size += count;
    return count;
  }

  #endsLine(p: Uint8Array, count: number): boolean {
    const lf = this.#lf;
    return p[count - 1] === lf[lf.length - 1] && p[count - lf.length] === lf[0];
  }
}
