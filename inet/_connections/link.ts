import { errorCode, ignore, type Named, nextPoll, toStreamError } from "../../streams/_internal.ts";
import { isAlert, isBreak, tlsFailure } from "../_errors/connection_errors.ts";
import { network } from "../_runtime/network.ts";
import type { Conn, TlsOptions } from "../types.ts";
import { isTls } from "./tls.ts";

/** One connection of a stream: its reads and writes, what they have shown, and its move to TLS. */
export class Link {
  conn: Conn;
  readonly isAccepted: boolean;
  alpnProtocol: string | undefined;
  /** Present under TLS: the milliseconds that the handshake took, if this link waited for it. */
  handshakeTime: number | undefined;
  /** Counted since TLS began, if it has. */
  bytesRead = 0;
  bytesWritten = 0;
  /** Whether a read is pending. It outlives a call that times out. */
  isReading = false;
  /** Present once the input has ended, with the failure if it did not end cleanly. */
  end: { error: unknown } | undefined;
  /** That failure, for as long as no call has been there to get it. */
  unheard: unknown;
  /** While it is present, output waits for it: a handshake is to protect that output. */
  hold: Promise<void> | undefined;
  /** Once it is set, a read that ends calls it and never settles: the input is being dropped. */
  onDropped: (() => void) | undefined;
  readonly #owner: Named;
  #isClosed = false;
  #isWriting = false;
  #isResting = false;
  /** A reset that a write met. The system reports it once, so the input would seem to end well. */
  #broken: unknown;
  #rejectRead: ((error: unknown) => void) | undefined;

  constructor(owner: Named, conn: Conn, isAccepted: boolean) {
    this.#owner = owner;
    this.conn = conn;
    this.isAccepted = isAccepted;
    if (isTls(conn)) this.handshakeTime = 0;
  }

  read(p: Uint8Array): Promise<number | null> {
    this.isReading = true;
    return this.conn.read(p).then(this.#onRead, this.#onReadFailure);
  }

  write(p: Uint8Array): Promise<number> {
    if (this.hold !== undefined) return this.hold.then(() => this.write(p));
    this.#isWriting = true;
    return this.conn.write(p).then(this.#onWritten, this.#onWriteFailure);
  }

  /** Tells the peer that no more will come. Every byte has been handed over by now. */
  async closeWrite(): Promise<void> {
    if (this.hold !== undefined) await this.hold;
    await this.conn.closeWrite().catch((error) => {
      if (isBreak(error)) this.#broken = toStreamError(this.#owner, error);
      // The peer has since hung up, and nobody is there to be told, or to take TLS's goodbye.
      else if (errorCode(error) !== "ENOTCONN" && !isTls(this.conn)) throw error;
    });
  }

  /** No call waits: a pending read lets the process exit, and keeps its failure for the next call. */
  rest(): void {
    this.#isResting = true;
    this.conn.unref();
  }

  /** A call waits. */
  wake(): void {
    if (!this.#isResting) return;
    this.#isResting = false;
    this.conn.ref();
    if (this.#rejectRead === undefined || this.onDropped !== undefined) return;
    this.#rejectRead(this.unheard);
    this.unheard = this.#rejectRead = undefined;
  }

  /** Starts TLS as a client if `options` are given, and finishes the handshake if there is one. */
  async secure(options?: TlsOptions): Promise<void> {
    const runtime = options && network(this.#owner);
    try {
      if (runtime !== undefined) {
        this.conn = await runtime.startTls(this.#owner, this.conn, options!);
        this.bytesRead = 0;
        if (this.#isClosed) this.close();
      }
      if (!isTls(this.conn)) return;
      const start = performance.now();
      this.alpnProtocol = (await this.conn.handshake()).alpnProtocol ?? undefined;
      this.handshakeTime = performance.now() - start;
    } catch (error) {
      throw tlsFailure(this.#owner, "The TLS handshake failed", error);
    }
  }

  close(): void {
    this.#isClosed = true;
    this.conn.ref();
    this.conn[Symbol.dispose]();
  }

  readonly #onRead = (count: number | null): number | null | Promise<null> => {
    if (count !== null) {
      this.bytesRead += count;
      return this.#endRead() ?? count;
    }
    // A write that has met a reset may not have said so yet.
    if (this.#isWriting) return nextPoll().then(() => this.#endInput(this.#broken));
    return this.#endInput(this.#broken);
  };

  readonly #onReadFailure = (cause: unknown): null | Promise<never> => {
    if (this.#broken !== undefined && !isAlert(cause)) return this.#endInput(this.#broken);
    return this.#endInput(
      isTls(this.conn) ? tlsFailure(this.#owner, "TLS broke off", cause) : cause,
    );
  };

  #endInput(error: unknown): null | Promise<never> {
    this.end = { error };
    if (this.#isResting || this.onDropped !== undefined) this.unheard = error;
    const dropped = this.#endRead();
    if (dropped !== undefined || error === undefined) return dropped ?? null;
    return new Promise((_, reject) => this.#isResting ? this.#rejectRead = reject : reject(error));
  }

  #endRead(): Promise<never> | undefined {
    this.isReading = false;
    if (this.onDropped === undefined) return undefined;
    this.onDropped();
    return new Promise(ignore);
  }

  readonly #onWritten = (count: number): number => {
    this.#isWriting = false;
    this.bytesWritten += count;
    return count;
  };

  /** What the system reports keeps its name, so `EPIPE` means under TLS what it does without. */
  readonly #onWriteFailure = (error: unknown): never => {
    this.#isWriting = false;
    if (isBreak(error)) throw this.#broken = toStreamError(this.#owner, error);
    const isOfTls = isTls(this.conn) && errorCode(error) === "EIO";
    throw isOfTls ? tlsFailure(this.#owner, "TLS broke off", error) : error;
  };
}
