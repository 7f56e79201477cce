import { errorCode, ignore, toStreamError } from "../streams/_internal.ts";
import type { StreamError } from "../streams/stream_error.ts";
import { Acceptor } from "./_connections/acceptor.ts";
import {
  claimed,
  inUse,
  isListed,
  pipePath,
  removeStale,
  requireSocket,
  settleAfter,
  unsettled,
} from "./_connections/socket_file.ts";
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
 *   using server = new NamedPipeServer(`control-${Deno.pid}.sock`);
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
  #isBound = false;
  #failure: StreamError | undefined;

  /** Binds now. A name without a slash lives in `/tmp`. `options` are for each stream. */
  constructor(pipeName: string, options: SocketOptions = {}) {
    this.pipeName = pipeName;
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
    if (!this.#isBound) settleAfter(path, this.ready);
  }

  /** The name that error messages end with. */
  get streamName(): string {
    return this.pipeName;
  }

  /** The next connection as an open stream, or `null` on timeout, which loses none. */
  serve(timeout: number = -1): Promise<NamedPipe | null> {
    return this.#acceptor.serve(-1, timeout);
  }

  /** Yields open streams until `close()` or the abort of `signal`. */
  [Symbol.asyncIterator](): AsyncIterableIterator<NamedPipe> {
    return this.#acceptor.iterate();
  }

  /** Stops listening for good, and removes its socket file. Streams already served stay open. */
  close(): void {
    if (this.#acceptor.inbox.isClosed) return;
    if (this.#failure === undefined) claimed.delete(this.#path);
    try {
      if (this.#isBound) Deno.removeSync(this.#path);
    } catch {
      // Someone else has removed it.
    }
    // Deno removes the path too, when the pending accept ends: a successor must not bind before.
    const pending = this.#acceptor.inbox.close();
    if (pending.length > 0) settleAfter(this.#path, Promise.all(pending));
  }

  /** Stops listening, and removes its socket file. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Binds, or returns false if a socket file that may be stale is in the way. */
  #tryBind(): boolean {
    try {
      try {
        this.#acceptor.add(Deno.listen({ transport: "unix", path: this.#path }));
        return this.#isBound = true;
      } catch (error) {
        if (errorCode(error) !== "EADDRINUSE") throw error;
      }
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
      await removeStale(this, this.#path);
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
