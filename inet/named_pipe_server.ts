import { errorCode, failure, ignore, toStreamError, withValue } from "../streams/_internal.ts";
import { Acceptor } from "./_connections/acceptor.ts";
import { PipeListener } from "./_connections/pipe_listener.ts";
import {
  checkMayBeStale,
  claimed,
  inUse,
  isAbstract,
  pipePath,
  removeStale,
  unsettled,
} from "./_connections/socket_file.ts";
import { orElse } from "./_errors/or_else.ts";
import { binder } from "./_runtime/binder.ts";
import { prepareToServe } from "./_runtime/deno_network.ts";
import { NamedPipe } from "./named_pipe.ts";
import type { SocketOptions } from "./types.ts";

/**
 * A server on a Unix socket. It starts to listen when it is made, and each connection is an open
 * {@linkcode NamedPipe}. It needs `--allow-read`, `--allow-write` and `--allow-net`.
 *
 * The server takes over the socket file of a server that died. A live socket or any other file at
 * the path is left alone, and is `EADDRINUSE`. Only a connection can tell a dead socket from a live
 * one. So if a socket file is in the way, that error may come from
 * {@linkcode NamedPipeServer.prototype.ready} and `serve`, and not from the constructor. On Node and
 * Bun, any failure of the system may come that way.
 *
 * @example
 * ```ts
 * import { NamedPipe, NamedPipeServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * if (Deno.build.os !== "windows") {
 *   using server = new NamedPipeServer(`control-${crypto.randomUUID()}.sock`);
 *   await using client = await new NamedPipe(server.pipeName).open();
 *   for await (await using peer of server) {
 *     await peer.putLine("running");
 *     server.close();
 *   }
 *   assertEquals(await client.line(), "running");
 * }
 * ```
 */
export class NamedPipeServer implements Disposable {
  /** The name or path of the socket. */
  readonly pipeName: string;
  /**
   * Resolves when the server listens. That is at once, unless a socket file was in the way.
   * It rejects with `EADDRINUSE` if that file belongs to a live server.
   */
  readonly ready: Promise<void>;

  readonly #path: string;
  readonly #acceptor: Acceptor<NamedPipe>;
  #listener: PipeListener | undefined;
  readonly #closing = new AbortController();

  /**
   * Makes a server, and starts to listen.
   *
   * @param pipeName The path of the socket. A name without a slash is a file in `/tmp`. On Linux, a
   * name that starts with NUL is an abstract socket, which has no file.
   * @param options The options of each accepted stream. When `signal` aborts, it cancels those
   * streams, and ends `serve`, `serveEach` and loops over the server.
   * @throws {StreamError} `EADDRINUSE` if the path is taken.
   * @throws {StreamError} `EINVAL` if the name is empty, or an option is invalid.
   * @throws {StreamError} `ENOTSUP` in a browser, on Windows, and before Bun 1.4.
   */
  constructor(pipeName: string, options: SocketOptions = {}) {
    this.pipeName = pipeName;
    binder(this);
    prepareToServe();
    const path = this.#path = pipePath(this, pipeName);
    const toStream = (): NamedPipe => new NamedPipe(pipeName, options);
    // This stream checks `options`, so that a bad one fails here and not at the first connection.
    toStream();
    this.#acceptor = new Acceptor(this, ignore, toStream, options.signal);
    this.#acceptor.inbox.reserve(0);

    if (claimed.has(path)) throw inUse(this);
    const isBound = unsettled.get(path) === undefined && this.#tryBind();
    this.ready = isBound === true ? Promise.resolve() : this.#bindLate(isBound);
    claimed.add(path);
    this.ready.catch(ignore);
    if (isBound !== true) unsettled.add(path, this.ready);
  }

  /** The name that error messages end with, which is `pipeName`. */
  get streamName(): string {
    return this.pipeName;
  }

  /**
   * Accepts one connection. The caller must close the stream.
   *
   * @param timeout The most milliseconds to wait. The default, -1, waits for ever.
   * @returns An open stream, or `null` if the time ran out. A timeout loses no connection.
   * @throws {StreamError} `ECANCELED` if the server is closed during the wait, or its `signal`
   * aborts.
   * @throws {StreamError} `EBADF` after `close()`.
   */
  serve(timeout: number = -1): Promise<NamedPipe | null> {
    if (arguments[1] === undefined) return this.#acceptor.serve(-1, timeout);
    return Promise.reject(
      failure(this, "EINVAL", "serve() takes a timeout alone, and returns the stream"),
    );
  }

  /**
   * Runs `handle` for each connection, all at the same time, and closes each stream afterwards. See
   * {@linkcode IpStreamServer.prototype.serveEach}.
   */
  serveEach(
    handle: (peer: NamedPipe) => unknown,
    options: {
      maxConnections?: number | undefined;
      onError?: ((error: unknown, peer: NamedPipe) => void) | undefined;
    } = {},
  ): Promise<void> {
    return this.#acceptor.serveEach(handle, options, () => this.close());
  }

  /**
   * Yields an open stream for each connection, until the server is closed or its `signal` aborts.
   * The caller must close each stream. While the process is out of file descriptors, the loop
   * pauses.
   */
  [Symbol.asyncIterator](): AsyncIterableIterator<NamedPipe> {
    return this.#acceptor.iterate();
  }

  /**
   * Stops listening for good, and removes the socket file. A pending `serve` is `ECANCELED`, and
   * loops over the server end. Streams that were accepted stay open.
   */
  close(): void {
    if (this.#acceptor.inbox.isClosed) return;
    if (this.#acceptor.inbox.failure === undefined) claimed.delete(this.#path);
    this.#closing.abort();
    const closeSocket = (): Promise<void>[] => this.#acceptor.inbox.close();
    if (this.#listener === undefined) closeSocket();
    else this.#listener.close(closeSocket);
  }

  /** Calls `close()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Binds, or gives false if a socket file that may be stale is in the way. */
  #tryBind(): boolean | Promise<boolean> {
    return orElse(
      () => withValue(PipeListener.open(this, this.#path), (listener) => this.#adopt(listener)),
      (error) => {
        if (errorCode(error) !== "EADDRINUSE") throw toStreamError(this, error);
        checkMayBeStale(this, this.#path);
        return false;
      },
    );
  }

  #adopt(listener: PipeListener): true {
    const { inbox } = this.#acceptor;
    if (inbox.isClosed) listener.close(() => (listener.socket.close(), []));
    inbox.checkOpen();
    this.#listener = listener;
    this.#acceptor.add(listener.socket, 0);
    return true;
  }

  /** Waits for the first try. If a socket file is in the way, it takes that over if it may. */
  async #bindLate(first: false | Promise<boolean>): Promise<void> {
    const { inbox } = this.#acceptor, path = this.#path;
    try {
      const [isBound] = await Promise.all([first, unsettled.get(path)]);
      if (isBound) return;
      if (!isAbstract(path)) await removeStale(this, path, this.#closing.signal);
      inbox.checkOpen();
      if (!await this.#tryBind()) throw inUse(this);
    } catch (error) {
      if (!inbox.isClosed) claimed.delete(path);
      inbox.fail(toStreamError(this, error));
      throw inbox.failure;
    }
  }
}
