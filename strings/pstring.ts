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

/** Text or bytes. A `string` stands for its UTF-8. */
export type PStringLike = PString | string | Uint8Array;

/** Up to this length, appending makes a new string; beyond it, the bytes grow in place. */
const SHORT = 256;
const SAFE_INTEGER = /* @__PURE__ */ BigInt(Number.MAX_SAFE_INTEGER);
const subjects = new WeakMap<PString, RegexSubject>();
const asItIs: Fold = (binary) => binary;
let hasSymbolMethods = false;

/**
 * A mutable 8-bit string with value semantics: a copy takes constant time, and changing it never
 * changes the original.
 *
 * Positions and lengths are bytes. JavaScript strings go in and come out as UTF-8, and other bytes
 * survive untouched. Case and white space are ASCII. As in C, text ends at the first NUL. A range
 * past the end is clamped, and a negative or fractional position or size is a `RangeError`.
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
  /** What `makeUnique` reports. Copies are independent whatever it says. */
  #shared = false;

  /**
   * Copies `value` up to its first NUL. An integer becomes decimal text, and a `Uint16Array` is read
   * as UCS-2. With `length`, takes that many bytes (units, for UCS-2), NULs included.
   */
  constructor(value?: PStringLike | Uint16Array | number | bigint, length?: number) {
    hasSymbolMethods ||= addPStringMethods();
    if (value === undefined) return;
    if (length !== undefined) {
      this.#content = takeUnits(value instanceof PString ? value.toBytes(length) : value, length);
    } else if (value instanceof PString) this.assign(value);
    else this.#content = textOf(value);
  }

  /** A new empty string. */
  static empty(): PString {
    return new PString();
  }

  /** Reads a string that follows one length byte. A truncated one is a `RangeError`. */
  static fromPascal(bytes: Uint8Array): PString {
    return new PString(readCounted(bytes, "Pascal"), Infinity);
  }

  /** Reads a string that follows a two-byte little-endian length. */
  static fromBasic(bytes: Uint8Array): PString {
    return new PString(readCounted(bytes, "Basic"), Infinity);
  }

  /** Reads a C string literal, with or without its quotes. */
  static fromLiteral(literal: PStringLike): PString {
    return PString.#of(keepAll(unquote(PString.#textOf(literal))));
  }

  /** Writes a signed integer in upper case, in a base from 2 to 36: `-FF`. */
  static fromSigned(value: number | bigint, base: number = 10): PString {
    checkBase(base, 36);
    return PString.#of(toInt64(value).toString(base).toUpperCase());
  }

  /** Like {@linkcode PString.fromSigned}, but a negative value wraps to 64 bits. */
  static fromUnsigned(value: number | bigint, base: number = 10): PString {
    return PString.fromSigned(BigInt.asUintN(64, toInt64(value)), base);
  }

  /** Writes `value` as `%.*f` does. */
  static fromDecimal(value: number, places: number): PString {
    return PString.#of(sprintf("%.*f", checkIndex(places, "number of places"), value));
  }

  /** Writes `value` as `%.*e` does. */
  static fromExponent(value: number, places: number): PString {
    return PString.#of(sprintf("%.*e", checkIndex(places, "number of places"), value));
  }

  // Storage

  /** The number of bytes before the first NUL. */
  get length(): number {
    return this.#content.length;
  }

  /** The size of the storage, with its terminator. */
  get size(): number {
    const content = this.#content;
    return typeof content === "string" ? content.length + 1 : content.size;
  }

  /** Whether the text is empty. */
  isEmpty(): boolean {
    return this.getAt(0) === 0;
  }

  /** Replaces the content: C++'s `=`. */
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

  /** A copy of the same class. */
  clone(): PString {
    return new (this.constructor as new () => PString)().#set(this.#share());
  }

  /** Cuts the storage, or grows it with zeros. Its last byte is always NUL. Returns true. */
  setSize(size: number): boolean {
    checkSize(size, "size");
    this.#store().resize(Math.max(size, 1));
    return true;
  }

  /** Grows the storage to at least `size`. Returns true. */
  setMinSize(size: number): boolean {
    return checkSize(size, "size") <= this.size || this.setSize(size);
  }

  /** Drops what follows the first NUL. Returns true. */
  makeMinimumSize(): boolean {
    this.#set(this.#text);
    return true;
  }

  /** Whether the string was unique already: false, once on each side, after a copy or `assign`. */
  makeUnique(): boolean {
    const wasUnique = !this.#shared;
    this.#shared = false;
    return wasUnique;
  }

  /** The byte at `index` of the storage; 0 past its end. */
  getAt(index: number): number {
    checkIndex(index, "index");
    const content = this.#content;
    return typeof content === "string" ? content.charCodeAt(index) || 0 : content.get(index);
  }

  /** Sets the byte at `index`, growing the storage if need be. */
  setAt(index: number, byte: number): void {
    checkSize(index, "index");
    if ((byte & 0xff) !== byte) throw new RangeError(`A byte is 0 to 255, not ${byte}`);
    this.#store().set(index, byte);
  }

  /** The sum of the first three bytes. */
  hashFunction(): number {
    return binaryToBytes(this.#fold(this.#content.slice(0, 3))).reduce((a, b) => a + b, 0);
  }

  // Concatenation

  /** A new string with `other` after this one: C++'s `+`. */
  concat(other: PStringLike): PString {
    return PString.#of(this.#text + PString.#textOf(other));
  }

  /** Adds `other` at the end: C++'s `+=`. */
  append(other: PStringLike): this {
    const added = PString.#textOf(other);
    const content = this.#content;
    if (typeof content === "string" && content.length < SHORT) return this.#set(content + added);
    this.#store().append(added);
    return this;
  }

  /** Like `concat`, with a space between unless a side has one there or is empty: C++'s `&`. */
  concatSpaced(other: PStringLike): PString {
    return PString.#of(this.#text + this.#spaced(other));
  }

  /** Like `append`, with the space of {@linkcode PString.concatSpaced}: C++'s `&=`. */
  appendSpaced(other: PStringLike): this {
    return this.append(PString.#of(this.#spaced(other)));
  }

  // Comparison

  /** Compares by unsigned bytes. */
  compare(other: PStringLike): Comparison {
    return this.#order(this.#text, PString.#textOf(other));
  }

  /** Whether the text is the same: C++'s `==`. */
  equals(other: PStringLike): boolean {
    const text = PString.#textOf(other);
    return text.length === this.length && this.#fold(this.#text) === this.#fold(text);
  }

  /** Whether the text is the same but for case: C++'s `*=`. */
  equalsIgnoreCase(other: PStringLike): boolean {
    return uppercase(this.#text) === uppercase(PString.#textOf(other));
  }

  /** Compares at most `count` bytes of `other` with as many of this string from `offset`. */
  numCompare(other: PStringLike, count: number = P_MAX_INDEX, offset: number = 0): Comparison {
    const part = PString.#textOf(other).slice(0, checkIndex(count, "count"));
    checkIndex(offset, "offset");
    return this.#order(this.#content.slice(offset, offset + part.length), part);
  }

  // Search and replace. A miss is P_MAX_INDEX, and an empty target or set always misses.

  /** The position of the first `target` from `offset`. */
  find(target: PStringLike, offset: number = 0): number {
    const wanted = PString.#textOf(target);
    const content = this.#content;
    if (typeof content === "string" && !this.ignoresCase && wanted !== "") {
      return orMiss(content.indexOf(wanted, checkIndex(offset, "offset")));
    }
    return this.#search(wanted, offset, (text, wanted) => text.indexOf(wanted));
  }

  /** The position of the last `target` that starts at or before `offset`. Offset 0 always misses. */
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

  /** The position of the first byte from `offset` that is in `set`. */
  findOneOf(set: PStringLike, offset: number = 0): number {
    return this.#search(PString.#textOf(set), offset, (text, set) => indexOfSet(text, set, true));
  }

  /** The position of the first byte from `offset` that is not in `set`. */
  findSpan(set: PStringLike, offset: number = 0): number {
    return this.#search(PString.#textOf(set), offset, (text, set) => indexOfSet(text, set, false));
  }

  /** The position of the first match of `regex` in the text from `offset`. */
  findRegEx(regex: RegExp, offset: number = 0): number {
    return this.matchRegEx(regex, offset)?.pos ?? P_MAX_INDEX;
  }

  /**
   * The first match of `regex` in the text from `offset`, in bytes; `null` if there is none or it
   * ends past `maxPos`. The expression's own flags decide on case, and it is not changed.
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

  /** Replaces the first `target` from `offset`, or with `all` each one. */
  replace(target: PStringLike, subs: PStringLike, all: boolean = false, offset: number = 0): this {
    const [wanted, added] = [PString.#textOf(target), PString.#textOf(subs)];
    const at = this.find(PString.#of(wanted), offset);
    if (at === P_MAX_INDEX) return this;
    if (!all) return this.splice(PString.#of(added), at, wanted.length);
    const text = this.#text;
    return this.#set(text.slice(0, at) + replaceAll(text.slice(at), wanted, added, this.#fold));
  }

  /** Puts `insert` in place of the `len` bytes at `pos`. */
  splice(insert: PStringLike, pos: number, len: number = 0): this {
    const end = checkIndex(pos, "position") + checkIndex(len, "length");
    const text = this.#text;
    return this.#set(text.slice(0, pos) + PString.#textOf(insert) + text.slice(end));
  }

  /** Removes the `len` bytes at `start`. */
  delete(start: number, len: number): this {
    return this.splice("", start, checkIndex(len, "length"));
  }

  // Parts. Each is a plain PString, whatever the class of this one.

  /** The bytes from `start` to `end`, which is included: C++'s `operator()`. */
  range(start: number, end: number): PString {
    return this.mid(start, end < start ? 0 : checkIndex(end, "end") - start + 1);
  }

  /** The first `len` bytes. */
  left(len: number): PString {
    return this.mid(0, len);
  }

  /** The last `len` bytes. */
  right(len: number): PString {
    return this.mid(Math.max(this.length - checkIndex(len, "length"), 0));
  }

  /** The `len` bytes from `start`. */
  mid(start: number, len: number = P_MAX_INDEX): PString {
    const end = checkIndex(start, "start") + checkIndex(len, "length");
    return PString.#of(this.#content.slice(start, end));
  }

  /** The text without leading white space. */
  leftTrim(): PString {
    return this.mid(skipSpace(this.#text));
  }

  /** The text without trailing white space. */
  rightTrim(): PString {
    let end = this.length;
    while (end > 0 && isSpace(this.getAt(end - 1))) end--;
    return this.left(end);
  }

  /** The text without white space at either end. */
  trim(): PString {
    return this.rightTrim().leftTrim();
  }

  /** The text with `A-Z` in lower case. */
  toLower(): PString {
    return PString.#of(lowercase(this.#text));
  }

  /** The text with `a-z` in upper case. */
  toUpper(): PString {
    return PString.#of(uppercase(this.#text));
  }

  /**
   * Splits at each byte that is one of `separators`. With `onePerSeparator` false, a run of them
   * splits once and a leading run is skipped. An empty string has no tokens.
   */
  tokenise(separators: PStringLike, onePerSeparator: boolean = true): PString[] {
    const tokens = splitAtAny(this.#text, PString.#textOf(separators), this.#fold);
    if (this.isEmpty()) return [];
    const last = tokens.length - 1;
    const kept = onePerSeparator ? tokens : tokens.filter((token, i) => token !== "" || i === last);
    return kept.map(PString.#of);
  }

  /** Splits at CR, LF and CR LF. A final line end adds no line. */
  lines(): PString[] {
    const text = this.#text;
    const lines = text.split(text.includes("\r") ? /\r\n?|\n/ : "\n");
    if (lines.at(-1) === "") lines.pop();
    return lines.map(PString.#of);
  }

  // Conversion

  /** Appends formatted text, as `sprintf` of `@ptypes/core/format` makes it. */
  sprintf<F extends string>(format: F, ...args: FormatArgs<F>): this {
    return this.vsprintf(format, args);
  }

  /** Like {@linkcode PString.sprintf}, with the arguments in an array, and any kind of string. */
  vsprintf(format: string | PString, args: readonly unknown[]): this {
    const out = new ByteBuffer();
    if (format instanceof PString) renderBinary(out, format.#text, args);
    else render(out, format, args);
    return this.append(out.view());
  }

  /** C's `strtol`, in a base from 2 to 36, saturating at the safe integers. */
  asInteger(base: number = 10): number {
    return Number(readSigned(this.#text, base, -SAFE_INTEGER, SAFE_INTEGER));
  }

  /** The low 32 bits of C's `strtoul`. */
  asUnsigned(base: number = 10): number {
    return Number(BigInt.asUintN(32, this.asUnsigned64(base)));
  }

  /** C's `strtoll`. */
  asInt64(base: number = 10): bigint {
    return readSigned(this.#text, base, INT64_MIN, INT64_MAX);
  }

  /** C's `strtoull`. */
  asUnsigned64(base: number = 10): bigint {
    return readUnsigned(this.#text, base);
  }

  /** C's `strtod`, which also reads hexadecimal floats, `inf` and `nan`. */
  asReal(): number {
    return strtod(this.#text);
  }

  /** The UTF-16 units of {@linkcode PString.toString}, and a trailing zero. */
  asUcs2(): Uint16Array<ArrayBuffer> {
    const text = this.toString();
    const units = new Uint16Array(text.length + 1);
    for (let i = 0; i < text.length; i++) units[i] = text.charCodeAt(i);
    return units;
  }

  /** The text after one length byte. Above 255 bytes it is a `RangeError`. */
  toPascal(): Uint8Array<ArrayBuffer> {
    return writePascal(this.#text);
  }

  /** The text as a quoted C literal, with octal escapes for bytes that have no letter. */
  toLiteral(): PString {
    return PString.#of(quote(this.#text));
  }

  /** A copy of the text's bytes; or of the first `count` of the storage, NULs included. */
  toBytes(count: number = this.length): Uint8Array<ArrayBuffer> {
    checkIndex(count, "count");
    const content = this.#content;
    if (typeof content === "string") return binaryToBytes(content.slice(0, count));
    return content.view(count).slice();
  }

  /** The text read as UTF-8, with U+FFFD for bytes that are not. */
  toString(): string {
    return binaryToText(this.#text);
  }

  /** The same as {@linkcode PString.toString}. */
  toJSON(): string {
    return this.toString();
  }

  /** Writes the text to a stream. */
  printOn(out: { put(text: Uint8Array): unknown }): void {
    out.put(this.toBytes());
  }

  /** Reads one line, without its end. The bytes are kept as they are, but UTF-16 becomes UTF-8. */
  readFrom(input: { lineBytes(): Uint8Array; readonly encoding?: string }): this {
    const bytes = input.lineBytes();
    const line = input.encoding?.startsWith("utf-16")
      ? new TextDecoder(input.encoding, { ignoreBOM: true }).decode(bytes)
      : bytes;
    return this.#set(takeUnits(line, Infinity));
  }

  /** Whether comparison, search and hashing fold letters to upper case. */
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

  /** The content, for a second string to hold. */
  #share(): Content {
    if (typeof this.#content !== "string") this.#content.frozen = true;
    return this.#content;
  }

  /** The content as a store that only this string holds. */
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
  /** Gives the text's bytes to `%s`, `put` and `send`. */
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
