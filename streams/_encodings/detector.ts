import { codeOf, INCOMPLETE, INVALID, sizeOf } from "../../strings/_internal.ts";
import {
  DEFAULT_ENCODING,
  type Encoding,
  type EncodingChoice,
  HEAD_SIZE,
  sniff,
  UTF32,
} from "./encoding.ts";

/** How many of the first bytes are looked at to decide whether a byte-order mark is really data. */
export const EVIDENCE = 64;

/**
 * `"text"` if a byte-order mark counts, `"binary"` if such bytes are data, and `undefined` until a
 * call has shown which.
 */
export type Verdict = "text" | "binary" | undefined;

/** Settles the encoding of an input from its first bytes, which it copies as they pass. */
export class Detector {
  /** What is assumed until `settle()` has succeeded, and then what was found. */
  encoding: Encoding;
  verdict: Verdict;
  /** How many bytes had been consumed when a seek left the start, if one has. */
  leftAt: number | undefined;
  readonly #choice: EncodingChoice;
  readonly #isFile: boolean;
  readonly #head: number[] = [];
  #isSettled = false;

  constructor(choice: EncodingChoice & { binary: boolean }, isFile: boolean) {
    this.#choice = choice;
    this.#isFile = isFile;
    this.encoding = this.plain;
    this.verdict = choice.binary ? "binary" : undefined;
  }

  /** The encoding if the first bytes tell nothing. */
  get plain(): Encoding {
    return this.#choice.given ?? DEFAULT_ENCODING;
  }

  /** Whether the bytes at `offset` are the next that it lacks. */
  wants(offset: number): boolean {
    return offset === this.#head.length;
  }

  /** Takes what it needs of the first `count` of `bytes`, which stand at `offset`. */
  note(bytes: Uint8Array, count: number, offset: number): void {
    if (!this.wants(offset)) return;
    const first = this.#head[0] ?? bytes[0]!;
    const size = first >= 0xef || first === 0 ? EVIDENCE : HEAD_SIZE;
    for (let i = 0; i < count && offset + i < size; i++) this.#head.push(bytes[i]!);
  }

  /** Forgets what it found, because the choice or the verdict has changed. */
  reset(): void {
    this.encoding = this.plain;
    this.#isSettled = false;
  }

  /** Forgets the first bytes, so that they are read again. The file may have changed. */
  forgetHead(): void {
    this.#head.length = 0;
    this.#isSettled = false;
  }

  /** Tells whether the encoding is known. `isWhole` says that no more bytes will come. */
  settle(isWhole: boolean): boolean {
    if (this.#isSettled || this.verdict === "binary") return true;
    const found = sniff(this.#head, isWhole, this.#choice, this.#isFile);
    this.encoding = found ?? this.encoding;
    return this.#isSettled = found !== undefined;
  }

  /** The encoding of what lies before `offset`, as far as that can be told without waiting. */
  encodingAt(offset: number): Encoding {
    if (this.#isSettled || this.verdict === "binary") {
      return this.doubts(offset) ? this.plain : this.encoding;
    }
    const guess = sniff(this.#head, true, this.#choice, this.#isFile)!;
    return guess.mark === offset ? guess : this.plain;
  }

  /**
   * Whether the first bytes look like a mark that would change the encoding, and no call has shown
   * yet that the input is text.
   */
  get isInDoubt(): boolean {
    const { encoding, plain } = this;
    const isMarked = encoding.mark > 0 || encoding === UTF32;
    const differs = encoding.codec !== plain.codec || plain.shifting !== undefined;
    return this.verdict === undefined && isMarked && differs;
  }

  /**
   * Whether byte calls that have consumed up to `offset` show the mark to be data: what they took is
   * not the mark and then whole characters, with no control character but white space and ESC.
   */
  doubts(offset: number): boolean {
    const consumed = this.leftAt ?? offset;
    if (consumed === 0 || !this.isInDoubt) return false;
    const bytes = Uint8Array.from(this.#head.slice(0, consumed));
    const { codec, mark } = this.encoding;
    if (this.encoding === UTF32) return !isUtf32(bytes);
    let at = mark;
    while (at < bytes.length) {
      const char = codec.charAt(bytes, at, bytes.length);
      if (char === INCOMPLETE) return consumed <= EVIDENCE;
      if (!isText(codeOf(char))) return true;
      at += sizeOf(char);
    }
    return at > bytes.length;
  }
}

function isText(code: number): boolean {
  if (code < 0x20) return (code >= 0x09 && code <= 0x0d) || code === 0x1b;
  return code < 0x7f || code === 0x85 || (code > 0x9f && code !== INVALID);
}

/**
 * Whether `bytes` look like the start of a text in UTF-32. The first two bytes of its mark pass
 * too, because they would otherwise be taken for the mark of UTF-16.
 */
function isUtf32(bytes: Uint8Array): boolean {
  const view = new DataView(bytes.buffer);
  for (let at = 4; at + 4 <= bytes.length; at += 4) {
    const code = view.getUint32(at, bytes[0] !== 0);
    if (code > 0x10ffff || !isText(code)) return false;
  }
  return bytes.length % 4 === 0 || bytes.length === 2;
}
