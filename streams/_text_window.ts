import { type Codec, UTF8 } from "./_codec.ts";

/**
 * How many bytes are decoded at once. A slice keeps its whole window alive, so a larger one would
 * cost memory in a program that keeps a few lines, and gain little.
 */
const SIZE = 4096;

/**
 * A decoded stretch of the input buffer. Slicing lines and tokens out of it is several times faster
 * than decoding each. It holds only valid text, so a slice needs no check.
 */
export class TextWindow {
  /** Empty if the stretch cannot be sliced: it is invalid, or bytes do not map to indices. */
  text = "";
  /** The index in the buffer at which the stretch ends. */
  end = 0;
  /** Whether each byte is one UTF-16 unit. Otherwise the text is UTF-8. */
  isFlat = true;
  /** A byte of the buffer, and the index of its character in `text`. */
  #at = 0;
  #index = 0;
  /** The next LF and CR that were found, or the length of the text. */
  #lf = -1;
  #cr = -1;

  clear(): void {
    this.text = "";
    this.end = 0;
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
    this.isFlat = text.length === end - pos;
    this.text = (this.isFlat || codec === UTF8) && !text.includes("\ufffd") ? text : "";
    this.end = end;
    this.pair(pos, 0);
    this.#lf = this.#cr = -1;
  }

  /** The index in `text` of the byte at `pos`, or -1. Rising positions take linear time in all. */
  indexOf(bytes: Uint8Array, pos: number): number {
    if (pos < this.#at || pos > this.end || this.text === "") return -1;
    if (this.isFlat) return this.#index + pos - this.#at;
    if (pos < this.end && bytes[pos] >> 6 === 2) return -1;
    let index = this.#index;
    for (let at = this.#at; at < pos; at++) {
      if (bytes[at] >> 6 !== 2) index += bytes[at] >= 0xf0 ? 2 : 1;
    }
    this.pair(pos, index);
    return index;
  }

  /** Notes that the byte at `pos` starts `text[index]`. Earlier bytes are out of reach after it. */
  pair(pos: number, index: number): void {
    this.#at = pos;
    this.#index = index;
  }

  /** The index of the first CR or LF from `index`, which is that of the byte at `pos`; or -1. */
  findBreak(pos: number, index: number): number {
    const { text } = this;
    // What was found holds only for later indices, so shut out earlier ones.
    this.pair(pos, index);
    if (this.#lf < index && (this.#lf = text.indexOf("\n", index)) < 0) this.#lf = text.length;
    if (this.#cr < index && (this.#cr = text.indexOf("\r", index)) < 0) this.#cr = text.length;
    const first = this.#lf < this.#cr ? this.#lf : this.#cr;
    return first < text.length ? first : -1;
  }
}
