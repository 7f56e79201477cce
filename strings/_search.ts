// Searching and splitting binary strings. `fold` maps each byte to the one it is compared as.

import { binaryToBytes, binaryToText } from "./_binary.ts";
import { codeOf, decodeUtf8, INCOMPLETE, INVALID, sizeOf } from "./_utf8.ts";

export type Fold = (binary: string) => string;

/** The index of the first byte that is in `set`, or with `wanted` false the first that is not. */
export function indexOfSet(text: string, set: string, wanted: boolean): number {
  for (let at = 0; at < text.length; at++) {
    if (set.includes(text[at]!) === wanted) return at;
  }
  return -1;
}

/** The parts of `text` that match the `pieces` of its folded form, which lie `gap` bytes apart. */
function unfold(text: string, pieces: string[], gap: number): string[] {
  let at = 0;
  return pieces.map((piece) => text.slice(at, (at += piece.length + gap) - gap));
}

/** Replaces every `target`, which is not empty, from left to right. */
export function replaceAll(text: string, target: string, subs: string, fold: Fold): string {
  const folded = fold(text);
  // Doubling each `$` keeps the replacement plain text.
  if (folded === text) return text.replaceAll(fold(target), subs.split("$").join("$$"));
  return unfold(text, folded.split(fold(target)), target.length).join(subs);
}

/** Splits `text` at each byte that is one of `separators`. */
export function splitAtAny(text: string, separators: string, fold: Fold): string[] {
  if (separators === "") return [text];
  const folded = fold(text);
  const set = fold(separators);
  const pieces = folded.split(set.length === 1 ? set : byteClass(set));
  return folded === text ? pieces : unfold(text, pieces, 1);
}

/** Matches any byte of `set`. Each is spelled as its code, so none has a special meaning. */
function byteClass(set: string): RegExp {
  const hex = (char: string): string => "\\x" + char.charCodeAt(0).toString(16).padStart(2, "0");
  return new RegExp(`[${Array.from(new Set(set), hex).join("")}]`);
}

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
