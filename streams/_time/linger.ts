// A socket that is closed with input unread, or that gets input afterwards, resets the connection,
// and the system drops the output that it has not yet delivered. So a closing stream reads on.

import { failure, type Named } from "../_errors/failure.ts";
import { Arrivals } from "./arrivals.ts";
import { afterDelay, now } from "./clock.ts";

/** The milliseconds of silence after which the peer is taken to have said all. */
const QUIET = 1000;

/** The milliseconds that the wait may take in all, and the least that a `timeout` makes of that. */
const MOST = 5000;
const LEAST = 20;

/** The milliseconds that a peer which has said nothing yet is given to begin. */
const GREETING = 50;

/** Output of this size fits the peer's own buffer, so it arrives whether the peer reads or not. */
const SMALL = 65_536;

/** What has passed over a connection. */
export interface Traffic {
  readonly bytesRead: number;
  readonly bytesWritten: number;
  /** Present under TLS: the milliseconds that the handshake took, which is at least a round trip. */
  readonly handshakeTime?: number | undefined;
}

/** How long closing waits for a peer that is silent, and how long in all. */
export function patienceFor(timeout: number): { quiet: number; most: number } {
  const most = timeout === -1 ? MOST : Math.max(LEAST, Math.min(timeout, MOST));
  return { quiet: Math.min(QUIET, most / 2), most };
}

/** The wait of a connection that is closing. Whoever reads and drops the input tells it what came. */
export class Linger {
  readonly #owner: Named;
  readonly #arrivals = new Arrivals();
  /** Whether input has come that nobody read. */
  #hasUnread: boolean;
  #heardAt = 0;
  #isEnded = false;
  #wake: (() => void) | undefined;

  constructor(owner: Named, hasUnread: boolean) {
    this.#owner = owner;
    this.#hasUnread = hasUnread;
  }

  onInput(): void {
    this.#arrivals.noteProgress();
    this.#hasUnread = true;
    this.#heardAt = now();
  }

  onEnd(): void {
    this.#arrivals.noteProgress();
    this.#isEnded = true;
    this.#wake?.();
  }

  /**
   * Once the output is handed over, waits until closing will cause no reset. If that time does not
   * come, and output may be lost, it throws.
   */
  async finish(traffic: Traffic, timeout: number): Promise<void> {
    if (this.#isEnded) return;
    const { quiet, most } = patienceFor(timeout);
    if (!this.#hasUnread) await this.#lookForInput(traffic, most);
    if (!this.#hasUnread || traffic.bytesWritten === 0) return;
    const isOver = await this.#endOrSilence(quiet, most);
    if (isOver || traffic.bytesWritten <= SMALL) return;
    const text = `The peer was still sending after ${most} ms, so it may not get all of the output`;
    throw failure(this.#owner, "ETIMEDOUT", text);
  }

  /**
   * Lets input show that the system holds, or that is on its way.
   * The system takes megabytes of output at once, which can be before the peer's greeting has come;
   * and a TLS server sends tickets, or its refusal, after the handshake.
   */
  #lookForInput({ bytesRead, bytesWritten, handshakeTime }: Traffic, most: number): unknown {
    const mayBegin = bytesRead === 0 && (bytesWritten > SMALL || handshakeTime !== undefined);
    if (!mayBegin) return bytesWritten > 0 && this.#catchUp();
    const wait = Math.min(GREETING + (handshakeTime ?? 0), most);
    return this.#endOrSilence(wait, wait);
  }

  /** Whether the input ends, or pauses for `quiet` milliseconds, within `most`. */
  async #endOrSilence(quiet: number, most: number): Promise<boolean> {
    const deadline = (this.#heardAt = now()) + most;
    while (!this.#isEnded) {
      const time = now();
      if (time >= this.#heardAt + quiet) return true;
      if (time >= deadline) return false;
      await this.#sleep(Math.min(this.#heardAt + quiet, deadline) - time);
      // If the process was held up, the silence may be its own.
      if (!this.#isEnded) await this.#catchUp();
    }
    return true;
  }

  /** Waits until the input that the system holds has shown, however many connections have some. */
  #catchUp(): Promise<void> {
    return new Promise((resolve) => {
      const leave = this.#arrivals.whenRead(resolve);
      this.#wake = () => resolve(leave());
    });
  }

  #sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const callOff = afterDelay(milliseconds, resolve);
      this.#wake = () => resolve(callOff());
    });
  }
}
