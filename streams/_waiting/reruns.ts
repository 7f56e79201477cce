import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { now } from "../_time/clock.ts";

/** Once the peer is found to trickle, the parser gets at most `1 / SHARE` of the time. */
const SHARE = 5;
/** The milliseconds of runs that are not worth a timer: for a message of up to `SMALL`, and above. */
const FREE_SMALL = 10, FREE = 1, SMALL = 4096;
/** A first run is not timed. This guesses its milliseconds for each byte. */
const GUESS = 5e-6;
/** A sender has paused if, in half the time of a run, it adds less than this part of the message. */
const PAUSE = 1 / 16;
/** The most that is read at once between two runs. */
const ASIDE = 32 * 1024;

/**
 * When a parser that could get further is worth running again. It starts over each time, and nobody
 * knows where its message ends. So it runs:
 *
 * - at once, while all its runs have cost next to nothing;
 * - when the message has doubled. That bounds the work at three passes, and what is read ahead at
 *   the size of the message;
 * - when the sender pauses, as it does at the end of a message. After two such runs in vain the
 *   sender trickles, and the parser then takes a fifth of the time at most.
 */
export class Reruns {
  /** When to ask `isDue()` again, if no read ends before. */
  wakeAt = Infinity;
  readonly #buffer: InputBuffer;
  /** The size of the message at the latest run, and when that began and how long it took. */
  #size = 0;
  #startedAt: number | undefined;
  #cost = 0;
  /** The time from which the runs so far amount to no more than their share. */
  #evenAt = 0;
  #runsInVain = 0;
  /** When the sender's speed is next looked at, and the size from which it is measured. */
  #lookAt: number | undefined;
  #lookSize = 0;
  #aside: Uint8Array | undefined;

  constructor(buffer: InputBuffer) {
    this.#buffer = buffer;
  }

  /** Notes that a run begins. */
  beforeRun(): void {
    this.#startedAt = now();
  }

  /** Notes that a run was stopped, and has been undone. */
  afterRun(): void {
    const start = this.#startedAt;
    this.#size = this.#held;
    this.#cost = start === undefined ? GUESS * this.#size : now() - start;
    if (start !== undefined) this.#evenAt = Math.max(this.#evenAt, start) + SHARE * this.#cost;
    this.#lookAt = undefined;
  }

  /** Whether to run now. If not, it sets `wakeAt`. */
  isDue(): boolean {
    const held = this.#held;
    if (held >= 2 * this.#size) return (this.#runsInVain = 0, true);
    const time = now();
    const free = held <= SMALL ? FREE_SMALL : FREE;
    if (this.#cost < free && this.#evenAt - time < SHARE * free) return true;
    // A file never pauses.
    if (this.#buffer.seeker.canSeek) return false;
    if (this.#lookAt === undefined || (time >= this.#lookAt && this.#isFast(held))) {
      this.#lookAt = time + Math.max(this.#cost / 2, 1);
      this.#lookSize = held;
    }
    this.wakeAt = this.#runsInVain < 2 ? this.#lookAt : Math.max(this.#lookAt, this.#evenAt);
    if (time < this.wakeAt) return false;
    // The run is counted as in vain beforehand. If it finishes the message, the count no longer
    // matters.
    this.#runsInVain++;
    return true;
  }

  /**
   * Where a read goes while a run is put off. It is not the buffer, since the read may stay pending long
   * after the message is done, and would keep all of its memory.
   */
  room(): Uint8Array {
    const wanted = Math.max(2 * this.#size - this.#held, 1);
    if (this.#aside === undefined || this.#aside.length < Math.min(wanted, ASIDE)) {
      this.#aside = new Uint8Array(Math.min(this.#size, ASIDE));
    }
    return this.#aside.subarray(0, wanted);
  }

  get #held(): number {
    return this.#buffer.store.length - this.#buffer.pos;
  }

  #isFast(held: number): boolean {
    return held - this.#lookSize >= PAUSE * this.#size;
  }
}
