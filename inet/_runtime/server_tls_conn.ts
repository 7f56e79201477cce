import { atTurnEnd, failure, ignore, type Named, nextPoll } from "../../streams/_internal.ts";
import { NO_HELLO } from "../_errors/connection_errors.ts";
import type { Conn } from "../types.ts";
import { isBun } from "./bun.ts";
import { PairConn } from "./pair_conn.ts";
import { HELLO_START, isOld, refusalAlert } from "./refusal_alert.ts";

/** The parts of `node:tls` and `node:stream` that are used. */
interface Duplex {
  readonly alpnProtocol?: string | false | null;
  readonly readableEnded: boolean;
  readonly writableLength: number;
  push(chunk: Uint8Array): unknown;
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
  end(done: () => void): unknown;
  on(event: string, listener: (value: Uint8Array & Error) => void): unknown;
  emit(event: string, value: Error): unknown;
  destroy(): unknown;
}

/** The size of one read of the plain connection. It holds the largest record of TLS. */
const RECORD = 17 * 1024;
/** The most input that may give no plain text. A TLS that has failed keeps all that it is fed. */
const MOST_BARREN = 16 * RECORD;

const NO_LATE_REPLY = "On Bun, a TLS server cannot write once its client has ended its output; " +
  "have the client read the reply first";
const NO_SURE_END = "This Bun does not tell the end of TLS from a damaged record";

/**
 * The server's side of TLS on a plain connection, by way of `node:tls`.
 *
 * Deno's own TLS cannot start on a connection that a server has accepted. It also keeps the
 * descriptor of a peer that stalls, and says goodbye even to end a transfer that was cancelled.
 * Node's takes an end without the goodbye for a clean one. Here TLS only turns bytes into bytes,
 * and this class does all the I/O.
 */
export class ServerTlsConn extends PairConn {
  readonly #plain: Conn;
  readonly #wire: Duplex;
  readonly #tls: Duplex;
  /** What has been decrypted and not read. No more is fetched while it holds any. */
  readonly #input: Uint8Array[] = [];
  #state: "shaking" | "secure" | "ended" = "shaking";
  #failure: { error: unknown } | undefined;
  #trial: Error | undefined;
  #isFetching = false;
  /** The first bytes from the client, and how many have been fed to TLS since it last gave text. */
  readonly #hello: number[] = [];
  #barren = 0;
  #hasSent = false;
  #buffer = new Uint8Array(2048);
  #wake: (() => void) | undefined;
  /** The latest write to the plain connection. Once one has failed, this stays rejected. */
  #written: Promise<void> = Promise.resolve();
  /** Bun answers the client's goodbye by itself. That answer waits here until the output is whole. */
  #goodbye: Uint8Array | undefined;
  #isOutputWhole = false;
  #rejectWrite: ((error: unknown) => void) | undefined;

  /** `context` is what `createSecureContext` has made of the certificate and key. */
  constructor(owner: Named, plain: Conn, context: object, alpnProtocols: string[]) {
    super(
      owner,
      { medium: {}, read: (p) => this.#read(p), release: () => this.#close() },
      { medium: {}, write: (p) => this.#write(p), end: (cut) => cut ?? this.#endOutput() },
    );
    const { Duplex } = process.getBuiltinModule("node:stream");
    const { TLSSocket } = process.getBuiltinModule("node:tls");
    [this.#plain, this.localAddr, this.remoteAddr] = [plain, plain.localAddr, plain.remoteAddr];
    const wire = new Duplex({ read: ignore, write: (p, _, done) => this.#send(p, done) });
    this.#wire = wire;
    this.#tls = new TLSSocket(wire, {
      isServer: true,
      secureContext: context as never,
      ALPNProtocols: alpnProtocols.length > 0 ? alpnProtocols : undefined,
    });
    this.#tls.on("secure", () => this.#enter("secure"));
    this.#tls.on("end", () => this.#onEnd());
    this.#tls.on("data", (chunk: Uint8Array) => {
      this.#input.push(chunk);
      this.#barren = 0;
      this.#wake?.();
    });
    // After the handshake, a socket that no `tls.Server` has made tells of a failure only privately.
    for (const event of ["error", "_tlsError"]) this.#tls.on(event, (error) => this.#refuse(error));
  }

  /** Whether the client has sent anything. */
  get hasHeard(): boolean {
    return this.#hello.length > 0;
  }

  async handshake(): Promise<{ alpnProtocol: string | null }> {
    await this.#until(() => this.#state !== "shaking").catch(async (error) => {
      // The alert must have left before the failure has the connection closed.
      await this.#written.catch(ignore);
      throw this.hasHeard ? error : new Error(NO_HELLO, { cause: error });
    });
    return { alpnProtocol: this.#tls.alpnProtocol || null };
  }

  /** Under TLS, only closing the whole connection shows that the output was cut off. */
  override abortWrite(): Promise<void> {
    return this.#plain.closeWrite().catch(ignore);
  }

  override ref(): void {
    this.#plain.ref();
  }

  override unref(): void {
    this.#plain.unref();
  }

  async #read(p: Uint8Array): Promise<number | null> {
    const input = this.#input;
    await this.#until(() => input.length > 0 || this.#state === "ended");
    let count = 0;
    while (count < p.length && input.length > 0) {
      const chunk = input.shift()!, size = Math.min(chunk.length, p.length - count);
      p.set(chunk.subarray(0, size), count);
      if (size < chunk.length) input.unshift(chunk.subarray(size));
      count += size;
    }
    return count > 0 ? count : null;
  }

  /** Feeds TLS until `isDone`, or throws the failure that comes first. */
  async #until(isDone: () => boolean): Promise<void> {
    while (!isDone()) {
      if (this.#failure !== undefined) throw this.#failure.error;
      if (!this.#isFetching) this.#fetch().catch((error) => this.#fail(error));
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  async #fetch(): Promise<void> {
    this.#isFetching = true;
    const buffer = this.#buffer;
    const count = await this.#plain.read(buffer);
    if (count === null) {
      // TLS is never told of this end, for it would take that for the peer's goodbye.
      await nextPoll();
      throw Object.assign(new Error("The connection ended"), { name: "UnexpectedEof" });
    }
    if (count === buffer.length && count < RECORD) this.#buffer = new Uint8Array(4 * RECORD);
    this.#hello.push(...buffer.subarray(0, Math.min(count, HELLO_START - this.#hello.length)));
    this.#barren += count;
    this.#wire.push(buffer.slice(0, count));
    // The text may be on its way, so TLS is first given time to catch up.
    if (this.#barren > MOST_BARREN) await nextPoll();
    if (this.#barren > MOST_BARREN) {
      throw new Error("the peer's records are damaged, or hold no data");
    }
    this.#isFetching = false;
    this.#wake?.();
  }

  async #write(p: Uint8Array): Promise<number> {
    if (isBun()) await this.#checkBunCanWrite();
    await new Promise<void>((resolve, reject) => {
      this.#rejectWrite = reject;
      this.#tls.write(new Uint8Array(p), (error) => error ? reject(error) : resolve());
    });
    await this.#written;
    return p.length;
  }

  /** Bun's TLS takes no output once the input has ended, which it tells only later in the turn. */
  async #checkBunCanWrite(): Promise<void> {
    await new Promise<void>(atTurnEnd);
    if (this.#state === "ended") throw failure(this.owner, "ENOTSUP", NO_LATE_REPLY);
    if (this.#tls.readableEnded) throw this.#failure!.error;
  }

  async #endOutput(): Promise<void> {
    this.#isOutputWhole = true;
    if (this.#goodbye !== undefined) this.#send(this.#goodbye, ignore);
    await new Promise<void>((resolve) => this.#tls.end(resolve));
    await this.#written;
    await this.#plain.closeWrite();
  }

  #send(bytes: Uint8Array, done: () => void): void {
    this.#hasSent = true;
    this.#written = this.#written.then(async () => {
      if (isBun() && await this.#isEarlyGoodbye(bytes)) return void (this.#goodbye = bytes);
      while (bytes.length > 0) bytes = bytes.subarray(await this.#plain.write(bytes));
    });
    this.#written.catch((error) => this.#rejectWrite?.(error)).then(() => done());
  }

  /** Whether `bytes` are the last that TLS has made after the client's end, which it tells late. */
  async #isEarlyGoodbye(bytes: Uint8Array): Promise<boolean> {
    await new Promise<void>(atTurnEnd);
    const isLast = this.#wire.writableLength === bytes.length;
    return this.#state === "ended" && isLast && !this.#isOutputWhole;
  }

  #enter(state: "secure" | "ended"): void {
    this.#state = state;
    this.#wake?.();
  }

  /** Bun ends the input after a damaged record too, and only the private event tells which it was. */
  #onEnd(): void {
    if (isBun() && !this.#hasPrivateEvent()) {
      this.#fail(failure(this.owner, "ENOTSUP", NO_SURE_END));
    }
    if (this.#failure === undefined) this.#enter("ended");
  }

  /** A socket that has the private event repeats every error in it. */
  #hasPrivateEvent(): boolean {
    let isRepeated = false;
    this.#trial = new Error("This is a trial");
    this.#tls.on("_tlsError", () => isRepeated = true);
    this.#tls.emit("error", this.#trial);
    return isRepeated;
  }

  /** Takes a failure of TLS itself, and tells the client if nothing else has. */
  #refuse(error: Error): void {
    if (error === this.#trial) return;
    const alert = this.#hasSent ? undefined : refusalAlert(this.#hello, error);
    if (alert !== undefined) this.#send(alert, ignore);
    this.#rejectWrite?.(error);
    const isOfVersion = this.#state === "shaking" && isOld(this.#hello);
    this.#fail(isOfVersion ? new Error("it offers TLS 1.1 or older", { cause: error }) : error);
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#wake?.();
  }

  #close(): void {
    this.#plain[Symbol.dispose]();
    this.#tls.destroy();
  }
}
