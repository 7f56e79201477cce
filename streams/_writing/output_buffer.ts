import { ByteBuffer, bytesOf, render, SHORT } from "../../format/_internal.ts";
import { binaryToBytes, isAscii } from "../../strings/_internal.ts";
import type { PStringLike } from "../../strings/pstring.ts";
import { checkChoice, checkCount, mistake } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { checkKeys, OUT_KEYS } from "../_errors/keys.ts";
import { isWindows } from "../_support/system.ts";
import type { OutOptions } from "../types.ts";
import {
  cannotHold,
  type Encoder,
  encoderFor,
  hasLineEndByte,
  isLineEnd,
  outputEncoding,
  renderParts,
} from "./encoder.ts";
import { putNumbers } from "./number_arrays.ts";
import { NUMBER_ROOM, numberRefusal, storeNumber } from "./numbers.ts";

const utf8 = /* @__PURE__ */ new TextEncoder();
/** Joining fewer characters than the first of these, or more than the second, saves nothing. */
const LEAST_JOINED = 20;
const MOST_JOINED = 16_384;
/** The most storage that an idle buffer is sure to keep. */
const MOST_WHEN_IDLE = 2048;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);
const NO_VIEW = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(0));

type Storage = Uint8Array<ArrayBuffer>;

/** The options of an output stream that say how text is written, checked. */
export interface PutSettings {
  readonly eol: string;
  readonly encoding: string;
  readonly encoder: Encoder | undefined;
}

export function putSettings(stream: Named, options: OutOptions): PutSettings {
  checkKeys(stream, options, OUT_KEYS);
  const { eol = isWindows ? "\r\n" : "\n", encoding = "utf-8" } = options;
  checkChoice(stream, eol, "eol option", ["\n", "\r\n"]);
  const name = outputEncoding(stream, encoding);
  return { eol, encoding: name, encoder: encoderFor(name, encoding) };
}

/** The bytes of `text`. Those of an array are not copied. */
export function encodeText(stream: Named, text: PStringLike, encoding = "utf-8"): Uint8Array {
  if (typeof text !== "string") {
    const bytes = bytesOf(text);
    if (bytes !== undefined) return bytes;
    const what = typeof text === "object" || text === undefined
      ? mistake(text)
      : `not ${typeof text}; convert it with String()`;
    throw failure(stream, "EINVAL", `Expected a string, Uint8Array or PString, ${what}`);
  }
  if (encoding === "utf-8") return utf8.encode(text);
  if (encoding !== "latin1" && (encoding.startsWith("utf-16") || !isAscii(text))) {
    throw failure(stream, "EINVAL", `Text in ${encoding} must be bytes`);
  }
  const wide = /[\u0100-\u{10ffff}]/u.exec(text)?.[0].codePointAt(0);
  if (wide === undefined) return binaryToBytes(text);
  throw cannotHold(stream, "latin1", wide);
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
  readonly stream: Named;
  readonly #encoder: Encoder | undefined;
  readonly #eol: string;
  readonly #out: ByteBuffer;
  /**
   * Below this length a byte or number needs no check of the buffer: it fits, no flush falls due,
   * and no text is waiting. Whatever could make that untrue sets it to 0.
   */
  #safeLength = 0;
  /** The storage that `#view` shows. */
  #viewed: Uint8Array | undefined;
  #view: DataView = NO_VIEW;
  /**
   * Text that follows the bytes of `#out`. Encoding costs more for each call than for each
   * character, so long strings are joined first, for as long as they surely leave room.
   */
  #text: string | undefined;
  /** After a seek back, the bytes as they were. Those past `length` are still to be written. */
  #saved: Uint8Array | undefined;
  /** The storage that `detach` gave away last, and that which `attach` may take again. */
  #detached: Storage | undefined;
  #spare: Storage | WeakRef<Storage> | undefined;
  /** How many messages are being built, one inside another, and where the outermost starts. */
  #depth = 0;
  #messageStart = 0;

  /** A call that leaves `size` bytes or more in the buffer is to end with a flush. */
  constructor(stream: Named, size: number, { eol, encoder }: PutSettings) {
    this.#encoder = encoder;
    this.size = size;
    this.stream = stream;
    this.#eol = eol;
    this.#out = new ByteBuffer(64, encoder && ((text) => encoder.put(this.#out, text, stream)));
  }

  /** Whether a message is being built. No flush falls due meanwhile, and none may be made. */
  get isBuilding(): boolean {
    return this.#depth > 0;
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
    // Any encoding but UTF-8 can fail, which the call itself must report.
    if (typeof text !== "string" || this.#encoder !== undefined) {
      return this.#putOther(text, end, flushEol);
    }
    const pays = text.length >= LEAST_JOINED || this.#text !== undefined;
    if (pays && !flushEol && this.#depth === 0 && text.length < MOST_JOINED) {
      return this.#join(text, end);
    }
    const out = this.#encoded();
    const start = out.length;
    out.putText(text);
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
    else for (let i = 0; i < count; i++) bytes[start + i] = buf[i]!;
    out.length = start + count;
    return this.#isDue(start, flushEol);
  }

  putByte(byte: number, flushEol: boolean): boolean {
    return this.putNumber("u8", checkCount(this.stream, byte, "byte", 255), flushEol);
  }

  putNumber(type: string, value: unknown, flushEol: boolean): boolean {
    const start = this.length;
    if (!this.storeAt(start, type, value)) throw numberRefusal(this.stream, type, value);
    return this.#isDue(start, flushEol);
  }

  putNumbers(type: string, values: ArrayLike<unknown>, flushEol: boolean): boolean {
    const start = this.length;
    try {
      putNumbers(this.stream, this.#out, type, values);
    } catch (error) {
      this.#trim();
      throw error;
    }
    return this.#isDue(start, flushEol);
  }

  putf(format: string, args: readonly unknown[], flushEol: boolean): boolean {
    if (this.#encoder?.keepsAscii === false) {
      return this.#putParts(renderParts(format, args), flushEol);
    }
    const out = this.#encoded();
    const start = render(out, format, args);
    if (this.#text !== undefined) {
      // An argument's `toString` has put text, which belongs before the fields.
      this.moveBack(out.length, start);
    }
    return this.#isDue(start, flushEol);
  }

  // What `messages.ts` builds with. Each `beginMessage` is followed by `endMessage` or `dropMessage`.

  /** Returns where the message starts. */
  beginMessage(): number {
    const start = this.length;
    if (this.#depth++ === 0) this.#messageStart = start;
    return start;
  }

  /** Tells whether the call is to end with a flush. */
  endMessage(start: number, flushEol: boolean): boolean {
    if (--this.#depth > 0) return false;
    this.#safeLength = Math.min(this.#safeLength, this.size - NUMBER_ROOM);
    return this.#isDue(start, flushEol);
  }

  dropMessage(start: number): void {
    this.#out.length = start;
    if (--this.#depth === 0) this.#trim();
  }

  /** Drops the messages that are being built, for a process that ends inside one. */
  abandonMessages(): void {
    while (this.#depth > 0) this.dropMessage(this.#messageStart);
  }

  /** Moves on by `count` bytes, for `storeAt` to fill. */
  leaveGap(count: number): void {
    this.#out.reserve(count);
    this.#out.length += count;
  }

  /** Stores a number in a gap or at the end, and tells whether it is one that the type holds. */
  storeAt(at: number, type: string, value: unknown): boolean {
    const out = this.#out;
    const bytes = out.reserve(NUMBER_ROOM);
    if (bytes !== this.#viewed) this.#view = new DataView((this.#viewed = bytes).buffer);
    const most = this.#depth > 0 ? bytes.length : Math.min(bytes.length, this.size);
    this.#safeLength = most - NUMBER_ROOM;
    const size = storeNumber(this.#view, at, type, value);
    if (at === out.length) out.length = at + size;
    return size > 0;
  }

  /** Moves the bytes from `from` on to `to`. Those that lay between the two then follow them. */
  moveBack(from: number, to: number): void {
    const end = this.length;
    const count = end - from;
    const bytes = this.#out.reserve(count);
    // Everything moves up, which leaves room at `to` and the bytes for it just past the end.
    bytes.copyWithin(to + count, to, end).copyWithin(to, end, end + count);
  }

  /** Moves to `offset` if it lies within the bytes held, and tells whether it did. */
  seekInside(offset: number): boolean {
    if (offset < this.base || offset > this.base + this.held) return false;
    this.#restore();
    if (offset < this.offset) this.#saved = this.#out.view().slice();
    this.#out.length = (offset - this.base) | 0;
    return true;
  }

  /** A view of the bytes from index `start` to the position. */
  since(start: number): Uint8Array {
    return this.#encoded().view().subarray(start);
  }

  /** Hands over the bytes held, and moves to their end. The next put may reuse them. */
  take(): Uint8Array {
    const out = this.#encoded();
    this.#restore();
    const bytes = out.view();
    this.base += out.length;
    out.length = 0;
    if (this.#isBloated) this.#trim();
    return bytes;
  }

  /** Like `take`, but no put touches the bytes until `reclaim`. The next put must follow `attach`. */
  detach(): Uint8Array {
    const bytes = this.take();
    // After a giant call the buffer has let go of that storage already.
    this.#detached = this.#out.bytes;
    this.#useStorage(NOTHING);
    return bytes;
  }

  /** Like `detach`, but the bytes are the caller's for good. */
  detachCopy(): Uint8Array {
    const bytes = this.detach();
    const isOwn = this.#detached!.length === 0;
    this.reclaim();
    return isOwn ? bytes : bytes.slice();
  }

  /**
   * Notes that nothing uses the bytes from `detach` any more. Large storage is then held weakly: bulk
   * output finds it again, and the collector takes it from a stream that is idle.
   */
  reclaim(): void {
    const storage = this.#detached;
    this.#detached = undefined;
    if (storage === undefined) return;
    this.#spare = storage.length > MOST_WHEN_IDLE ? new WeakRef(storage) : storage;
  }

  /** Takes storage back into use, if the buffer has none. */
  attach(): void {
    const spare = this.#spare;
    if (this.#out.bytes !== NOTHING || spare === undefined) return;
    this.#spare = undefined;
    this.#useStorage((spare instanceof WeakRef ? spare.deref() : spare) ?? NOTHING);
  }

  /** Whether one giant call has made the storage far larger than the buffer's size. */
  get #isBloated(): boolean {
    return this.#out.bytes.length > 4 * this.size + 65536;
  }

  /** Gives back the memory that such a call took. */
  #trim(): void {
    this.#safeLength = 0;
    if (this.#isBloated) this.#useStorage(this.#out.view().slice());
  }

  #useStorage(bytes: Uint8Array<ArrayBuffer>): void {
    this.#out.bytes = bytes;
    this.#safeLength = 0;
    this.#viewed = undefined;
    this.#view = NO_VIEW;
  }

  #putPart(part: string | Uint8Array): void {
    if (typeof part !== "string") this.#out.putBytes(part);
    else if (this.#encoder?.keepsAscii === false) this.#encoder.put(this.#out, part, this.stream);
    else this.#out.putText(part);
  }

  #putOther(text: PStringLike, end: string, flushEol: boolean): boolean {
    const part = typeof text === "string" ? text : encodeText(this.stream, text);
    const start = this.length;
    this.#putPart(part);
    if (end !== "") this.#putPart(end);
    return this.#isDue(start, flushEol, typeof part === "string");
  }

  #putParts(parts: (string | Uint8Array)[], flushEol: boolean): boolean {
    const start = this.length;
    try {
      for (const part of parts) this.#putPart(part);
    } catch (error) {
      this.#out.length = start;
      throw error;
    }
    return this.#isDue(start, flushEol, parts.every((part) => typeof part === "string"));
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
  #isDue(start: number, flushEol: boolean, isText: boolean = false): boolean {
    if (this.#out.length >= this.size) return this.#depth === 0;
    return flushEol && this.#depth === 0 && this.#hasLineEnd(start, isText);
  }

  #hasLineEnd(start: number, isText: boolean): boolean {
    const { bytes, length } = this.#out;
    return this.#encoder?.hasLineEnd(bytes, start, length, isText) ??
      hasLineEndByte(bytes, start, length);
  }

  #restore(): void {
    if (this.#saved !== undefined) this.#out.putBytes(this.#saved.subarray(this.length));
    this.#saved = undefined;
  }
}
