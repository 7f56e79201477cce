import { ByteBuffer, bytesOf, render } from "../../format/_internal.ts";
import { binaryToBytes, isAscii } from "../../strings/_internal.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import { checkChoice, checkCount } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { isWindows } from "../_media/runtime.ts";
import type { OutOptions } from "../types.ts";
import { NUMBER_ROOM, numberRefusal, storeNumber } from "./numbers.ts";

const encoder = new TextEncoder();

/** The options of an output stream that are fixed when it is made, checked. */
export interface PutSettings {
  readonly eol: string;
  readonly encoding: string;
}

export function putSettings(stream: Named, options: OutOptions): PutSettings {
  const { eol = isWindows ? "\r\n" : "\n", encoding = "utf-8" } = options;
  return {
    eol: checkChoice(stream, eol, "eol option", ["\n", "\r\n"]),
    encoding: checkChoice(stream, encoding, "output encoding", ["utf-8", "latin1"]),
  };
}

/** The bytes of `text`. Those of an array are not copied. */
export function encodeText(stream: Named, text: PStringLike, encoding = "utf-8"): Uint8Array {
  if (typeof text !== "string") {
    const bytes = bytesOf(text);
    if (bytes !== undefined) return bytes;
    throw failure(stream, "EINVAL", `Expected a string, Uint8Array or PString, not ${typeof text}`);
  }
  if (encoding === "utf-8") return encoder.encode(text);
  if (encoding !== "latin1" && (encoding.startsWith("utf-16") || !isAscii(text))) {
    throw failure(stream, "EINVAL", `Text in ${encoding} must be bytes`);
  }
  const wide = /[\u0100-\u{10ffff}]/u.exec(text)?.[0].codePointAt(0);
  if (wide === undefined) return binaryToBytes(text);
  const name = "U+" + wide.toString(16).toUpperCase().padStart(4, "0");
  throw failure(stream, "EILSEQ", `The encoding latin1 cannot hold ${name}`);
}

/**
 * Every rule for buffering output, for synchronous and asynchronous streams alike. It does no I/O.
 * It grows to hold a whole call, so a call is never split between flushes, and one that throws adds
 * nothing.
 */
export class OutputBuffer {
  /** The offset in the medium of the first byte held. */
  base = 0;
  readonly size: number;
  readonly #stream: Named;
  readonly #eol: string;
  readonly #out: ByteBuffer;
  #view: DataView = new DataView(new ArrayBuffer(0));
  /** After a seek back, the bytes as they were. Those past `length` are still to be written. */
  #saved: Uint8Array | undefined;

  constructor(stream: Named & { bufSize: number }, { eol, encoding }: PutSettings) {
    const putEncoded = (text: string): void =>
      this.#out.putBytes(encodeText(stream, text, encoding));
    this.size = stream.bufSize;
    this.#stream = stream;
    this.#eol = eol;
    this.#out = new ByteBuffer(64, encoding === "utf-8" ? undefined : putEncoded);
  }

  /** How many bytes lie before the position. */
  get length(): number {
    return this.#out.length;
  }

  /** The offset of the next byte to be put. */
  get offset(): number {
    return this.base + this.length;
  }

  /** How many bytes are to be written. */
  get held(): number {
    return Math.max(this.length, this.#saved?.length ?? 0);
  }

  // Each of these returns where its bytes start.

  put(text: PStringLike): number {
    const bytes = typeof text === "string" ? undefined : encodeText(this.#stream, text);
    const start = this.length;
    if (bytes === undefined) this.#out.putText(text as string);
    else this.#out.putBytes(bytes);
    return start;
  }

  putLine(text: PStringLike): number {
    const start = this.put(text);
    this.#out.putText(this.#eol);
    return start;
  }

  putByte(byte: number): number {
    this.#out.putByte(checkCount(this.#stream, byte, "byte", 255));
    return this.length - 1;
  }

  putNumber(type: string, value: unknown): number {
    const start = this.length;
    const { buffer } = this.#out.reserve(NUMBER_ROOM);
    if (this.#view.buffer !== buffer) this.#view = new DataView(buffer);
    const size = storeNumber(this.#view, start, type, value);
    if (size === 0) throw numberRefusal(this.#stream, type, value);
    this.#out.length = start + size;
    return start;
  }

  putf(format: string, args: readonly unknown[]): number {
    return render(this.#out, format, args);
  }

  /** Whether the call that began at `start` is to end with a flush. */
  isDue(start: number, flushEol: boolean): boolean {
    const { bytes, length } = this.#out;
    if (length >= this.size) return true;
    if (!flushEol) return false;
    for (let at = length - 1; at >= start; at--) {
      if (bytes[at] === 0x0a || bytes[at] === 0x0d) return true;
    }
    return false;
  }

  /** Moves to `offset` if it lies within the bytes held, and tells whether it did. */
  seekInside(offset: number): boolean {
    if (offset < this.base || offset > this.base + this.held) return false;
    this.#restore();
    if (offset < this.offset) this.#saved = this.#out.view().slice();
    this.#out.length = (offset - this.base) | 0;
    return true;
  }

  /** Hands over the bytes held, and moves to their end. Unless `toKeep`, the next put reuses them. */
  take(toKeep: boolean): Uint8Array {
    const out = this.#out;
    this.#restore();
    const bytes = out.view();
    this.base += out.length;
    out.length = 0;
    if (out.bytes.length <= 4 * this.size + 65536) return toKeep ? bytes.slice() : bytes;
    // Give back the memory that one giant call took.
    out.bytes = new Uint8Array(this.size);
    return bytes;
  }

  #restore(): void {
    if (this.#saved !== undefined) this.#out.putBytes(this.#saved.subarray(this.length));
    this.#saved = undefined;
  }
}
