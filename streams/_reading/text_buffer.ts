import { codeOf, INCOMPLETE, INVALID, packChar, sizeOf } from "../../strings/_internal.ts";
import { type Codec, UTF8 } from "../_encodings/codec.ts";
import {
  DEFAULT_ENCODING,
  type Encoding,
  encodingName,
  HEAD_SIZE,
  sniff,
} from "../_encodings/encoding.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { InputBuffer, type ReadSizes } from "./input_buffer.ts";
import type { ScanSettings } from "./scan_settings.ts";
import { TextWindow } from "./text_window.ts";
import { Transcoder } from "../_encodings/transcoder.ts";
import type { StreamError } from "../stream_error.ts";

/** An input buffer that knows its encoding, and turns its bytes into characters and strings. */
export class TextBuffer extends InputBuffer {
  encoding: Encoding;
  protected readonly stream: Named;
  protected readonly settings: ScanSettings;
  protected readonly canSeek: boolean;
  protected readonly window: TextWindow = new TextWindow();
  protected codec: Codec;
  /** The first bytes of the medium, copied as they pass; absent once they have been judged. */
  #head: number[] | undefined = [];
  #isWaitingForHead = false;
  #transcoder: Transcoder | undefined;

  constructor(
    stream: Named,
    sizes: ReadSizes,
    settings: ScanSettings,
    medium: { origin: number; canSeek: boolean },
  ) {
    super(sizes, medium.origin);
    this.stream = stream;
    this.settings = settings;
    this.canSeek = medium.canSeek;
    this.encoding = settings.given ?? DEFAULT_ENCODING;
    this.codec = this.encoding.codec;
  }

  /** Whether the bytes held are no longer those of the medium. */
  get isTranscoded(): boolean {
    return this.#transcoder !== undefined;
  }

  override commit(count: number): void {
    const { bytes, end } = this;
    if (this.#transcoder) {
      return this.#add(this.#transcoder.convert(bytes.subarray(end, end + count)));
    }
    if (this.#head?.length === this.base + end) {
      this.#head.push(...bytes.subarray(end, end + Math.min(count, HEAD_SIZE - this.#head.length)));
    }
    super.commit(count);
  }

  /** Notes that the source has ended. Returns false if only `sniff` had asked for more. */
  finish(): boolean {
    if (this.#isWaitingForHead && this.canSeek) return !this.#judgeHead(true);
    if (this.#transcoder) this.#add(this.#transcoder.convert());
    return this.ended = true;
  }

  /** Frees what the runtime holds for this buffer. */
  release(): void {
    this.#transcoder?.convert();
  }

  /** Settles the encoding if the first bytes are within reach. Returns false if it needs more. */
  sniff(): boolean {
    const head = this.#head;
    if (head === undefined || this.#judgeHead(false)) return true;
    if (head.length !== this.base + this.end) return true;
    this.#isWaitingForHead = !this.ended;
    return this.ended && this.#judgeHead(true);
  }

  requireRawBytes(): void {
    if (!this.isTranscoded) return;
    const text = `Byte calls, tell and seek cannot follow a text call in ${
      encodingName(this.encoding)
    }`;
    throw failure(this.stream, "EINVAL", text);
  }

  /** Readies the buffer for a text call, past any mark. Returns false if it needs more bytes. */
  protected beginText(): boolean {
    if (!this.sniff()) return false;
    const { mark, shifting } = this.encoding;
    if (this.offset === 0) {
      if (this.end < mark && !this.ended) return false;
      this.pos = Math.min(mark, this.end);
    }
    if (shifting !== undefined && this.#transcoder === undefined) {
      const { pos, end } = this;
      this.#transcoder = new Transcoder(shifting);
      this.end = pos;
      this.commit(end - pos);
      if (this.ended) this.finish();
    }
    return true;
  }

  protected override moved(): void {
    this.window.clear();
  }

  /** The packed character at `at`, which is before `end`. It is `INCOMPLETE` only if more may come. */
  protected charAt(at: number): number {
    let char = this.codec.charAt(this.bytes, at, this.end);
    if (char === INCOMPLETE && this.ended) char = packChar(INVALID, this.end - at);
    return codeOf(char) === INVALID && this.#replaces ? packChar(0xfffd, sizeOf(char)) : char;
  }

  /** The text from the position to `stop`, or `EILSEQ`. */
  protected textTo(stop: number): string {
    const { window, bytes, pos } = this;
    if (stop === pos) return "";
    let from = stop <= window.end ? window.indexOf(bytes, pos) : -1;
    if (from < 0 && stop - pos < 1024) {
      window.load(this.codec, bytes, pos, this.end);
      from = window.indexOf(bytes, pos);
    }
    const to = from < 0 ? -1 : window.indexOf(bytes, stop);
    return to < 0 ? this.#decodeTo(stop) : window.text.slice(from, to);
  }

  /** The error for the invalid bytes at `at`. */
  protected invalidAt(at: number): StreamError {
    const where = `at offset ${this.base + at}${this.#transcoder ? " of the decoded text" : ""}`;
    const text = this.encoding.refusal !== undefined
      ? `Cannot read text ${where}. ${this.encoding.refusal}`
      : `Invalid ${
        encodingName(this.encoding).toUpperCase()
      } ${where}; name the right one in the encoding ` +
        `option${this.codec === UTF8 ? ', such as "windows-1252"' : ""}, or set invalid: "replace"`;
    return failure(this.stream, "EILSEQ", text);
  }

  get #replaces(): boolean {
    return this.settings.replace && this.encoding.refusal === undefined;
  }

  #decodeTo(stop: number): string {
    let text: string;
    try {
      text = this.codec.decode(this.bytes.subarray(this.pos, stop));
    } catch (cause) {
      const why = `${stop - this.pos} bytes at offset ${this.offset} are too many for one string`;
      throw failure(this.stream, "ERANGE", why, cause);
    }
    if (this.#replaces || !text.includes("\ufffd")) return text;
    // A U+FFFD stands for invalid bytes, or was in the text.
    for (let at = this.pos; at < stop;) {
      const char = this.codec.charAt(this.bytes, at, stop);
      if (char === INCOMPLETE || codeOf(char) === INVALID) throw this.invalidAt(at);
      at += sizeOf(char);
    }
    return text;
  }

  #judgeHead(isWhole: boolean): boolean {
    const encoding = sniff(this.#head!, isWhole, this.settings.given, this.canSeek);
    if (encoding === undefined) return false;
    this.encoding = encoding;
    this.codec = encoding.codec;
    this.#head = undefined;
    this.#isWaitingForHead = false;
    return true;
  }

  #add(converted: Uint8Array): void {
    this.reserve(converted.length);
    this.bytes.set(converted, this.end);
    this.end += converted.length;
  }
}
