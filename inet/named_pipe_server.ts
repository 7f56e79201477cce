import { errorCode, failure, ignore, toStreamError } from "../streams/_internal.ts";
import type { StreamError } from "../streams/stream_error.ts";
import { Acceptor } from "./_connections/acceptor.ts";
import { PipeListener } from "./_connections/pipe_listener.ts";
import {
  claimed,
  inUse,
  isAbstract,
  isListed,
  pipePath,
  removeStale,
  requireSocket,
  settleAfter,
  unsettled,
} from "./_connections/socket_file.ts";
import { requireDeno } from "./_errors/checks.ts";
import { prepareToServe } from "./_runtime/deno_network.ts";
import { NamedPipe } from "./named_pipe.ts";
import type { SocketOptions } from "./types.ts";

/**
 * A server on a Unix socket. It listens as soon as it is made, and each connection is an open
 * {@linkcode NamedPipe}. It needs Deno, with `--allow-read`, `--allow-write` and `--allow-net`.
 *
 * The server takes over the socket file of a server that died. A live socket or any other file at
 * the path is left alone, and is `EADDRINUSE`. Only a connection can tell a dead socket from a live
 * one. So if a socket file is in the way, that error may come from
 * {@linkcode NamedPipeServer.prototype.ready} and `serve`, and not from the constructor.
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
   * Resolves when the server listens, which is at once unless a socket file was in the way. It
   * rejects with `EADDRINUSE` if that file belongs to a live server.
   */
  readonly ready: Promise<void>;

  readonly #path: string;
  readonly #acceptor: Acceptor<NamedPipe>;
  #listener: PipeListener | undefined;
  #failure: StreamError | undefined;

  /**
   * Makes a server, and starts to listen.
   *
   * @param pipeName The path of the socket. A name without a slash is a file in `/tmp`. On Linux, a
   * name that starts with NUL is an abstract socket, which has no file.
   * @param options The options of each accepted stream. When `signal` aborts, it cancels those
   * streams, and ends `serve`, `serveEach` and loops over the server.
   * @throws {StreamError} `EADDRINUSE` if the path is taken.
   * @throws {StreamError} `EINVAL` if the name is empty, or an option is invalid.
   * @throws {StreamError} `ENOTSUP` on another runtime than Deno.
   */
  constructor(pipeName: string, options: SocketOptions = {}) {
    this.pipeName = pipeName;
    requireDeno(this);
    prepareToServe();
    const path = this.#path = pipePath(this, pipeName);
    const toStream = (): NamedPipe => new NamedPipe(pipeName, options);
    // This stream checks `options`, so that a bad one fails here and not at the first connection.
    toStream();
    this.#acceptor = new Acceptor(
      this,
      () => {
        if (this.#failure !== undefined) throw this.#failure;
      },
      toStream,
      options.signal,
    );

    if (claimed.has(path)) throw inUse(this);
    this.ready = !unsettled.has(path) && this.#tryBind() ? Promise.resolve() : this.#takeOver();
    claimed.add(path);
    this.ready.catch(ignore);
    if (this.#listener === undefined) settleAfter(path, this.ready);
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
    if (this.#failure === undefined) claimed.delete(this.#path);
    const closeSocket = (): Promise<void>[] => this.#acceptor.inbox.close();
    if (this.#listener === undefined) closeSocket();
    else this.#listener.close(closeSocket);
  }

  /** Calls `close()` at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Binds, or returns false if a socket file that may be stale is in the way. */
  #tryBind(): boolean {
    try {
      try {
        this.#listener = new PipeListener(this.#path);
        this.#acceptor.add(this.#listener.socket);
        return true;
      } catch (error) {
        if (errorCode(error) !== "EADDRINUSE") throw error;
      }
      if (isAbstract(this.#path)) throw inUse(this);
      requireSocket(this, this.#path);
      if (isListed(this.#path)) throw inUse(this);
      return false;
    } catch (error) {
      throw toStreamError(this, error);
    }
  }

  async #takeOver(): Promise<void> {
    const { inbox } = this.#acceptor;
    try {
      if (unsettled.has(this.#path)) await unsettled.get(this.#path);
      if (!isAbstract(this.#path)) await removeStale(this, this.#path);
      inbox.checkOpen();
      if (!this.#tryBind()) throw inUse(this);
    } catch (error) {
      if (!inbox.isClosed) claimed.delete(this.#path);
      this.#failure = toStreamError(this, error);
      inbox.advance();
      throw this.#failure;
    }
  }
}
