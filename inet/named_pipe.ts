import { IO_CONNECTING } from "../streams/constants.ts";
import { pipePath, unsettled } from "./_connections/socket_file.ts";
import { refuseTls } from "./_connections/tls.ts";
import { DuplexStream } from "./duplex_stream.ts";
import type { Conn, SocketOptions } from "./types.ts";

/**
 * A Unix socket as a buffered stream. It needs `--allow-read`, `--allow-write` and `--allow-net`.
 *
 * @example
 * ```ts
 * import { NamedPipe, NamedPipeServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * if (Deno.build.os !== "windows") {
 *   using server = new NamedPipeServer(`control-${Deno.pid}.sock`);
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

  /** Makes a closed stream. A name without a slash lives in `/tmp`. */
  constructor(pipeName: string, options?: SocketOptions) {
    super(options);
    refuseTls({ streamName: pipeName, stream: this }, options);
    this.#pipeName = pipeName;
  }

  /** The name or path of the socket. Setting it closes the stream. */
  get pipeName(): string {
    return this.#pipeName;
  }

  set pipeName(pipeName: string) {
    this.close();
    this.#pipeName = pipeName;
  }

  /** The name or path of the socket. */
  override get streamName(): string {
    return this.#pipeName;
  }

  /** Connects, once any server of this process has finished taking the path over. */
  protected override async connect(signal: AbortSignal): Promise<Conn> {
    const path = pipePath(this, this.#pipeName);
    this.setStatus(IO_CONNECTING);
    await unsettled.get(path);
    signal.throwIfAborted();
    return await Deno.connect({ transport: "unix", path });
  }
}
