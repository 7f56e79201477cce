import { checkCount } from "./_errors/checks.ts";
import { failure } from "./_errors/failure.ts";
import { GzipWriter } from "./_gzip/gzip_writer.ts";
import { isPath, mediumOf, nameAfter } from "./_gzip/opening.ts";
import { toWriter } from "./_media/async_medium.ts";
import { openToWrite } from "./_media/files.ts";
import { isStandardOutput } from "./_media/runtime.ts";
import { watchForLoss } from "./_writing/exit.ts";
import { loadZlib } from "./_zlib/zlib.ts";
import { AsyncOutStream } from "./async_out_stream.ts";
import type { AsyncSink, OutOptions, SyncSink, WaitOptions, WrapOptions } from "./types.ts";

const NO_ZLIB = "Writing gzip needs the zlib of Deno, Node or Bun: " +
  "a browser's CompressionStream cannot flush";

/**
 * Writes a gzip archive. After `flush()`, all that was put can be read at the other end. Closing
 * ends the archive, also without `autoClose`; `cancel()` leaves it cut off.
 *
 * @example
 * ```ts
 * import { InGzip, InMemory, OutGzip, OutMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const archive = new OutMemory();
 * {
 *   await using out = await new OutGzip(archive, { level: 9 }).open();
 *   await out.putf("%d bottles", 99);
 * }
 * await using input = await new InGzip(new InMemory(archive.bytes())).open();
 * assertEquals(await input.readAllText(), "99 bottles");
 * ```
 */
export class OutGzip extends AsyncOutStream {
  /**
   * Makes a closed stream for a path or `file:` URL, whose file `open()` empties, or for whatever an
   * {@linkcode AsyncOutStream} wraps. `level` is from 0, which stores, to 9; the default is 6.
   */
  constructor(
    sink: string | URL | AsyncSink | ((signal: AbortSignal) => AsyncSink | Promise<AsyncSink>),
    options: OutOptions & WrapOptions & WaitOptions & { level?: number | undefined } = {},
  ) {
    super(async (signal) => {
      const zlib = loadZlib(this);
      if (zlib === undefined) throw failure(this, "ENOTSUP", NO_ZLIB);
      const medium = await mediumOf<AsyncSink | SyncSink>(sink, createFile, signal);
      watchForLoss(this, medium);
      const writer = toWriter(this, medium, autoClose ?? !isStandardOutput(medium));
      return new GzipWriter(this, writer, zlib, level, signal);
    }, options);
    nameAfter(this, sink);
    const autoClose = isPath(sink) || options?.autoClose;
    const level = checkCount(this, options?.level ?? 6, "level", 9);
  }
}

function createFile(path: string): SyncSink {
  return openToWrite(path, false, 0o644);
}
