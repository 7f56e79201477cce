import { errorCode } from "../../streams/_internal.ts";
import { AsyncOutStream } from "../../streams/async_out_stream.ts";
import { IO_WRITING } from "../../streams/constants.ts";
import type { AsyncSink } from "../../streams/types.ts";
import type { SocketOptions } from "../types.ts";

/** What the writing half of a socket needs of the reading half. */
export interface ReadingHalf {
  name(): string;
  connection(): Promise<Deno.Conn>;
  /** Whether a read is waiting, perhaps for the answer to what is still buffered. */
  isWaiting(): boolean;
  onWriting(): void;
}

/** The output side of a socket. Closing it shuts down that direction alone. */
export class WritingHalf extends AsyncOutStream {
  readonly #other: ReadingHalf;

  constructor(other: ReadingHalf, options: SocketOptions) {
    // The reading half listens to the signal, and cancels both.
    super(() => other.connection().then(toSink), {
      ...options,
      signal: undefined,
      autoClose: true,
    });
    this.#other = other;
  }

  override get streamName(): string {
    return this.#other.name();
  }

  override sendIfUrgent(): void {
    super.sendIfUrgent();
  }

  protected override get isUrgent(): boolean {
    return this.#other.isWaiting();
  }

  protected override setStatus(code: number): void {
    super.setStatus(code);
    if (code === IO_WRITING) this.#other.onWriting();
  }
}

function toSink(conn: Deno.Conn): AsyncSink & { close(): Promise<void> } {
  return {
    write: (p: Uint8Array) => conn.write(p),
    close: () =>
      conn.closeWrite().catch((error) => {
        // Every byte was handed over, and the peer has since hung up.
        if (errorCode(error) !== "ENOTCONN") throw error;
      }),
  };
}
