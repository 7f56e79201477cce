import {
  DEFAULT_ENCODING,
  type Encoding,
  type EncodingChoice,
  HEAD_SIZE,
  sniff,
} from "./encoding.ts";

/** Settles the encoding of an input from its first bytes, which it copies as they pass. */
export class Detector {
  /** What is assumed until `settle()` has succeeded, and then what was found. */
  encoding: Encoding;
  /** Whether the first bytes were read as binary data, and so say nothing of the encoding. */
  isBinary = false;
  readonly #choice: EncodingChoice;
  readonly #canSeek: boolean;
  readonly #head: number[] = [];
  #isSettled = false;

  constructor(choice: EncodingChoice, canSeek: boolean) {
    this.#choice = choice;
    this.#canSeek = canSeek;
    this.encoding = choice.given ?? DEFAULT_ENCODING;
  }

  /** Whether the bytes at `offset` are the next that it lacks. */
  wants(offset: number): boolean {
    return offset === this.#head.length;
  }

  /** Takes what it needs of the first `count` of `bytes`, which stand at `offset`. */
  note(bytes: Uint8Array, count: number, offset: number): void {
    if (!this.wants(offset)) return;
    for (let i = 0; i < count && offset + i < HEAD_SIZE; i++) this.#head.push(bytes[i]);
  }

  /** Forgets what it found, because the choice or `isBinary` has changed. */
  reset(): void {
    this.encoding = this.#choice.given ?? DEFAULT_ENCODING;
    this.#isSettled = false;
  }

  /** Tells whether the encoding is known. `isWhole` says that no more bytes will come. */
  settle(isWhole: boolean): boolean {
    if (this.#isSettled || this.isBinary) return true;
    const found = sniff(this.#head, isWhole, this.#choice, this.#canSeek);
    this.encoding = found ?? this.encoding;
    return this.#isSettled = found !== undefined;
  }
}
