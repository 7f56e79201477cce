import { binaryToBytes, binaryToText } from "./_binary.ts";
import { codeOf, decodeUtf8, INCOMPLETE, INVALID, sizeOf } from "./_utf8.ts";

/**
 * Runs regular expressions on the decoded text of a binary string, and answers in bytes. A cursor
 * pairs a byte offset with its text index, so a walk over rising offsets takes linear time.
 */
export class RegexSubject {
  readonly binary: string;
  readonly #text: string;
  /** Absent for ASCII, where offsets and indices are the same. */
  readonly #bytes: Uint8Array | undefined;
  #offset = 0;
  #index = 0;

  constructor(binary: string) {
    this.binary = binary;
    this.#text = binaryToText(binary);
    this.#bytes = this.#text === binary ? undefined : binaryToBytes(binary);
  }

  /** The first match in the text from `offset`. `regex` is copied, so its state is left alone. */
  match(regex: RegExp, offset: number): { pos: number; len: number } | null {
    if (!(regex instanceof RegExp)) throw new TypeError("The expression must be a RegExp");
    if (offset > this.binary.length) return null;
    const copy = new RegExp(regex);
    if (this.#bytes === undefined) {
      const match = copy.exec(this.#text.slice(offset));
      return match && { pos: offset + match.index, len: match[0].length };
    }

    if (offset < this.#offset) this.#rewind(offset);
    while (this.#offset < offset) this.#advance();
    // An offset inside a character leaves stray bytes, each of which reads as U+FFFD.
    const stray = this.#offset - offset;
    const base = this.#index - stray;
    const match = copy.exec("\ufffd".repeat(stray) + this.#text.slice(this.#index));
    if (match === null) return null;

    const [resumeOffset, resumeIndex] = [this.#offset, this.#index];
    const toOffset = (index: number): number => {
      if (index < stray) return offset + index;
      while (this.#index < base + index) this.#advance();
      return this.#offset;
    };
    // A match of half a surrogate pair covers the whole character.
    const startsInPair = match.index > 0 && match.input.codePointAt(match.index - 1)! > 0xffff;
    const pos = toOffset(startsInPair ? match.index - 1 : match.index);
    const len = toOffset(match.index + match[0].length) - pos;
    [this.#offset, this.#index] = [resumeOffset, resumeIndex];
    return { pos, len };
  }

  #advance(): void {
    const bytes = this.#bytes!;
    const char = decodeUtf8(bytes, this.#offset, bytes.length);
    this.#offset = char === INCOMPLETE ? bytes.length : this.#offset + sizeOf(char);
    this.#index += codeOf(char) > 0xffff && codeOf(char) !== INVALID ? 2 : 1;
  }

  /** Moves back to a character that starts at or before `offset`. */
  #rewind(offset: number): void {
    // Only a continuation byte can lie inside a character.
    while (offset > 0 && this.#bytes![offset]! >> 6 === 2) offset--;
    this.#index -= binaryToText(this.binary.slice(offset, this.#offset)).length;
    this.#offset = offset;
  }
}
