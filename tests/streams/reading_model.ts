// What every reading call should give, worked out on the whole array with no buffer.
import { CSet, IO_END, type NumberType, type ScalarType, sscanf } from "../../mod.ts";
import { fromRaw, raw, utf16, utf8 } from "../support.ts";

const SHIFT_JIS: Record<string, string> = {
  // The second bytes are "\\", "a" and the first byte of "あ".
  "表": "\x95\x5c",
  "病": "\x95\x61",
  "も": "\x82\xe0",
  "ｂ": "\x82\x82",
  "あ": "\x82\xa0",
  "ｱ": "\xb1",
};

/** Each encoding, with characters whose bytes hide others, and one invalid unit. */
export const SPELLINGS = {
  "utf-8": { wide: ["é", "語", "😀", "\ufffd"], invalid: "\xff", spell: utf8 },
  "utf-16le": {
    wide: ["\u0a00", "\u2c00", "\u0100", "😀"],
    invalid: "\x00\xdc",
    spell: (text: string) => utf16(text, true),
  },
  "utf-16be": {
    wide: ["\u0a00", "\u2c00", "\u0100", "😀"],
    invalid: "\xdc\x00",
    spell: (text: string) => utf16(text, false),
  },
  "shift_jis": {
    wide: Object.keys(SHIFT_JIS),
    invalid: "\xff",
    spell: (text: string) => raw([...text].map((char) => SHIFT_JIS[char] ?? char).join("")),
  },
};
export type EncodingName = keyof typeof SPELLINGS;

/** How the model fails. */
export class Refusal extends Error {
  constructor(readonly code: string) {
    super(code);
  }
}

function refuseIf(condition: boolean, code: string) {
  if (condition) throw new Refusal(code);
}

const ARRAYS = {
  u8: Uint8Array,
  i8: Int8Array,
  u16: Uint16Array,
  i16: Int16Array,
  u32: Uint32Array,
  i32: Int32Array,
  u64: BigUint64Array,
  i64: BigInt64Array,
  f32: Float32Array,
  f64: Float64Array,
};
export const arrayFor = (type: string) => ARRAYS[type.replace(/[bl]e$/, "") as "u8"];

/** A character, which has no text if it is invalid. */
interface Char {
  text?: string | undefined;
  size: number;
}

const ASCII = Array.from(
  { length: 128 },
  (_, code) => ({ text: String.fromCharCode(code), size: 1 }),
);
const decoders = new Map<string, TextDecoder>();
/** For each encoding, the character at the start of every run of four bytes that has been seen. */
const known = Object.fromEntries(
  Object.keys(SPELLINGS).map((name) => [name, new Map<number, Char>()]),
);

export class ReadingModel {
  at = 0;
  lineEnd = "any";
  invalidText = "throw";
  /** How many characters `scanf` may look at. */
  horizon = Infinity;
  /** The size of a byte-order mark, which is no column. */
  markSize = 0;
  /** The input. Inside a frame, `data` stops at the frame's end. */
  readonly whole: Uint8Array;
  /** The start of the outermost `parse` or frame, and the furthest offset since. */
  #message: { start: number; furthest: number } | undefined;
  #isFramed = false;

  constructor(public data: Uint8Array, public encoding: EncodingName) {
    this.whole = data;
  }

  get eof() {
    return this.#left === 0;
  }
  get eol() {
    return this.#lineSize().size === 0;
  }
  get location() {
    let line = 1, column = 1, last = "";
    for (let at = this.at < this.markSize ? 0 : this.markSize; at < this.at;) {
      const { text = "?", size } = this.charAt(at, this.whole);
      const char = (at += size) <= this.at ? text : "?";
      const isBreak = char === "\n" || char === "\r" && this.lineEnd === "any";
      if (isBreak && !(char === "\n" && last === "\r" && this.lineEnd === "any")) line++;
      column = isBreak ? 1 : column + 1;
      last = char;
    }
    return { line, column };
  }

  tellx = () => this.at;
  getByte = () => this.eof ? -1 : this.#take(1)[0];
  skip = (count: number) => this.#take(count).length;
  peekBytes = (count: number) => this.data.slice(this.at, this.at + count);
  copied = (count = Infinity) => this.#take(count);
  preview = () => this.peek(1) || "\0";
  get = () => this.eof ? "\0" : this.#takeText(this.#sizeOf(1), 0);
  peek = (count: number) => this.#text(this.#sizeOf(count));

  skipBytes(count: number) {
    refuseIf(this.skip(count) < count, this.#cutOff);
  }
  readBytes(count: number) {
    refuseIf(count > this.#left, this.#cutOff);
    return this.#take(count);
  }
  readText(count: number) {
    refuseIf(count > this.#left, this.#cutOff);
    return this.#takeText(count, 0);
  }
  readNumber(type: ScalarType) {
    if (type.startsWith("varint")) return this.#readVarint(type === "varint64");
    const bits = parseInt(type.slice(1));
    const bytes = this.readBytes(bits / 8);
    if (type.endsWith("be")) bytes.reverse();
    if (type[0] === "f") return new (bits === 32 ? Float32Array : Float64Array)(bytes.buffer)[0];
    const whole = bytes.reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n);
    const value = type[0] === "i" ? BigInt.asIntN(bits, whole) : whole;
    return bits === 64 ? value : Number(value);
  }
  readNumbers(type: NumberType, count: number) {
    const Numbers = arrayFor(type);
    const size = Numbers.BYTES_PER_ELEMENT, bytes = this.readBytes(count * size);
    // Turning the bytes round keeps the bits of a NaN.
    for (let at = 0; at < bytes.length && type.endsWith("be"); at += size) {
      bytes.subarray(at, at + size).reverse();
    }
    return new Numbers(bytes.buffer);
  }
  readInteger(base = 10) {
    const digits = "0123456789abcdefghijklmnopqrstuvwxyz".slice(0, base);
    const isNegative = this.charAt(this.at).text === "-";
    const start = this.at + (isNegative ? this.#unit : 0);
    let at = start, value = 0n;
    for (; at < this.data.length; at += this.#unit) {
      const { text = "?" } = this.charAt(at);
      const digit = text < "\x80" ? digits.indexOf(text.toLowerCase()) : -1;
      if (digit < 0) break;
      value = value * BigInt(base) + BigInt(digit);
      refuseIf(value >= 2n ** 53n, "ERANGE");
    }
    refuseIf(at === start, at === this.data.length ? this.#cutOff : "EBADMSG");
    this.#take(at - this.at);
    return Number(isNegative ? -value : value);
  }
  readAll(limit = Infinity) {
    refuseIf(this.#left > limit, "ERANGE");
    return this.#take(Infinity);
  }
  readAllText(limit = Infinity) {
    refuseIf(this.#left > limit, "ERANGE");
    return this.#takeText(this.#left, 0);
  }

  readUntil(delimiter: string, limit?: number) {
    const { size, ending } = this.#field(delimiter, limit);
    refuseIf(ending === 0, this.#cutOff);
    return this.#takeText(size, ending);
  }
  readBytesUntil(delimiter: string | Uint8Array, limit?: number) {
    const { size, ending } = this.#field(delimiter, limit);
    refuseIf(ending === 0, this.#cutOff);
    return this.#take(size + ending).slice(0, size);
  }
  skipUntil(delimiter: string | Uint8Array) {
    const { size, ending } = this.#field(delimiter);
    this.#take(size + ending);
    return ending > 0;
  }
  split = (delimiter: string, limit?: number) => ({
    next: () => {
      if (this.eof) return { done: true, value: undefined };
      const { size, ending } = this.#field(delimiter, limit);
      return { done: false, value: this.#takeText(size, ending) };
    },
  });

  skipText(text: string | Uint8Array) {
    const isNext = this.#isAt(this.at, this.#spell(text));
    if (isNext) this.#take(this.#spell(text).length);
    return isNext;
  }
  expect(text: string | Uint8Array) {
    if (this.skipText(text)) return;
    const bytes = this.#spell(text);
    const isPrefix = fromRaw(bytes).startsWith(fromRaw(this.peekBytes(bytes.length)));
    throw new Refusal(isPrefix ? this.#cutOff : "EBADMSG");
  }

  line(limit = Infinity) {
    const { size, ending } = this.#lineSize();
    refuseIf(size > limit, "ERANGE");
    return this.#takeText(size, ending);
  }
  rawLine(limit = Infinity) {
    const { size, ending } = this.#lineSize();
    refuseIf(size > limit, "ERANGE");
    return this.#takeText(size + ending, 0);
  }
  lineBytes() {
    const { size, ending } = this.#lineSize();
    return this.#take(size + ending).slice(0, size);
  }
  skipLine = () => void this.lineBytes();
  skipEol = () => this.eol ? this.skipLine() : undefined;
  /** A spec is for ASCII, and a `CSet` for more. Neither holds NUL or U+FFFD. */
  token(chars: string | CSet) {
    const set = typeof chars === "string" ? new CSet(chars) : chars;
    let size = 0;
    for (let char; set.has((char = this.charAt(this.at + size)).text ?? "\0");) size += char.size;
    // An invalid byte may have been meant for a member of a set that is not all ASCII.
    const isInvalid = this.at + size < this.data.length && !this.charAt(this.at + size).text;
    refuseIf(isInvalid && set === chars, "EILSEQ");
    return size === 0 ? (this.preview(), "") : this.readText(size);
  }
  skipToken(spec: string) {
    const start = this.at;
    this.token(spec);
    return this.at - start;
  }
  /** Only where all that is left is valid. */
  scanf(format: string) {
    const text = this.#text(this.#inSight);
    const values = sscanf(text, format + "%n");
    if (values) this.#take(this.#sizeOf([...text.slice(0, values.pop() as number)].length));
    return values;
  }

  seekx(position: number, mode = 0) {
    const { start, furthest } = this.#message ?? { start: 0, furthest: this.data.length };
    const offset = mode === IO_END ? this.data.length + position : position;
    refuseIf(mode === IO_END && !this.#isFramed, "EINVAL");
    refuseIf(offset < start || offset > (this.#isFramed ? this.data.length : furthest), "EINVAL");
    this.at = offset;
    this.#take(0);
    return offset;
  }
  parse(parser: (input: ReadingModel) => unknown) {
    const [start, outer] = [this.at, this.#message];
    this.#message ??= { start, furthest: start };
    try {
      return parser(this);
    } catch (error) {
      this.at = start;
      throw error;
    } finally {
      this.#message = outer;
    }
  }

  frame(size: number, parser: (input: ReadingModel) => unknown) {
    refuseIf(size > this.#left, this.#cutOff);
    const [data, wasFramed] = [this.data, this.#isFramed];
    return this.parse(() => {
      [this.data, this.#isFramed] = [data.subarray(0, this.at + size), true];
      try {
        const result = parser(this);
        this.#take(Infinity);
        return result;
      } finally {
        [this.data, this.#isFramed] = [data, wasFramed];
      }
    });
  }
  parseEach(parser: (input: ReadingModel) => unknown, handle: (message: unknown) => unknown) {
    while (!this.eof) {
      const start = this.at;
      const message = this.parse(parser);
      refuseIf(this.at === start, "EINVAL");
      handle(message);
    }
  }
  forEachLine(handle: (line: string) => unknown, { limit }: { limit?: number }) {
    while (!this.eof) handle(this.line(limit));
  }

  /** Whether all that `scanf` may look at is valid text. */
  get isValid() {
    return this.#decode(this.data.subarray(this.at, this.at + this.#inSight)) !== undefined;
  }

  charAt(at: number, data = this.data): Char {
    if (data[at] < 0x80 && this.#unit === 1) return ASCII[data[at]];
    let key = 1;
    for (let i = at; i < at + 4 && i < data.length; i++) key = key * 256 + data[i];
    let char = known[this.encoding].get(key);
    if (char === undefined) known[this.encoding].set(key, char = this.#first(data.subarray(at)));
    return char;
  }

  get #unit() {
    return this.encoding === "utf-8" || this.encoding === "shift_jis" ? 1 : 2;
  }
  get #cutOff() {
    return this.#isFramed ? "EBADMSG" : "ENODATA";
  }
  get #inSight() {
    return this.horizon === Infinity ? this.#left : this.#sizeOf(this.horizon);
  }
  get #left() {
    return this.data.length - this.at;
  }
  #spell(text: string | Uint8Array) {
    return typeof text === "string" ? SPELLINGS[this.encoding].spell(text) : text;
  }
  #isAt(at: number, bytes: Uint8Array) {
    return bytes.every((byte, i) => this.data[at + i] === byte);
  }
  #decode(bytes: Uint8Array, fatal = true) {
    const key = this.encoding + fatal;
    if (!decoders.has(key)) {
      decoders.set(key, new TextDecoder(this.encoding, { fatal, ignoreBOM: true }));
    }
    try {
      return decoders.get(key)!.decode(bytes);
    } catch {
      return undefined;
    }
  }
  #first(bytes: Uint8Array): Char {
    const size = [1, 2, 3, 4].find((size) => this.#decode(bytes.subarray(0, size)));
    if (size) return { text: this.#decode(bytes.subarray(0, size)), size };
    if (this.encoding === "utf-8") {
      // What could have begun a character is one.
      return {
        size: [3, 2, 1].find((n) =>
          n <= bytes.length && this.#decode(bytes.subarray(0, n), false) === "\ufffd"
        ) ?? 1,
      };
    }
    const [lead, trail] = bytes;
    const isBadPair = this.encoding === "shift_jis" && trail >= 0x80 &&
      (lead > 0x80 && lead < 0xa0 || lead >= 0xe0 && lead < 0xfd);
    return { size: isBadPair ? 2 : this.#unit };
  }
  #readVarint(isBig: boolean) {
    const size = this.peekBytes(10).findIndex((byte) => byte < 128) + 1;
    refuseIf(size === 0, this.#left < 10 ? this.#cutOff : "EBADMSG");
    const value = this.peekBytes(size).reduceRight((sum, b) => sum * 128n + BigInt(b % 128), 0n);
    refuseIf(value >= 2n ** (isBig ? 64n : 53n), "ERANGE");
    this.#take(size);
    return isBig ? value : Number(value);
  }
  #sizeOf(count: number) {
    let size = 0;
    while (count-- > 0 && size < this.#left) size += this.charAt(this.at + size).size;
    return size;
  }
  #text(size: number) {
    const bytes = this.data.subarray(this.at, this.at + size);
    const text = this.#decode(bytes, this.invalidText === "throw");
    refuseIf(text === undefined, "EILSEQ");
    return text!;
  }
  #take(count: number) {
    const bytes = this.data.slice(this.at, this.at + count);
    this.at += bytes.length;
    if (this.#message) this.#message.furthest = Math.max(this.#message.furthest, this.at);
    return bytes;
  }
  #takeText(size: number, ending: number) {
    const text = this.#text(size);
    this.#take(size + ending);
    return text;
  }
  /** What lies before the first of `endings`, looked for at every `step`. */
  #find(endings: Uint8Array[], step: (at: number) => number) {
    const firsts = endings.map((bytes) => bytes[0]);
    for (let at = this.at; at < this.data.length; at += step(at)) {
      if (!firsts.includes(this.data[at])) continue;
      const ending = endings.find((bytes) => this.#isAt(at, bytes));
      if (ending) return { size: at - this.at, ending: ending.length };
    }
    return { size: this.#left, ending: 0 };
  }
  #field(delimiter: string | Uint8Array, limit = Infinity) {
    const step = (at: number) => typeof delimiter === "string" ? this.charAt(at).size : 1;
    const field = this.#find([this.#spell(delimiter)], step);
    refuseIf(field.size > limit, "ERANGE");
    return field;
  }
  #lineSize() {
    const endings = this.lineEnd === "lf" ? ["\r\n", "\n"] : ["\r\n", "\n", "\r"];
    const unit = this.#unit;
    return this.#find(endings.map((text) => this.#spell(text)), () => unit);
  }
}
