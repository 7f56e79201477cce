import { failure, type Named } from "../_errors/failure.ts";
import { errorCode, toStreamError } from "../_errors/system_error.ts";
import { isDeno, isWindows } from "../_support/system.ts";
import { isSocket, type NodeReadable } from "./node_streams.ts";

const CANNOT_TELL = "This Node cannot tell the end of a socket's input from a reset; " +
  "use one with libuv 1.52 or later";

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
    if (isSocket(source) && !source.isTTY && hidesResets()) source.on("end", this.#look);
  }

  /** Throws unless the end of the input is known to be a clean one. */
  check(): void {
    if (this.#error !== undefined) throw toStreamError(this.#stream, this.#error);
  }

  stop(): void {
    this.#source.off("end", this.#look);
  }

  readonly #look = (): void => {
    // One that is not connected, such as a mock, has no socket of the system's below it.
    if (this.#source.pending) return;
    const fd = (this.#source as { _handle?: { fd?: number } })._handle?.fd;
    if (fd !== undefined) this.#error = resetOf(fd);
    else this.#error = failure(this.#stream, "ENOTSUP", CANNOT_TELL);
  };
}

function hidesResets(): boolean {
  if (isWindows || isDeno || "Bun" in globalThis) return false;
  const [major, minor] = globalThis.process?.versions?.uv?.split(".") ?? [];
  return major === "1" && Number(minor) <= 51;
}

/** The reset that a descriptor holds, if any. */
function resetOf(fd: number): unknown {
  const fs = process.getBuiltinModule("node:fs");
  try {
    // A named pipe is a `Socket` to Node too. More may follow its end, and a read would take that.
    if (fs.fstatSync(fd).isSocket()) fs.readSync(fd, new Uint8Array(1), 0, 1, null);
  } catch (error) {
    if (errorCode(error) === "ECONNRESET") return error;
  }
}
