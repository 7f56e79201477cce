import { ByteBuffer, bytesOf, render, SHORT } from "../../format/_internal.ts";
import { binaryToBytes, isAscii } from "../../strings/_internal.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import { checkChoice, checkCount } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { isWindows } from "../_media/runtime.ts";
import type { OutOptions } from "../types.ts";
import { NUMBER_ROOM, numberRefusal, storeNumber } from "./numbers.ts";

const encoder = new TextEncoder();
/** Joining fewer characters than the first of these, or more than the second, saves nothing. */
const LEAST_JOINED = 20;
const MOST_JOINED = 16 * 1024;
const NO_VIEW = new DataView(new ArrayBuffer(0));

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
  /**
   * Below this length a byte or number needs no check of the buffer: it fits, no flush falls due,
   * and no text is waiting. Whatever could make that untrue sets it to 0.
   */
  #safeLength = 0;
  /** The storage of `#out` when `#safeLength` was last worked out. */
  #viewed: Uint8Array | undefined;
  #view: DataView = NO_VIEW;
  /**
   * Text that follows the bytes of `#out`. Encoding costs more for each call than for each
   * character, so long strings are joined first, for as long as they surely leave room.
   */
  #text: string | undefined;
  readonly #mayJoin: boolean;
  /** After a seek back, the bytes as they were. Those past `length` are still to be written. */
  #saved: Uint8Array | undefined;

  constructor(stream: Named & { bufSize: number }, { eol, encoding }: PutSettings) {
    const putEncoded = (text: string): void =>
      this.#out.putBytes(encodeText(stream, text, encoding));
    this.size = stream.bufSize;
    this.#stream = stream;
    this.#eol = eol;
    // Any other encoding can fail, which the call itself must report.
    this.#mayJoin = encoding === "utf-8";
    this.#out = new ByteBuffer(64, encoding === "utf-8" ? undefined : putEncoded);
  }

  /** How many bytes lie before the position. */
  get length(): number {
    return this.#encoded().length;
  }

  /** The offset of the next byte to be put. */
  get offset(): number {
    return this.base + this.length;
  }

  /** How many bytes are to be written. */
  get held(): number {
    return Math.max(this.length, this.#saved?.length ?? 0);
  }

  // Each of these puts a valid value where that is all there is to do, and tells whether it did.
  // They are small, so that the engine can inline them.

  tryByte(byte: number, flushEol: boolean): boolean {
    const out = this.#out;
    const at = out.length;
    if (at >= this.#safeLength || typeof byte !== "number" || (byte & 0xff) !== byte) return false;
    if (isLineEnd(byte) && flushEol) return false;
    out.bytes[at] = byte;
    out.length = at + 1;
    return true;
  }

  tryNumber(type: string, value: unknown): boolean {
    const out = this.#out;
    const at = out.length;
    if (at >= this.#safeLength || out.bytes !== this.#viewed) return false;
    const size = storeNumber(this.#view, at, type, value);
    out.length = at + size;
    return size > 0;
  }

  // Each of these tells whether the call is to end with a flush.

  put(text: PStringLike, flushEol: boolean, end: string = ""): boolean {
    const pays = typeof text === "string" &&
      (text.length >= LEAST_JOINED || this.#text !== undefined);
    if (pays && this.#mayJoin && !flushEol && text.length < MOST_JOINED) {
      return this.#join(text, end);
    }
    const bytes = typeof text === "string" ? undefined : encodeText(this.#stream, text);
    const out = this.#encoded();
    const start = out.length;
    if (bytes === undefined) out.putText(text as string);
    else out.putBytes(bytes);
    if (end !== "") out.putText(end);
    return this.#isDue(start, flushEol);
  }

  putLine(text: PStringLike, flushEol: boolean): boolean {
    return this.put(text, flushEol, this.#eol);
  }

  /** Puts the first `count` bytes of `buf`. */
  write(buf: Uint8Array, count: number, flushEol: boolean): boolean {
    const out = this.#encoded();
    const start = out.length;
    const bytes = out.reserve(count);
    if (count > SHORT) bytes.set(count < buf.length ? buf.subarray(0, count) : buf, start);
    else for (let i = 0; i < count; i++) bytes[start + i] = buf[i];
    out.length = start + count;
    return this.#isDue(start, flushEol);
  }

  putByte(byte: number, flushEol: boolean): boolean {
    return this.putNumber("u8", checkCount(this.#stream, byte, "byte", 255), flushEol);
  }

  putNumber(type: string, value: unknown, flushEol: boolean): boolean {
    const out = this.#encoded();
    const start = out.length;
    const bytes = out.reserve(NUMBER_ROOM);
    if (bytes !== this.#viewed) this.#view = new DataView((this.#viewed = bytes).buffer);
    this.#safeLength = Math.min(bytes.length, this.size) - NUMBER_ROOM;
    const size = storeNumber(this.#view, start, type, value);
    if (size === 0) throw numberRefusal(this.#stream, type, value);
    out.length = start + size;
    return this.#isDue(start, flushEol);
  }

  putf(format: string, args: readonly unknown[], flushEol: boolean): boolean {
    const out = this.#encoded();
    const start = render(out, format, args);
    if (this.#text !== undefined) {
      // An argument's `toString` has put text, which belongs before the fields.
      const fields = out.bytes.slice(start, out.length);
      out.length = start;
      this.#encoded().putBytes(fields);
    }
    return this.#isDue(start, flushEol);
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
    const out = this.#encoded();
    this.#restore();
    const bytes = out.view();
    this.base += out.length;
    out.length = 0;
    if (out.bytes.length <= 4 * this.size + 65536) return toKeep ? bytes.slice() : bytes;
    // Give back the memory that one giant call took.
    out.bytes = new Uint8Array(this.size);
    this.#safeLength = 0;
    return bytes;
  }

  /** Adds `text` and `end` to the text that is waiting, and tells whether a flush is due. */
  #join(text: string, end: string): boolean {
    const waiting = this.#text = (this.#text ?? "") + text + end;
    this.#safeLength = 0;
    const isRoomy = this.#out.length + 3 * waiting.length < this.size;
    // Half a surrogate pair must not be completed by the next call.
    const isWhole = end !== "" || (text.charCodeAt(text.length - 1) & 0xfc00) !== 0xd800;
    if (isRoomy && isWhole && waiting.length < MOST_JOINED) return false;
    return this.#encoded().length >= this.size;
  }

  /** The bytes, with no text left waiting. */
  #encoded(): ByteBuffer {
    if (this.#text !== undefined) {
      this.#out.putText(this.#text);
      this.#text = undefined;
    }
    return this.#out;
  }

  /** Whether the call that began at `start` is to end with a flush. */
  #isDue(start: number, flushEol: boolean): boolean {
    const { bytes, length } = this.#out;
    if (length >= this.size) return true;
    if (!flushEol) return false;
    for (let at = length - 1; at >= start; at--) {
      if (isLineEnd(bytes[at])) return true;
    }
    return false;
  }

  #restore(): void {
    if (this.#saved !== undefined) this.#out.putBytes(this.#saved.subarray(this.length));
    this.#saved = undefined;
  }
}

function isLineEnd(byte: number): boolean {
  return byte === 0x0a || byte === 0x0d;
}
