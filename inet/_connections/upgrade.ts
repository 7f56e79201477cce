import { failure, type Named, unreadBytes } from "../../streams/_internal.ts";
import type { TlsOptions } from "../types.ts";
import type { Link } from "./link.ts";
import { isTls } from "./tls.ts";
import type { Wiring } from "./wiring.ts";
import type { WritingHalf } from "./writing_half.ts";

/** What an upgrade needs of its stream's protected members. */
export interface ReadingSide {
  readonly isWaiting: boolean;
  /** Tries `attempt`, if the stream is open, once the earlier reads are done. */
  call(attempt: () => true | undefined): Promise<unknown>;
  advance(): void;
  /** Closes the stream at once, for a failure that the caller is about to see. */
  abort(error: unknown): Promise<void>;
}

/**
 * One `startTls()`. It takes a place in the order of both halves: earlier reads and writes are plain
 * text, and later ones wait for the handshake.
 */
export class Upgrade {
  readonly #stream: Named;
  readonly #wiring: Wiring;
  readonly #reading: ReadingSide;
  readonly #options: TlsOptions;
  #step: "flushing" | "flushed" | "awaiting LF" | "shaking" | "secure" = "flushing";
  /** Present once its turn has come and it was not refused. */
  #link: Link | undefined;
  /** Any other failure closes the stream, so that later output cannot leave as plain text. */
  #isRefused = false;
  #failure: { error: unknown } | undefined;
  #aborting: Promise<void> | undefined;
  #endHold: (() => void) | undefined;

  constructor(stream: Named, wiring: Wiring, reading: ReadingSide, options: TlsOptions) {
    this.#stream = stream;
    this.#wiring = wiring;
    this.#reading = reading;
    this.#options = options;
  }

  /** Whether no read may start: it would take the bytes of the handshake. */
  get barsReads(): boolean {
    return this.#link !== undefined && this.#step !== "awaiting LF";
  }

  async run(out: WritingHalf): Promise<void> {
    if (this.#wiring.upgrade !== undefined) throw this.#refusal("TLS is starting already");
    this.#checkAllowed(!this.#reading.isWaiting);
    this.#wiring.upgrade = this;
    this.#after(out.flushThen(() => this.#holdOutput()), "flushed");
    try {
      await this.#reading.call(() => this.#attempt());
    } catch (error) {
      this.#end({ error });
      await this.#aborting;
      throw this.#failure!.error;
    }
  }

  /** Ends within the attempt, so that no later call is tried while the outcome is open. */
  #attempt(): true | undefined {
    try {
      if (!this.#proceed()) return undefined;
      this.#end(undefined);
      return true;
    } catch (error) {
      this.#end({ error });
      throw error;
    }
  }

  /** Takes the next step if it can, and returns whether that was the last. */
  #proceed(): boolean {
    if (this.#link === undefined) this.#checkAllowed(true);
    const link = this.#link ??= this.#wiring.link!;
    if (this.#failure !== undefined) throw this.#failure.error;
    if (this.#step === "flushing" || this.#step === "shaking") return false;
    // This is asked again after the handshake, for bytes that were on their way to the buffer.
    const unread = unreadBytes(this.#stream);
    if (unread !== undefined && unread > 0) {
      const text = `Cannot start TLS: ${unread} bytes of plain text are unread`;
      throw failure(this.#stream, "EPROTO", text);
    }
    if (this.#step === "secure") return true;
    this.#step = unread === undefined ? "awaiting LF" : "shaking";
    if (unread === 0) this.#after(link.secure(this.#options), "secure");
    return false;
  }

  #checkAllowed(isItsTurn: boolean): void {
    const { link } = this.#wiring;
    if (link === undefined) return;
    if (link.isAccepted) throw this.#refusal("it was accepted, and only a client can upgrade");
    if (isTls(link.conn)) throw this.#refusal("TLS is on already");
    if (isItsTurn && link.isReading) {
      throw this.#refusal("a read is pending since a timeout or waitFor(); read the answer first");
    }
  }

  #refusal(why: string): Error {
    this.#isRefused = true;
    return failure(this.#stream, "EINVAL", `Cannot start TLS on this stream: ${why}`);
  }

  #after(work: Promise<unknown>, step: "flushed" | "secure"): void {
    work.then(() => void (this.#step = step), (error) => void (this.#failure ??= { error }))
      .then(() => this.#isCurrent && this.#reading.advance());
  }

  get #isCurrent(): boolean {
    return this.#wiring.upgrade === this;
  }

  #holdOutput(): void {
    if (!this.#isCurrent) return;
    const link = this.#wiring.link!;
    link.hold = new Promise((resolve) => this.#endHold = () => resolve(link.hold = undefined));
  }

  #end(outcome: { error: unknown } | undefined): void {
    if (!this.#isCurrent) return;
    this.#wiring.upgrade = undefined;
    this.#failure = outcome;
    if (outcome !== undefined && !this.#isRefused && this.#wiring.link !== undefined) {
      this.#aborting = this.#reading.abort(outcome.error);
    }
    this.#endHold?.();
  }
}
