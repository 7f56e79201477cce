import { IO_CURRENT, IO_END } from "../constants.ts";
import type { SyncSource } from "../types.ts";
import { nodeFs, readStdin } from "./runtime.ts";
import { START_SEEKING } from "./seek.ts";

/**
 * Standard input, which is a channel until a seek needs a file. Offset 0 is where this first found it.
 *
 * No runtime can move that descriptor or tell its offset, but each can read at an offset.
 */
export class StandardSource implements SyncSource {
  readonly #beforeRead: () => void;
  #offset = 0;
  /** Where offset 0 lies in the file, once that is known. */
  #origin: number | undefined;

  constructor(beforeRead: () => void) {
    this.#beforeRead = beforeRead;
    Object.assign(this, { [START_SEEKING]: () => this.#startSeeking() });
  }

  get isSeeking(): boolean {
    return this.#origin !== undefined;
  }

  readSync(p: Uint8Array): number | null {
    this.#beforeRead();
    const count = this.#origin === undefined
      ? readStdin(p)
      : readAt(p, this.#origin + this.#offset) || null;
    this.#offset += count ?? 0;
    return count;
  }

  seekSync(distance: number, whence: number): number {
    if (this.#origin === undefined) {
      throw Object.assign(new Error("Illegal seek"), { code: "ESPIPE" });
    }
    const end = whence === IO_END ? Math.max(fileSize() - this.#origin, 0) : 0;
    return this.#offset = distance + (whence === IO_CURRENT ? this.#offset : end);
  }

  /**
   * Whether it is a regular file, and so can seek from now on. Another process may have read its
   * start, and only the number of bytes that are left tells how much: so this reads to the end.
   */
  #startSeeking(): boolean {
    if (this.isSeeking) return true;
    if (!isTrueFile()) return false;
    const scratch = new Uint8Array(256 * 1024);
    let [size, total] = [0, this.#offset];
    do {
      size = fileSize();
      for (let count; (count = readStdin(scratch)) !== null;) total += count;
    } while (size !== fileSize());
    if (size < total) throw new Error("The file was cut short while it was being read");
    this.#origin = size - total;
    return true;
  }
}

function fileSize(): number {
  return nodeFs().fstatSync(0).size;
}

function readAt(p: Uint8Array, offset: number): number {
  return nodeFs().readSync(0, p, 0, Math.min(p.length, 2 ** 30), offset);
}

/** Those in /proc and /sys call themselves regular too, and have a size that is made up. */
function isTrueFile(): boolean {
  try {
    const kind = nodeFs().fstatSync(0);
    const byte = new Uint8Array(1);
    if (!kind.isFile()) return false;
    return kind.size === 0 ? readAt(byte, 0) === 0 : readAt(byte, kind.size - 1) === 1;
  } catch {
    return false;
  }
}
