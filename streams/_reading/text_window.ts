import { type Codec, UTF8 } from "../_encodings/codec.ts";

/**
 * How many bytes are decoded at once. A slice keeps its whole window alive, so a larger one would
 * cost memory in a program that keeps a few lines, and gain little.
 */
const SIZE = 6 * 1024;

/**
 * A decoded stretch of the input buffer. Slicing lines and tokens out of it is several times faster
 * than decoding each. It holds only valid text, so a slice needs no check.
 */
export class TextWindow {
  /** Empty if the stretch cannot be sliced: it is invalid, or bytes do not map to indices. */
  text = "";
  /** Where in the buffer the stretch lies. */
  start = 0;
  end = 0;
  /** `end` if byte `start + i` is `text[i]` throughout, as in ASCII. Otherwise 0. */
  flatEnd = 0;
  /** In UTF-8 that is not flat: a byte of the buffer, and the index of its character in `text`. */
  #at = 0;
  #index = 0;
  /** The next LF and CR that were found, or the length of the text. */
  #lf = -1;
  #cr = -1;

  clear(): void {
    this.text = "";
    this.end = this.flatEnd = 0;
  }

  /** Notes that the reader has stepped back to `pos`, where what was found ahead does not hold. */
  stepBack(pos: number): void {
    this.#lf = this.#cr = -1;
    if (pos < this.start) this.clear();
  }

  /** Decodes the bytes from `pos`, unless they were just found to be of no use. */
  load(codec: Codec, bytes: Uint8Array, pos: number, end: number): void {
    if (codec.unit !== 1 || (this.text === "" && pos < this.end)) return;
    end = Math.min(end, pos + SIZE);
    // Stop before a character that may be cut off.
    if (codec === UTF8) {
      const least = Math.max(pos, end - 4);
      while (end > least && bytes[end - 1] >= 0x80 && bytes[--end] < 0xc0);
    }
    const text = codec.decode(bytes.subarray(pos, end));
    const isFlat = text.length === end - pos;
    const isUsable = (isFlat || codec === UTF8) && !text.includes("\ufffd");
    this.text = isUsable ? text : "";
    this.start = pos;
    this.end = end;
    this.flatEnd = isUsable && isFlat ? end : 0;
    this.pair(pos, 0);
    this.#lf = this.#cr = -1;
  }

  /** The index in `text` of the byte at `pos`, or -1. Rising positions take linear time in all. */
  indexOf(bytes: Uint8Array, pos: number): number {
    if (pos > this.end || this.text === "") return -1;
    if (this.flatEnd > 0) return pos - this.start;
    if (pos < this.#at || (pos < this.end && bytes[pos] >> 6 === 2)) return -1;
    let index = this.#index;
    for (let at = this.#at; at < pos; at++) {
      if (bytes[at] >> 6 !== 2) index += bytes[at] >= 0xf0 ? 2 : 1;
    }
    this.pair(pos, index);
    return index;
  }

  /** Notes that the byte at `pos` starts `text[index]`, which spares counting up to it. */
  pair(pos: number, index: number): void {
    this.#at = pos;
    this.#index = index;
  }

  /** The index of the first CR or LF from `index`, or the length of the text. */
  findBreak(index: number): number {
    if (this.#lf < index) this.#lf = this.#find("\n", index);
    if (this.#cr < index) this.#cr = this.#find("\r", index);
    return this.#lf < this.#cr ? this.#lf : this.#cr;
  }

  #find(char: string, index: number): number {
    const at = this.text.indexOf(char, index);
    return at < 0 ? this.text.length : at;
  }
}
