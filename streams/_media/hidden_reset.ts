import type { Named } from "../_errors/failure.ts";
import { isSocket, type NodeReadable } from "./node_streams.ts";
import { errorCode, toStreamError } from "../_errors/system_error.ts";

/**
 * Finds a reset that Node has reported as the end of a socket's input.
 *
 * Up to libuv 1.51, Node takes a hang-up that comes together with the last bytes for a clean end,
 * and does not read again. The system then still holds the error, and one more read brings it out.
 * An empty write would too, but not after the output has been ended.
 */
export class HiddenReset {
  readonly #stream: Named;
  readonly #source: NodeReadable;
  #error: unknown;

  constructor(stream: Named, source: NodeReadable) {
    this.#stream = stream;
    this.#source = source;
    // Node closes a socket soon after both directions have ended, so this cannot wait for a call.
    if (isSocket(source) && !("Deno" in globalThis)) source.on("end", this.#look);
  }

  /** Throws the reset, if the end of the input was one. */
  check(): void {
    if (this.#error !== undefined) throw toStreamError(this.#stream, this.#error);
  }

  stop(): void {
    this.#source.off("end", this.#look);
  }

  readonly #look = (): void => {
    const { fd = -1 } = (this.#source as { _handle?: { fd?: number } })._handle ?? {};
    try {
      if (fd > 2) process.getBuiltinModule("node:fs").readSync(fd, new Uint8Array(1), 0, 1, null);
    } catch (error) {
      if (errorCode(error) === "ECONNRESET") this.#error = error;
    }
  };
}
