// A socket that is closed with input unread, or that gets input afterwards, resets the connection,
// and the system drops the output that it has not yet delivered. So a closing stream reads on.

import { errorCode, failure, ignore, type Named } from "../../streams/_internal.ts";
import { pollSockets } from "../_waiting/poll_sockets.ts";
import type { Link } from "./link.ts";
import { isTls } from "./tls.ts";

/** The milliseconds of silence after which the peer is taken to have said all. */
const QUIET = 1000;

/** The milliseconds that the wait may take in all, and the least that a `timeout` makes of that. */
const MOST = 5000;
const LEAST = 20;

/** The milliseconds that a peer which has said nothing yet is given to begin. */
const GREETING = 50;

/** Output of this size fits the peer's own buffer, so it arrives whether the peer reads or not. */
const SMALL = 64 * 1024;

/** Takes what every closing stream drops. Nothing reads it. */
let bin: Uint8Array | undefined;

/** Reads and drops the input of a stream that is closing. */
export class Linger {
  readonly #owner: Named;
  readonly #link: Link;
  /** Whether input has come that nobody read. */
  #hasUnread: boolean;
  #heardAt = 0;
  #onEnd: () => void = ignore;

  /** Starts at once, so that a peer that is stuck writing gets to read what is being flushed. */
  constructor(owner: Named, link: Link, hasUnread: boolean) {
    this.#owner = owner;
    this.#link = link;
    this.#hasUnread = hasUnread;
    link.onDropped = () => {
      if (link.end !== undefined) return this.#onEnd();
      this.#hasUnread = true;
      this.#heardAt = performance.now();
      this.#read();
    };
    link.conn.ref();
    if (link.end === undefined && !link.isReading) this.#read();
  }

  /**
   * Once the output is handed over, waits until closing will cause no reset. If that time does not
   * come, and output may be lost, it throws.
   */
  async finish(timeout: number): Promise<void> {
    const link = this.#link;
    if (link.offered === 0 || this.#isEnded) return;
    const most = timeout === -1 ? MOST : Math.max(LEAST, Math.min(timeout, MOST));
    if (!this.#hasUnread) await this.#lookForInput(most);
    if (!this.#hasUnread) return;
    const isOver = await this.#endOrSilence(Math.min(QUIET, most / 2), most);
    if (link.offered <= SMALL) return;
    const { error } = link.end ?? {};
    // Under TLS the reset is the cause. An end that only lacks the goodbye loses no output.
    if (errorCode(isTls(link.conn) ? Object(error).cause : error) === "ECONNRESET") throw error;
    if (isOver) return;
    const text = `The peer was still sending after ${most} ms, so it may not get all of the output`;
    throw failure(this.#owner, "ETIMEDOUT", text);
  }

  get #isEnded(): boolean {
    return this.#link.end !== undefined;
  }

  /**
   * Lets input show that the system holds. The system takes megabytes of output at once, which can be
   * before the peer's greeting has come; and a TLS server sends tickets after the handshake.
   */
  #lookForInput(most: number): Promise<unknown> {
    const { conn, received, offered, handshakeTime } = this.#link;
    if (received > 0 || (offered <= SMALL && !isTls(conn))) return pollSockets();
    const wait = Math.min(GREETING + handshakeTime, most);
    return this.#endOrSilence(wait, wait);
  }

  #read(): void {
    this.#link.read(bin ??= new Uint8Array(SMALL));
  }

  /** Whether the input ends, or pauses for `quiet` milliseconds, within `most`. */
  async #endOrSilence(quiet: number, most: number): Promise<boolean> {
    const deadline = (this.#heardAt = performance.now()) + most;
    while (!this.#isEnded) {
      const now = performance.now();
      if (now >= this.#heardAt + quiet) return true;
      if (now >= deadline) return false;
      await this.#sleep(Math.min(this.#heardAt + quiet, deadline) - now);
      // If the process was held up, the silence may be its own.
      if (!this.#isEnded) await pollSockets();
    }
    return true;
  }

  #sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.ceil(milliseconds));
      this.#onEnd = () => resolve(clearTimeout(timer));
    });
  }
}
