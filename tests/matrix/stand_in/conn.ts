// `Deno.Conn` and `Deno.TlsConn`, on a socket of Node's.

import { Buffer } from "node:buffer";
import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import { setImmediate } from "node:timers/promises";
import type { TLSSocket } from "node:tls";

export type Addr =
  | { transport: "tcp"; hostname: string; port: number }
  | { transport: "unix"; path: string };

export function closed(): Error {
  return Object.assign(new Error("Bad resource ID"), { code: "EBADF" });
}

export class Conn {
  readonly socket: Socket;
  readonly localAddr: Addr;
  readonly remoteAddr: Addr;
  #isClosed = false;
  #error: unknown;
  #inputError: unknown;
  #readable: ReadableStream<Uint8Array> | undefined;
  #writable: WritableStream<Uint8Array> | undefined;
  readonly #waiting: (() => void)[] = [];

  constructor(socket: Socket, localAddr: Addr, remoteAddr: Addr) {
    [this.socket, this.localAddr, this.remoteAddr] = [socket, localAddr, remoteAddr];
    socket.allowHalfOpen = true;
    socket.on("error", (error) => this.#error ??= error);
    for (const event of ["end", "error", "close", "secure", "secureConnect"]) {
      socket.on(event, this.#wake);
    }
  }

  get readable(): ReadableStream<Uint8Array> {
    return this.#readable ??= new ReadableStream({
      pull: async (controller) => {
        const chunk = new Uint8Array(65_536), count = await this.read(chunk);
        if (count === null) controller.close(), this.close();
        else controller.enqueue(chunk.subarray(0, count));
      },
      cancel: () => this.close(),
    }, { highWaterMark: 0 });
  }

  get writable(): WritableStream<Uint8Array> {
    return this.#writable ??= new WritableStream({
      write: async (chunk) => void await this.write(chunk),
      close: () => this.close(),
      abort: () => this.close(),
    });
  }

  read(p: Uint8Array): Promise<number | null> {
    const { socket } = this;
    // Until now nothing was read, so that input stays with the system as it does on Deno.
    if (socket.listenerCount("readable") === 0) socket.on("readable", this.#wake);
    const attempt = (): number | null | undefined => {
      const chunk = socket.read(socket.readableLength > p.length ? p.length : undefined);
      if (chunk !== null) return (p.set(chunk), chunk.length as number);
      return socket.readableEnded && this.#error === undefined ? null : undefined;
    };
    // The event of a clean end comes a moment after the last bytes have been taken.
    return this.until(() => {
      const count = attempt();
      if (count === undefined && this.#inputError !== undefined) setImmediate().then(this.#giveUp);
      return count;
    });
  }

  write(p: Uint8Array): Promise<number> {
    let isDone = false;
    this.socket.write(new Uint8Array(p), (error) => {
      isDone = !error && !this.socket.destroyed;
      this.#error ??= error ?? undefined;
      this.#wake();
    });
    return this.until(() => isDone ? p.length : undefined);
  }

  async closeWrite(): Promise<void> {
    this.socket.end(this.#wake);
    await this.until(() => this.socket.writableFinished || undefined);
  }

  close(): void {
    this.#isClosed = true;
    this.release();
    this.#wake();
  }

  ref(): void {
    this.socket.ref();
  }

  unref(): void {
    this.socket.unref();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  protected release(): void {
    this.socket.destroy();
  }

  protected fail(error: unknown): void {
    this.#error ??= error;
    this.#wake();
  }

  /** No more input will come. A read that finds neither bytes nor a clean end fails with `error`. */
  protected cutOff(error: unknown): void {
    this.#inputError = error;
    this.#wake();
  }

  protected checkInput(): undefined {
    if (this.#inputError !== undefined) throw this.#inputError;
  }

  /** Tries `attempt` after each event, until it gives a result or the connection is over. */
  protected async until<T>(attempt: () => T | undefined): Promise<T> {
    while (!this.#isClosed) {
      const result = attempt();
      if (result !== undefined) return result;
      if (this.#error !== undefined) throw this.#error;
      if (this.socket.closed) break;
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
    throw closed();
  }

  readonly #giveUp = (): void => {
    if (!this.socket.readableEnded && this.socket.readableLength === 0) this.fail(this.#inputError);
  };

  readonly #wake = (): void => this.#waiting.splice(0).forEach((resolve) => resolve());
}

/** TLS runs on `plain` through a `Duplex`, so that an end without the goodbye shows, as on Deno. */
export class TlsConn extends Conn {
  readonly #plain: Conn;
  #isSecure = false;

  /** `start` makes the socket, which sends `event` when the handshake is done. */
  constructor(plain: Conn, start: (wire: Duplex) => TLSSocket, event: "secure" | "secureConnect") {
    const room = new Uint8Array(65_536);
    const onRead = async (count: number | null): Promise<unknown> => {
      if (count !== null) return wire.push(Buffer.from(room.subarray(0, count)));
      await setImmediate();
      this.cutOff(Object.assign(new Error("The peer sent no goodbye"), { name: "UnexpectedEof" }));
    };
    const wire = new Duplex({
      read: () => void plain.read(room).then(onRead, (error) => this.cutOff(error)),
      write: (p, _, done) => void plain.write(p).catch((e) => this.fail(e)).then(() => done()),
      final: (done) => void plain.closeWrite().catch(() => {}).then(() => done()),
    });
    super(start(wire), plain.localAddr, plain.remoteAddr);
    this.#plain = plain;
    this.socket.prependListener(event, () => this.#isSecure = true);
    this.socket.on("_tlsError", (error) => this.fail(error));
  }

  async handshake(): Promise<{ alpnProtocol: string | null }> {
    await this.until(() => this.#isSecure || this.checkInput());
    return { alpnProtocol: (this.socket as TLSSocket).alpnProtocol || null };
  }

  /** Deno says goodbye when it closes. */
  protected override release(): void {
    const destroy = (): void => (super.release(), this.#plain.close());
    const { socket } = this;
    if (!this.#isSecure || socket.writableLength > 0 || !socket.writable) destroy();
    else socket.end(destroy);
  }
}
