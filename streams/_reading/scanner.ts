import {
  codeOf,
  INCOMPLETE,
  INVALID,
  type Members,
  membersOf,
  sizeOf,
} from "../../strings/_internal.ts";
import type { CSet } from "../../strings/cset.ts";
import { UTF16BE } from "../_encodings/codec.ts";
import { checkCount } from "../_errors/checks.ts";
import { failure } from "../_errors/failure.ts";
import { TextBuffer } from "./text_buffer.ts";
import { EOF_CHAR } from "../constants.ts";
import type { StreamError } from "../stream_error.ts";

const LF = 0x0a;
const CR = 0x0d;

/** Why a run of characters stopped. */
const enum Stop {
  /** At a character that is not in the set, or at the end. */
  Done,
  /** At the end of the bytes held. */
  Starved,
  /** Before a member that does not fit. */
  Full,
  /** At bytes that are not a character. */
  Invalid,
}

/**
 * Every scanning rule, for synchronous and asynchronous streams alike.
 *
 * A call returns `undefined` if it needs more bytes; its driver then reads some and calls again. A
 * call that returns `undefined` or throws has consumed nothing, but a skip keeps its progress.
 */
export class Scanner extends TextBuffer {
  /** Whether a text call can start at once: the encoding is known, and no mark or LF is due. */
  #isPrimed = false;
  /** Whether the last line ended in a CR after which a channel had nothing yet. */
  #owesLf = false;
  /** The offsets before and after the character that `putBack` may return. */
  #gotFrom = -1;
  #gotTo = -1;
  /** How far a line or token was searched before bytes ran out, so that the search is linear. */
  #searched: { subject: Members | "line"; from: number; count: number } | undefined;
  /** The bytes passed so far by a skip that is not finished. */
  #skipped = 0;
  /** The default limit, capped to a small integer, which is all that a window needs. */
  readonly #limit = Math.min(this.settings.limit, 1 << 20) | 0;
  /** Why the last `#span` stopped. */
  #stop: Stop = Stop.Done;

  /** Forgets a call that will not be retried. */
  abandon(): void {
    this.#skipped = 0;
    this.wanted = 1;
  }

  /** Forgets what was tied to the position, after a seek from offset `from`. */
  sought(from: number): void {
    this.#owesLf &&= from === this.offset;
    this.#isPrimed = false;
    this.#gotTo = -1;
    this.#searched = undefined;
    this.window.clear();
  }

  tell(): number {
    this.requireRawBytes();
    return this.offset;
  }

  /** How many bytes are held, once a late LF is dropped. */
  unread(): number | undefined {
    return this.#dropLf() ? this.end - this.pos : undefined;
  }

  /** True once a byte or the end is at hand. */
  atHand(): true | undefined {
    return (this.#dropLf() && (this.pos < this.end || this.ended)) || undefined;
  }

  /** Whether nothing is left. It leaves a mark in place, but `asText` does not count one. */
  eof(asText: boolean): boolean | undefined {
    if (this.#isPrimed && this.pos < this.end) return false;
    if (!this.atHand()) return undefined;
    if (!asText || this.offset > 0 || this.end === 0) return this.pos === this.end;
    if (!this.sniff()) return undefined;
    return this.end > this.encoding.mark ? false : this.ended || undefined;
  }

  eol(): boolean | undefined {
    if (!this.#prime()) return undefined;
    if (this.pos + this.codec.unit <= this.end) return this.#isBreak(this.pos);
    return this.ended ? this.pos === this.end : undefined;
  }

  // Quick answers to the commonest calls, small enough for the engine to inline. Each gives what the
  // full call would, or `undefined` to leave the matter to it. They work inside a flat window, which
  // is safe because a window exists only where text calls are primed, and holds only valid text.

  /** Whether a byte is certainly at hand. */
  get isInWindow(): boolean {
    return this.pos < this.window.end;
  }

  quickLine(): string | undefined {
    const { window, bytes, pos } = this;
    if (pos >= window.flatEnd) return undefined;
    const { start } = window;
    const stop = start + window.findBreak(pos - start);
    if (stop + 1 >= window.flatEnd || stop - pos > this.#limit) return undefined;
    this.pos = bytes[stop] === CR && bytes[stop + 1] === LF ? stop + 2 : stop + 1;
    return window.text.slice(pos - start, stop - start);
  }

  quickToken(chars: CSet | string): string | undefined {
    const { window, pos } = this;
    const stop = this.#quickSpan(chars);
    if (stop < 0 || stop - pos > this.#limit) return undefined;
    this.pos = stop;
    return window.text.slice(pos - window.start, stop - window.start);
  }

  quickSkipToken(chars: CSet | string): number | undefined {
    const { pos } = this;
    const stop = this.#quickSpan(chars);
    return stop < 0 ? undefined : (this.pos = stop) - pos;
  }

  /** Where a run of ASCII members stops at ASCII in the window, or -1. */
  #quickSpan(chars: CSet | string): number {
    const { bytes } = this;
    const { ascii } = membersOf(chars);
    const end = this.window.flatEnd;
    let at = this.pos;
    while (at < end && ascii[bytes[at]] === 1) at++;
    return at < end && bytes[at] < 0x80 ? at : -1;
  }

  // Characters

  preview(): string | undefined {
    const { bytes, pos } = this;
    if (pos < this.window.flatEnd && bytes[pos] < 0x80) return String.fromCharCode(bytes[pos]);
    if (!this.#prime()) return undefined;
    if (this.pos === this.end) return this.ended ? EOF_CHAR : undefined;
    const char = this.charAt(this.pos);
    if (char === INCOMPLETE) return undefined;
    if (codeOf(char) === INVALID) throw this.invalidAt(this.pos);
    // Big5 spells these two letters, and an accent after them, in one sequence.
    const mayBePair = (codeOf(char) | 0x20) === 0xea;
    return mayBePair ? this.textTo(this.pos + sizeOf(char)) : String.fromCodePoint(codeOf(char));
  }

  get(): string | undefined {
    const char = this.preview();
    if (char === undefined) return undefined;
    this.#gotFrom = this.offset;
    if (this.pos === this.end) this.#gotTo = -1;
    else {
      this.pos += char.charCodeAt(0) < 0x80 ? this.codec.unit : sizeOf(this.charAt(this.pos));
      this.#gotTo = this.offset;
    }
    return char;
  }

  putBack(): true {
    if (this.#gotTo !== this.offset) {
      throw failure(this.stream, "EINVAL", "putBack() must follow a get() that read a character");
    }
    this.pos = this.#gotFrom - this.base;
    this.#gotTo = -1;
    this.window.stepBack(this.pos);
    return true;
  }

  // Tokens

  token(chars: CSet | string, limit: number = this.settings.limit): string | undefined {
    const stop = this.#findToken(membersOf(chars), checkCount(this.stream, limit, "limit"), true);
    if (stop < 0) return undefined;
    if (this.#stop === Stop.Full) throw this.#tooLong("token", limit);
    const text = this.textTo(stop);
    this.pos = stop;
    return text;
  }

  /** Stores the whole characters of a token that fit in `buf`. */
  tokenInto(chars: CSet | string, buf: Uint8Array): number | undefined {
    const stop = this.#findToken(membersOf(chars), buf.length, false);
    return stop < 0 ? undefined : this.#copyTo(stop, buf);
  }

  skipToken(chars: CSet | string): number | undefined {
    const members = membersOf(chars);
    if (!this.#prime()) return undefined;
    const stop = this.#span(members, this.pos, this.end);
    this.#skipped += stop - this.pos;
    this.pos = stop;
    if (this.#stop === Stop.Starved) return undefined;
    if (this.#stop === Stop.Invalid && this.#skipped === 0) throw this.invalidAt(stop);
    return this.#endSkip();
  }

  // Lines

  /** The next line, or `null` at the end. */
  line(limit: number = this.settings.limit): string | null | undefined {
    checkCount(this.stream, limit, "limit");
    if (!this.#prime()) return undefined;
    if (this.pos === this.end) return this.ended ? null : undefined;
    let sliced = this.#sliceLine(limit);
    if (sliced === undefined && this.#searched === undefined) {
      this.window.load(this.codec, this.bytes, this.pos, this.end);
      sliced = this.#sliceLine(limit);
    }
    if (sliced !== undefined) return sliced;
    const stop = this.#findLine(limit, true);
    if (stop < 0) return undefined;
    const text = this.textTo(stop);
    this.#passBreak(stop);
    return text;
  }

  lineBytes(limit: number = this.settings.limit): Uint8Array<ArrayBuffer> | undefined {
    const stop = this.#findLine(checkCount(this.stream, limit, "limit"), true);
    if (stop < 0) return undefined;
    this.requireRawBytes();
    const bytes = this.bytes.slice(this.pos, stop);
    this.#passBreak(stop);
    return bytes;
  }

  /** Stores as much of a line as fits in `buf`, and passes a line end directly after that. */
  lineInto(buf: Uint8Array): number | undefined {
    const stop = this.#findLine(buf.length, false);
    if (stop < 0) return undefined;
    const count = this.#copyTo(stop, buf);
    this.#passBreak(stop);
    return count;
  }

  skipLine(): true | undefined {
    if (!this.#prime()) return undefined;
    this.pos = this.#scanToBreak(this.pos, this.end);
    if (this.ended && this.pos + this.codec.unit > this.end) this.pos = this.end;
    return this.skipEol();
  }

  skipEol(): true | undefined {
    if (!this.#prime() || !this.#canPassBreak(this.pos)) return undefined;
    this.#passBreak(this.pos);
    return true;
  }

  // Bytes

  getByte(): number | undefined {
    this.requireRawBytes();
    if (!this.atHand()) return undefined;
    return this.pos < this.end ? this.bytes[this.pos++] : -1;
  }

  /** Stores what is at hand, or returns `null` at the end. */
  readSome(buf: Uint8Array): number | null | undefined {
    this.requireRawBytes();
    if (buf.length === 0) return 0;
    if (!this.atHand()) return this.#want(buf.length);
    return this.#copyTo(Math.min(this.end, this.pos + buf.length), buf) || null;
  }

  /** Fills `buf`, or stores all that is left. */
  readFull(buf: Uint8Array): number | undefined {
    this.requireRawBytes();
    if (buf.length === 0) return 0;
    const isReady = this.#dropLf() && (this.ended || this.pos + buf.length <= this.end);
    if (!isReady) return this.#want(this.pos + buf.length - this.end);
    return this.#copyTo(Math.min(this.end, this.pos + buf.length), buf);
  }

  /** A copy of what is at hand, or `null` at the end. */
  readChunk(): Uint8Array<ArrayBuffer> | null | undefined {
    this.requireRawBytes();
    if (!this.atHand()) return this.#want(16 * 1024);
    return this.pos === this.end ? null : this.bytes.slice(this.pos, this.pos = this.end);
  }

  skip(count: number): number | undefined {
    this.requireRawBytes();
    if (checkCount(this.stream, count, "count") === 0) return 0;
    if (!this.#dropLf()) return undefined;
    const step = Math.min(count - this.#skipped, this.end - this.pos);
    this.pos += step;
    this.#skipped += step;
    return this.#skipped === count || this.ended ? this.#endSkip() : undefined;
  }

  /** Readies a text call. Returns false if that takes more bytes. */
  #prime(): boolean {
    return this.#isPrimed || (this.#isPrimed = this.#dropLf() && this.beginText());
  }

  /** Passes the LF of a CR LF that a channel delivered late. Returns false if it cannot tell yet. */
  #dropLf(): boolean {
    if (!this.#owesLf) return true;
    if (this.pos + this.codec.unit > this.end && !this.ended) return false;
    if (this.#unitAt(this.pos) === LF) this.pos += this.codec.unit;
    this.#owesLf = false;
    return true;
  }

  /** Where the token ends, or -1. If `looksPast`, the character after `most` bytes is judged too. */
  #findToken(members: Members, most: number, looksPast: boolean): number {
    if (!this.#prime()) return -1;
    const { pos } = this;
    const cap = most < this.end - pos ? pos + most : this.end;
    const stop = this.#span(members, this.#resume(members, cap), cap);
    if (this.#stop === Stop.Done || (!looksPast && stop - pos === most)) return stop;
    if (this.#stop === Stop.Starved) return this.#suspend(members, stop);
    // Invalid bytes cannot belong to a set of ASCII, so they end its token and the next call fails.
    if (this.#stop === Stop.Invalid && (members.isWide || stop === pos)) throw this.invalidAt(stop);
    return stop;
  }

  /** Passes the members from `at` that end by `cap`, and leaves in `#stop` why it stopped. */
  #span(members: Members, at: number, cap: number): number {
    const { bytes, end } = this;
    const { ascii } = members;
    const hasAscii = this.codec.unit === 1 && this.encoding.refusal === undefined;
    for (;;) {
      if (hasAscii) {
        while (at < cap && ascii[bytes[at]] === 1) at++;
        const isOutside = at < cap && (bytes[at] < 0x80 || (!members.isWide && at > this.pos));
        if (isOutside) return this.#halt(Stop.Done, at);
      }
      if (at === end) return this.#halt(this.ended ? Stop.Done : Stop.Starved, at);
      const char = this.charAt(at);
      if (char === INCOMPLETE) return this.#halt(Stop.Starved, at);
      if (codeOf(char) === INVALID) return this.#halt(Stop.Invalid, at);
      if (!members.has(codeOf(char))) return this.#halt(Stop.Done, at);
      if (at + sizeOf(char) > cap) return this.#halt(Stop.Full, at);
      at += sizeOf(char);
    }
  }

  #halt(why: Stop, at: number): number {
    this.#stop = why;
    return at;
  }

  /** A whole line that lies in the window, found by the engine's own search. */
  #sliceLine(limit: number): string | undefined {
    const { window, bytes, pos } = this;
    const from = window.indexOf(bytes, pos);
    if (from < 0) return undefined;
    const to = window.findBreak(from);
    if (to === window.text.length) return undefined;
    // A line has at least as many bytes as units and holds no break, so its break is the first from
    // here: for ASCII, this very byte.
    let stop = pos + to - from;
    while (bytes[stop] !== LF && bytes[stop] !== CR) stop++;
    if (stop - pos > limit || !this.#canPassBreak(stop)) return undefined;
    this.#passBreak(stop);
    window.pair(stop, to);
    return window.text.slice(from, to);
  }

  /** Where the line ends, or -1. A line above `most` bytes is `ERANGE` if `isLimit`, else cut. */
  #findLine(most: number, isLimit: boolean): number {
    if (!this.#prime()) return -1;
    const { pos, end } = this;
    const { unit } = this.codec;
    const cap = most < end - pos ? pos + most - (most % unit) : end;
    let stop = this.#scanToBreak(this.#resume("line", cap), cap);
    if (!this.#canPassBreak(stop)) return this.#suspend("line", stop);
    // Half a unit at the very end belongs to the last line.
    if (stop + unit > end && end - pos <= most) stop = end;
    if (isLimit && stop < end && !this.#isBreak(stop)) throw this.#tooLong("line", most);
    return stop;
  }

  /** The first break from `at`, or else the end of the last whole unit before `cap`. */
  #scanToBreak(at: number, cap: number): number {
    const { bytes } = this;
    if (this.codec.unit === 1) {
      while (at < cap && (bytes[at] > CR || (bytes[at] !== LF && bytes[at] !== CR))) at++;
    } else {
      while (at + 2 <= cap && !this.#isBreak(at)) at += 2;
    }
    return at;
  }

  /** Whether enough is held to pass a line end at `at`. Only a medium that seeks looks past a CR. */
  #canPassBreak(at: number): boolean {
    const units = this.canSeek && this.#unitAt(at) === CR ? 2 : 1;
    return this.ended || at + units * this.codec.unit <= this.end;
  }

  /** Moves to `at`, and past a line end there. */
  #passBreak(at: number): void {
    const code = this.#unitAt(at);
    this.pos = code === LF || code === CR ? at + this.codec.unit : at;
    if (code !== CR) return;
    this.#owesLf = true;
    this.#isPrimed = this.#dropLf();
  }

  #isBreak(at: number): boolean {
    const code = this.#unitAt(at);
    return code === LF || code === CR;
  }

  /** The code unit at `at`, or -1 if it is not all there. */
  #unitAt(at: number): number {
    const { bytes, codec } = this;
    if (at + codec.unit > this.end) return -1;
    if (codec.unit === 1) return bytes[at];
    return codec === UTF16BE ? (bytes[at] << 8) | bytes[at + 1] : bytes[at] | (bytes[at + 1] << 8);
  }

  #suspend(subject: Members | "line", at: number): -1 {
    this.#searched = { subject, from: this.offset, count: at - this.pos };
    return -1;
  }

  /** Where to go on with the search for `subject`, which may not pass `cap`. */
  #resume(subject: Members | "line", cap: number): number {
    const searched = this.#searched;
    if (searched === undefined) return this.pos;
    this.#searched = undefined;
    const at = this.pos + searched.count;
    return searched.subject === subject && searched.from === this.offset && at <= cap
      ? at
      : this.pos;
  }

  #copyTo(stop: number, buf: Uint8Array): number {
    this.requireRawBytes();
    const count = stop - this.pos;
    buf.set(this.bytes.subarray(this.pos, stop));
    this.pos = stop;
    return count;
  }

  #want(count: number): undefined {
    this.wanted = Math.max(count, 1);
    return undefined;
  }

  #endSkip(): number {
    const count = this.#skipped;
    this.#skipped = 0;
    return count;
  }

  #tooLong(what: string, limit: number): StreamError {
    const text = `The ${what} at offset ${this.offset} is longer than the limit of ${limit} bytes`;
    return failure(this.stream, "ERANGE", text);
  }
}
