import { errorCode, ignore, type Named } from "../../streams/_internal.ts";
import type { Conn, TlsOptions } from "../types.ts";
import { isTls, tlsFailure } from "./tls.ts";

/** One connection of a stream: its reads and writes, what they have shown, and its move to TLS. */
export class Link {
  conn: Conn;
  readonly isAccepted: boolean;
  alpnProtocol: string | undefined;
  /** The milliseconds that the handshake took, which is at least one round trip. */
  handshakeTime = 0;
  /** How many bytes have been read, since TLS began if it has. */
  received = 0;
  /** How many bytes writes were given. What a full socket did not take is counted again. */
  offered = 0;
  /** Whether a read is pending. It outlives a call that times out. */
  isReading = false;
  /** Present once the input has ended, with the failure if it did not end cleanly. */
  end: { error?: unknown } | undefined;
  /** While it is present, output waits for it: a handshake is to protect that output. */
  hold: Promise<void> | undefined;
  /** Once it is set, a read that ends calls it and never settles: the input is being dropped. */
  onDropped: (() => void) | undefined;
  readonly #owner: Named;
  #isClosed = false;

  constructor(owner: Named, conn: Conn, isAccepted: boolean) {
    this.#owner = owner;
    this.conn = conn;
    this.isAccepted = isAccepted;
  }

  read(p: Uint8Array): Promise<number | null> {
    this.isReading = true;
    return this.conn.read(p).then(this.#onRead, this.#onReadFailure);
  }

  write(p: Uint8Array): Promise<number> {
    if (this.hold !== undefined) return this.hold.then(() => this.write(p));
    this.offered += p.length;
    const writing = this.conn.write(p);
    return isTls(this.conn) ? writing.catch(this.#onTlsWriteFailure) : writing;
  }

  /** Tells the peer that no more will come. Every byte has been handed over by now. */
  async closeWrite(): Promise<void> {
    if (this.hold !== undefined) await this.hold;
    await this.conn.closeWrite().catch((error) => {
      // The peer has since hung up, and nobody is there to be told, or to take TLS's goodbye.
      if (errorCode(error) !== "ENOTCONN" && !isTls(this.conn)) throw error;
    });
  }

  /** Starts TLS as a client if `options` are given, and finishes the handshake if there is one. */
  async secure(options?: TlsOptions): Promise<void> {
    try {
      if (options !== undefined) {
        this.conn = await Deno.startTls(this.conn as Deno.TcpConn, options);
        this.received = 0;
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

  readonly #onRead = (count: number | null): number | null | Promise<never> => {
    if (count === null) this.end = {};
    else this.received += count;
    return this.#endRead() ?? count;
  };

  readonly #onReadFailure = (cause: unknown): Promise<never> => {
    const error = isTls(this.conn) ? tlsFailure(this.#owner, "TLS broke off", cause) : cause;
    this.end = { error };
    return this.#endRead() ?? Promise.reject(error);
  };

  #endRead(): Promise<never> | undefined {
    this.isReading = false;
    if (this.onDropped === undefined) return undefined;
    this.onDropped();
    return new Promise(ignore);
  }

  /** What the system reports keeps its name, so `EPIPE` means under TLS what it does without. */
  readonly #onTlsWriteFailure = (error: unknown): never => {
    throw errorCode(error) === "EIO" ? tlsFailure(this.#owner, "TLS broke off", error) : error;
  };
}
