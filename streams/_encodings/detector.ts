import { DEFAULT_ENCODING, type Encoding, HEAD_SIZE, sniff } from "./encoding.ts";

/** Settles the encoding of an input from its first bytes, which it copies as they pass. */
export class Detector {
  /** What is assumed until `settle()` has succeeded, and then what was found. */
  encoding: Encoding;
  readonly #choice: { readonly given: Encoding | undefined };
  readonly #canSeek: boolean;
  readonly #head: number[] = [];
  #isSettled = false;

  constructor(choice: { readonly given: Encoding | undefined }, canSeek: boolean) {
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

  /** Tells whether the encoding is known. `isWhole` says that no more bytes will come. */
  settle(isWhole: boolean): boolean {
    if (this.#isSettled) return true;
    const found = sniff(this.#head, isWhole, this.#choice.given, this.#canSeek);
    this.encoding = found ?? this.encoding;
    return this.#isSettled = found !== undefined;
  }
}
