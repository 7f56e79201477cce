import { failure, HiddenReset, inWords, type Named } from "../../streams/_internal.ts";
import { MOST_WRITE, type NodeSocket, tcpAddress } from "./node_conn.ts";
import { PairConn } from "./pair_conn.ts";

/** An accepted `net.Socket`. Its listeners get what each event brings. */
export type AcceptedSocket = NodeSocket & {
  on(event: string, listener: (value: Uint8Array & Error) => void): unknown;
  pause(): unknown;
  end(done: () => void): unknown;
};

interface Waiter<T> {
  resolve(result: T): void;
  reject(error: unknown): void;
}

/**
 * A connection that a server of Node's has accepted for this library. Nobody else uses its socket,
 * so unlike a `NodeConn` it takes the input as events, which costs much less for a request.
 *
 * As on Deno, it keeps the process alive only while a read or a write is pending.
 */
export class AcceptedConn extends PairConn {
  readonly #socket: AcceptedSocket;
  /** What its errors are about. The stream is made after the connection. */
  readonly #about: { streamName: string; stream?: object };
  readonly #reset: HiddenReset;
  /** What has come and not been read. The socket is paused while there is any. */
  readonly #input: Uint8Array[] = [];
  #isEnded = false;
  #failure: { error: unknown } | undefined;
  /** Whether a call has got the failure. As on Linux, a later write is then `EPIPE`. */
  #isTold = false;
  #room: Uint8Array | undefined;
  #reader: Waiter<number | null> | undefined;
  #writer: Waiter<number> | undefined;
  #writeSize = 0;
  #isUnref = false;
  #keepsAlive = false;

  /** `socket` is paused, and does not keep the process alive. */
  constructor(socket: AcceptedSocket) {
    const about = { streamName: "<socket>" };
    super(
      about,
      { medium: {}, read: (p) => this.read(p), release: () => {} },
      { medium: {}, write: (p) => this.write(p), end: (cut) => cut ?? this.#endOutput() },
    );
    [this.#socket, this.#about, this.#reset] = [socket, about, new HiddenReset(about, socket)];
    this.localAddr = tcpAddress(socket.localAddress, socket.localPort) ?? this.localAddr;
    this.remoteAddr = tcpAddress(socket.remoteAddress, socket.remotePort) ?? this.remoteAddr;
    socket.on("data", (chunk: Uint8Array) => this.#onData(chunk));
    socket.on("end", () => this.#onEnd());
    socket.on("error", (error: Error) => this.#fail(error));
    socket.on("close", () => this.#fail(undefined));
  }

  /** Has its errors name `stream`. */
  belongTo(stream: Named): void {
    Object.assign(this.#about, { streamName: stream.streamName, stream });
  }

  override read(p: Uint8Array): Promise<number | null> {
    if (this.#input.length > 0) return Promise.resolve(this.#copyTo(p, this.#input.shift()!));
    if (this.#isEnded) return Promise.resolve(null);
    if (this.#failure !== undefined) return Promise.reject(this.#tell(this.#failure));
    if (!this.#socket.readableFlowing) this.#socket.resume();
    this.#room = p;
    return new Promise((resolve, reject) => {
      this.#reader = { resolve, reject };
      this.#updateRef();
    });
  }

  /** It is done with `p` when it ends. */
  override write(p: Uint8Array): Promise<number> {
    const part = p.length > MOST_WRITE ? p.subarray(0, MOST_WRITE) : p;
    return this.#output(part.length, part);
  }

  /** A socket cannot be cut off in one direction alone. */
  override abortWrite(): Promise<void> {
    return this.closeWrite();
  }

  override close(): void {
    this.#socket.destroy();
    this.#fail(undefined);
    super.close();
  }

  override ref(): void {
    this.#isUnref = false;
    this.#updateRef();
  }

  override unref(): void {
    this.#isUnref = true;
    this.#updateRef();
  }

  setNoDelay(on: boolean): void {
    this.#socket.setNoDelay?.(on);
  }

  setKeepAlive(on: boolean): void {
    this.#socket.setKeepAlive?.(on);
  }

  #copyTo(p: Uint8Array, chunk: Uint8Array): number {
    if (chunk.length <= p.length) return (p.set(chunk), chunk.length);
    p.set(chunk.subarray(0, p.length));
    this.#input.unshift(chunk.subarray(p.length));
    return p.length;
  }

  #onData(chunk: Uint8Array): void {
    if (this.#failure !== undefined) return;
    if (this.#reader !== undefined) {
      const count = this.#copyTo(this.#room!, chunk);
      return this.#takeReader()!.resolve(count);
    }
    this.#input.push(chunk);
    this.#socket.pause();
  }

  #onEnd(): void {
    try {
      this.#reset.check();
    } catch (error) {
      return this.#fail(error as Error);
    }
    this.#isEnded = this.#failure === undefined;
    this.#takeReader()?.resolve(null);
  }

  async #endOutput(): Promise<void> {
    await this.#output(0, undefined);
  }

  /** Sends `bytes`, or without them the end of the output. It gives `size`. */
  #output(size: number, bytes: Uint8Array | undefined): Promise<number> {
    if (this.#failure !== undefined) {
      return Promise.reject(this.#isTold ? this.#closed() : this.#tell(this.#failure));
    }
    return new Promise((resolve, reject) => {
      this.#writer = { resolve, reject };
      this.#writeSize = size;
      if (bytes === undefined) this.#socket.end(this.#onWritten);
      else this.#socket.write(bytes, this.#onWritten);
      this.#updateRef();
    });
  }

  readonly #onWritten = (error?: Error | null): void => {
    // A socket that has failed may report a write that it has dropped as done.
    const cause = this.#socket.errored ?? error;
    if (cause) this.#fail(cause);
    else this.#takeWriter()?.resolve(this.#writeSize);
  };

  /** Fails what is pending, and all that follows the input. Without `cause`, the socket is closed. */
  #fail(cause: Error | undefined): void {
    if (this.#failure !== undefined) return;
    const error = cause ? inWords(this.#about, cause) : this.#closed();
    this.#failure = { error };
    // Node announces no more of what it has read ahead.
    for (let chunk; (chunk = this.#socket.read()) !== null;) this.#input.push(chunk as Uint8Array);
    const room = this.#room, reader = this.#takeReader();
    if (reader !== undefined) this.read(room!).then(reader.resolve, reader.reject);
    this.#takeWriter()?.reject(error);
  }

  #tell({ error }: { error: unknown }): unknown {
    this.#isTold = true;
    return error;
  }

  #closed(): Error {
    return failure(this.#about, "EPIPE", "The connection has been closed");
  }

  #takeReader(): Waiter<number | null> | undefined {
    const reader = this.#reader;
    this.#reader = this.#room = undefined;
    this.#updateRef();
    return reader;
  }

  #takeWriter(): Waiter<number> | undefined {
    const writer = this.#writer;
    this.#writer = undefined;
    this.#updateRef();
    return writer;
  }

  #updateRef(): void {
    const isNeeded = this.#writer !== undefined || (this.#reader !== undefined && !this.#isUnref);
    if (isNeeded === this.#keepsAlive || this.#socket.destroyed) return;
    this.#keepsAlive = isNeeded;
    if (isNeeded) this.#socket.ref?.();
    else this.#socket.unref?.();
  }
}
