import {
  ByteBuffer,
  isSpace,
  render,
  renderBinary,
  skipSpace,
  strtod,
} from "../format/_internal.ts";
import type { FormatArgs } from "../format/format_args.ts";
import { sprintf } from "../format/sprintf.ts";
import { FORMAT_BYTES } from "../format/symbols.ts";
import { binaryToBytes, binaryToText, uppercase } from "./_binary.ts";
import {
  ByteStore,
  checkIndex,
  checkSize,
  type Content,
  keepAll,
  takeUnits,
  textOf,
} from "./_content.ts";
import { quote, readCounted, unquote, writePascal } from "./_forms.ts";
import { checkBase, INT64_MAX, INT64_MIN, readSigned, readUnsigned, toInt64 } from "./_radix.ts";
import { type Fold, indexOfSet, RegexSubject, replaceAll, splitAtAny } from "./_search.ts";
import { addSymbolMethods, INSPECT } from "./_symbol_methods.ts";
import { Comparison } from "./comparison.ts";
import { lowercase } from "./lowercase.ts";
import { P_MAX_INDEX } from "./p_max_index.ts";

/**
 * Text or bytes, as an argument. To a {@linkcode PString}, a `string` stands for its bytes in
 * UTF-8.
 */
export type PStringLike = PString | string | Uint8Array;

/** Up to this length, `append` joins two strings. Beyond it, a `ByteStore` grows in place. */
const SHORT = 256;
const SAFE_INTEGER = /* @__PURE__ */ BigInt(Number.MAX_SAFE_INTEGER);
const subjects = new WeakMap<PString, RegexSubject>();
const asItIs: Fold = (binary) => binary;
let hasSymbolMethods = false;

/**
 * A mutable string of bytes, for code that is ported from PTLib and for text that is not valid
 * Unicode. Code that handles only text is better served by `string`.
 *
 * - Positions and lengths are in bytes. A `string` goes in and comes out as UTF-8.
 * - As in C, the text ends at the first NUL, in arguments too. The storage may hold more bytes
 *   after that.
 * - Case and white space are those of ASCII.
 * - A copy takes constant time, and changing it never changes the original. Arrays that go in or
 *   come out are copies.
 * - A method whose result has the type `this` changes the string, and returns it.
 * - A range past the end is clamped. A negative or fractional position or size is a `RangeError`,
 *   and so is a base outside 2 to 36. A call that throws one changes nothing.
 *
 * Compare with `equals`, because `===` and deep comparisons do not see the content.
 *
 * @example
 * ```ts
 * import { PString } from "@ptypes/core/strings";
 * import { assertEquals } from "@std/assert";
 *
 * const line = new PString("port = 8080");
 * const [key, value] = line.tokenise("=");
 * assertEquals(`${key?.trim()}`, "port");
 * assertEquals(value?.asInteger(), 8080);
 *
 * const copy = new PString(line).replace("8080", "443");
 * assertEquals([`${line}`, `${copy}`], ["port = 8080", "port = 443"]);
 * ```
 */
export class PString {
  #content: Content = "";
  /** The opposite of what `makeUnique` returns. Copies are independent whatever it says. */
  #shared = false;

  /**
   * Makes a string that holds a copy of `value`.
   *
   * @param value Text or bytes. An integer becomes decimal text, and a `Uint16Array` is read as
   * UTF-16. The default is the empty string.
   * @param length How many bytes to take, NULs included, or how many units of a `Uint16Array`. By
   * default, `value` is taken up to its first NUL.
   * @throws {RangeError} If `value` is a number that is not an integer.
   */
  constructor(value?: PStringLike | Uint16Array | number | bigint, length?: number) {
    hasSymbolMethods ||= addPStringMethods();
    if (value === undefined) return;
    if (length !== undefined) {
      this.#content = takeUnits(value instanceof PString ? value.toBytes(length) : value, length);
    } else if (value instanceof PString) this.assign(value);
    else this.#content = textOf(value);
  }

  /** Returns an empty string. */
  static empty(): PString {
    return new PString();
  }

  /**
   * Reads a Pascal string: one byte that holds the length, and then the text.
   *
   * @throws {RangeError} If `bytes` ends before the text does.
   */
  static fromPascal(bytes: Uint8Array): PString {
    return new PString(readCounted(bytes, "Pascal"), Infinity);
  }

  /**
   * Reads a Basic string: two bytes that hold the length in little-endian order, and then the text.
   *
   * @throws {RangeError} If `bytes` ends before the text does.
   */
  static fromBasic(bytes: Uint8Array): PString {
    return new PString(readCounted(bytes, "Basic"), Infinity);
  }

  /**
   * Reads a string literal of C, with or without its quotes, and undoes its escapes.
   *
   * @throws {RangeError} If the literal ends inside an escape, or an escape does not fit in a byte.
   */
  static fromLiteral(literal: PStringLike): PString {
    return PString.#of(keepAll(unquote(PString.#textOf(literal))));
  }

  /**
   * Writes an integer in `base`, by default 10, with a sign and upper-case digits, such as `-FF`.
   *
   * @throws {RangeError} If `value` is neither a safe integer nor a `bigint` from -2^63 to 2^64-1.
   */
  static fromSigned(value: number | bigint, base: number = 10): PString {
    checkBase(base, 36);
    return PString.#of(toInt64(value).toString(base).toUpperCase());
  }

  /**
   * Writes an integer as {@linkcode PString.fromSigned} does, but a negative value wraps to an
   * unsigned one of 64 bits.
   */
  static fromUnsigned(value: number | bigint, base: number = 10): PString {
    return PString.fromSigned(BigInt.asUintN(64, toInt64(value)), base);
  }

  /** Writes `value` with `places` digits after the point, as `%.*f` does. */
  static fromDecimal(value: number, places: number): PString {
    return PString.#of(sprintf("%.*f", checkIndex(places, "number of places"), value));
  }

  /** Writes `value` with `places` digits after the point and an exponent, as `%.*e` does. */
  static fromExponent(value: number, places: number): PString {
    return PString.#of(sprintf("%.*e", checkIndex(places, "number of places"), value));
  }

  // Storage

  /** The length of the text: the number of bytes before the first NUL. */
  get length(): number {
    return this.#content.length;
  }

  /** The size of the storage in bytes, which includes the final NUL. */
  get size(): number {
    const content = this.#content;
    return typeof content === "string" ? content.length + 1 : content.size;
  }

  /** Tells whether the text is empty. */
  isEmpty(): boolean {
    return this.getAt(0) === 0;
  }

  /** Replaces the content with `value`, as `=` does in C++. An integer becomes decimal text. */
  assign(value: PStringLike | number | bigint): this {
    if (!(value instanceof PString)) return this.#set(textOf(value));
    if (value === this) return this;
    this.#content = value.#share();
    this.#shared = value.#shared = true;
    return this;
  }

  /** Empties the string. */
  makeEmpty(): this {
    return this.#set("");
  }

  /** Returns a copy that has the same class. */
  clone(): PString {
    return new (this.constructor as new () => PString)().#set(this.#share());
  }

  /**
   * Cuts the storage to `size` bytes, or grows it with zeros. Its last byte is always NUL.
   *
   * @returns Always true.
   */
  setSize(size: number): boolean {
    checkSize(size, "size");
    this.#store().resize(Math.max(size, 1));
    return true;
  }

  /**
   * Grows the storage with zeros, if it has fewer than `size` bytes.
   *
   * @returns Always true.
   */
  setMinSize(size: number): boolean {
    return checkSize(size, "size") <= this.size || this.setSize(size);
  }

  /**
   * Drops the storage after the first NUL.
   *
   * @returns Always true.
   */
  makeMinimumSize(): boolean {
    this.#set(this.#text);
    return true;
  }

  /**
   * Tells whether the string was unique, and marks it so. It is here for ported code: copies are
   * independent without it.
   *
   * @returns False at the first call on each side after the constructor or `assign` has copied a
   * `PString`, and otherwise true.
   */
  makeUnique(): boolean {
    const wasUnique = !this.#shared;
    this.#shared = false;
    return wasUnique;
  }

  /** Returns the byte at `index` of the storage, or 0 past its end. */
  getAt(index: number): number {
    checkIndex(index, "index");
    const content = this.#content;
    return typeof content === "string" ? content.charCodeAt(index) || 0 : content.get(index);
  }

  /**
   * Sets the byte at `index`, and grows the storage if need be.
   *
   * @throws {RangeError} If `byte` is not an integer from 0 to 255.
   */
  setAt(index: number, byte: number): void {
    checkSize(index, "index");
    if ((byte & 0xff) !== byte) throw new RangeError(`A byte is 0 to 255, not ${byte}`);
    this.#store().set(index, byte);
  }

  /** Returns PTLib's hash of the text, which is the sum of its first three bytes. */
  hashFunction(): number {
    return binaryToBytes(this.#fold(this.#content.slice(0, 3))).reduce((a, b) => a + b, 0);
  }

  // Concatenation

  /** Returns this string followed by `other`, as `+` does in C++. */
  concat(other: PStringLike): PString {
    return PString.#of(this.#text + PString.#textOf(other));
  }

  /** Adds `other` at the end, as `+=` does in C++. */
  append(other: PStringLike): this {
    const added = PString.#textOf(other);
    const content = this.#content;
    if (typeof content === "string" && content.length < SHORT) return this.#set(content + added);
    this.#store().append(added);
    return this;
  }

  /**
   * Returns this string, a space and `other`, as `&` does in C++. The space is left out if either
   * side is empty or has a space there.
   */
  concatSpaced(other: PStringLike): PString {
    return PString.#of(this.#text + this.#spaced(other));
  }

  /**
   * Adds a space and `other` at the end, as `&=` does in C++. The space is left out as in
   * {@linkcode PString.prototype.concatSpaced}.
   */
  appendSpaced(other: PStringLike): this {
    return this.append(PString.#of(this.#spaced(other)));
  }

  // Comparison

  /** Compares this string with `other`, byte by byte, and tells which sorts first. */
  compare(other: PStringLike): Comparison {
    return this.#order(this.#text, PString.#textOf(other));
  }

  /** Tells whether `other` has the same text, as `==` does in C++. */
  equals(other: PStringLike): boolean {
    const text = PString.#textOf(other);
    return text.length === this.length && this.#fold(this.#text) === this.#fold(text);
  }

  /** Tells whether `other` has the same text but for case, as `*=` does in C++. */
  equalsIgnoreCase(other: PStringLike): boolean {
    return uppercase(this.#text) === uppercase(PString.#textOf(other));
  }

  /**
   * Compares a part of this string with the start of `other`.
   *
   * @param count The most bytes of `other` to compare. The part of this string has as many.
   * @param offset Where the part of this string starts.
   */
  numCompare(other: PStringLike, count: number = P_MAX_INDEX, offset: number = 0): Comparison {
    const part = PString.#textOf(other).slice(0, checkIndex(count, "count"));
    checkIndex(offset, "offset");
    return this.#order(this.#content.slice(offset, offset + part.length), part);
  }

  // Search and replace

  /**
   * Finds the first `target` that starts at `offset` or later.
   *
   * @returns Its position. It is {@linkcode P_MAX_INDEX} if there is none, or `target` is empty.
   */
  find(target: PStringLike, offset: number = 0): number {
    const wanted = PString.#textOf(target);
    const content = this.#content;
    if (typeof content === "string" && !this.ignoresCase && wanted !== "") {
      return orMiss(content.indexOf(wanted, checkIndex(offset, "offset")));
    }
    return this.#search(wanted, offset, (text, wanted) => text.indexOf(wanted));
  }

  /**
   * Finds the last `target` that starts at `offset` or earlier.
   *
   * @returns Its position. It is {@linkcode P_MAX_INDEX} if there is none, `target` is empty, or
   * `offset` is 0.
   */
  findLast(target: PStringLike, offset: number = P_MAX_INDEX): number {
    const wanted = this.#fold(PString.#textOf(target));
    if (checkIndex(offset, "offset") === 0 || wanted === "") return P_MAX_INDEX;
    const end = Math.min(offset + wanted.length, this.length);
    for (let span = 64;; span *= 4) {
      const start = Math.max(end - span, 0);
      const at = this.#fold(this.#content.slice(start, end)).lastIndexOf(wanted);
      if (at >= 0) return start + at;
      if (start === 0) return P_MAX_INDEX;
    }
  }

  /**
   * Finds the first byte from `offset` on that is one of the bytes of `set`.
   *
   * @returns Its position. It is {@linkcode P_MAX_INDEX} if there is none.
   */
  findOneOf(set: PStringLike, offset: number = 0): number {
    return this.#search(PString.#textOf(set), offset, (text, set) => indexOfSet(text, set, true));
  }

  /**
   * Finds the first byte from `offset` on that is none of the bytes of `set`.
   *
   * @returns Its position. It is {@linkcode P_MAX_INDEX} if there is none, or `set` is empty.
   */
  findSpan(set: PStringLike, offset: number = 0): number {
    return this.#search(PString.#textOf(set), offset, (text, set) => indexOfSet(text, set, false));
  }

  /**
   * Finds the first match of `regex` from `offset` on, as {@linkcode PString.prototype.matchRegEx}
   * does.
   *
   * @returns Its position. It is {@linkcode P_MAX_INDEX} if there is none.
   */
  findRegEx(regex: RegExp, offset: number = 0): number {
    return this.matchRegEx(regex, offset)?.pos ?? P_MAX_INDEX;
  }

  /**
   * Finds the first match of `regex`. The expression's own flags decide on case. Its `lastIndex` is
   * neither read nor changed.
   *
   * @example
   * ```ts
   * import { PString } from "@ptypes/core/strings";
   * import { assertEquals } from "@std/assert";
   *
   * const text = new PString("café 42");
   * assertEquals(text.matchRegEx(/\d+/), { pos: 6, len: 2 }); // "é" takes two bytes.
   * assertEquals(text.matchRegEx(/^\d+/, 6), { pos: 6, len: 2 });
   * assertEquals(text.matchRegEx(/\d+/, 0, 7), null);
   * ```
   *
   * @param offset Where to start. The expression runs on the text from there, so `^` and the flag
   * `y` anchor it there.
   * @param maxPos The position by which the match must end.
   * @returns The position and length of the match in bytes. It is `null` if there is no match, or
   * the first one ends after `maxPos`.
   */
  matchRegEx(
    regex: RegExp,
    offset: number = 0,
    maxPos: number = P_MAX_INDEX,
  ): { pos: number; len: number } | null {
    checkIndex(maxPos, "maxPos");
    let subject = subjects.get(this);
    if (subject?.binary !== this.#text) subjects.set(this, subject = new RegexSubject(this.#text));
    const match = subject.match(regex, checkIndex(offset, "offset"));
    return match !== null && match.pos + match.len <= maxPos ? match : null;
  }

  /**
   * Replaces the first `target` with `subs`. If there is none, nothing changes.
   *
   * @param all Whether to replace every `target`. The default is false.
   * @param offset Where to start searching.
   */
  replace(target: PStringLike, subs: PStringLike, all: boolean = false, offset: number = 0): this {
    const [wanted, added] = [PString.#textOf(target), PString.#textOf(subs)];
    const at = this.find(PString.#of(wanted), offset);
    if (at === P_MAX_INDEX) return this;
    if (!all) return this.splice(PString.#of(added), at, wanted.length);
    const text = this.#text;
    return this.#set(text.slice(0, at) + replaceAll(text.slice(at), wanted, added, this.#fold));
  }

  /**
   * Replaces the `len` bytes at `pos` with `insert`. By default `len` is 0, so nothing is removed.
   */
  splice(insert: PStringLike, pos: number, len: number = 0): this {
    const end = checkIndex(pos, "position") + checkIndex(len, "length");
    const text = this.#text;
    return this.#set(text.slice(0, pos) + PString.#textOf(insert) + text.slice(end));
  }

  /** Removes the `len` bytes at `start`. */
  delete(start: number, len: number): this {
    return this.splice("", start, checkIndex(len, "length"));
  }

  // Parts. Each result is a plain `PString`, whatever the class of this string.

  /** Returns the bytes from `start` to `end`, which is included, as `operator()` does in C++. */
  range(start: number, end: number): PString {
    return this.mid(start, end < start ? 0 : checkIndex(end, "end") - start + 1);
  }

  /** Returns the first `len` bytes. */
  left(len: number): PString {
    return this.mid(0, len);
  }

  /** Returns the last `len` bytes. */
  right(len: number): PString {
    return this.mid(Math.max(this.length - checkIndex(len, "length"), 0));
  }

  /** Returns `len` bytes from `start`, by default all up to the end. */
  mid(start: number, len: number = P_MAX_INDEX): PString {
    const end = checkIndex(start, "start") + checkIndex(len, "length");
    return PString.#of(this.#content.slice(start, end));
  }

  /** Returns the text without white space at its start. */
  leftTrim(): PString {
    return this.mid(skipSpace(this.#text));
  }

  /** Returns the text without white space at its end. */
  rightTrim(): PString {
    let end = this.length;
    while (end > 0 && isSpace(this.getAt(end - 1))) end--;
    return this.left(end);
  }

  /** Returns the text without white space at either end. */
  trim(): PString {
    return this.rightTrim().leftTrim();
  }

  /** Returns the text with `A-Z` in lower case. */
  toLower(): PString {
    return PString.#of(lowercase(this.#text));
  }

  /** Returns the text with `a-z` in upper case. */
  toUpper(): PString {
    return PString.#of(uppercase(this.#text));
  }

  /**
   * Splits the text at each byte that is one of `separators`. An empty string has no tokens.
   *
   * @example
   * ```ts
   * import { PString } from "@ptypes/core/strings";
   * import { assertEquals } from "@std/assert";
   *
   * const text = new PString(",a,;b,");
   * assertEquals(text.tokenise(",;").map(String), ["", "a", "", "b", ""]);
   * assertEquals(text.tokenise(",;", false).map(String), ["a", "b", ""]);
   * ```
   *
   * @param onePerSeparator Whether each separator splits, which is the default. If false, a run of
   * separators splits once, and a run at the start is skipped.
   */
  tokenise(separators: PStringLike, onePerSeparator: boolean = true): PString[] {
    const tokens = splitAtAny(this.#text, PString.#textOf(separators), this.#fold);
    if (this.isEmpty()) return [];
    const last = tokens.length - 1;
    const kept = onePerSeparator ? tokens : tokens.filter((token, i) => token !== "" || i === last);
    return kept.map(PString.#of);
  }

  /** Splits the text into lines at CR, LF and CR LF. A final line end adds no line. */
  lines(): PString[] {
    const text = this.#text;
    const lines = text.split(text.includes("\r") ? /\r\n?|\n/ : "\n");
    if (lines.at(-1) === "") lines.pop();
    return lines.map(PString.#of);
  }

  // Conversion

  /**
   * Appends formatted text, by the rules of `sprintf`.
   *
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   */
  sprintf<F extends string>(format: F, ...args: FormatArgs<F>): this {
    return this.vsprintf(format, args);
  }

  /**
   * Appends formatted text, with the arguments in an array that the compiler does not check.
   *
   * @param format A string, or a `PString`, whose bytes are kept as they are.
   * @throws {FormatError} If the format is malformed, or an argument does not suit it.
   */
  vsprintf(format: string | PString, args: readonly unknown[]): this {
    const out = new ByteBuffer();
    if (format instanceof PString) renderBinary(out, format.#text, args);
    else render(out, format, args);
    return this.append(out.view());
  }

  /**
   * Reads the integer at the start of the text, as C's `strtol` does. It skips white space, takes a
   * sign, and stops at the first byte that is not a digit.
   *
   * @param base A base from 2 to 36. The default is 10.
   * @returns The value, clamped to the safe integers. It is 0 if there is no digit.
   */
  asInteger(base: number = 10): number {
    return Number(readSigned(this.#text, base, -SAFE_INTEGER, SAFE_INTEGER));
  }

  /** Returns the low 32 bits of what {@linkcode PString.prototype.asUnsigned64} reads. */
  asUnsigned(base: number = 10): number {
    return Number(BigInt.asUintN(32, this.asUnsigned64(base)));
  }

  /**
   * Reads an integer as {@linkcode PString.prototype.asInteger} does, but clamps it to the range
   * from -2^63 to 2^63-1, as C's `strtoll` does.
   */
  asInt64(base: number = 10): bigint {
    return readSigned(this.#text, base, INT64_MIN, INT64_MAX);
  }

  /**
   * Reads an unsigned integer of 64 bits, as C's `strtoull` does. A negative value wraps, and one
   * that is too large gives 2^64-1.
   */
  asUnsigned64(base: number = 10): bigint {
    return readUnsigned(this.#text, base);
  }

  /**
   * Reads the floating-point number at the start of the text, as C's `strtod` does. It also reads
   * hexadecimal floats, `inf` and `nan`.
   *
   * @returns The value, or 0 if there is no number.
   */
  asReal(): number {
    return strtod(this.#text);
  }

  /** Returns the UTF-16 units of {@linkcode PString.prototype.toString}, followed by a zero. */
  asUcs2(): Uint16Array<ArrayBuffer> {
    const text = this.toString();
    const units = new Uint16Array(text.length + 1);
    for (let i = 0; i < text.length; i++) units[i] = text.charCodeAt(i);
    return units;
  }

  /**
   * Returns the text as a Pascal string: one byte that holds the length, and then the text.
   *
   * @throws {RangeError} If the text has more than 255 bytes.
   */
  toPascal(): Uint8Array<ArrayBuffer> {
    return writePascal(this.#text);
  }

  /**
   * Returns the text as a quoted string literal of C. A byte that is not printable ASCII becomes an
   * escape, such as `\n` or `\303`.
   */
  toLiteral(): PString {
    return PString.#of(quote(this.#text));
  }

  /**
   * Returns a copy of the bytes.
   *
   * @param count How many bytes of the storage to copy, NULs included. The default is `length`.
   */
  toBytes(count: number = this.length): Uint8Array<ArrayBuffer> {
    checkIndex(count, "count");
    const content = this.#content;
    if (typeof content === "string") return binaryToBytes(content.slice(0, count));
    return content.view(count).slice();
  }

  /** Returns the text, decoded as UTF-8. Bytes that are not valid UTF-8 become U+FFFD. */
  toString(): string {
    return binaryToText(this.#text);
  }

  /** Returns what {@linkcode PString.prototype.toString} returns, for `JSON.stringify`. */
  toJSON(): string {
    return this.toString();
  }

  /** Writes the bytes of the text to a synchronous output stream, as `<<` does in C++. */
  printOn(out: { put(text: Uint8Array): unknown }): void {
    out.put(this.toBytes());
  }

  /**
   * Replaces the content with the next line of a synchronous input stream, as `>>` does in C++. The
   * line end is dropped. The bytes are kept as they are, except that UTF-16 becomes UTF-8.
   */
  readFrom(input: { lineBytes(): Uint8Array; readonly encoding?: string }): this {
    const bytes = input.lineBytes();
    const line = input.encoding?.startsWith("utf-16")
      ? new TextDecoder(input.encoding, { ignoreBOM: true }).decode(bytes)
      : bytes;
    return this.#set(takeUnits(line, Infinity));
  }

  /** Whether comparing, searching and hashing treat letters as upper case. Here it is false. */
  protected get ignoresCase(): boolean {
    return false;
  }

  static #of(content: Content): PString {
    const string = new PString();
    string.#content = content;
    return string;
  }

  static #textOf(value: PStringLike): string {
    return typeof value !== "string" && value instanceof PString ? value.#text : textOf(value);
  }

  get #text(): string {
    const content = this.#content;
    return typeof content === "string" ? content : content.text;
  }

  get #fold(): Fold {
    return this.ignoresCase ? uppercase : asItIs;
  }

  #set(content: Content): this {
    this.#content = content;
    this.#shared = false;
    return this;
  }

  /** Returns `#content` for a second string to hold, and freezes it if it is a `ByteStore`. */
  #share(): Content {
    if (typeof this.#content !== "string") this.#content.frozen = true;
    return this.#content;
  }

  /** Returns `#content` as a `ByteStore` that only this string holds. */
  #store(): ByteStore {
    let content = this.#content;
    if (typeof content === "string") content = new ByteStore(content);
    else if (content.frozen) content = new ByteStore(content.view(Infinity));
    this.#set(content);
    return content;
  }

  #spaced(other: PStringLike): string {
    const added = PString.#textOf(other);
    const touches = added === "" || added[0] === " " || this.isEmpty() ||
      this.getAt(this.length - 1) === 0x20;
    return touches ? added : " " + added;
  }

  #order(a: string, b: string): Comparison {
    const [x, y] = [this.#fold(a), this.#fold(b)];
    return x === y ? Comparison.EqualTo : x < y ? Comparison.LessThan : Comparison.GreaterThan;
  }

  /** Searches ever longer parts from `offset`, so that the cost follows the distance to the hit. */
  #search(
    wanted: string,
    offset: number,
    indexIn: (text: string, wanted: string) => number,
  ): number {
    checkIndex(offset, "offset");
    if (wanted === "") return P_MAX_INDEX;
    for (let span = 64;; span *= 4) {
      const at = indexIn(
        this.#fold(this.#content.slice(offset, offset + span)),
        this.#fold(wanted),
      );
      if (at >= 0) return offset + at;
      if (offset + span >= this.length) return P_MAX_INDEX;
    }
  }
}

function orMiss(index: number): number {
  return index < 0 ? P_MAX_INDEX : index;
}

/** The method of a {@linkcode PString} that is named by a symbol. */
export interface PString {
  /** Returns the bytes of the text, for `%s`, `put` and `send`. */
  [FORMAT_BYTES](): Uint8Array<ArrayBuffer>;
}

function addPStringMethods(): true {
  return addSymbolMethods(PString.prototype, {
    [FORMAT_BYTES](): Uint8Array<ArrayBuffer> {
      return this.toBytes();
    },
    /** Prints in `console.log` as a string does: bare on its own, and quoted inside another value. */
    [INSPECT](depth: number, options: { depth: number }): string {
      return depth === options.depth ? this.toString() : JSON.stringify(this);
    },
  });
}
