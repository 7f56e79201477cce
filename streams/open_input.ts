import { checkOptions } from "./_errors/options.ts";
import { requireRuntime } from "./_media/runtime.ts";
import { StandardSource } from "./_media/standard_input.ts";
import { InFile } from "./in_file.ts";
import { InStream } from "./in_stream.ts";
import type { InOptions } from "./types.ts";

/**
 * Opens the input that a command line names: a file, or standard input for `"-"` or no name.
 *
 * Standard input starts where {@linkcode pin} stands. Closing the stream leaves it open, and `pin`
 * or the next such stream goes on with the first byte that this one did not consume.
 *
 * @example Counting the lines of each file, or of standard input
 * ```ts
 * import { openInput } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * function countLines(name?: string): number {
 *   using input = openInput(name, { invalid: "replace" });
 *   return input.lines().reduce((count) => count + 1, 0);
 * }
 *
 * assertEquals(countLines("LICENSE"), 21);
 * ```
 *
 * @param name A path or a `file:` URL, which needs `--allow-read`. For a file that is called `-`,
 * write `./-`.
 * @param options How the stream reads. They hold for a file and for standard input alike.
 * @returns An open stream.
 * @throws {StreamError} The failure to open the file, such as `ENOENT`, `EISDIR` or `EACCES`.
 */
export function openInput(name?: string | URL, options: InOptions = {}): InStream {
  if (name !== undefined && name !== "-") return new InFile(name, options).open();
  const streamName = "<stdin>";
  requireRuntime({ streamName }, "Standard input");
  const own = { ...checkOptions(openInput, options), name: streamName };
  return new InStream(() => new StandardSource(), own).open();
}
