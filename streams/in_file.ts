import { checkOptions } from "./_errors/options.ts";
import { openToRead } from "./_media/files.ts";
import { toPath } from "./_media/path.ts";
import { InStream } from "./in_stream.ts";
import type { InOptions } from "./types.ts";

/**
 * Reads a file. Opening it needs `--allow-read`.
 *
 * @example
 * ```ts
 * import { InFile } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * using file = new InFile("LICENSE").open();
 * assertEquals(file.line(), "MIT License");
 * ```
 */
export class InFile extends InStream {
  #fileName: string;

  /** Makes a closed stream for a path or `file:` URL. */
  constructor(fileName: string | URL = "", options: InOptions = {}) {
    super(() => openToRead(this.#fileName), {
      ...checkOptions(new.target, options),
      autoClose: true,
    });
    this.#fileName = toPath(fileName);
  }

  /** The path. Setting it closes the stream. */
  get fileName(): string {
    return this.#fileName;
  }

  set fileName(fileName: string | URL) {
    this.close();
    this.#fileName = toPath(fileName);
  }

  /** The path. */
  override get streamName(): string {
    return this.#fileName;
  }
}
