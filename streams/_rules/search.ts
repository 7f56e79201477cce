import { BoundedCache } from "../../format/_internal.ts";
import { codeOf, INCOMPLETE, packChar, sizeOf } from "../../strings/_internal.ts";
import { type Codec, LATIN1, UTF8 } from "../_encodings/codec.ts";
import { codesOf } from "../_encodings/spelling.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { charAt } from "./text.ts";
import { findByte } from "./words.ts";

/** A delimiter, made ready for Knuth, Morris and Pratt's search. */
interface Needle {
  readonly codes: readonly number[];
  /** Whether the codes are bytes. Otherwise they are characters. */
  readonly isBytes: boolean;
  /** For each length of a partial match, the longest shorter one that ends at the same place. */
  readonly fallback: readonly number[];
  /** For each byte, how far a match must lie ahead if that byte is where its last one would be. */
  shifts?: Uint8Array;
}

/** A delimiter of this many bytes is worth skipping for, in input of this many. */
const LONG = 8, BULK = 1024;

const encoder = /* @__PURE__ */ new TextEncoder();
const needles = /* @__PURE__ */ new BoundedCache((): { codec?: Codec; needle?: Needle } => ({}));

/** A search for a delimiter from the position of a buffer. It looks at each byte about once. */
export class Search {
  /** How many bytes lie before the match, or before the partial match that the bytes held end in. */
  before = 0;
  /** The size in bytes of what has matched. */
  size = 0;
  #matched = 0;
  readonly #buffer: InputBuffer;
  readonly #needle: Needle;

  constructor(buffer: InputBuffer, delimiter: string | Uint8Array) {
    this.#buffer = buffer;
    this.#needle = typeof delimiter === "string"
      ? needleFor(delimiter, buffer)
      : prepare(Array.from(delimiter), true);
  }

  /** Goes on through the bytes held, and tells whether the delimiter is found. */
  advance(): boolean {
    const buffer = this.#buffer;
    const { codes, isBytes, fallback } = this.#needle;
    let matched = this.#matched;
    let start = buffer.pos + this.before;
    let at = start + this.size;
    while (matched < codes.length) {
      if (matched === 0 && isBytes) start = at = this.#findStart(at);
      const char = this.#charAt(at);
      if (char === INCOMPLETE) break;
      at += sizeOf(char);
      while (matched > 0 && codes[matched] !== codeOf(char)) {
        for (const kept = fallback[matched]!; matched > kept; matched--) {
          start += sizeOf(this.#charAt(start));
        }
      }
      if (codes[matched] === codeOf(char)) matched++;
      else start = at;
    }
    this.#matched = matched;
    this.before = start - buffer.pos;
    this.size = at - start;
    return matched === codes.length;
  }

  /**
   * The first place from `at` where a match may start. It skips as in Horspool's search, but leaves
   * the comparing to `advance`, which never goes back. So the time stays linear.
   */
  #findStart(at: number): number {
    const { bytes, view, end } = this.#buffer;
    const needle = this.#needle, { codes } = needle;
    const first = codes[0]!, span = codes.length - 1;
    if (codes.length >= LONG && end - at >= BULK) {
      const shifts = needle.shifts ??= shiftsFor(codes), last = codes[span]!;
      while (at + span < end) {
        const byte = bytes[at + span]!;
        if (byte === last && bytes[at] === first) return at;
        at += shifts[byte]!;
      }
    }
    return findByte(view, at, end, first);
  }

  #charAt(at: number): number {
    const buffer = this.#buffer;
    if (!this.#needle.isBytes) return charAt(buffer, at);
    return at < buffer.end ? packChar(buffer.bytes[at]!, 1) : INCOMPLETE;
  }
}

function needleFor(text: string, buffer: InputBuffer): Needle {
  // Input that is refused as text may still be binary data with text between its fields.
  const codec = buffer.detector.encoding.refusal === undefined ? buffer.codec : UTF8;
  const entry = needles.get(text);
  if (entry.codec !== codec) Object.assign(entry, { codec, needle: spell(text, codec) });
  return entry.needle!;
}

/** No character of UTF-8 holds the start of another, so there a search for the bytes is exact. */
function spell(text: string, codec: Codec): Needle {
  // U+FFFD may stand for invalid bytes, and half a surrogate pair has no bytes.
  const isUtf8 = codec === UTF8 && text.isWellFormed() && !text.includes("\ufffd");
  if (isUtf8) return prepare(Array.from(encoder.encode(text)), true);
  return prepare(codesOf(text, codec), codec === LATIN1);
}

function shiftsFor(codes: readonly number[]): Uint8Array {
  const shifts = new Uint8Array(256).fill(Math.min(codes.length, 255));
  for (let i = Math.max(codes.length - 256, 0); i < codes.length - 1; i++) {
    shifts[codes[i]!] = codes.length - 1 - i;
  }
  return shifts;
}

function prepare(codes: number[], isBytes: boolean): Needle {
  const fallback = [0, 0];
  for (let i = 1, length = 0; i < codes.length; i++) {
    while (length > 0 && codes[i] !== codes[length]) length = fallback[length]!;
    if (codes[i] === codes[length]) length++;
    fallback.push(length);
  }
  return { codes, isBytes, fallback };
}
