import { fileOptions } from "./_errors/file_options.ts";
import { traitsFor } from "./_support/traits.ts";
import { OutFile } from "./out_file.ts";
import type { OutFileOptions } from "./types.ts";

/**
 * An {@linkcode OutFile} that appends and has no buffer. Each call is one write to the file, so
 * several processes can share it without tearing each other's lines.
 *
 * A write that fails, as on a full disk, is thrown only by its own call, and later calls try again.
 * If that write left half a line, the next record starts on a new line.
 *
 * @example
 * ```ts
 * import { LogFile } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const path = Deno.makeTempFileSync();
 * {
 *   using log = new LogFile(path).open();
 *   log.putf("%t started\n", new Date(1e12));
 *   assertEquals(Deno.readTextFileSync(path), "09-Sep-2001 01:46:40 started\n");
 * }
 * Deno.removeSync(path);
 * ```
 */
export class LogFile extends OutFile {
  /**
   * Makes a closed stream. The file is not touched until `open()`.
   *
   * @param fileName A path, or a `file:` URL.
   * @param options The options, or a boolean that stands for `append`. Here `append` is true by
   * default.
   * @throws {StreamError} `EINVAL` if `options` is neither of those, or an option is invalid.
   */
  constructor(fileName?: string | URL, options: OutFileOptions | boolean = {}) {
    options = fileOptions(new.target, options);
    super(fileName, { ...options, append: options.append ?? true });
    traitsFor(this).isLog = true;
  }

  /** 0, so that each call is written at once. */
  protected override get defaultBufSize(): number {
    return 0;
  }
}
