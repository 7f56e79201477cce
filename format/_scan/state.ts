/** What a conversion gives. */
export type ScanValue = string | number | bigint;

/** A test of a code point. */
export type CharTest = (code: number) => boolean;

/** In place of the index after a field: the text does not match, whatever follows it. */
export const NO_MATCH = -1;
/** In place of the index after a field: that depends on what follows the text. */
export const NEEDS_MORE = -2;

/** What a scan reports beside its result. One serves any number of scans. */
export class ScanState {
  /** After a match, the index that follows it. */
  end = 0;
  /**
   * When more text is needed, the characters that would merely continue the run in which the scan
   * stopped. `undefined` if any one character may settle something.
   */
  run: CharTest | undefined = undefined;
  /**
   * When more text is needed, the most characters to wait for before scanning again: at least 1,
   * and `Infinity` if neither a width nor the range of a number ends the run.
   */
  room = Infinity;
  /**
   * The value of the field that was just read. It starts as a number. If it started as a string, V8
   * would keep discarding the compiled code that reads floats.
   */
  value: ScanValue = 0;

  /** Where an encoding has such, whether the two code points at `at` are one character. */
  isPairAt: ((text: string, at: number) => boolean) | undefined = undefined;

  /** Records how to wait, and returns `NEEDS_MORE`. */
  wait(run: CharTest | undefined, room: number): number {
    this.run = run;
    this.room = room;
    return NEEDS_MORE;
  }
}
