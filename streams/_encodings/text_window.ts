import { type Codec, UTF8 } from "./codec.ts";

/**
 * How many bytes are decoded at once. A slice keeps its whole window alive, so a larger one would
 * cost memory in a program that keeps a few lines, and gain little.
 */
const SIZE = 6 * 1024;
/** The most windows that are passed over after one that was of no use, as in binary data. */
const MAX_PAUSE = 16;

/** The bytes that a window was decoded from, in both forms. */
interface Held {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

/**
 * A decoded stretch of the input buffer. Slicing lines and tokens out of it is several times faster
 * than decoding each, and the engine searches a string faster than a loop can search bytes. It holds
 * only valid text, so a slice needs no check. All positions are indices of the buffer.
 */
export class TextWindow {
  text = "";
  start = 0;
  /** 0 if the stretch cannot be sliced: it is invalid, or bytes do not map to indices. */
  end = 0;
  /** `end` if byte `start + i` is `text[i]` throughout, as in ASCII. Otherwise 0. */
  flatEnd = 0;
  /** Where the next window may start, and for how many windows the next failure pauses. */
  #next = 0;
  #pause = 1;
  /** In UTF-8 that is not flat: two bytes, each with the index of its character in `text`. */
  #at = 0;
  #index = 0;
  #breakAt = 0;
  #breakIndex = 0;
  /** The bytes from `#at` to here are ASCII, so they need no counting. */
  #asciiEnd = 0;
  /** The index of the next LF and CR that were found, or the length of the text. */
  #lf = -1;
  #cr = -1;

  clear(): void {
    this.text = "";
    this.end = this.flatEnd = this.#next = 0;
  }

  /** Notes that the reader has stepped back to `pos`, where what was found ahead does not hold. */
  stepBack(pos: number): void {
    this.#lf = this.#cr = -1;
    if (pos < this.start) this.clear();
  }

  /** Decodes the bytes from `pos`, unless they were just found to be of no use. */
  load(codec: Codec, bytes: Uint8Array, pos: number, end: number): void {
    if (codec.unit !== 1 || pos < this.#next) return;
    end = Math.min(end, pos + SIZE);
    // Stop before a character that may be cut off.
    if (codec === UTF8) {
      const least = Math.max(pos, end - 4);
      while (end > least && bytes[end - 1] >= 0x80 && bytes[--end] < 0xc0);
    }
    const text = codec.decode(bytes.subarray(pos, end));
    const isFlat = text.length === end - pos && !codec.hasPair?.(text);
    if ((isFlat || codec === UTF8) && !text.includes("\ufffd")) {
      return this.#show(text, pos, end, isFlat);
    }
    this.clear();
    this.start = pos;
    this.#next = pos + (end - pos) * this.#pause;
    this.#pause = Math.min(2 * this.#pause, MAX_PAUSE);
  }

  /** The text of `bytes[from..to)`, if it lies here and splits no character. */
  slice(held: Held, from: number, to: number): string | undefined {
    if (to > this.end) return undefined;
    const first = this.indexOf(held, from);
    const last = first < 0 ? -1 : this.indexOf(held, to);
    return last < 0 ? undefined : this.text.slice(first, last);
  }

  /** The first LF from `pos`, or with `orCr` the first CR or LF; `end` if there is none. */
  findBreak(held: Held, pos: number, orCr: boolean): number {
    if (this.flatEnd === 0) return this.#findWideBreak(held, pos, orCr);
    return this.start + this.#nextBreak(pos - this.start, orCr);
  }

  /** The index in `text` of the byte at `pos`, or -1. */
  indexOf(held: Held, pos: number): number {
    if (this.flatEnd > 0) return pos - this.start;
    if (pos < this.#at || pos > this.#asciiEnd) return this.#countTo(held, pos);
    this.#index += pos - this.#at;
    this.#at = pos;
    return this.#index;
  }

  /** The byte at which `text[index]` starts. `indexOf` has just been asked for an earlier one. */
  byteOf({ bytes, view }: Held, index: number): number {
    if (this.flatEnd > 0) return this.start + index;
    let at = this.#at, left = index - this.#index;
    // Four bytes start at most five units.
    for (; left > 5; at += 4) left -= unitsInWord(view.getInt32(at, true));
    while (left > 0 || (at < this.end && unitsOf(bytes[at]) === 0)) left -= unitsOf(bytes[at++]);
    this.#index = index;
    return this.#at = at;
  }

  #show(text: string, start: number, end: number, isFlat: boolean): void {
    this.text = text;
    this.start = start;
    this.#at = this.#breakAt = this.#asciiEnd = start;
    this.end = end;
    this.flatEnd = isFlat ? end : 0;
    this.#index = this.#breakIndex = 0;
    this.#lf = this.#cr = -1;
    this.#pause = 1;
  }

  /** `indexOf`, by counting from the nearest known byte. */
  #countTo({ bytes, view }: Held, pos: number): number {
    if (pos < this.end && bytes[pos] >> 6 === 2) return -1;
    const isPastBreak = this.#at < this.#breakAt && this.#breakAt <= pos + 1;
    let at = isPastBreak ? this.#breakAt : this.#at;
    let index = isPastBreak ? this.#breakIndex : this.#index;
    for (; at + 4 <= pos; at += 4) index += unitsInWord(view.getInt32(at, true));
    while (at < pos) index += unitsOf(bytes[at++]);
    while (at > pos) index -= unitsOf(bytes[--at]);
    // Whole lines go from break to break, and would not repay a look ahead.
    const isField = pos > this.#breakAt + 2;
    this.#asciiEnd = isField ? passAscii(view, pos, this.end) : pos;
    this.#at = pos;
    return this.#index = index;
  }

  #findWideBreak(held: Held, pos: number, orCr: boolean): number {
    const from = this.indexOf(held, pos);
    const to = from < 0 ? this.text.length : this.#nextBreak(from, orCr);
    if (to === this.text.length) return this.end;
    // A line has at least as many bytes as units and holds no break, so its break is the first from
    // here: for ASCII, this very byte.
    let at = pos + to - from;
    for (const { bytes } = held, code = this.text.charCodeAt(to); bytes[at] !== code;) at++;
    this.#breakIndex = to;
    return this.#breakAt = at;
  }

  #nextBreak(index: number, orCr: boolean): number {
    if (this.#lf < index) this.#lf = this.#find("\n", index);
    if (!orCr) return this.#lf;
    if (this.#cr < index) this.#cr = this.#find("\r", index);
    return this.#lf < this.#cr ? this.#lf : this.#cr;
  }

  #find(char: string, index: number): number {
    const at = this.text.indexOf(char, index);
    return at < 0 ? this.text.length : at;
  }
}

/** Passes the whole words of ASCII from `at` that end by `cap`. */
function passAscii(view: DataView, at: number, cap: number): number {
  while (at + 4 <= cap && (view.getInt32(at, true) & 0x80808080) === 0) at += 4;
  return at;
}

/** How many UTF-16 units the character has that starts with this byte of UTF-8; 0 inside one. */
function unitsOf(byte: number): number {
  return byte >> 6 === 2 ? 0 : byte >= 0xf0 ? 2 : 1;
}

/** The sum of `unitsOf` over four bytes. */
function unitsInWord(word: number): number {
  const starts = ((~word >>> 7) | (word >>> 6)) & 0x01010101;
  const pairs = ((word & (word << 1) & (word << 2) & (word << 3)) >>> 7) & 0x01010101;
  return Math.imul(starts + pairs, 0x01010101) >>> 24;
}
