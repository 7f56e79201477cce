import { checkOptions, errorCode, failure, type Named, sleep } from "../../streams/_internal.ts";
import { AcceptedConn } from "../_runtime/accepted_conn.ts";
import type { Listener } from "../_runtime/bound_socket.ts";
import { Inbox } from "../_waiting/inbox.ts";
import type { DuplexStream } from "../duplex_stream.ts";
import type { Conn } from "../types.ts";
import { serveEach, type ServeOptions } from "./serve_each.ts";
import { setUpOf } from "./set_up.ts";

/** Failures that pass once other connections have closed. */
const OUT_OF_HANDLES = ["EMFILE", "ENFILE", "ENOBUFS", "ENOMEM"];

/** The listeners of a TCP or Unix server, and every rule of turning connections into streams. */
export class Acceptor<Stream extends DuplexStream> {
  readonly inbox: Inbox<Conn>;
  readonly #owner: Named;
  readonly #toStream: (conn: Conn) => Stream;
  readonly #signal: AbortSignal | undefined;

  /** `toStream` makes a closed stream. `signal` ends the waits of `serve` too. */
  constructor(
    owner: Named,
    checkReady: () => void,
    toStream: (conn: Conn) => Stream,
    signal: AbortSignal | undefined,
  ) {
    this.inbox = new Inbox(owner, checkReady);
    this.#owner = owner;
    this.#toStream = toStream;
    this.#signal = signal;
  }

  add(socket: Listener, number: number): void {
    this.inbox.add(
      { socket, next: () => socket.accept(), discard: (conn) => conn.close() },
      number,
    );
  }

  async serve(number: number, timeout: number): Promise<Stream | null> {
    if (typeof number === "object" || typeof timeout === "object") {
      throw failure(this.#owner, "EINVAL", "serve() takes only numbers, and returns the stream");
    }
    const options = { timeout, signal: this.#signal, otherwise: null };
    const conn = await this.inbox.take<Conn | null>(number, options, (conn) => conn);
    if (conn === null) return null;
    try {
      const stream = this.#toStream(conn);
      if (conn instanceof AcceptedConn) conn.belongTo(stream);
      setUpOf(stream).accepted = conn;
      return await stream.open();
    } catch (error) {
      conn[Symbol.dispose]();
      throw error;
    }
  }

  /** Serves every connection with `handle`. `close` closes the server. */
  async serveEach(
    handle: (peer: Stream) => unknown,
    options: ServeOptions<Stream>,
    close: () => void,
  ): Promise<void> {
    const { streamName } = this.#owner;
    const server = { streamName, stream: this.#owner, signal: this.#signal, close };
    this.inbox.checkReady();
    await serveEach(
      { ...server, connections: this.iterate() },
      handle,
      checkOptions({ name: streamName }, options),
    );
  }

  /** Yields connections until the server closes. A shortage of handles only makes it pause. */
  iterate(): AsyncIterableIterator<Stream> {
    const next = (): Promise<Stream | null> =>
      this.serve(-1, -1).catch((error) => {
        if (error === this.inbox.failure || !OUT_OF_HANDLES.includes(errorCode(error))) throw error;
        return sleep(50).then(() => null);
      });
    return this.inbox.iterate(next, this.#signal);
  }
}
