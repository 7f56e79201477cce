import { fileOptions } from "./_errors/options.ts";
import { OutFile } from "./out_file.ts";
import type { OutFileOptions } from "./types.ts";

/**
 * A file that is appended to without buffering. Each `putf` or `putLine` is one write, so several
 * processes can share it without tearing each other's lines.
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
  /** Makes a closed stream for a path or `file:` URL. As in C++, a boolean stands for `append`. */
  constructor(fileName?: string | URL, options: OutFileOptions | boolean = {}) {
    options = fileOptions(new.target, options);
    super(fileName, { ...options, append: options.append ?? true });
  }

  /** None. */
  protected override get defaultBufSize(): number {
    return 0;
  }
}
