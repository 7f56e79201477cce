import {
  failure,
  type Named,
  type NodeReadable,
  nodeReader,
  NodeWatcher,
  type NodeWritable,
  nodeWriter,
} from "../../streams/_internal.ts";
import { isOldBun, needsNewerBun } from "./bun.ts";
import { PairConn } from "./pair_conn.ts";
import type { Conn } from "../types.ts";

/** A Node `Duplex`, with what it has if it is a socket, and if that is under TLS. */
export interface NodeSocket extends NodeReadable, NodeWritable {
  readonly connecting?: boolean;
  readonly localAddress?: string | undefined;
  readonly localPort?: number | undefined;
  readonly remoteAddress?: string | undefined;
  readonly remotePort?: number | undefined;
  readonly authorized?: boolean;
  /** It is `null` until the handshake is done. */
  readonly alpnProtocol?: string | false | null;
  setNoDelay?(on: boolean): unknown;
  setKeepAlive?(on: boolean): unknown;
  ref?(): unknown;
  unref?(): unknown;
}

/** The most bytes of one write. Node tells of progress only when it has taken all of a write. */
export const MOST_WRITE = 256 * 1024;

/** A Node `Duplex` as a connection. From now on its errors are heard, and it may be half open. */
export class NodeConn extends PairConn {
  protected readonly socket: NodeSocket;
  #isUnref = false;
  #isWriting = false;
  /** Whether an old Bun has stopped reading, so that the end of the input may be a false one. */
  #isDeaf = false;

  constructor(owner: Named, socket: NodeSocket) {
    // Closing is this class's affair, so the reader only borrows the socket.
    super(owner, nodeReader(owner, socket, false), nodeWriter(owner, socket, true));
    this.socket = socket;
    this.#noteAddresses();
  }

  /** Waits for a socket that is still connecting. A failure or `signal` closes it. */
  async connected(signal: AbortSignal): Promise<this> {
    if (!this.socket.connecting) return this;
    const close = (): void => this.close();
    signal.addEventListener("abort", close);
    try {
      await this.until(() => !this.socket.connecting && !this.socket.destroyed, "connect");
      this.#noteAddresses();
      return this;
    } catch (error) {
      close();
      throw error;
    } finally {
      signal.removeEventListener("abort", close);
    }
  }

  /** Stops reading, and gives the socket up to TLS. Node reads ahead, so plain text may be left. */
  handOver(): NodeSocket {
    if (this.socket.readableLength) {
      throw failure(this.owner, "EPROTO", "plain text came in place of the handshake");
    }
    this.reader.release();
    return this.socket;
  }

  override read(p: Uint8Array): Promise<number | null> {
    if (!isOldBun()) return super.read(p);
    return super.read(p).then((count) => {
      if (count !== null || !this.#isDeaf) return count;
      throw needsNewerBun(this.owner, "Reading a reply after closeWrite() needs");
    });
  }

  override closeWrite(): Promise<void> {
    const { socket } = this;
    this.#isDeaf ||= isOldBun() && socket.setNoDelay !== undefined && !socket.readableEnded;
    return super.closeWrite();
  }

  /** As on Deno, a pending write keeps the process alive although a read does not. */
  override async write(p: Uint8Array): Promise<number> {
    this.#isWriting = true;
    if (this.#isUnref) this.socket.ref?.();
    try {
      // A write to another kind of `Duplex` may be a message, so it stays whole.
      return await super.write(this.socket.setNoDelay ? p.subarray(0, MOST_WRITE) : p);
    } finally {
      this.#isWriting = false;
      if (this.#isUnref) this.socket.unref?.();
    }
  }

  /** A socket cannot be cut off in one direction alone. */
  override abortWrite(): Promise<void> {
    return this.closeWrite();
  }

  override close(): void {
    // Without a reason, which would reach the user's listeners as an error.
    this.socket.destroy();
    super.close();
  }

  override ref(): void {
    this.#isUnref = false;
    if (!this.socket.destroyed) this.socket.ref?.();
  }

  override unref(): void {
    this.#isUnref = true;
    if (!this.#isWriting && !this.socket.destroyed) this.socket.unref?.();
  }

  setNoDelay(on: boolean): void {
    this.socket.setNoDelay?.(on);
  }

  setKeepAlive(on: boolean): void {
    this.socket.setKeepAlive?.(on);
  }

  /** Asks `isDone` after each of `events`, until it is or the socket fails. */
  protected async until(isDone: () => boolean, ...events: string[]): Promise<void> {
    const watcher = new NodeWatcher(this.owner, this.socket, ...events);
    await watcher.until(() => isDone() || undefined).finally(() => watcher.stop(true));
  }

  /** Node no longer tells them once the connection has failed. */
  #noteAddresses(): void {
    const { localAddress, localPort, remoteAddress, remotePort } = this.socket;
    this.localAddr = tcpAddress(localAddress, localPort) ?? this.localAddr;
    this.remoteAddr = tcpAddress(remoteAddress, remotePort) ?? this.remoteAddr;
  }
}

/** A `TLSSocket` as a connection. */
export class NodeTlsConn extends NodeConn {
  readonly #plain: NodeConn | undefined;

  /** `plain` is the connection under it, if TLS was started here and not by the user. */
  constructor(owner: Named, socket: NodeSocket, plain?: NodeConn) {
    super(owner, socket);
    this.#plain = plain;
    if (plain) [this.localAddr, this.remoteAddr] = [plain.localAddr, plain.remoteAddr];
  }

  async handshake(): Promise<{ alpnProtocol: string | null }> {
    const { socket } = this;
    // Whether a socket of the user's must show a good certificate is for the user to say.
    const isDone = (): boolean =>
      this.#plain ? socket.authorized === true : socket.alpnProtocol !== null && !socket.errored;
    await this.until(isDone, "secure", "secureConnect");
    return { alpnProtocol: socket.alpnProtocol || null };
  }

  override close(): void {
    super.close();
    this.#plain?.close();
  }
}

export function tcpAddress(hostname?: string, port?: number): Conn["localAddr"] | undefined {
  return hostname && port ? { transport: "tcp", hostname, port } : undefined;
}
