import type { Codec } from "../_encodings/codec.ts";
import { Detector, EVIDENCE, type Verdict } from "../_encodings/detector.ts";
import { encodingName } from "../_encodings/encoding.ts";
import { TextWindow } from "../_encodings/text_window.ts";
import { checkCount } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { Progress } from "../_media/progress.ts";
import type { Seeker } from "../_media/seek.ts";
import type { Taps } from "../_media/taps.ts";
import type { StreamError } from "../stream_error.ts";
import type { SyncSink } from "../types.ts";
import { ByteStore, type ReadSizes } from "./byte_store.ts";
import { Hold } from "./hold.ts";
import { LineCounter } from "./line_counter.ts";
import type { ReadSettings } from "./read_settings.ts";

/** How many bytes before the position stay in the buffer: one character, for `putBack`. */
const BEHIND = 4;
const NO_VIEW = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(0));

/** Tells whether a rule has the bytes that it waits for. It keeps its progress, and never throws. */
export type Probe = () => boolean;

/** A place in the parent of a sub-stream. For compressed data it is how far that has been read. */
export interface OuterPlace {
  readonly parent: InputBuffer;
  readonly offset: number;
  readonly isExact: boolean;
}

/** What is behind a buffer. */
export interface Feed {
  /** Whether a rule has been stopped, and is to be run again from where it began. */
  readonly isStopped: boolean;
  /** Reads once, or stops the rule by a throw and runs it again when `isReady`. */
  wait(isReady: Probe): void;
  /**
   * Only on an asynchronous stream. It stops a rule that has run for long, so that other code gets
   * a turn, and runs the rule again soon.
   */
  giveWay?(): void;
  /**
   * Only where a failed read can be tried again. It tells whether the latest read threw `error`.
   */
  hasThrown?(error: unknown): boolean;
  /**
   * Only on a synchronous stream. If the source can seek, it fills `to` with what follows the bytes
   * held, and tells whether it could. If not, the source stays where it was.
   */
  readAside?(to: Uint8Array): boolean;
  /**
   * Only where the source is a part of another buffer. It copies up to `count` bytes straight from
   * there.
   */
  copyAside?(out: SyncSink, count: number): number;
}

/**
 * The bytes between a source and the reading rules. The unread ones are `bytes[pos..end)`.
 *
 * A rule is a plain function of the buffer, and keeps to this:
 *
 * - It starts with `beginBytes` or `beginText`, unless its bytes lie below one of the fences.
 * - It waits only in those two and in `has` and `until`. A wait may move or drop the bytes, so
 *   across one only offsets and distances from `pos` hold: no index, fence, `bytes` or `view`.
 * - A wait may also end the rule, which is then run again from its start, or never. So it consumes
 *   nothing before its last wait. A skip may, in its probe, and counts with `passOver`.
 * - It moves `pos` forward, up to `end`, by assigning it. Any other move goes through `moveTo`, and
 *   it assigns no other field.
 * - If its result can be large, it ends with `trimmed`, which also moves the bytes.
 */
export class InputBuffer {
  bytes: Uint8Array<ArrayBuffer>;
  /** `bytes`, for reading several at once. */
  view: DataView = NO_VIEW;
  pos = 0;
  end = 0;

  // The next fields are the fences. A rule may skip its checks for bytes that lie before a fence.
  // Each is at most `end`. It is 0 while something must be dealt with first, such as a byte-order
  // mark or a late LF.

  /** Bytes may be taken. */
  byteEnd = 0;
  /** A byte below 0x80 at the start of a character is that character. */
  textEnd = 0;
  /** The text is also decoded in `window`. */
  windowEnd = 0;
  /** Each byte from the position is also one character of `window`. */
  flatEnd = 0;

  /**
   * Present in a sub-stream. It is an object and no function, because V8 takes a function that is
   * assigned to a property for long-lived, and would keep each closed sub-stream for long.
   */
  part: { placeInParent(offset: number): OuterPlace | undefined } | undefined;
  /** Present once the stream has had a tap. */
  taps: Taps | undefined;
  /** The value of `presentRun()` when a loop last asked for an item or for `eof`. */
  askedIn = -1;

  /** The most bytes in one result. */
  limit: number;
  codec: Codec;

  readonly stream: Named;
  readonly settings: ReadSettings;
  readonly feed: Feed;
  readonly seeker: Seeker;
  readonly store: ByteStore;
  readonly detector: Detector;
  readonly window: TextWindow = new TextWindow();
  readonly isBuffered: boolean;

  readonly #progress: Progress;
  #counter: LineCounter | undefined;
  /** The offset up to which the taps have been shown the bytes. */
  #shownTo = 0;
  /** The hold of the innermost `parse` or frame, and the one for each call that is in no other. */
  #hold: Hold | undefined;
  #firstHold: Hold | undefined;
  /** Where the latest `get` ended, and the size of its character. */
  #gotEnd = -1;
  #gotSize = 0;
  /**
   * Set if a line ended in a CR that was the last byte to have come. If an LF in this codec comes
   * next, that "late LF" belongs to the same line end, and is dropped.
   */
  #owedLf: Codec | undefined;
  /**
   * What identifies the latest skip or copy, how many bytes it has passed, and the offset after
   * those.
   */
  #skipCall: unknown;
  #skipped = 0;
  #skipEnd = 0;
  #isBytesBegun = false;
  #isTextBegun = false;
  /** The offset up to which the waiting rule is known to need bytes. */
  #wanted = 0;
  /** Whether the buffer is reading only to find out the encoding. */
  #isSniffing = false;

  constructor(
    stream: Named,
    settings: ReadSettings,
    sizes: ReadSizes,
    seeker: Seeker,
    feed: Feed,
  ) {
    this.stream = stream;
    this.settings = settings;
    this.seeker = seeker;
    this.store = new ByteStore(sizes, seeker.origin);
    this.detector = new Detector(settings, seeker.isFile);
    this.#counter = settings.countLines ? new LineCounter(this) : undefined;
    this.isBuffered = sizes.least > 0;
    this.bytes = this.store.bytes;
    this.limit = settings.limit;
    this.codec = this.detector.encoding.codec;
    this.feed = feed;
    this.#progress = new Progress(stream);
  }

  /** The offset of the next byte. */
  get offset(): number {
    return this.store.base + this.pos;
  }

  /** Whether `end` is the end of the input. */
  get isEnded(): boolean {
    return this.#isAtFrameEnd || (this.store.isEnded && this.end === this.store.length);
  }

  /** The hold of the innermost `parse` or frame. Its cap may put `end` before the last byte held. */
  get hold(): Hold | undefined {
    return this.#hold;
  }

  /** Present while lines are counted. */
  get counter(): LineCounter | undefined {
    return this.#counter;
  }

  /** Whether the encoding is settled and any byte-order mark has been passed. */
  get isTextBegun(): boolean {
    return this.#isTextBegun;
  }

  /** The size of the character that `get` has just read, or 0 if anything has happened since. */
  get gotSize(): number {
    return this.#gotEnd === this.pos ? this.#gotSize : 0;
  }

  /** The bytes passed so far by a skip that is not finished. */
  get skipped(): number {
    return this.#skipped;
  }

  get isTapped(): boolean {
    return this.taps !== undefined && !this.taps.isEmpty;
  }

  /** Whether the source may be moved past bytes that the buffer never holds. */
  get mayBypass(): boolean {
    const { store, hold, counter, offset } = this;
    // No byte may be left out if lines are counted or there is a tap. Nor may the first bytes,
    // which decide whether a byte-order mark counts.
    const isUnwatched = counter === undefined && (offset === 0 || store.endOffset >= EVIDENCE);
    return !store.isFilling && hold === undefined && isUnwatched && !this.isTapped &&
      this.taps?.failure === undefined;
  }

  // Beginning

  /** Readies a call on bytes. */
  beginBytes(): void {
    if (this.#isBytesBegun) return;
    this.requireBuffer();
    this.requireRawBytes();
    this.dropLf();
    // What happens at offset 0 bears on the encoding, so no fast case may start there.
    this.#isBytesBegun = this.offset > 0;
    this.#refresh();
  }

  /** Readies a call on text: settles the encoding, and passes a byte-order mark. */
  beginText(): void {
    if (this.#isTextBegun) return;
    this.requireBuffer();
    this.dropLf();
    this.#judgeMark();
    const { mark, shifting, codec } = this.detector.encoding;
    if (mark > 0 && this.offset === 0) this.pos = this.has(mark) ? mark : this.end;
    if (shifting !== undefined && !this.store.isTranscoded) {
      if (this.isTapped) throw this.error("EINVAL", `A tapped stream cannot read ${shifting}`);
      this.store.transcode(this.pos, shifting);
      this.#isBytesBegun = false;
    }
    this.codec = codec;
    this.#isTextBegun = true;
    this.#refresh();
  }

  /** Skips a late LF: that of a CR LF whose CR has already ended a line. */
  dropLf(): void {
    if (this.#owedLf !== undefined) this.#dropLf(this.#owedLf);
  }

  /** Notes that a line has ended at the last byte held, a CR. */
  oweLf(codec: Codec): void {
    this.#owedLf = codec;
    this.#beginAnew();
  }

  /** Settles the encoding, if the first bytes are within reach. */
  sniff(): void {
    const { detector, store } = this;
    this.#isSniffing = false;
    if (detector.settle(false) || !detector.wants(store.endOffset)) return;
    // Nothing waits inside a frame.
    if (this.#hold?.frame !== undefined) return this.setVerdict("binary");
    const isReady = (): boolean => detector.settle(store.isEnded);
    this.#isSniffing = true;
    while (!isReady()) this.feed.wait(isReady);
    this.#isSniffing = false;
  }

  /** Sets whether the first bytes tell the encoding. */
  setVerdict(verdict: Verdict): void {
    if (verdict === this.detector.verdict) return;
    this.#counter?.recount();
    this.detector.verdict = verdict;
    this.reconsiderEncoding();
  }

  setCounting(isOn: boolean): void {
    this.#counter = isOn ? new LineCounter(this) : undefined;
  }

  /** Has the next text call settle the encoding again. */
  reconsiderEncoding(): void {
    this.detector.reset();
    this.codec = this.detector.encoding.codec;
    this.window.clear();
    this.#beginAnew();
  }

  requireBuffer(): void {
    if (!this.isBuffered) throw this.error("EINVAL", "Only read() and eof work when bufSize is 0");
  }

  requireRawBytes(): void {
    if (!this.store.isTranscoded) return;
    const name = encodingName(this.detector.encoding);
    throw this.error("EINVAL", `Byte calls, tell and seek cannot follow a text call in ${name}`);
  }

  // Waiting

  /** Waits for `count` unread bytes. Returns false if the input ends first. */
  has(count: number): boolean {
    return this.pos + count <= this.end || this.#waitFor(count);
  }

  /** Begins a call on bytes, and is `has`. */
  hasBytes(count: number): boolean {
    return this.pos + count <= this.byteEnd || (this.beginBytes(), this.has(count));
  }

  /** Waits until `isReady`, or returns false at the end. Reads ask for `wanted` unread bytes. */
  until(isReady: Probe, wanted: number = 0): boolean {
    while (!isReady()) {
      if (this.#isAtFrameEnd) return false;
      if (this.end < this.store.length) throw this.messageTooLong();
      if (this.store.isEnded) return false;
      this.#wanted = this.offset + wanted;
      this.feed.wait(isReady);
    }
    return true;
  }

  /** Forgets what a rule was waiting for, since it is to be run again or has been given up. */
  endWait(): void {
    this.#wanted = 0;
    this.#isSniffing = false;
  }

  // Filling

  /** Where the next read goes. The bytes do not move again until it is reported to `accept`. */
  room(): Uint8Array<ArrayBuffer> {
    const { store } = this;
    const { base } = store;
    if (this.taps !== undefined) this.#showBeforeRead(this.taps);
    const room = store.room(this.#firstKept(), this.#wanted - store.endOffset);
    this.#follow(base);
    return room;
  }

  /** Takes the result of a read into `room`. Returns true if the stream has reached the end. */
  accept(count: number | null, room: Uint8Array): boolean {
    const { store, detector } = this;
    store.endFilling();
    if (this.taps?.failure !== undefined) throw this.taps.failure;
    if (count !== null) {
      detector.note(room, this.#progress.check(count, room.length), store.endOffset);
      store.commit(room, count);
    } else if (this.#isSniffing && this.seeker.isFile && store.endOffset > 0) {
      // This read was only to find out the encoding. So the end of a short file settles the
      // encoding, but the stream does not count as ended yet.
      detector.settle(true);
    } else store.finish();
    this.#refresh();
    return store.isEnded;
  }

  /** Like `accept`, for a read into `aside`, which is not `room()`. */
  acceptCopy(count: number | null, aside: Uint8Array): boolean {
    if (count === null) return this.accept(count, aside);
    for (
      let rest = aside.subarray(0, this.#progress.check(count, aside.length));
      rest.length > 0;
    ) {
      const room = this.room();
      const size = Math.min(room.length, rest.length);
      room.set(rest.subarray(0, size));
      this.accept(size, room);
      rest = rest.subarray(size);
    }
    return false;
  }

  /** `bytes[from..to)` for the user's code, in memory that holds nothing of another stream's. */
  expose(from: number, to: number): Uint8Array {
    const { store } = this;
    if (store.isShared && store.isFilling) return this.bytes.slice(from, to);
    store.unshare();
    this.#refresh();
    return this.bytes.subarray(from, to);
  }

  /** Shows the taps the bytes before `offset` that they have not seen. */
  showTo(offset: number): void {
    const from = this.#shownTo, { store } = this;
    if (!this.isTapped) this.#shownTo = offset;
    else if (offset > from) {
      this.#shownTo = offset;
      this.taps!.show(this.expose(store.indexOf(from), store.indexOf(offset)));
    }
  }

  /** Returns `result`, and gives up the memory that a large one took. */
  trimmed<T>(result: T): T {
    if (this.store.isOversized) this.#trim();
    return result;
  }

  // Moving

  /** Consumes a character of `size` bytes, which `putBack` may return to. */
  passChar(size: number): void {
    this.#gotEnd = this.pos += this.#gotSize = size;
  }

  /** Rules out a `putBack`. */
  forgetGet(): void {
    this.#gotEnd = -1;
  }

  /**
   * Begins a skip. If the same `call` stopped just here, to wait or because it timed out, this one
   * goes on with its count. A parser's skip never does, since a parser that stops is undone.
   */
  beginSkip(call: unknown): void {
    const isOutside = this.#hold === undefined;
    if (!isOutside || call !== this.#skipCall || this.offset !== this.#skipEnd) this.#skipped = 0;
    this.#skipCall = isOutside ? call : undefined;
    this.#skipEnd = this.offset;
  }

  /** Consumes `size` bytes as part of a skip. */
  passOver(size: number): void {
    this.pos += size;
    this.countSkipped(size);
  }

  /** Counts `size` bytes, which end at the position, toward the skip. */
  countSkipped(size: number): void {
    this.#skipped += size;
    this.#skipEnd = this.offset;
  }

  /** Ends a skip, and returns its count. */
  endSkip(): number {
    const count = this.#skipped;
    this.#skipped = 0;
    return this.trimmed(count);
  }

  /** Moves to `offset`, which lies within the bytes held. */
  moveTo(offset: number): void {
    const pos = this.store.indexOf(offset);
    const outermost = this.#hold?.outermost;
    if (outermost !== undefined) outermost.furthest = Math.max(outermost.furthest, this.offset);
    if (pos < this.pos) this.window.stepBack(pos);
    if (pos !== this.pos) this.#owedLf = undefined;
    this.pos = pos;
    if (offset === 0) this.#beginAnew();
    else this.#refresh();
  }

  /** Drops the bytes held, because the source has been moved to `offset`. */
  restart(offset: number): void {
    this.store.restart(offset);
    this.window.clear();
    this.pos = 0;
    this.#gotEnd = -1;
    this.#owedLf = undefined;
    this.#beginAnew();
  }

  /** Drops the unread bytes, because the source has been moved back to the position. */
  dropUnread(): void {
    // This makes the counter forget what it has found further on.
    this.#counter?.locate(this.offset);
    this.store.length = this.pos;
    this.window.clear();
    this.#refresh();
  }

  /** The hold for the next depth, with what `rewind` needs noted in it. It passes a late LF. */
  nextHold(): Hold {
    const outer = this.#hold;
    const hold = outer === undefined
      ? this.#firstHold ??= new Hold()
      : outer.inner ??= new Hold(outer);
    hold.gotSize = this.gotSize;
    hold.owedLf = this.#owedLf;
    hold.verdict = this.detector.verdict;
    hold.from = this.offset;
    this.dropLf();
    hold.start = hold.furthest = this.offset;
    return hold;
  }

  /** Puts the buffer back as it was before the call of `hold`. */
  rewind(hold: Hold): void {
    this.moveTo(hold.from);
    this.#gotEnd = this.pos;
    this.#gotSize = hold.gotSize;
    if (hold.owedLf !== undefined) this.oweLf(hold.owedLf);
    this.setVerdict(hold.verdict);
  }

  /** Puts `hold`, or none, in force. */
  setHold(hold: Hold | undefined): void {
    this.#hold = hold;
    this.limit = hold === undefined ? this.settings.limit : hold.limit;
    const end = this.#visibleEnd();
    if (end !== this.end) this.#fence(end);
  }

  /** Has the window cover the position, if that is of use. Text calls must have begun. */
  loadWindow(): void {
    this.window.load(this.codec, this, this.pos, this.store.length);
    this.#fence(this.end);
  }

  /** Loads a window after a search in this one failed. Returns false if that cannot help. */
  slideWindow(): boolean {
    const { pos, window } = this;
    if (pos === this.end || !window.mayGain(pos)) return false;
    if (!window.enter(this, pos)) window.load(this.codec, this, pos, this.store.length);
    this.#fence(this.end);
    return true;
  }

  /** Whether the bytes from the position to `stop` are flat in the window, or are a run of it. */
  isFlatTo(stop: number): boolean {
    return stop <= this.flatEnd || this.#entersRun(stop);
  }

  /** The text from the position to `bytes[stop]`, if the window has it. */
  sliceWindow(stop: number): string | undefined {
    const text = this.window.slice(this, this.pos, stop);
    this.flatEnd = Math.min(this.textEnd, this.window.flatEnd);
    return text;
  }

  // Failing

  /** Returns the limit that a call was given, or else the one in force. */
  limitOr(limit: number | undefined): number {
    return limit === undefined ? this.limit : checkCount(this.stream, limit, "limit");
  }

  /** Names the place of `bytes[at]`, for an error. */
  where(at: number = this.pos): string {
    const { offset, location } = this.placeOf(at);
    return `offset ${offset}${this.store.isTranscoded ? " of the decoded text" : ""}` +
      (location === undefined ? "" : ` (line ${location.line}, column ${location.column})`);
  }

  /** Names the place at which the input has ended. After a seek, no byte may show where that is. */
  whereEnded(): string {
    const { store, seeker } = this;
    const size = store.length === 0 && seeker.canSeek ? seeker.size() : Infinity;
    if (size >= store.endOffset) return `at ${this.where(store.length)}`;
    // A file such as those in /proc reports a size of 0, whatever it holds.
    return size > 0 ? `at offset ${size}` : `at or before offset ${store.endOffset}`;
  }

  error(code: string, text: string, cause?: unknown): StreamError {
    return failure(this.stream, code, text, cause);
  }

  /** An error whose `text` names the place of `bytes[at]`. It carries that place as data too. */
  errorAt(at: number, code: string, text: string, cause?: unknown): StreamError {
    const place = this.placeOf(at);
    return Object.assign(this.error(code, text + this.#outerPlace(place.offset!), cause), place);
  }

  /** The place of `bytes[at]`, as an error carries it. */
  placeOf(at: number): Pick<StreamError, "offset" | "location"> {
    const offset = this.store.base + at;
    const location = at >= 0 && at <= this.store.length ? this.#counter?.locate(offset) : undefined;
    return location === undefined ? { offset } : { offset, location };
  }

  /** The error for a `what` that starts at `bytes[at]` and is above `limit`. */
  tooLong(what: string, limit: number, at: number = this.pos): StreamError {
    const text = `The ${what} at ${this.where(at)} is longer than the limit of ${limit} bytes`;
    return this.errorAt(at, "ERANGE", text);
  }

  /** The `EBADMSG` for input at `offset` that the user's code has found wrong. */
  malformed(message: string, offset: number): StreamError {
    const at = offset - this.store.base;
    return this.errorAt(at, "EBADMSG", `${String(message)} at ${this.where(at)}`);
  }

  /** The error for a parser that needs a byte beyond its limit. */
  messageTooLong(): StreamError {
    const { start, limit } = this.#hold!.tightest;
    this.endWait();
    return this.tooLong("message", limit, this.store.indexOf(start));
  }

  /** The error for an input or a frame that ends without `what`, which starts at the position. */
  cutOff(what: string): StreamError {
    const missing = `Missing ${what} at ${this.where()}`;
    const frame = this.#hold?.frame;
    if (frame === undefined) {
      return this.errorAt(this.pos, "ENODATA", `${missing}: the input ends ${this.whereEnded()}`);
    }
    const name = `the frame of ${frame.cap - frame.start} bytes at offset ${frame.start}`;
    return this.errorAt(this.pos, "EBADMSG", `${missing}: ${name} ends at ${this.where(this.end)}`);
  }

  /** For an error at `offset` of a sub-stream: where that lies in the stream around all others. */
  #outerPlace(offset: number): string {
    let place = this.part?.placeInParent(offset);
    if (place === undefined) return "";
    for (let next; (next = place.parent.part?.placeInParent(place.offset)) !== undefined;) {
      place = { ...next, isExact: next.isExact && place.isExact };
    }
    return `; that is ${place.isExact ? "at" : "near"} offset ${place.offset} of the outer stream`;
  }

  /** Whether `end` is the end of a frame. */
  get #isAtFrameEnd(): boolean {
    const { hold } = this;
    return hold !== undefined && hold.tightest === hold.frame;
  }

  /** Settles the encoding for good. A mark counts unless byte calls have shown that it is data. */
  #judgeMark(): void {
    const { detector, offset } = this;
    this.sniff();
    if (detector.doubts(offset)) this.setVerdict("binary");
    else if (detector.isInDoubt) detector.verdict = "text";
  }

  #entersRun(stop: number): boolean {
    if (!this.window.enterMasked(this.pos)) return false;
    return stop <= (this.windowEnd = this.flatEnd = Math.min(this.textEnd, this.window.flatEnd));
  }

  /** The first offset that a call may return to. */
  get #firstReachable(): number {
    return Math.min(this.offset, this.#hold?.outermost.from ?? Infinity) - BEHIND;
  }

  /** The first offset that a call, the line counter or a tap still needs. */
  #firstKept(): number {
    const keep = Math.min(this.#firstReachable, this.isTapped ? this.#shownTo : Infinity);
    return this.#counter?.release(keep) ?? keep;
  }

  #showBeforeRead(taps: Taps): void {
    this.showTo(this.#firstReachable);
    if (taps.failure !== undefined) throw taps.failure;
  }

  #trim(): void {
    const { store } = this;
    const { base } = store;
    if (store.isFilling || this.#hold !== undefined || this.feed.isStopped) return;
    store.trim(this.#firstKept());
    this.#follow(base);
  }

  /** Follows the bytes, which may have moved since the first of them was at the offset `base`. */
  #follow(base: number): void {
    const shift = -this.store.indexOf(base);
    if (shift > 0) {
      this.pos -= shift;
      this.#gotEnd = Math.max(this.#gotEnd - shift, -1);
      this.window.clear();
    }
    this.#refresh();
  }

  #dropLf(codec: Codec): void {
    if (this.has(codec.unit) && codec.unitAt(this.bytes, this.pos) === 0x0a) {
      // The taps must not see this LF. Its line was read before any tap began, because a stream
      // with a tap waits for the LF before it ends a line.
      if (this.#shownTo === this.offset) this.#shownTo += codec.unit;
      this.pos += codec.unit;
    }
    this.#owedLf = undefined;
  }

  #visibleEnd(): number {
    const { hold, store } = this;
    const isAll = hold === undefined || hold.tightest.cap >= store.endOffset;
    return isAll ? store.length : store.indexOf(hold.tightest.cap);
  }

  #waitFor(count: number): boolean {
    return this.until(() => this.pos + count <= this.end, count);
  }

  #beginAnew(): void {
    this.#isBytesBegun = this.#isTextBegun = false;
    this.#refresh();
  }

  /** Derives `bytes`, `end` and the fences. Every change to what they depend on ends here. */
  #refresh(): void {
    const { store } = this;
    if (this.bytes !== store.bytes) {
      const { buffer, byteOffset, length } = this.bytes = store.bytes;
      this.view = length === 0 ? NO_VIEW : new DataView(buffer, byteOffset, length);
    }
    this.#fence(this.#visibleEnd());
  }

  #fence(end: number): void {
    const { window } = this;
    this.end = end;
    this.byteEnd = this.#isBytesBegun ? end : 0;
    this.textEnd = this.#isTextBegun && this.codec.hasAscii ? end : 0;
    this.windowEnd = Math.min(this.textEnd, window.end);
    this.flatEnd = Math.min(this.textEnd, window.flatEnd);
  }
}
