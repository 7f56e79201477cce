import { failure } from "../streams/_internal.ts";
import { endpointName } from "./_addresses/address.ts";
import { withoutDelay } from "./_connections/tcp.ts";
import { refuseTls } from "./_connections/tls.ts";
import { wirings } from "./_connections/wiring.ts";
import { DuplexStream } from "./duplex_stream.ts";
import type { Conn, SocketOptions } from "./types.ts";

/**
 * A connection that is already made, as a buffered stream. It owns the connection, and opens once.
 * If the connection is under TLS, `open()` finishes the handshake.
 *
 * @example
 * ```ts
 * import { ConnStream } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
 * const conn = await Deno.connect({ hostname: "127.0.0.1", port: listener.addr.port });
 * await using near = await new ConnStream(conn).open();
 * await using far = await new ConnStream(await listener.accept()).open();
 * await near.putLine("hello");
 * await near.closeWrite();
 * assertEquals(await far.line(), "hello");
 * ```
 */
export class ConnStream extends DuplexStream {
  /** The connection, until `open()` takes it or the stream is closed. */
  #unused: Conn | undefined;
  readonly #name: string;

  /** Makes a closed stream. Closing it closes `conn`, even if it was never opened. */
  constructor(conn: Conn, options?: SocketOptions) {
    super(options);
    const about = { streamName: new.target.name, stream: this };
    if (typeof conn?.closeWrite !== "function") {
      throw failure(about, "EINVAL", "It takes a connection, as from connect() or accept()");
    }
    refuseTls(about, options);
    this.#unused = conn;
    this.#name = nameOf(conn);
    wirings.get(this)!.prepare = (link) => link.secure();
  }

  /** The peer, as `host:port` or a path. */
  override get streamName(): string {
    return this.#name;
  }

  /** Opens the stream. A second call is `EINVAL`, and changes nothing. */
  override open(): Promise<this> {
    if (this.#unused !== undefined) return super.open();
    return Promise.reject(failure(this, "EINVAL", "A ConnStream opens once; make a new one"));
  }

  /** Closes the stream and its connection. */
  override close(): Promise<void> {
    this.#closeUnused();
    return super.close();
  }

  /** Hands the connection over. */
  protected override connect(signal: AbortSignal): Promise<Conn> {
    signal.throwIfAborted();
    const conn = this.#unused!;
    this.#unused = undefined;
    return Promise.resolve(withoutDelay(conn));
  }

  /** Releases the connection, also if opening failed before it was taken. */
  protected override release(reason: Error): unknown {
    this.#closeUnused();
    return super.release(reason);
  }

  #closeUnused(): void {
    this.#unused?.[Symbol.dispose]();
    this.#unused = undefined;
  }
}

function nameOf({ remoteAddr: far, localAddr: near }: Conn): string {
  if ("hostname" in far) return endpointName(far.hostname, far.port);
  if ("cid" in far) return `${far.cid}:${far.port}`;
  return far.path || ("path" in near && near.path) || "<socket>";
}
