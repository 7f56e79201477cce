import { Linger, type Named, nextPoll } from "../../streams/_internal.ts";
import { isAlert, isBreak } from "../_errors/connection_errors.ts";
import type { Link } from "./link.ts";

/** Takes what every closing stream drops. Nothing reads it. */
let bin: Uint8Array | undefined;

/** Reads and drops the input of a stream that is closing, and tells if its output was lost. */
export class Closing {
  readonly #link: Link;
  readonly #linger: Linger;

  /** Starts at once, so that a peer that is stuck writing gets to read what is being flushed. */
  constructor(owner: Named, link: Link, hasUnread: boolean) {
    this.#link = link;
    this.#linger = new Linger(owner, hasUnread);
    link.onDropped = () => {
      if (link.end === undefined) this.#linger.onInput();
      this.#readOn();
    };
    link.conn.ref();
    if (!link.isReading) this.#readOn();
  }

  /** Once the output is handed over, waits until it is safe. Throws a reset or alert that is news. */
  async finish(timeout: number): Promise<void> {
    const link = this.#link;
    await this.#linger.finish(link, timeout);
    if (isAlert(link.unheard) || (link.bytesWritten > 0 && isBreak(link.unheard))) {
      throw link.unheard;
    }
  }

  /** The best account of a write that failed: the peer's own, if it sent an alert before it left. */
  async explain(error: unknown): Promise<unknown> {
    const link = this.#link;
    if (link.handshakeTime !== undefined && link.end === undefined) await nextPoll();
    return isAlert(link.unheard) ? link.unheard : error;
  }

  #readOn(): void {
    if (this.#link.end !== undefined) this.#linger.onEnd();
    else this.#link.read(bin ??= new Uint8Array(65_536));
  }
}
