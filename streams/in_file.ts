import { checkOptions } from "./_errors/options.ts";
import { openToRead } from "./_media/files.ts";
import { toPath } from "./_media/path.ts";
import { InStream } from "./in_stream.ts";
import type { InOptions } from "./types.ts";

/**
 * Reads a file, with the calls of {@linkcode InStream}. It needs `--allow-read`.
 *
 * `open()` is `ENOENT` if the file is missing, `EISDIR` if it is a directory, and `EACCES` if the
 * system or Deno denies access.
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

  /**
   * Makes a closed stream. The file is not touched until `open()`.
   *
   * @param fileName A path, or a `file:` URL.
   * @throws {StreamError} `EINVAL` if an option is invalid, or a URL has another scheme.
   */
  constructor(fileName: string | URL = "", options: InOptions = {}) {
    super(() => openToRead(this.#fileName), {
      ...checkOptions(new.target, options),
      autoClose: true,
    });
    this.#fileName = toPath(fileName);
  }

  /** The path of the file. Setting it closes the stream. */
  get fileName(): string {
    return this.#fileName;
  }

  set fileName(fileName: string | URL) {
    this.close();
    this.#fileName = toPath(fileName);
  }

  /** The name that error messages end with, which is `fileName`. */
  override get streamName(): string {
    return this.#fileName;
  }
}
