import type { Named } from "../../streams/_internal.ts";
import { PairConn } from "./pair_conn.ts";

/** How many bytes each direction holds before its writer has to wait. */
const CAPACITY = 256 * 1024;

/** One direction of a connection in memory. It has one read and one write pending at most. */
class Pipe {
  /** The bytes that are held are `#bytes[#start..#end)`. */
  #bytes = new Uint8Array(0);
  #start = 0;
  #end = 0;
  #ending: "clean" | "reset" | undefined;
  #isAbandoned = false;
  #change: PromiseWithResolvers<void> | undefined;

  async read(p: Uint8Array): Promise<number | null> {
    while (this.#start === this.#end) {
      if (this.#ending === "reset") throw systemError("ECONNRESET", "Connection reset by peer");
      if (this.#ending === "clean" || this.#isAbandoned) return null;
      await this.#changed();
    }
    const count = Math.min(this.#end - this.#start, p.length);
    p.set(this.#bytes.subarray(this.#start, this.#start += count));
    this.#notify();
    return count;
  }

  async write(p: Uint8Array): Promise<number> {
    for (;; await this.#changed()) {
      if (this.#isAbandoned || this.#ending !== undefined) {
        throw systemError("EPIPE", "Broken pipe");
      }
      const count = Math.min(CAPACITY - (this.#end - this.#start), p.length);
      if (count === 0 && p.length > 0) continue;
      if (this.#end + count > this.#bytes.length) this.#makeRoom(count);
      this.#bytes.set(p.subarray(0, count), this.#end);
      this.#end += count;
      this.#notify();
      return count;
    }
  }

  /** Ends the output. What is held can still be read. */
  end(ending: "clean" | "reset"): void {
    this.#ending ??= ending;
    this.#notify();
  }

  /** Notes that nobody will read. */
  abandon(): void {
    this.#isAbandoned = true;
    [this.#bytes, this.#start, this.#end] = [new Uint8Array(0), 0, 0];
    this.#notify();
  }

  /** Moves the bytes to the start of memory that is at most half full with `count` more. */
  #makeRoom(count: number): void {
    const held = this.#bytes.subarray(this.#start, this.#end), size = 2 * (held.length + count);
    if (size > this.#bytes.length) this.#bytes = new Uint8Array(size);
    this.#bytes.set(held);
    [this.#start, this.#end] = [0, held.length];
  }

  #changed(): Promise<void> {
    return (this.#change ??= Promise.withResolvers()).promise;
  }

  #notify(): void {
    this.#change?.resolve();
    this.#change = undefined;
  }
}

/** One end of a connection in memory, which behaves as one of TCP does. */
export class MemoryConn extends PairConn {
  static pair(owner: Named): [MemoryConn, MemoryConn] {
    const [there, back] = [new Pipe(), new Pipe()];
    return [new MemoryConn(owner, back, there), new MemoryConn(owner, there, back)];
  }

  private constructor(owner: Named, input: Pipe, output: Pipe) {
    super(owner, { medium: {}, read: (p) => input.read(p), release: () => input.abandon() }, {
      medium: {},
      write: (p) => output.write(p),
      end: (failure) => output.end(failure === undefined ? "clean" : "reset"),
    });
  }
}

function systemError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}
