import { type AsyncFeed, type Lifecycle, lifecycleOf, notOpen } from "../../streams/_internal.ts";
import { AsyncOutStream } from "../../streams/async_out_stream.ts";
import { IO_WRITING } from "../../streams/constants.ts";
import type { OutOptions, WaitOptions } from "../../streams/types.ts";
import type { Connection } from "./connection.ts";
import { connectionOf } from "./set_up.ts";

/** The `out` of a socket. Its `Connection` opens it, and closing it shuts down that direction. */
export class WritingHalf extends AsyncOutStream {
  readonly #socket: Lifecycle<AsyncFeed, Connection>;

  /** It leaves the signal to the socket, which cancels both directions. */
  constructor(socket: Lifecycle<AsyncFeed, Connection>, options: OutOptions & WaitOptions) {
    super(() => this.#sink(), { ...options, signal: undefined, autoClose: true });
    this.#socket = socket;
    lifecycleOf(this).guard = socket.guard;
  }

  override get streamName(): string {
    return this.#socket.stream.streamName;
  }

  protected override ensureOpen(): void {
    if (!this.active) this.#socket.stream.ensureOpen();
    super.ensureOpen();
  }

  protected override setStatus(code: number): void {
    super.setStatus(code);
    const { stream, current } = this.#socket;
    if (code === IO_WRITING && current?.state === "open") stream.setStatus(code);
  }

  #sink(): Connection | Promise<Connection> {
    const connection = connectionOf(this.#socket.current);
    if (connection === undefined || connection.out !== lifecycleOf(this).current) {
      throw notOpen(this);
    }
    return connection.sink;
  }
}
