import { type Codec, UTF8 } from "./codec.ts";

/**
 * How many bytes are decoded at once. A slice keeps its whole window alive, so a larger one would
 * cost memory in a program that keeps a few lines, and gain little.
 */
const SIZE = 6 * 1024;
/** The most windows that are masked, without a try at decoding, after one that was not text. */
const MAX_PAUSE = 32;
/** In binary data, a window is worth making once this many texts have come this close together. */
const DENSE = 3, CLOSE = 512;
/** How many characters are searched for a binary length. A search for NUL is slow beyond Latin-1. */
const SAMPLE = 128;
const TOPS = 0x80808080 | 0;

/** The bytes that a window was decoded from, in both forms. */
interface Held {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

let scratch: Int32Array<ArrayBuffer> | undefined;

/**
 * A decoded stretch of the input buffer. Slicing lines and tokens out of it is several times faster
 * than decoding each, and the engine searches a string faster than a loop can search bytes. What can
 * be sliced is valid text, and needs no check. All positions are indices of the buffer.
 *
 * - A flat window has one character for each byte, as in ASCII.
 * - A wide one is any other valid UTF-8. Its runs of ASCII are flat, and the rest is counted.
 * - A masked one stands for what is not all text, such as fields between binary lengths. It shows DEL
 *   for each byte beyond ASCII. Only the runs between can be sliced, and `end` is the current one's.
 */
export class TextWindow {
  text = "";
  /** What can be sliced ends here; 0 if nothing can. */
  end = 0;
  /** From the reader's position to `flatEnd`, the byte `at` is `text[at - origin]`. */
  flatEnd = 0;
  origin = 0;
  #kind: "flat" | "wide" | "masked" = "flat";
  /** The stretch that `text` was made from. */
  #start = 0;
  #stop = 0;
  /** Where the flat run was entered. */
  #flatStart = 0;
  /** How many more windows are masked without a try at decoding, and how many after a next failure. */
  #toMask = 0;
  #pause = 1;
  /**
   * While windows are masked: where the latest text without a window was read, and how many such
   * texts came close before it.
   */
  #missedAt = 0;
  #misses = 0;
  /** In a wide window: two bytes, each with the index of its character in `text`. */
  #at = 0;
  #index = 0;
  #breakAt = 0;
  #breakIndex = 0;
  /** The index of the next LF and CR that were found, or the length of the text. */
  #lf = -1;
  #cr = -1;

  get isWide(): boolean {
    return this.#kind === "wide";
  }

  clear(): void {
    this.text = "";
    this.end = this.flatEnd = this.#stop = 0;
  }

  /** Notes that the reader has stepped back to `pos`, where what was found ahead does not hold. */
  stepBack(pos: number): void {
    this.#lf = this.#cr = -1;
    if (pos < this.#start) return this.clear();
    if (pos >= this.#flatStart) return;
    this.flatEnd = 0;
    if (this.#kind === "masked") this.end = 0;
  }

  /** Whether `load` could show more from `pos` than is flat now. */
  mayGain(pos: number): boolean {
    if (pos >= this.flatEnd) return true;
    return this.flatEnd === this.#stop && pos > this.#start && this.#kind !== "wide";
  }

  /** Covers `pos`: with the run of ASCII there, if that ends in this window, or with a new one. */
  load(codec: Codec, held: Held, pos: number, end: number): void {
    if (codec.unit !== 1 || !codec.hasAscii) return;
    if (pos < this.#stop && this.#kind === "masked") {
      this.enterMasked(pos);
      if (this.flatEnd < this.#stop || this.#stop === end || pos === this.#start) return;
    }
    end = Math.min(end, pos + SIZE);
    if (this.#toMask > 0 ? !this.#isDense(pos) : this.#decode(codec, held.bytes, pos, end)) return;
    this.#show("masked", mask(held.bytes, pos, end), pos, end);
    this.enterMasked(pos);
    this.#missedAt = end;
  }

  /** Moves on to the run at `pos`, and tells whether a masked window has a new one there. */
  enterMasked(pos: number): boolean {
    if (pos < this.flatEnd || pos >= this.#stop || this.#kind !== "masked") return false;
    this.#flatStart = pos;
    this.end = this.flatEnd = this.origin + this.#find("\x7f", pos - this.origin);
    return true;
  }

  /** Makes the run of ASCII at `pos` flat, and tells whether a wide window holds `pos`. */
  enter(held: Held, pos: number): boolean {
    if (this.#kind !== "wide" || pos >= this.end) return false;
    const index = this.indexOf(held, pos);
    if (index >= 0) this.#enterRun(held, pos, index);
    return true;
  }

  /** The text of `bytes[from..to)`, which lie here, if it splits no character. */
  between(held: Held, from: number, to: number): string | undefined {
    const first = this.indexOf(held, from);
    const last = first < 0 ? -1 : this.indexOf(held, to);
    return last < 0 ? undefined : this.text.slice(first, last);
  }

  /** Like `between`, for a field at the reader's position. The fields after it may then be flat. */
  slice(held: Held, from: number, to: number): string | undefined {
    if (to > this.end) return undefined;
    // Looking ahead for a run of ASCII pays for fields, but not for lines. The first text of a
    // window may be a line, so it is left out.
    const startsRun = from >= this.flatEnd && from > this.#start && held.bytes[from]! < 0x80;
    if (startsRun) this.enter(held, from);
    return this.between(held, from, to);
  }

  /** The first LF from `pos`, or with `orCr` the first CR or LF; `end` or more if there is none. */
  findBreak(held: Held, pos: number, orCr: boolean): number {
    if (this.#kind === "wide") return this.#findWideBreak(held, pos, orCr);
    return this.origin + this.#nextBreak(pos - this.origin, orCr);
  }

  /** The index in `text` of the byte at `pos`, or -1. */
  indexOf(held: Held, pos: number): number {
    if (this.#kind !== "wide") return pos - this.origin;
    if (pos === this.#at) return this.#index;
    if (pos < this.#flatStart || pos > this.flatEnd) return this.#countTo(held, pos);
    this.#at = pos;
    return this.#index = pos - this.origin;
  }

  /** The byte at which `text[index]` starts. `indexOf` has just been asked for an earlier one. */
  byteOf({ bytes, view }: Held, index: number): number {
    if (this.#kind !== "wide") return this.origin + index;
    let at = this.#at, left = index - this.#index;
    // The characters that start in four bytes have at most five UTF-16 units, so this cannot go too
    // far.
    for (; left > 5; at += 4) left -= unitsInWord(view.getInt32(at, true));
    while (left > 0 || (at < this.end && unitsOf(bytes[at]!) === 0)) left -= unitsOf(bytes[at++]!);
    this.#index = index;
    return this.#at = at;
  }

  /** `text` up to the byte `stop`, which is at most `end`; or nothing, if that takes counting. */
  textTo(stop: number): string | undefined {
    if (stop === this.#stop) return this.text;
    return stop <= this.flatEnd ? this.text.slice(0, stop - this.origin) : undefined;
  }

  /** Shows the bytes from `pos` as text, and tells whether they are. */
  #decode(codec: Codec, bytes: Uint8Array, pos: number, end: number): boolean {
    // Stop before a character that may be cut off.
    if (codec === UTF8) {
      const least = Math.max(pos, end - 4);
      while (end > least && bytes[end - 1]! >= 0x80 && bytes[--end]! < 0xc0);
    }
    const text = codec.decode(bytes.subarray(pos, end));
    const isFlat = text.length === end - pos && !codec.hasPair?.(text);
    // Small binary lengths happen to be valid UTF-8, and show as two NULs in a row. The text
    // between such lengths is read faster from a masked window.
    const isWide = !isFlat && codec === UTF8 && !text.slice(0, SAMPLE).includes("\0\0");
    const isText = (isFlat || isWide) && !text.includes("\ufffd");
    if (isText) this.#show(isFlat ? "flat" : "wide", text, pos, end);
    else this.#toMask = this.#pause - 1;
    this.#pause = isText ? 1 : Math.min(2 * this.#pause, MAX_PAUSE);
    return isText;
  }

  /**
   * Whether texts come close enough together to be worth a window. The few texts in an image file,
   * for example, do not.
   */
  #isDense(pos: number): boolean {
    const isClose = Math.abs(pos - this.#missedAt) < CLOSE;
    this.#missedAt = pos;
    this.#misses = isClose ? Math.min(this.#misses + 1, DENSE) : 0;
    if (!isClose || this.#misses === DENSE) this.#toMask--;
    return this.#misses === DENSE;
  }

  #show(kind: "flat" | "wide" | "masked", text: string, start: number, stop: number): void {
    this.#kind = kind;
    this.text = text;
    this.origin =
      this.#start =
      this.#flatStart =
      this.#at =
      this.#breakAt =
        start;
    this.end = this.#stop = stop;
    this.flatEnd = kind === "flat" ? stop : 0;
    this.#index = this.#breakIndex = 0;
    this.#lf = this.#cr = -1;
  }

  /** Makes the run of ASCII flat that starts at `pos` of a wide window, which is `text[index]`. */
  #enterRun({ bytes, view }: Held, pos: number, index: number): void {
    const stop = this.#stop;
    let at = pos;
    while (at + 4 <= stop && (view.getInt32(at, true) & TOPS) === 0) at += 4;
    while (at < stop && bytes[at]! < 0x80) at++;
    this.#flatStart = pos;
    this.flatEnd = at;
    this.origin = pos - index;
  }

  /** `indexOf`, by counting from the nearest known byte. */
  #countTo({ bytes, view }: Held, pos: number): number {
    if (pos < this.end && bytes[pos]! >> 6 === 2) return -1;
    let at = this.#at, index = this.#index;
    if (at < this.flatEnd && this.flatEnd <= pos) index = (at = this.flatEnd) - this.origin;
    if (at < this.#breakAt && this.#breakAt <= pos + 1) {
      at = this.#breakAt;
      index = this.#breakIndex;
    }
    for (; at + 4 <= pos; at += 4) index += unitsInWord(view.getInt32(at, true));
    if (at < pos && at + 4 <= this.#stop) {
      // The bytes from `pos` on are made to look like the rest of a character.
      const kept = (1 << 8 * (pos - at)) - 1;
      index += unitsInWord((view.getInt32(at, true) & kept) | (TOPS & ~kept));
      at = pos;
    }
    while (at < pos) index += unitsOf(bytes[at++]!);
    while (at > pos) index -= unitsOf(bytes[--at]!);
    this.#at = pos;
    return this.#index = index;
  }

  #findWideBreak(held: Held, pos: number, orCr: boolean): number {
    const from = this.indexOf(held, pos);
    const to = from < 0 ? this.text.length : this.#nextBreak(from, orCr);
    if (to === this.text.length) return this.end;
    // The line has at least as many bytes as UTF-16 units, so the search for its end can skip that
    // many. In ASCII, that lands on the line end itself.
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

/**
 * `bytes[from..to)` as text, with DEL in place of each byte beyond ASCII. Only pure ASCII is
 * decoded as fast as it is copied.
 */
function mask(bytes: Uint8Array, from: number, to: number): string {
  const words = scratch ??= new Int32Array(SIZE / 4);
  const masked = new Uint8Array(words.buffer, 0, to - from);
  masked.set(bytes.subarray(from, to));
  for (let i = 0, count = (to - from + 3) >> 2; i < count; i++) {
    const word = words[i]!, tops = word & TOPS;
    words[i] = (word | (tops - (tops >>> 7))) & ~TOPS;
  }
  return UTF8.decode(masked);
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
