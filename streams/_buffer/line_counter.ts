import { sizeOf } from "../../strings/_internal.ts";
import { type Detector, EVIDENCE } from "../_encodings/detector.ts";
import type { ByteStore } from "./byte_store.ts";
import type { ReadSettings } from "./read_settings.ts";

const LF = 0x0a, CR = 0x0d;
/** The most bytes between two marks that are merged, and so the most that a step back recounts. */
const SPACING = 256;

/** What is counted: the part of an input buffer that shows its bytes and its position. */
interface Counted {
  readonly store: ByteStore;
  readonly detector: Detector;
  readonly settings: ReadSettings;
  readonly seeker: { readonly origin: number };
  readonly offset: number;
  readonly gotSize: number;
}

/** A place between two characters whose line and column are known. It is no byte-order mark. */
interface Mark {
  offset: number;
  line: number;
  column: number;
  /** Whether a CR has just ended a line, so that an LF ends none. */
  isAfterCr: boolean;
  /** Whether what came before it was counted by other settings. */
  isFixed: boolean;
}

/**
 * Counts lines and columns. No rule tells it anything: it goes over the bytes when it is asked for a
 * location, and before they are dropped. So it does not matter how they were consumed.
 */
export class LineCounter {
  readonly #buffer: Counted;
  /**
   * The known places, by rising offset. No call can go back to before the first. The list is empty
   * once a seek has lost the count.
   */
  #marks: Mark[];

  constructor(buffer: Counted) {
    this.#buffer = buffer;
    this.#marks = [firstMark(buffer.seeker.origin)];
  }

  /** The line and column at `offset`, which is within the bytes held, if they are known. */
  locate(offset: number): { line: number; column: number } | undefined {
    const mark = this.#markAt(offset);
    // A character that is partly consumed counts.
    return mark && { line: mark.line, column: mark.column + (mark.offset < offset ? 1 : 0) };
  }

  /** Counts what lies before `offset` for good, and returns the first offset that it still needs. */
  release(offset: number): number {
    const marks = this.#marks;
    if (marks.length === 0) return offset;
    const first = marks.findLastIndex((mark) => mark.offset <= offset);
    if (first >= 0 && this.#isSure(offset)) {
      marks.splice(0, first + 1, this.#count(marks[first]!, offset));
    }
    return Math.min(offset, marks[0]!.offset);
  }

  /** Counts up to the position, because the settings are about to change. */
  fix(): void {
    const { offset, gotSize } = this.#buffer;
    // `putBack` may yet return to before the last character.
    for (const back of [gotSize, 0]) {
      const mark = this.#markAt(offset - back);
      if (mark !== undefined) mark.isFixed = true;
    }
  }

  /** Notes a seek to `offset`. Only the start has a known line, whatever the buffer still holds. */
  jump(offset: number): void {
    const isStart = offset === 0 || offset === this.#buffer.seeker.origin;
    this.#marks = isStart ? [firstMark(offset)] : [];
  }

  /**
   * Counts again from the start, if those bytes are still held. It is needed when the decision on
   * the byte-order mark has changed.
   */
  recount(): void {
    const { store, seeker } = this.#buffer;
    if (store.base === 0 && seeker.origin === 0 && this.#marks.length > 0) this.jump(0);
  }

  #markAt(offset: number): Mark | undefined {
    const marks = this.#marks;
    while (marks.length > 0 && marks.at(-1)!.offset > offset) marks.pop();
    if (marks.length === 0) return undefined;
    if (!this.#isSure(offset)) return this.#count(marks.at(-1)!, offset);
    for (let to = 0, mark = marks.at(-1)!;;) {
      const isClose = marks.length > 1 && mark.offset - marks.at(-2)!.offset < SPACING;
      if (isClose && !mark.isFixed) marks.pop();
      to = Math.min(offset, mark.offset + 4 * SPACING);
      marks.push(mark = this.#count(mark, to));
      if (to === offset) return mark;
    }
  }

  /** Whether the encoding is as well known as it will be, for a position of `offset` or more. */
  #isSure(offset: number): boolean {
    const { detector, store } = this.#buffer;
    const isWhole = store.isEnded && store.endOffset > 0;
    const isFound = detector.settle(isWhole) || store.isEnded || !detector.wants(store.endOffset);
    return isFound && (offset > EVIDENCE || !detector.isInDoubt);
  }

  /** The mark after the whole characters between `from` and `offset`. */
  #count(from: Mark, offset: number): Mark {
    const { store: { bytes, base }, detector, settings } = this.#buffer;
    const encoding = detector.encodingAt(this.#buffer.offset);
    const { codec } = encoding;
    const { unit } = codec;
    const crEnds = settings.lineEnd === "any";
    const stop = offset - base;
    let { line, column, isAfterCr } = from;
    // A byte-order mark takes no column, once all of it has been consumed.
    let at = Math.max(from.offset, offset < encoding.mark ? 0 : encoding.mark) - base;
    while (at + unit <= stop) {
      const code = unit === 1 ? bytes[at]! : codec.unitAt(bytes, at);
      const size = code < 0x80 ? unit : sizeOf(codec.charAt(bytes, at, stop));
      if (size === 0) break;
      at += size;
      const isBreak = code === LF || (code === CR && crEnds);
      if (isBreak && !(code === LF && isAfterCr)) line++;
      column = isBreak ? 1 : column + 1;
      isAfterCr = isBreak && code === CR;
    }
    return { offset: base + Math.min(at, stop), line, column, isAfterCr, isFixed: false };
  }
}

function firstMark(offset: number): Mark {
  return { offset, line: 1, column: 1, isAfterCr: false, isFixed: false };
}
