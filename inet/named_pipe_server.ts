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
 * A server on a Unix socket. It needs `--allow-read`, `--allow-write` and `--allow-net`.
 *
 * It takes over the socket file of a server that died, but never removes a live one or any other
 * file: those are `EADDRINUSE`. Only a connection can tell a dead socket from a live one, so when a
 * socket file is in the way the outcome may come through {@linkcode NamedPipeServer.ready} and
 * `serve`, and not from the constructor.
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
  /** Resolves when the server listens, which is at once unless a socket file was in the way. */
  readonly ready: Promise<void>;

  readonly #path: string;
  readonly #acceptor: Acceptor<NamedPipe>;
  #listener: PipeListener | undefined;
  #failure: StreamError | undefined;

  /** Binds now. A name without a slash lives in `/tmp`. `options` are for each stream. */
  constructor(pipeName: string, options: SocketOptions = {}) {
    this.pipeName = pipeName;
    requireDeno(this);
    prepareToServe();
    const path = this.#path = pipePath(this, pipeName);
    const toStream = (): NamedPipe => new NamedPipe(pipeName, options);
    // A bad option fails here, not at the first connection.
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

  /** The name that error messages end with. */
  get streamName(): string {
    return this.pipeName;
  }

  /** The next connection as an open stream, or `null` on timeout, which loses none. */
  serve(timeout: number = -1): Promise<NamedPipe | null> {
    if (arguments[1] === undefined) return this.#acceptor.serve(-1, timeout);
    return Promise.reject(
      failure(this, "EINVAL", "serve() takes a timeout alone, and returns the stream"),
    );
  }

  /** Runs `handle` for each connection, as {@linkcode IpStreamServer.serveEach} does. */
  serveEach(
    handle: (peer: NamedPipe) => unknown,
    options: {
      maxConnections?: number | undefined;
      onError?: ((error: unknown, peer: NamedPipe) => void) | undefined;
    } = {},
  ): Promise<void> {
    return this.#acceptor.serveEach(handle, options, () => this.close());
  }

  /** Yields open streams until `close()` or the abort of `signal`. */
  [Symbol.asyncIterator](): AsyncIterableIterator<NamedPipe> {
    return this.#acceptor.iterate();
  }

  /** Stops listening for good, and removes its socket file. Streams already served stay open. */
  close(): void {
    if (this.#acceptor.inbox.isClosed) return;
    if (this.#failure === undefined) claimed.delete(this.#path);
    const closeSocket = (): Promise<void>[] => this.#acceptor.inbox.close();
    if (this.#listener === undefined) closeSocket();
    else this.#listener.close(closeSocket);
  }

  /** Stops listening, and removes its socket file. */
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
