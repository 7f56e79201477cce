import { errorCode, sleep } from "../streams/_internal.ts";
import { IO_CONNECTING } from "../streams/constants.ts";
import { keepPeer, peerOf } from "./_connections/set_up.ts";
import { pipePath, unsettled } from "./_connections/socket_file.ts";
import { refuseTls } from "./_connections/tls.ts";
import { checkSocketKeys } from "./_errors/socket_keys.ts";
import { network } from "./_runtime/network.ts";
import { DuplexStream } from "./duplex_stream.ts";
import type { Conn, SocketOptions } from "./types.ts";

/** The most milliseconds between two tries at a server whose backlog is full. */
const LONGEST_PAUSE = 100;

/**
 * A connection to a Unix socket, with the calls of {@linkcode DuplexStream}. It needs
 * `--allow-read`, `--allow-write` and `--allow-net`.
 *
 * `open()` is `ENOENT` if the socket's file is missing, and `ECONNREFUSED` if nothing listens
 * there. While the server's backlog is full, `open()` waits, within its `timeout`.
 *
 * @example
 * ```ts
 * import { NamedPipe, NamedPipeServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * if (Deno.build.os !== "windows") {
 *   using server = new NamedPipeServer(`control-${crypto.randomUUID()}.sock`);
 *   await using client = await new NamedPipe(server.pipeName).open();
 *   await client.put("status");
 *   await client.closeWrite();
 *   await using peer = (await server.serve())!;
 *   assertEquals(await peer.line(), "status");
 * }
 * ```
 */
export class NamedPipe extends DuplexStream {
  #pipeName: string;

  /**
   * Makes a closed stream.
   *
   * @param pipeName The path of the socket. A name without a slash is a file in `/tmp`. On Linux, a
   * name that starts with NUL is an abstract socket, which has no file.
   * @throws {StreamError} `EINVAL` if an option is invalid.
   */
  constructor(pipeName: string, options?: SocketOptions) {
    super(options);
    refuseTls({ streamName: pipeName, stream: this }, options);
    this.#pipeName = pipeName;
    checkSocketKeys(this, options, false);
  }

  /** The name or path of the socket. Setting it closes the stream. */
  get pipeName(): string {
    return this.#pipeName;
  }

  set pipeName(pipeName: string) {
    keepPeer(this, this.#pipeName);
    this.close();
    this.#pipeName = pipeName;
  }

  /** The name that error messages end with, which is `pipeName`. */
  override get streamName(): string {
    return this.#pipeName;
  }

  /** Connects. If a server of this process is taking the path over, it waits for that first. */
  protected override async connect(signal: AbortSignal): Promise<Conn> {
    const runtime = network(this);
    const path = pipePath(this, peerOf(signal, this.#pipeName));
    this.setStatus(IO_CONNECTING);
    await unsettled.get(path);
    // The system does not tell when a full backlog has room again, so this tries until it has.
    for (let pause = 1;; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
      signal.throwIfAborted();
      try {
        return await runtime.connectUnix(this, path, signal);
      } catch (error) {
        if (errorCode(error) !== "EAGAIN" || signal.aborted) throw error;
      }
      // The pause is random, so that clients that were refused together do not retry together.
      await sleep(pause * (1 + Math.random()) / 2, signal);
    }
  }
}
