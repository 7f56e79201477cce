import { ignore, type Named, nextPoll } from "../../streams/_internal.ts";
import { NO_HELLO } from "../_errors/connection_errors.ts";
import type { Conn, ServerTlsOptions } from "../types.ts";
import { PairConn } from "./pair_conn.ts";
import { HELLO_START, isOld, refusalAlert } from "./refusal_alert.ts";

/** The parts of `node:tls` and `node:stream` that are used. */
interface Duplex {
  readonly alpnProtocol?: string | false | null;
  push(chunk: Uint8Array): unknown;
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
  end(done: () => void): unknown;
  on(event: string, listener: (value: Uint8Array & Error) => void): unknown;
  destroy(): unknown;
}

/** The size of one read of the plain connection. It holds the largest record of TLS. */
const RECORD = 17 * 1024;
/** The most input that may give no plain text. A TLS that has failed keeps all that it is fed. */
const MOST_BARREN = 16 * RECORD;

/**
 * The server's side of TLS on a plain connection of Deno's, by way of `node:tls`.
 *
 * Deno's own TLS cannot start on a connection that a server has accepted. It also keeps the
 * descriptor of a peer that stalls, and says goodbye even to end a transfer that was cancelled.
 * Here TLS only turns bytes into bytes, and this class does all the I/O.
 */
export class ServerTlsConn extends PairConn {
  readonly #plain: Conn;
  readonly #wire: Duplex;
  readonly #tls: Duplex;
  /** What has been decrypted and not read. No more is fetched while it holds any. */
  readonly #input: Uint8Array[] = [];
  #state: "shaking" | "secure" | "ended" = "shaking";
  #failure: { error: unknown } | undefined;
  #isFetching = false;
  /** The first bytes from the client, and how many have been fed to TLS since it last gave text. */
  readonly #hello: number[] = [];
  #barren = 0;
  #hasSent = false;
  #buffer = new Uint8Array(2048);
  #wake: (() => void) | undefined;
  /** The latest write to the plain connection. Once one has failed, this stays rejected. */
  #written: Promise<void> = Promise.resolve();
  #rejectWrite: ((error: unknown) => void) | undefined;

  constructor(owner: Named, plain: Conn, { cert, key, alpnProtocols = [] }: ServerTlsOptions) {
    super(
      owner,
      { medium: {}, read: (p) => this.#read(p), release: () => this.#close() },
      { medium: {}, write: (p) => this.#write(p), end: (cut) => cut ?? this.#endOutput() },
    );
    const { Duplex } = process.getBuiltinModule("node:stream");
    const { TLSSocket, createSecureContext } = process.getBuiltinModule("node:tls");
    [this.#plain, this.localAddr, this.remoteAddr] = [plain, plain.localAddr, plain.remoteAddr];
    const wire = new Duplex({ read: ignore, write: (p, _, done) => this.#send(p, done) });
    this.#wire = wire;
    this.#tls = new TLSSocket(wire, {
      isServer: true,
      secureContext: createSecureContext({ cert, key }),
      ALPNProtocols: alpnProtocols.length > 0 ? alpnProtocols : undefined,
    });
    this.#tls.on("secure", () => this.#enter("secure"));
    this.#tls.on("end", () => this.#enter("ended"));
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
    await new Promise<void>((resolve, reject) => {
      this.#rejectWrite = reject;
      this.#tls.write(new Uint8Array(p), (error) => error ? reject(error) : resolve());
    });
    await this.#written;
    return p.length;
  }

  async #endOutput(): Promise<void> {
    await new Promise<void>((resolve) => this.#tls.end(resolve));
    await this.#written;
    await this.#plain.closeWrite();
  }

  #send(bytes: Uint8Array, done: () => void): void {
    this.#hasSent = true;
    this.#written = this.#written.then(async () => {
      while (bytes.length > 0) bytes = bytes.subarray(await this.#plain.write(bytes));
    });
    this.#written.catch((error) => this.#rejectWrite?.(error)).then(() => done());
  }

  #enter(state: "secure" | "ended"): void {
    this.#state = state;
    this.#wake?.();
  }

  /** Takes a failure of TLS itself, and tells the client if nothing else has. */
  #refuse(error: Error): void {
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
