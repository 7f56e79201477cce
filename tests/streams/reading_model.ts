// What every reading call should give, worked out on the whole array with no buffer.
import { CSet, type NumberType, sscanf } from "../../mod.ts";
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

export class ReadingModel {
  at = 0;
  lineEnd = "any";
  /** The start of the outermost `parse`, and the furthest offset since. */
  #message: { start: number; furthest: number } | undefined;
  readonly #decoder: TextDecoder;
  readonly #unit: number;
  readonly #known = new Map<number, { text?: string; size: number }>();

  constructor(readonly data: Uint8Array, readonly encoding: EncodingName) {
    this.#decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    this.#unit = encoding.startsWith("utf-16") ? 2 : 1;
  }

  get eof() {
    return this.#left === 0;
  }
  get eol() {
    return this.#lineSize().size === 0;
  }
  get location() {
    let before = "";
    for (let at = 0; at < this.at; at += this.#charAt(at).size) {
      const { text = "?", size } = this.#charAt(at);
      before += at + size <= this.at ? text : "?";
    }
    const lines = before.split(this.lineEnd === "lf" ? "\n" : /\r\n|\r|\n/);
    return { line: lines.length, column: [...lines.at(-1)!].length + 1 };
  }

  tellx = () => this.at;
  getByte = () => this.eof ? -1 : this.#take(1)[0];
  skip = (count: number) => this.#take(count).length;
  peekBytes = (count: number) => this.data.slice(this.at, this.at + count);
  copied = (count = Infinity) => this.#take(count);
  preview = () => this.peek(1) || "\0";
  get = () => this.eof ? "\0" : this.#takeText(this.#sizeOf(1), 0);
  peek = (count: number) => this.#text(this.#sizeOf(count));

  readBytes(count: number) {
    refuseIf(count > this.#left, "ENODATA");
    return this.#take(count);
  }
  readText(count: number) {
    refuseIf(count > this.#left, "ENODATA");
    return this.#takeText(count, 0);
  }
  readNumber(type: NumberType) {
    const bits = parseInt(type.slice(1));
    const bytes = this.readBytes(bits / 8);
    if (type.endsWith("be")) bytes.reverse();
    if (type[0] === "f") return new (bits === 32 ? Float32Array : Float64Array)(bytes.buffer)[0];
    const whole = bytes.reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n);
    const value = type[0] === "i" ? BigInt.asIntN(bits, whole) : whole;
    return bits === 64 ? value : Number(value);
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
    refuseIf(ending === 0, "ENODATA");
    return this.#takeText(size, ending);
  }
  readBytesUntil(delimiter: string | Uint8Array, limit?: number) {
    const { size, ending } = this.#field(delimiter, limit);
    refuseIf(ending === 0, "ENODATA");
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

  skipText(text: string) {
    const isNext = this.#isAt(this.at, this.#spell(text));
    if (isNext) this.#take(this.#spell(text).length);
    return isNext;
  }
  expect(text: string) {
    if (this.skipText(text)) return;
    const isPrefix = fromRaw(this.#spell(text)).startsWith(fromRaw(this.data.subarray(this.at)));
    throw new Refusal(isPrefix ? "ENODATA" : "EBADMSG");
  }

  line(limit = Infinity) {
    const { size, ending } = this.#lineSize();
    refuseIf(size > limit, "ERANGE");
    return this.#takeText(size, ending);
  }
  lineBytes() {
    const { size, ending } = this.#lineSize();
    return this.#take(size + ending).slice(0, size);
  }
  skipLine = () => void this.lineBytes();
  skipEol = () => this.eol ? this.skipLine() : undefined;
  /** Only for sets of ASCII. */
  token(spec: string) {
    let size = 0;
    for (let char; new CSet(spec).has((char = this.#charAt(this.at + size)).text ?? "\0");) {
      size += char.size;
    }
    return size === 0 ? (this.preview(), "") : this.readText(size);
  }
  /** Only where all that is left is valid. */
  scanf(format: string) {
    const text = this.#text(this.#left);
    const values = sscanf(text, format + "%n");
    if (values) this.#take(this.#sizeOf([...text.slice(0, values.pop() as number)].length));
    return values;
  }

  seekx(offset: number) {
    const { start, furthest } = this.#message!;
    refuseIf(offset < start || offset > furthest, "EINVAL");
    return this.at = offset;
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

  /** Whether all that is left is valid text. */
  get isValid() {
    return this.#decode(this.at, this.data.length) !== undefined;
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
  #decode(from: number, to: number) {
    try {
      return this.#decoder.decode(this.data.subarray(from, to));
    } catch {
      return undefined;
    }
  }
  #charAt(at: number) {
    if (!this.#known.has(at)) {
      const size = [1, 2, 3, 4].find((size) => this.#decode(at, at + size));
      const [lead, trail] = this.data.subarray(at);
      const isBadPair = this.encoding === "shift_jis" && trail >= 0x80 &&
        (lead > 0x80 && lead < 0xa0 || lead >= 0xe0 && lead < 0xfd);
      const invalid = { size: isBadPair ? 2 : this.#unit };
      this.#known.set(at, size ? { text: this.#decode(at, at + size), size } : invalid);
    }
    return this.#known.get(at)!;
  }
  #sizeOf(count: number) {
    let size = 0;
    while (count-- > 0 && size < this.#left) size += this.#charAt(this.at + size).size;
    return size;
  }
  #text(size: number) {
    const text = this.#decode(this.at, this.at + size);
    refuseIf(text === undefined, "EILSEQ");
    return text!;
  }
  #take(count: number) {
    const bytes = this.peekBytes(count);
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
    for (let at = this.at; at < this.data.length; at += step(at)) {
      const ending = endings.find((bytes) => this.#isAt(at, bytes));
      if (ending) return { size: at - this.at, ending: ending.length };
    }
    return { size: this.#left, ending: 0 };
  }
  #field(delimiter: string | Uint8Array, limit = Infinity) {
    const step = (at: number) => typeof delimiter === "string" ? this.#charAt(at).size : 1;
    const field = this.#find([this.#spell(delimiter)], step);
    refuseIf(field.size > limit, "ERANGE");
    return field;
  }
  #lineSize() {
    const endings = this.lineEnd === "lf" ? ["\r\n", "\n"] : ["\r\n", "\n", "\r"];
    return this.#find(endings.map((text) => this.#spell(text)), () => this.#unit);
  }
}
