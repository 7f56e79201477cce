import { IO_CURRENT } from "../constants.ts";
import type { File } from "./runtime.ts";
import { SIZE_HINT } from "./seek.ts";

/** A regular file that was just opened. With no system call, it is known to be no terminal and at 0. */
export class RegularFile {
  readonly [SIZE_HINT]: number;
  readonly #file: File;
  #hasMoved = false;

  constructor(file: File, size: number) {
    this[SIZE_HINT] = size;
    this.#file = file;
  }

  readSync(p: Uint8Array): number | null {
    this.#hasMoved = true;
    return this.#file.readSync(p);
  }

  seekSync(offset: number, whence: number): number {
    this.#hasMoved ||= offset !== 0 || whence !== IO_CURRENT;
    return this.#hasMoved ? this.#file.seekSync(offset, whence) : 0;
  }

  close(): void {
    this.#file.close();
  }
}
