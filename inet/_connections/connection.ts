import {
  type AsyncFeed,
  type AsyncOutput,
  atTurnEnd,
  errorCode,
  ignore,
  type Lifecycle,
  Linger,
  type Named,
  nextPoll,
  now,
  type Opening,
  type Outlet,
  OwnMedium,
  patienceFor,
  type Reader,
  sleep,
  toStreamError,
  type Writer,
} from "../../streams/_internal.ts";
import { isAlert, isBreak, NO_HELLO, tlsFailure } from "../_errors/connection_errors.ts";
import { MemoryConn } from "../_runtime/memory_conn.ts";
import { PairConn } from "../_runtime/pair_conn.ts";
import { ServerTlsConn } from "../_runtime/server_tls_conn.ts";
import { isSystemConn } from "../_runtime/system_conn.ts";
import type { Conn } from "../types.ts";
import { isTls } from "./tls.ts";

/** The most milliseconds for which output is gathered while its puts only pause for fairness. */
const MOST_GATHERING = 100;

/** Takes what every closing connection drops. Nothing reads it. */
let bin: Uint8Array | undefined;

/** Takes a plain connection over, and gives one under TLS whose handshake is still to come. */
export type StartTls = (plain: Conn) => Promise<Conn>;

/**
 * The connection of one opening of a socket, from its connect or accept to its close. It is the
 * source of the socket and the sink of the socket's `out`, which it opens and closes with itself.
 */
export class Connection extends OwnMedium implements Reader, Writer, Outlet {
  readonly opening: Opening<AsyncFeed, Connection>;
  /** The opening of `out` that belongs to this connection. */
  readonly out: Opening<never, AsyncOutput>;
  readonly #outLife: Lifecycle<never, AsyncOutput>;
  readonly #output: AsyncOutput;
  readonly #stream: Named;
  #conn: Conn | undefined;
  #isSystems = false;
  #isAccepted = false;
  /** Whether the connection is made and any handshake is done, so that bytes may pass. */
  #isReady = false;
  /** Until then: resolves when it is. */
  #whenReady: PromiseWithResolvers<Connection> | undefined;
  #alpnProtocol: string | undefined;
  #handshakeStart = 0;
  #handshakeTime: number | undefined;
  #bytesRead = 0;
  #bytesWritten = 0;
  #isReading = false;
  #isWriting = false;
  #isUnref = false;
  /** Present once the input has ended, with the failure if it did not end cleanly. */
  #inputEnd: { error: unknown } | undefined;
  /** A reset that a write met. The system reports it once, so the input would seem to end well. */
  #reset: unknown;
  /** Whether a TLS server has said goodbye. Many clients close without reading that, which resets. */
  #mayReset = false;
  /** Whether the program has given up on its output, which must then not end with TLS's goodbye. */
  #isCutOff = false;
  /** Output is gathered from a put until the end of the turn, or until a read starts to wait. */
  #isGathering = false;
  #isSendPlanned = false;
  /** Present during `startTls`: how many bytes go out as plain text, and when the others may. */
  #upgrade: { plainBytes: number; done: Promise<void> } | undefined;
  /** Present once the socket is closing, and the input is read only to be dropped. */
  #linger: Linger | undefined;

  constructor(opening: Opening<AsyncFeed, Connection>, outLife: Lifecycle<never, AsyncOutput>) {
    super();
    this.opening = opening;
    this.out = outLife.request();
    this.#outLife = outLife;
    this.#output = this.out.outlet!;
    this.#stream = opening.stream;
  }

  /** The runtime's connection, once it is made. */
  get conn(): Conn | undefined {
    return this.#conn;
  }

  /** Whether a server accepted it. */
  get isAccepted(): boolean {
    return this.#isAccepted;
  }

  get alpnProtocol(): string | undefined {
    return this.#alpnProtocol;
  }

  /** Present under TLS: the milliseconds that the handshake took. */
  get handshakeTime(): number | undefined {
    return this.#handshakeTime;
  }

  /** Counted since TLS began, if it has. */
  get bytesRead(): number {
    return this.#bytesRead;
  }

  get bytesWritten(): number {
    return this.#bytesWritten;
  }

  /** Whether the socket is open, and yet its bytes wait for the handshake of a TLS server. */
  get isShaking(): boolean {
    return this.opening.state === "open" && !this.#isReady;
  }

  get isUpgrading(): boolean {
    return this.#upgrade !== undefined;
  }

  get hasOutput(): boolean {
    return this.#output.hasOutput;
  }

  /** The runtime's own connections hand the bytes to the system. One of the user's might keep them. */
  get keepsNothing(): boolean {
    return this.#isSystems;
  }

  /** A server has thousands of idle connections. Reads grow as soon as one is filled. */
  get quietSize(): number | undefined {
    return this.#isSystems ? 512 : undefined;
  }

  // Opening

  /** Takes `conn` over. If the socket has given up meanwhile, it closes `conn` and throws. */
  adopt(conn: Conn, isAccepted: boolean = this.#isAccepted): void {
    this.#conn = conn;
    this.#isSystems = isSystemConn(conn);
    this.#isAccepted = isAccepted;
    if (this.opening.isOver) conn[Symbol.dispose]();
    this.opening.signal.throwIfAborted();
  }

  /** Starts TLS if `start` is given, and finishes the handshake if the connection is under TLS. */
  async secure(start?: StartTls): Promise<void> {
    const hasSpoken = this.#bytesRead > 0;
    try {
      if (start !== undefined) {
        this.adopt(await start(this.#conn!));
        this.#bytesRead = 0;
      }
      const conn = this.#conn!;
      if (!isTls(conn)) return;
      this.#handshakeStart = now();
      this.#alpnProtocol = (await conn.handshake()).alpnProtocol ?? undefined;
      this.#handshakeTime = now() - this.#handshakeStart;
    } catch (error) {
      // A client that has asked for TLS in plain text is no health check.
      const isOfUpgrade = hasSpoken && error instanceof Error && error.message === NO_HELLO;
      throw tlsFailure(this.#stream, "The TLS handshake failed", isOfUpgrade ? error.cause : error);
    }
  }

  /**
   * Opens `out`, and lets bytes pass once `setUp` is done, or at once without it. Reads and writes
   * wait until then, each within its own timeout, and get its failure.
   */
  openOut(setUp?: Promise<void>): Promise<void> {
    if (setUp === undefined) this.#isReady = true;
    else {
      const ready = this.#whenReady = Promise.withResolvers<Connection>();
      ready.promise.catch(ignore);
      setUp.then(() => {
        [this.#isReady, this.#whenReady] = [true, undefined];
        ready.resolve(this);
      }, (error) => {
        // A socket that is still opening fails as a whole, and `abort` then tells `out`.
        if (this.opening.state === "open") ready.reject(error);
      });
    }
    if (this.out.isOver) return Promise.resolve();
    return this.#outLife.start(this.out, -1).catch(ignore);
  }

  /** What `out` opens on. */
  get sink(): Connection | Promise<Connection> {
    return this.#whenReady?.promise ?? this;
  }

  // Reading

  read(p: Uint8Array): Promise<number | null> {
    if (this.#linger !== undefined) return new Promise(ignore);
    return this.#whenReady?.promise.then(() => this.read(p)) ?? this.#read(p);
  }

  /** A read waits: it keeps the process alive, and may be for the answer to what is buffered. */
  onWait(): void {
    if (this.#isUnref) this.#conn!.ref();
    this.#isUnref = false;
    if (!this.#gathersOn) this.#send();
  }

  /** No read waits, so one that is still pending lets the process exit. */
  onIdle(): void {
    if (this.#conn === undefined || this.opening.isClosing) return;
    this.#isUnref = true;
    this.#conn.unref();
  }

  /** Does nothing: the input has no closing of its own, since `abort` closes both directions. */
  release(): void {}

  // Writing

  /** If a read waits already, the first put leaves at once, and only those after it are gathered. */
  afterPut(): void {
    // In memory there is no call of the system's to save, and a test may advance its clock next.
    if (this.#conn instanceof MemoryConn) return this.#output.sendWhenFree();
    if (this.#isGathering) return;
    if (!this.opening.calls.isEmpty) this.#output.sendWhenFree();
    this.#isGathering = true;
    if (!this.#isSendPlanned) this.#planSend();
  }

  write(p: Uint8Array): Promise<number> {
    const upgrade = this.#upgrade;
    if (upgrade !== undefined && this.#output.written >= upgrade.plainBytes) {
      return upgrade.done.then(() => (this.opening.signal.throwIfAborted(), this.write(p)));
    }
    this.#isWriting = true;
    return this.#conn!.write(p).then(this.#onWritten, this.#onWriteFailure);
  }

  /** Tells the peer that no more will come, because `out` has closed. */
  async end(failure?: unknown): Promise<void> {
    // A socket that closes does not wait for a handshake, or pass cut-off output for a whole.
    if (this.opening.isClosing && (failure !== undefined || this.isUpgrading)) return;
    if (this.#upgrade !== undefined) await this.#upgrade.done;
    const conn = this.#conn!;
    if (failure !== undefined && conn instanceof PairConn) return await conn.abortWrite(failure);
    if (this.#isCutOff && conn instanceof ServerTlsConn) return await conn.abortWrite();
    this.#mayReset = this.#isAccepted && isTls(conn) && this.#inputEnd?.error === undefined;
    await conn.closeWrite().catch((error) => {
      if (isBreak(error)) this.#reset = toStreamError(this.#stream, error);
      // The peer has since hung up, and nobody is there to be told, or to take TLS's goodbye.
      else if (!["ENOTCONN", "EPIPE"].includes(errorCode(error)) && !isTls(conn)) throw error;
    });
  }

  /** Holds back whatever is put from now on, until the returned function is called. */
  holdLaterOutput(): () => void {
    const { promise: done, resolve } = Promise.withResolvers<void>();
    this.#upgrade = { plainBytes: this.#output.written + this.#output.unsent, done };
    return () => resolve(this.#upgrade = undefined);
  }

  // Closing

  /** Notes that the output is not whole. It is still sent, but under TLS the peer can tell. */
  markCutOff(): void {
    this.#isCutOff = true;
  }

  /** Flushes and ends the output, and sees that unread input does not cut that short. */
  async drain(closeOut: () => Promise<void>): Promise<void> {
    const { timeout } = this.opening.stream;
    if (this.isShaking && !this.#isCutOff && !this.hasOutput) await this.#letShake(timeout);
    // This starts at once, so that a peer that is stuck writing gets to read what is being flushed.
    this.#startLingering();
    try {
      await closeOut();
    } catch (error) {
      // If the peer sent an alert before it left, that says more than the write that failed.
      if (this.#handshakeTime !== undefined && this.#inputEnd === undefined) await nextPoll();
      throw isAlert(this.#inputEnd?.error) ? this.#inputEnd!.error : error;
    }
    if (this.opening.isOver || this.out.isCancelled || this.out.stream.error !== undefined) return;
    this.#startLingering();
    await this.#linger?.finish(this, timeout);
    const { error } = this.#inputEnd ?? {};
    const isExpected = this.#mayReset && this.#reset === undefined;
    if (isAlert(error) || (this.#bytesWritten > 0 && isBreak(error) && !isExpected)) throw error;
  }

  /** Closes the connection at once. The writes that wait fail for `reason`. */
  abort(reason: Error): unknown {
    this.#linger?.onEnd();
    this.#conn?.ref();
    this.#conn?.[Symbol.dispose]();
    return this.out.drop(reason);
  }

  /**
   * Lets the handshake of a server finish, so that the client sees a clean end and no failure to
   * connect. The time counts from its start, so a client that has stalled is not waited for twice.
   */
  async #letShake(timeout: number): Promise<void> {
    const { quiet, most } = patienceFor(timeout);
    const over = new AbortController(), conn = this.#conn;
    const until = (time: number): Promise<void> =>
      sleep(
        this.#handshakeStart + time - now(),
        AbortSignal.any([over.signal, this.opening.signal]),
      );
    const giveUp = async (): Promise<void> => {
      await until(quiet);
      if (!over.signal.aborted && conn instanceof ServerTlsConn && conn.hasHeard) await until(most);
    };
    await Promise.race([this.#whenReady!.promise, giveUp()]).finally(() => over.abort());
    // `out` opens in the microtasks that follow.
    await new Promise<void>(atTurnEnd);
  }

  #read(p: Uint8Array): Promise<number | null> {
    this.#isReading = true;
    return this.#conn!.read(p).then(this.#onRead, this.#onReadFailure);
  }

  readonly #onRead = (count: number | null): number | null | Promise<null> => {
    if (count !== null) {
      this.#bytesRead += count;
      return this.#deliver(count);
    }
    // A write that has met a reset may not have said so yet, and this end is then a false one.
    if (this.#isWriting) return nextPoll().then(() => this.#endInput(this.#reset));
    return this.#endInput(this.#reset);
  };

  readonly #onReadFailure = (cause: unknown): null | Promise<null> => {
    if (this.#reset !== undefined && !isAlert(cause)) return this.#endInput(this.#reset);
    const isSecure = isTls(this.#conn!);
    return this.#endInput(isSecure ? tlsFailure(this.#stream, "TLS broke off", cause) : cause);
  };

  #endInput(error: unknown): null | Promise<null> {
    this.#inputEnd = { error };
    if (error === undefined || this.#linger !== undefined) return this.#deliver(null);
    this.#isReading = false;
    throw error;
  }

  /** Ends a read. Once the input is being dropped, the stream never hears of it. */
  #deliver<T>(result: T): T | Promise<never> {
    this.#isReading = false;
    if (this.#linger === undefined) return result;
    if (this.#inputEnd === undefined) this.#linger.onInput();
    this.#dropInput();
    return new Promise(ignore);
  }

  /** Begins to drop the input, unless the connection is still being made or upgraded. */
  #startLingering(): void {
    const { input, calls, child, stream } = this.opening;
    if (this.#linger !== undefined || !this.#isReady || this.isUpgrading) return;
    const buffer = calls.isEmpty && this.#inputEnd?.error === undefined ? input?.buffer : undefined;
    const hasUnread = buffer && (child?.tell() ?? buffer.offset) < buffer.store.endOffset;
    this.#linger = new Linger(stream, hasUnread ?? false);
    this.#conn!.ref();
    if (!this.#isReading) this.#dropInput();
  }

  #dropInput(): void {
    if (this.#inputEnd !== undefined || this.opening.isOver) this.#linger!.onEnd();
    else this.#read(bin ??= new Uint8Array(65_536));
  }

  readonly #onWritten = (count: number): number => {
    this.#isWriting = false;
    this.#bytesWritten += count;
    return count;
  };

  /** What the system reports keeps its name, so `EPIPE` means under TLS what it does without. */
  readonly #onWriteFailure = (error: unknown): never => {
    this.#isWriting = false;
    if (isBreak(error)) throw this.#reset = toStreamError(this.#stream, error);
    const isOfTls = isTls(this.#conn!) && errorCode(error) === "EIO";
    throw isOfTls ? tlsFailure(this.#stream, "TLS broke off", error) : error;
  };

  /** A loop of puts that only pauses for the sake of others is not done, so it may gather on. */
  get #gathersOn(): boolean {
    return this.#isGathering && this.#output.isPausing;
  }

  #planSend(pausingSince?: number): void {
    this.#isSendPlanned = true;
    atTurnEnd(() => {
      this.#isSendPlanned = false;
      if (!this.#gathersOn) return this.#send();
      const time = now(), since = pausingSince ?? time;
      if (time < since + MOST_GATHERING) this.#planSend(since);
      else this.#send();
    });
  }

  #send(): void {
    this.#isGathering = false;
    if (!this.out.isOver) this.#output.sendWhenFree();
  }
}
